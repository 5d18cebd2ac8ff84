//! Branch and bound over a graph: price, search the core for answers, prove what is small, and split the rest.

mod beam;
mod branch;
mod core;
mod descent;
mod ensemble;
mod exhaust;
mod lanes;
mod losses;
mod master;
mod outlook;
mod pricing;
mod problem;

use std::collections::BinaryHeap;
use std::rc::Rc;

use self::core::Core;
use branch::{Branch, split};
use losses::Losses;
pub use problem::Problem;

use crate::graph::Meter;

/// The work for a gap that is already narrow: these steps and these passes over the graph.
const USUAL_STEPS: u64 = 150_000;
const USUAL_PASSES: u64 = 100;
/// Past this many open branches the search goes depth first, which bounds its memory.
const MOST_BRANCHES: usize = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StoppedBy {
    Gap,
    Exhausted,
    Steps,
    Time,
}

/// What the search is asked for.
#[derive(Clone, Copy)]
pub struct Aim {
    /// The relative gap at which it may stop.
    pub gap: f64,
    pub effort: Effort,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    /// Only the bound of the best prices.
    Bound,
    /// Until more work is unlikely to pay.
    Usual,
    Steps(u64),
    /// Until the gap is proven or the meter stops it.
    Unlimited,
    /// The same, where so few paths meet the model's own limits that all could be listed.
    Listing,
}

pub struct Outcome {
    /// A path better than the known value, with its own.
    pub found: Option<(i128, Vec<u32>)>,
    /// No path within the limits is worth more. `None` if there is no such path, nor a known value.
    pub bound: Option<i128>,
    pub prices: Option<Vec<f64>>,
    /// Under [`Effort::Bound`], the paths whose mean is the relaxed optimum.
    pub mix: Vec<Vec<u32>>,
    pub stopped_by: StoppedBy,
}

/// The exact value of a path of the first problem, if it is within the limits.
pub type Judge<'a> = &'a dyn Fn(&[u32]) -> Option<i128>;

pub struct Search<'a> {
    meter: &'a Meter,
    judge: Judge<'a>,
    aim: Aim,
    first_step: u64,
    /// Below the value of every path.
    floor: f64,
    best: Option<i128>,
    found: Option<(Rc<Problem>, Vec<u32>)>,
    /// The most that anything set aside as within the gap can be worth.
    set_aside: f64,
    open: BinaryHeap<Branch>,
    branches: u64,
    beam_steps: u64,
    beam_width: usize,
    root_prices: Option<Vec<f64>>,
    mix: Vec<Vec<u32>>,
}

/// `known` is the value of an answer from elsewhere, and `prices` are those of a like problem.
pub fn search(
    problem: Rc<Problem>,
    judge: Judge,
    aim: Aim,
    known: Option<i128>,
    prices: Option<Vec<f64>>,
    meter: &Meter,
) -> Outcome {
    let (size, pass_steps) = (
        problem.frame.sizes[0] + problem.frame.doubt(0),
        problem.pass_steps(),
    );
    let mut search = Search {
        meter,
        judge,
        aim,
        first_step: meter.steps(),
        floor: -size,
        best: known,
        found: None,
        set_aside: f64::NEG_INFINITY,
        open: BinaryHeap::new(),
        branches: 0,
        beam_steps: 0,
        beam_width: 0,
        root_prices: None,
        mix: Vec::new(),
    };
    let mut next = Some(Branch {
        base: problem,
        decisions: Vec::new(),
        bound: size,
        prices,
        depth: 0,
        rank: (size, 0),
    });
    let mut stopped_by = StoppedBy::Exhausted;
    while let Some(branch) = next.take().or_else(|| search.open.pop()) {
        if search.dismisses(branch.bound) {
            continue;
        } else if branch.depth > 0
            && (meter.is_interrupted() || !search.may_go_on(&branch, pass_steps))
        {
            stopped_by = if meter.is_interrupted() {
                StoppedBy::Time
            } else {
                StoppedBy::Steps
            };
            search.open.push(branch);
            break;
        }
        next = search.explore(branch);
    }
    let unexplored = search
        .open
        .iter()
        .map(|branch| branch.bound)
        .fold(search.set_aside, f64::max);
    let bound = Some(unexplored)
        .filter(|&bound| bound >= search.floor)
        .map(|bound| bound.floor() as i128)
        .max(search.best);
    if bound == search.best {
        stopped_by = StoppedBy::Exhausted;
    } else if stopped_by == StoppedBy::Exhausted {
        stopped_by = StoppedBy::Gap;
    }
    let found = search
        .found
        .zip(search.best)
        .map(|((problem, path), value)| (value, problem.lift(path)));
    Outcome {
        found,
        bound,
        prices: search.root_prices,
        mix: search.mix,
        stopped_by,
    }
}

/// `abs(bound - value) / max(abs(bound), abs(value))`, and 0 when both are 0.
pub fn relative_gap(value: f64, bound: f64) -> f64 {
    if value == bound {
        0.0
    } else {
        (bound - value).abs() / bound.abs().max(value.abs())
    }
}

