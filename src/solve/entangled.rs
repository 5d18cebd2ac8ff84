//! The search on a model that is only partly compiled.
//!
//! Most clauses never bind: the best configuration meets them anyway. So the search starts from the tree alone, and adds
//! just the clauses that its answers break. Each such relaxation gives a true bound, and once its answer breaks nothing
//! that is an answer to the model. Meanwhile restrictions around the repaired answers supply valid ones. If a relaxation
//! grows too entangled itself, the search branches on its hub.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::optimise::{Progress, Solution, Start, on_graph};
use super::query::Query;
use super::search::{Aim, Effort, StoppedBy, relative_gap};
use crate::graph::{Built, Compiled, Graph, Held, Lit, Meter, Remainder, Tangle};

/// What a request with no time limit may spend: a few tenths of a second.
const USUAL_STEPS: u64 = 80_000_000;
/// Restrictions get one step in this many.
const RESTRICTING_DIVISOR: u64 = 4;
const FAIR_GAP: f64 = 0.15;
const WIDE_GAP: f64 = 0.02;
const HEAD_START_STEPS: u64 = 30_000_000;
const RESTRICTION_STEPS: u64 = 1_000_000;
const SAT_DECISIONS: u64 = 100_000;

/// The configurations with some variables fixed.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    bound: i128,
    fixed: Vec<Lit>,
    /// How often its relaxation has had a valid answer without closing it. Each time, the next search is longer.
    retries: u32,
}

struct Search<'a> {
    tangle: &'a Tangle,
    query: &'a Query<'a>,
    aim: Aim,
    meter: &'a Meter,
    held: Held,
    best: Option<Solution>,
    prices: Option<Vec<f64>>,
    /// The latest relaxed answer, as the values of the variables.
    wish: Option<Vec<bool>>,
    open: BinaryHeap<Branch>,
    /// The most that a closed branch can be worth.
    set_aside: Option<i128>,
    random: Rng,
    /// What the whole search may take.
    steps: u64,
    restricting_steps: u64,
}

pub fn optimise(
    compiled: &Compiled,
    remainder: &Remainder,
    query: &Query,
    aim: Aim,
    start: Start,
    meter: &Meter,
) -> Progress {
    let (tangle, first_step, quick) = (
        &remainder.tangle,
        meter.steps(),
        Aim {
            effort: Effort::Bound,
            ..aim
        },
    );
    let relaxed = on_graph(
        &compiled.graph,
        query,
        quick,
        Start {
            solution: None,
            ..start
        },
        meter,
    );
    let Some(bound) = relaxed.bound else {
        return Progress::INFEASIBLE;
    };
    let restricted = on_graph(
        &remainder.restricted,
        query,
        Aim {
            effort: Effort::Steps(0),
            ..aim
        },
        Start {
            prices: relaxed.prices.clone(),
            solution: start.solution,
        },
        meter,
    );
    let steps = match aim.effort {
        Effort::Bound => USUAL_STEPS / 10,
        Effort::Usual => USUAL_STEPS,
        // Each round compiles, so a search needs this many times the steps of one on a whole graph.
        Effort::Steps(steps) => 4 * steps,
        Effort::Unlimited | Effort::Listing => u64::MAX,
    };
    let mut search = Search {
        tangle,
        query,
        aim,
        meter,
        held: tangle.tree(),
        best: restricted.best,
        prices: relaxed.prices,
        wish: None,
        open: BinaryHeap::from([Branch {
            bound,
            fixed: tangle.pins(&compiled.graph, &query.included, &query.excluded),
            retries: 0,
        }]),
        set_aside: None,
        random: Rng::with_seed(0),
        steps,
        restricting_steps: 0,
    };
    let mut stopped_by = StoppedBy::Gap;
    while let Some(branch) = search.open.pop() {
        let spent = meter.steps() - first_step;
        // A wide gap is worth more work than a narrow one.
        let is_wide = aim.effort == Effort::Usual && search.gap_to(branch.bound) > WIDE_GAP;
        let allowed = if is_wide { 4 * steps } else { steps };
        if search.is_within_gap(branch.bound) {
            search.set_aside = search.set_aside.max(Some(branch.bound));
        } else if meter.is_interrupted() || spent > allowed {
            stopped_by = if meter.is_interrupted() {
                StoppedBy::Time
            } else {
                StoppedBy::Steps
            };
            search.open.push(branch);
            break;
        } else if search.wants_restriction(branch.bound, spent) {
            search.restrict(branch);
        } else {
            search.explore(branch);
        }
    }
    let bound = search
        .open
        .peek()
        .map(|branch| branch.bound)
        .max(search.set_aside)
        .max(search.value());
    Progress {
        best: search.best,
        bound,
        prices: search.prices,
        mix: Vec::new(),
        stopped_by,
    }
}

