//! The search on a model that is only partly compiled.
//!
//! Most clauses never bind: the best configuration meets them anyway. So the search starts from the tree alone, and adds
//! just the clauses that its answers break. Each such relaxation gives a true bound, and once its answer breaks nothing
//! that is an answer to the model. Meanwhile restrictions around the repaired answers supply valid ones. If a relaxation
//! grows too hard to compile itself, the search branches on its most connected variable.

use std::collections::BinaryHeap;

use fastrand::Rng;

use super::progress::{Progress, Solution, WarmStart};
use super::whole::search_graph;
use crate::graph::{Assignment, Built, Graph, Held, Lit, Mark, Meter, Remainder, Uncompiled, Var};
use crate::model::{IdVec, filled};
use crate::solve::lower::Query;
use crate::solve::search::{Aim, Effort, StoppedBy, relative_gap};
use crate::solve::tuning::partial as tuning;

/// The configurations with some variables fixed. The highest bound is explored first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    bound: i128,
    fixed: Vec<Lit>,
    /// How often its relaxation has had a valid answer without closing it. Each time, the next search is longer.
    retries: u32,
}

struct PartialSearch<'a> {
    uncompiled: &'a Uncompiled,
    query: &'a Query<'a>,
    aim: Aim,
    meter: &'a Meter,
    /// The clauses that every relaxation holds from now on.
    held: Held,
    incumbent: Option<Solution>,
    multipliers: Option<Vec<f64>>,
    /// The latest answer to a relaxation, until a restriction has been tried around it.
    relaxed_answer: Option<Assignment>,
    open: BinaryHeap<Branch>,
    /// The most that a closed branch can be worth.
    closed_bound: Option<i128>,
    random: Rng,
    /// The steps that the whole search may take.
    budget: u64,
    restricting_steps: u64,
}

/// `relaxation` is the model's graph, whose paths may break the remainder's clauses.
pub fn search_partly_compiled(
    relaxation: &Graph,
    remainder: &Remainder,
    query: &Query,
    aim: Aim,
    start: WarmStart,
    meter: &Meter,
) -> Progress {
    let first_step = meter.steps();
    let uncompiled = &remainder.uncompiled;
    let mut search = PartialSearch {
        uncompiled,
        query,
        aim,
        meter,
        held: uncompiled.tree(),
        incumbent: None,
        multipliers: start.multipliers,
        relaxed_answer: None,
        open: BinaryHeap::new(),
        closed_bound: None,
        random: Rng::with_seed(0),
        budget: budget(aim.effort),
        restricting_steps: 0,
    };
    let relaxed = search.search_graph(relaxation, Effort::Bound);
    let Some(bound) = relaxed.bound else {
        return Progress::INFEASIBLE;
    };
    search.multipliers = relaxed.multipliers;
    search.incumbent = start.incumbent;
    search.search_restriction(&remainder.restricted, 0);
    search.open.push(Branch {
        bound,
        fixed: uncompiled.pins(relaxation, &query.included, &query.excluded),
        retries: 0,
    });
    let stopped_by = search.run(first_step);
    search.finish(stopped_by)
}

fn budget(effort: Effort) -> u64 {
    match effort {
        Effort::Bound => tuning::BOUND_STEPS,
        Effort::Usual => tuning::USUAL_STEPS,
        Effort::Steps(steps) => tuning::COMPILING_FACTOR * steps,
        Effort::Unlimited | Effort::Listing => u64::MAX,
    }
}