impl Search<'_> {
    /// Takes the path as the best answer if it is one. Returns whether it is within the limits, or too poor to matter.
    fn offer(&mut self, problem: &Rc<Problem>, path: &[u32], totals: &[f64]) -> bool {
        let frame = &problem.frame;
        if self
            .best
            .is_some_and(|best| totals[0] + frame.doubt(0) <= best as f64)
        {
            return true;
        } else if !frame.may_fit(totals) {
            return false;
        }
        let value = if frame.is_exact {
            Some(totals[0] as i128)
        } else {
            (self.judge)(&problem.lift(path.to_vec()))
        };
        if value > self.best {
            (self.best, self.found) = (value, Some((problem.clone(), path.to_vec())));
        }
        value.is_some()
    }

    /// How far below `bound` an answer may stay.
    fn tolerance(&self, bound: f64) -> f64 {
        self.aim.gap.min(1e-3) * bound.abs()
    }

    /// The least value that is worth looking for.
    fn target(&self) -> f64 {
        self.target_at(self.aim.gap)
    }

    fn target_at(&self, gap: f64) -> f64 {
        // Rounding a huge value down keeps the target from passing an answer that is better by one unit.
        let below = |value: f64| {
            if value.abs() < 1e15 {
                value
            } else {
                value.next_down().next_down()
            }
        };
        self.best.map_or(self.floor, |best| {
            below(best as f64 + (gap * (1.0 - 1e-9) * (best as f64).abs()).floor() + 1.0)
        })
    }

    /// Whether nothing under this bound is worth looking for. If so, it is accounted for.
    fn dismisses(&mut self, bound: f64) -> bool {
        let is_dismissed = bound < self.target();
        if is_dismissed {
            self.set_aside = self.set_aside.max(bound);
        }
        is_dismissed
    }

    /// Accounts for dropping the paths that are worth less than `target`.
    fn drop_below(&mut self, target: f64) {
        if self.best.is_some() && target > self.target_at(0.0) {
            self.set_aside = self.set_aside.max(if target.abs() < 1e15 {
                target - 1.0
            } else {
                target
            });
        }
    }

    fn spent(&self) -> u64 {
        self.meter.steps() - self.first_step
    }

    fn gap_to(&self, bound: f64) -> f64 {
        self.best.map_or(f64::INFINITY, |best| {
            relative_gap(best as f64, bound.floor())
        })
    }

    fn may_go_on(&self, next: &Branch, pass_steps: u64) -> bool {
        match self.aim.effort {
            Effort::Bound => false,
            Effort::Steps(steps) => self.spent() < steps,
            Effort::Unlimited | Effort::Listing => true,
            Effort::Usual => {
                let gap = self.gap_to(
                    self.open
                        .peek()
                        .map_or(next.bound, |top| top.bound.max(next.bound)),
                );
                // The wider the gap, the likelier that more work finds a much better answer.
                let patience = match gap {
                    ..=0.003 => 1.0,
                    ..=0.01 => 2.0,
                    f64::INFINITY => 500.0,
                    _ => 30.0,
                };
                (self.spent() as f64) < patience * (USUAL_STEPS + USUAL_PASSES * pass_steps) as f64
            }
        }
    }

    /// Closes the branch or splits it. Returns the half to explore at once, if there is one.
    fn explore(&mut self, branch: Branch) -> Option<Branch> {
        self.meter.spend(if branch.depth > 0 {
            6 * branch.base.pass_steps()
        } else {
            0
        });
        let problem = branch.problem()?;
        if branch.depth == 0 && self.aim.effort != Effort::Bound && self.exhaust_if_tiny(&problem) {
            return None;
        }
        let priced = self.price(&problem, branch.prices.as_deref());
        self.root_prices
            .get_or_insert_with(|| priced.prices.clone());
        let bound = priced.bound.min(branch.bound);
        if self.dismisses(bound) {
            return None;
        } else if self.aim.effort == Effort::Bound || self.meter.is_interrupted() {
            self.mix = priced
                .mix
                .into_iter()
                .map(|(_, path)| problem.lift(path))
                .collect();
            return Some(Branch {
                bound,
                depth: branch.depth + 1,
                ..branch
            });
        }
        let losses = Losses::new(&problem, &priced.prices);
        self.meter.spend(4 * problem.pass_steps());
        let mut core = Core::new(&problem, &priced, &losses);
        self.narrow_beam(&mut core);
        if self.dismisses(bound) {
            return None;
        } else if self.meter.is_interrupted() {
            return Some(Branch {
                bound,
                depth: branch.depth + 1,
                ..branch
            });
        }

        // A choice that loses more than the slack is in no answer worth looking for.
        let target = self.target();
        self.drop_below(target);
        self.meter.spend(2 * problem.pass_steps());
        let reduced =
            problem.restrict(|choice| priced.bound - losses.of_choice[choice] >= target)?;
        if self.exhaust_if_small(&reduced, &priced) {
            self.drop_below(self.target().min(bound.floor() + 1.0));
            return None;
        }
        self.wide_beam(&mut core);
        if self.dismisses(bound) {
            return None;
        }
        let split = split(&problem, &priced, &losses)?;

        // A much smaller problem becomes the base of its branches. That happens only a logarithmic number of times.
        let own = (0..reduced.shape.choice_count() as u32)
            .find(|&own| reduced.choice_in(&problem, own) == split.choice);
        let (base, decisions, choice) = match own {
            Some(choice) if 2 * reduced.shape.size() <= branch.base.shape.size() => {
                (reduced, Vec::new(), choice)
            }
            _ => (
                branch.base.clone(),
                branch.decisions,
                problem.choice_in(&branch.base, split.choice),
            ),
        };
        let is_crowded = self.open.len() > MOST_BRANCHES;
        let [other, likely] = [!split.is_likely, split.is_likely].map(|is_taken| {
            self.branches += 1;
            let decisions = decisions
                .iter()
                .copied()
                .chain([(choice, is_taken)])
                .collect();
            let rank = (
                if is_crowded { f64::INFINITY } else { bound },
                self.branches,
            );
            Branch {
                base: base.clone(),
                decisions,
                bound,
                prices: Some(priced.prices.clone()),
                depth: branch.depth + 1,
                rank,
            }
        });
        self.open.push(other);
        // Until there is an answer, the search dives for one.
        if self.best.is_none() {
            return Some(likely);
        }
        self.open.push(likely);
        None
    }
}