impl Search<'_> {
    fn value(&self) -> Option<i128> {
        self.best.as_ref().map(|best| best.value)
    }

    fn gap_to(&self, bound: i128) -> f64 {
        self.value().map_or(f64::INFINITY, |value| {
            relative_gap(value as f64, bound as f64)
        })
    }

    fn is_within_gap(&self, bound: i128) -> bool {
        Some(bound) <= self.value() || (self.aim.gap > 0.0 && self.gap_to(bound) <= self.aim.gap)
    }

    fn run(&self, graph: &Graph, aim: Aim) -> Progress {
        on_graph(
            graph,
            self.query,
            aim,
            Start {
                solution: self.best.clone(),
                prices: self.prices.clone(),
            },
            self.meter,
        )
    }

    /// Holds clauses that the path breaks. Returns whether it breaks any.
    fn learn(&mut self, marks: &[u32]) -> bool {
        let values = self.tangle.assignment(marks);
        let mut broken = self.tangle.broken(&values);
        self.meter
            .spend(3 * self.tangle.clauses.len() as u64 + 10 * values.len() as u64);
        // One wrong variable can break many clauses, and the shortest is often enough to put it right. Holding only
        // clauses that share no variable keeps the relaxation narrow.
        broken.sort_by_key(|&clause| self.tangle.clauses.get(clause as usize).len());
        let mut is_covered = vec![false; values.len()];
        for &clause in &broken {
            let lits = self.tangle.clauses.get(clause as usize);
            // A long clause has many ways to be met, so it is passed over only if all its causes are covered.
            let mut causes = lits.iter().filter(|lit| !lit.is_positive());
            let is_new = lits.len() > 2 && causes.any(|lit| !is_covered[lit.variable()]);
            if is_new || !lits.iter().any(|lit| is_covered[lit.variable()]) {
                self.tangle.hold(&mut self.held, clause);
                lits.iter()
                    .for_each(|lit| is_covered[lit.variable()] = true);
            }
        }
        self.wish = Some(values);
        !broken.is_empty()
    }

    fn explore(&mut self, mut branch: Branch) {
        // What follows from all the clauses is fixed too, which costs the relaxation no width.
        let Some(implied) = self.tangle.propagator(&branch.fixed, self.meter) else {
            return;
        };
        let clauses = self.tangle.held_clauses(&self.held, &implied.trail);
        let graph = match self.tangle.graph(&clauses, self.tangle.steps, self.meter) {
            Built::Graph(graph) => graph,
            Built::Empty => return,
            Built::TooHard if self.meter.is_interrupted() => return self.open.push(branch),
            Built::TooHard => {
                let hub = self.tangle.hub(&implied.remainder(&clauses), self.meter);
                let halves = [true, false].map(|value| {
                    branch
                        .fixed
                        .iter()
                        .copied()
                        .chain([Lit::new(hub, value)])
                        .collect()
                });
                return self.open.extend(halves.map(|fixed| Branch {
                    fixed,
                    retries: 0,
                    ..branch
                }));
            }
        };
        let efforts = [
            Effort::Bound,
            if branch.retries == 0 {
                Effort::Usual
            } else {
                Effort::Steps(1_000_000 << branch.retries.min(20))
            },
        ];
        for effort in efforts {
            let progress = self.run(
                &graph,
                Aim {
                    effort,
                    gap: self.aim.gap,
                },
            );
            let Some(bound) = progress.bound else { return };
            (branch.bound, self.prices) = (branch.bound.min(bound), progress.prices);
            let found = progress
                .best
                .filter(|found| Some(found.value) > self.value());
            let mut is_broken = false;
            for marks in progress.mix.iter().filter(|_| effort == Effort::Bound) {
                is_broken |= self.learn(marks);
            }
            match found {
                Some(found) if effort != Effort::Bound && self.learn(&found.marks) => {
                    is_broken = true
                }
                Some(found)
                    if self
                        .tangle
                        .broken(&self.tangle.assignment(&found.marks))
                        .is_empty() =>
                {
                    self.best = Some(found)
                }
                _ => {}
            }
            if is_broken || self.is_within_gap(branch.bound) {
                return self.open.push(branch);
            }
        }
        self.open.push(Branch {
            retries: branch.retries + 1,
            ..branch
        });
    }

    fn wants_restriction(&self, bound: i128, spent: u64) -> bool {
        // With a fair answer in hand, the relaxations get a head start, since they often finish the job by themselves.
        let head_start = if self.gap_to(bound) < FAIR_GAP {
            HEAD_START_STEPS.min(self.steps / 4)
        } else {
            0
        };
        let has_centre = self.wish.is_some() || self.best.is_some();
        self.aim.effort != Effort::Bound
            && has_centre
            && RESTRICTING_DIVISOR * self.restricting_steps + head_start < spent
    }

    /// Solves a restriction around the latest relaxed answer, repaired, or else around the best answer.
    fn restrict(&mut self, branch: Branch) {
        let (tangle, meter, before) = (self.tangle, self.meter, self.meter.steps());
        let (mut centre, mut verdict) = (
            self.best
                .as_ref()
                .map(|best| tangle.assignment(&best.marks)),
            None,
        );
        if let Some(wish) = self.wish.take() {
            let mut sat = tangle.solver(Some(&wish), meter);
            verdict = sat.solve(&branch.fixed, SAT_DECISIONS, meter);
            centre = (verdict == Some(true)).then(|| sat.assignment());
        }
        let fixed = if verdict.is_some() {
            &branch.fixed[..]
        } else {
            &[]
        };
        let clauses =
            centre.and_then(|centre| tangle.restriction(&centre, fixed, &mut self.random, meter));
        if let Some(Built::Graph(graph)) =
            clauses.map(|clauses| tangle.graph(&clauses, u64::MAX, meter))
        {
            self.best = self
                .run(
                    &graph,
                    Aim {
                        effort: Effort::Steps(RESTRICTION_STEPS),
                        ..self.aim
                    },
                )
                .best;
        }
        self.restricting_steps += meter.steps() - before + 1_000;
        self.open.extend((verdict != Some(false)).then_some(branch));
    }
}