impl PartialSearch<'_> {
    fn run(&mut self, first_step: u64) -> StoppedBy {
        while let Some(branch) = self.open.pop() {
            let spent = self.meter.steps() - first_step;
            if self.is_within_gap(branch.bound) {
                self.closed_bound = self.closed_bound.max(Some(branch.bound));
            } else if let Some(stopped_by) = self.reason_to_stop(branch.bound, spent) {
                self.open.push(branch);
                return stopped_by;
            } else if self.is_restriction_due(branch.bound, spent) {
                self.restrict(branch);
            } else {
                self.relax(branch);
            }
        }
        StoppedBy::Gap
    }

    fn finish(self, stopped_by: StoppedBy) -> Progress {
        let open_bound = self.open.peek().map(|branch| branch.bound);
        Progress {
            bound: open_bound.max(self.closed_bound).max(self.value()),
            incumbent: self.incumbent,
            multipliers: self.multipliers,
            mix: Vec::new(),
            winner: None,
            stopped_by,
        }
    }

    fn value(&self) -> Option<i128> {
        self.incumbent.as_ref().map(|incumbent| incumbent.value)
    }

    fn gap_to(&self, bound: i128) -> f64 {
        self.value().map_or(f64::INFINITY, |value| {
            relative_gap(value as f64, bound as f64)
        })
    }

    fn is_within_gap(&self, bound: i128) -> bool {
        Some(bound) <= self.value() || (self.aim.gap > 0.0 && self.gap_to(bound) <= self.aim.gap)
    }

    fn reason_to_stop(&self, bound: i128, spent: u64) -> Option<StoppedBy> {
        let mut budget = self.budget;
        if self.aim.effort == Effort::Usual && self.gap_to(bound) > tuning::WIDE_GAP {
            budget *= tuning::WIDE_GAP_PATIENCE;
        }
        let must_yield = self.meter.is_past_share()
            && self.incumbent.is_some()
            && self.aim.effort != Effort::Listing;
        if self.meter.is_interrupted() {
            Some(StoppedBy::Time)
        } else if spent > budget || must_yield {
            Some(StoppedBy::Steps)
        } else {
            None
        }
    }

    fn search_graph(&self, graph: &Graph, effort: Effort) -> Progress {
        let start = WarmStart {
            incumbent: self.incumbent.clone(),
            multipliers: self.multipliers.clone(),
        };
        let aim = Aim { effort, ..self.aim };
        search_graph(graph, self.query, aim, start, self.meter)
    }

    /// Compiles the branch's relaxation and searches it, or splits the branch if that is too hard.
    fn relax(&mut self, branch: Branch) {
        let uncompiled = self.uncompiled;
        // What follows from all the clauses is fixed too, which costs the relaxation no width.
        let Some(implied) = uncompiled.propagator(&branch.fixed, self.meter) else {
            return;
        };
        let clauses = uncompiled.held_clauses(&self.held, &implied.trail);
        match uncompiled.graph(&clauses, uncompiled.steps, self.meter) {
            Built::Graph(relaxation) => self.search_relaxation(&relaxation, branch),
            Built::Empty => {}
            Built::TooHard if self.meter.is_interrupted() => self.open.push(branch),
            Built::TooHard => {
                let hub = uncompiled.hub(&implied.remainder(&clauses), self.meter);
                self.split(&branch, hub);
            }
        }
    }

    fn split(&mut self, branch: &Branch, variable: Var) {
        for value in [true, false] {
            let mut fixed = branch.fixed.clone();
            fixed.push(Lit::new(variable, value));
            self.open.push(Branch {
                bound: branch.bound,
                fixed,
                retries: 0,
            });
        }
    }

    /// Finds the bound first, since that is cheap and often shows broken clauses already.
    fn search_relaxation(&mut self, relaxation: &Graph, mut branch: Branch) {
        let full_effort = match branch.retries {
            0 => Effort::Usual,
            retries => Effort::Steps(tuning::RETRY_STEPS << retries.min(tuning::MOST_DOUBLINGS)),
        };
        for effort in [Effort::Bound, full_effort] {
            let mut progress = self.search_graph(relaxation, effort);
            let Some(bound) = progress.bound else {
                return;
            };
            branch.bound = branch.bound.min(bound);
            self.multipliers = progress.multipliers.take();
            let has_tightened = self.learn_from(progress, effort);
            if has_tightened || self.is_within_gap(branch.bound) {
                self.open.push(branch);
                return;
            }
        }
        branch.retries += 1;
        self.open.push(branch);
    }

    /// Takes a relaxation's answer as the incumbent if it is valid and better. Returns whether clauses were added.
    fn learn_from(&mut self, relaxed: Progress, effort: Effort) -> bool {
        let candidate = relaxed
            .incumbent
            .filter(|candidate| Some(candidate.value) > self.value());
        let mut has_tightened = false;
        if effort == Effort::Bound {
            for marks in &relaxed.mix {
                has_tightened |= self.hold_broken_clauses(marks);
            }
        } else if let Some(candidate) = &candidate
            && self.hold_broken_clauses(&candidate.marks)
        {
            return true;
        }
        if let Some(candidate) = candidate {
            let assignment = self.uncompiled.assignment(&candidate.marks);
            if self.uncompiled.broken(&assignment).is_empty() {
                self.incumbent = Some(candidate);
            }
        }
        has_tightened
    }

    /// Holds some of the clauses that the marks break. Returns whether they break any.
    fn hold_broken_clauses(&mut self, marks: &[Mark]) -> bool {
        let clauses = &self.uncompiled.clauses;
        let assignment = self.uncompiled.assignment(marks);
        let mut broken = self.uncompiled.broken(&assignment);
        self.meter
            .spend(3 * clauses.len() as u64 + 10 * assignment.len() as u64);
        // One wrong variable can break many clauses, and the shortest is often enough to put it right.
        broken.sort_by_key(|&clause| clauses.get(clause).len());
        let mut is_covered = filled(false, assignment.len());
        for &clause in &broken {
            if is_worth_holding(clauses.get(clause), &is_covered) {
                self.uncompiled.hold(&mut self.held, clause);
                for lit in clauses.get(clause) {
                    is_covered[lit.variable()] = true;
                }
            }
        }
        self.relaxed_answer = Some(assignment);
        !broken.is_empty()
    }

    fn is_restriction_due(&self, bound: i128, spent: u64) -> bool {
        let head_start = if self.gap_to(bound) < tuning::FAIR_GAP {
            tuning::HEAD_START_STEPS.min(self.budget / tuning::HEAD_START_DIVISOR)
        } else {
            0
        };
        let has_centre = self.relaxed_answer.is_some() || self.incumbent.is_some();
        self.aim.effort != Effort::Bound
            && has_centre
            && tuning::RESTRICTING_DIVISOR * self.restricting_steps + head_start < spent
    }

    /// Searches a restriction around the latest relaxed answer, repaired, or else around the incumbent.
    fn restrict(&mut self, branch: Branch) {
        let first_step = self.meter.steps();
        let mut is_refuted = false;
        if let Some(relaxed_answer) = self.relaxed_answer.take() {
            let mut sat = self.uncompiled.solver(Some(&relaxed_answer), self.meter);
            match sat.solve(&branch.fixed, tuning::SAT_DECISIONS, self.meter) {
                Some(true) => self.search_around(&sat.assignment(), &branch.fixed),
                Some(false) => is_refuted = true,
                None => {}
            }
        } else if let Some(incumbent) = &self.incumbent {
            self.search_around(&self.uncompiled.assignment(&incumbent.marks), &[]);
        }
        // Even a try that did nothing counts, so that the relaxations get their turn.
        self.restricting_steps += self.meter.steps() - first_step + 1_000;
        if !is_refuted {
            self.open.push(branch);
        }
    }

    /// `centre` must be valid, and agree with `fixed`.
    fn search_around(&mut self, centre: &Assignment, fixed: &[Lit]) {
        let uncompiled = self.uncompiled;
        if let Some(clauses) = uncompiled.restriction(centre, fixed, &mut self.random, self.meter)
            && let Built::Graph(restriction) = uncompiled.graph(&clauses, u64::MAX, self.meter)
        {
            self.search_restriction(&restriction, tuning::RESTRICTION_STEPS);
        }
    }

    /// A restriction's paths are valid, but its bound says nothing about the model.
    fn search_restriction(&mut self, restriction: &Graph, steps: u64) {
        let progress = self.search_graph(restriction, Effort::Steps(steps));
        self.incumbent = progress.incumbent;
    }
}

/// Holding only clauses that share no variable keeps the relaxation narrow. But a long clause has many ways to be met,
/// so it is passed over only if all the selections that break it are covered.
fn is_worth_holding(clause: &[Lit], is_covered: &IdVec<Var, bool>) -> bool {
    let is_new = |lit: &Lit| !is_covered[lit.variable()];
    let has_new_cause = clause.iter().any(|lit| !lit.is_positive() && is_new(lit));
    clause.iter().all(is_new) || (clause.len() > 2 && has_new_cause)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::assess;
    use crate::solve::Request;
    use crate::solve::testing::Case;

    /// It also checks that the incumbent is a valid configuration that meets the demands.
    fn search(case: &Case, request: &Request, aim: Aim) -> Progress {
        let Some(query) = case.prepared.lower(&request.objective, &request.demands) else {
            return Progress::INFEASIBLE;
        };
        let compiled = case.prepared.compiled();
        let progress = search_partly_compiled(
            &compiled.graph,
            compiled.remainder.as_ref().unwrap(),
            &query,
            aim,
            WarmStart::default(),
            &Meter::default(),
        );
        if let Some(incumbent) = &progress.incumbent {
            let configuration = case.slots().configuration(case.model(), &incumbent.marks);
            assert_eq!(
                assess(case.model(), &configuration).violations,
                [],
                "{case}"
            );
            let mut meeting = case.meeting(&request.demands);
            let product = meeting.find(|product| product.configuration == configuration);
            let value = product.map(|product| request.objective.of(&product.totals));
            assert_eq!(value, Some(incumbent.value), "{case}");
        }
        progress
    }

    #[test]
    fn an_unlimited_search_proves_the_optimum() {
        let aim = Aim {
            gap: 0.0,
            effort: Effort::Unlimited,
        };
        for mut case in Case::partly_compiled(150) {
            let request = case.request();
            let best = case.best(&request.objective, &request.demands);
            let progress = search(&case, &request, aim);
            assert_eq!(progress.value(), best, "{case}");
            assert_eq!(progress.bound, best, "{case}");
        }
    }

    #[test]
    fn a_search_that_stops_early_still_gives_a_true_bound() {
        let aims = [
            (0.0, Effort::Bound),
            (0.0, Effort::Steps(0)),
            (0.0, Effort::Steps(2_000)),
            (0.5, Effort::Usual),
        ];
        let mut unfinished = 0;
        for mut case in Case::partly_compiled(80) {
            let request = case.request();
            let best = case.best(&request.objective, &request.demands);
            for (gap, effort) in aims {
                let progress = search(&case, &request, Aim { gap, effort });
                assert!(progress.bound >= best, "{case}");
                unfinished += usize::from(progress.value() < best);
            }
        }
        assert!(unfinished > 0);
    }
}
