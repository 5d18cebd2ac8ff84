//! Branch and bound for the best path of an AND/OR graph whose totals stay within limits.
//!
//! Each open branch goes through these stages, and is closed as soon as its bound falls short of the *target*: the
//! least value that beats the incumbent by more than the gap allowed.
//!
//! 1. [`relaxation`] bounds it, and gives each choice a reduced cost.
//! 2. [`heuristics`] look for a better incumbent among the choices of low reduced cost. In a large problem this whole
//!    search also runs on a *kernel* of such choices. Each is kept to a [`share`] of the work.
//! 3. The choices whose reduced cost rules out the target are dropped (reduced-cost fixing).
//! 4. [`proof`] searches what is left in full if it is small, and otherwise splits it in two. Now and then it tries to
//!    collapse the whole problem into Pareto fronts, and the search starts again from those.
//!
//! [`cuts`] is the relaxation for a graph whose paths must meet clauses too.
//!
//! # How the bound is proven
//!
//! Give each limit a multiplier that is not negative, and score a path by its value plus, for each limit, the
//! multiplier times the room that it leaves. A path within the limits leaves no negative room, so its value is at most
//! its score, and so at most the highest score of any path. Scores add up choice by choice, so one pass over the graph
//! finds the highest. This is Lagrangian relaxation, and it holds for *any* such multipliers: the code that picks them
//! can make a bound weak, but not wrong. The pass is in floating point, so every bound includes a margin for its
//! rounding ([`problem::Columns::margin`]).
//!
//! A path leaves the search in one of three ways. It breaks a limit. Another path that stays is at least as good in
//! every column ([`PathProblem::restrict`]). Or a bound puts it below the target, and then [`Incumbent`] records the
//! most that it could be worth. The bound reported is the highest of that record, the bounds of the branches still
//! open, and the incumbent's value. The heuristics take no part in this: they only offer paths, and a path becomes the
//! incumbent only on exact totals.

mod aim;
mod algebra;
mod cuts;
mod heuristics;
mod incumbent;
mod problem;
mod proof;
mod relaxation;
mod share;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;
mod tree;

use std::rc::Rc;

pub use aim::{Aim, Effort, StoppedBy, USED_GAP, relative_gap};
pub use cuts::{CutRelaxation, Point, Priced};
use heuristics::{Core, Kernels};
use incumbent::Incumbent;
pub use incumbent::{Judge, ValuedPath};
use problem::ItemSource;
pub use problem::{ItemSet, Items, LARGEST_EXACT, MOST_ITEMS, PathProblem};
use proof::{
    Branch, Collapsed, Split, exhaust_if_small, exhaust_if_tiny, fix_by_many_bounds, limit_weights,
    paths_to_list,
};
use relaxation::{ReducedCosts, Relaxation, relax};
use tree::Tree;

use crate::graph::Meter;
use crate::solve::tuning::fixing;

pub struct SearchOutcome {
    /// The best path, if it beats the known value.
    pub found: Option<ValuedPath>,
    /// No path within the limits is worth more. `None` if there is no such path, nor a known value.
    pub bound: Option<i128>,
    /// The best multipliers for the whole problem, for a like problem to start from.
    pub multipliers: Option<Vec<f64>>,
    pub stopped_by: StoppedBy,
}

/// `known` is the value of an answer from elsewhere, and `multipliers` are those of a like problem.
pub fn search(
    problem: Rc<PathProblem>,
    judge: Judge,
    items: ItemSource,
    aim: Aim,
    known: Option<i128>,
    multipliers: Option<Vec<f64>>,
    meter: &Meter,
) -> SearchOutcome {
    let incumbent = Incumbent::new(&problem, judge, aim.gap, known);
    let mut search = BranchAndBound::new(incumbent, items, aim.effort, meter);
    let cut_short = search.run(Branch::root(problem, multipliers));
    search.into_outcome(cut_short)
}

struct BranchAndBound<'a> {
    incumbent: Incumbent<'a>,
    /// Taken when the items are first needed.
    item_source: Option<ItemSource<'a>>,
    items: Items,
    meter: &'a Meter,
    tree: Tree,
    root_multipliers: Option<Vec<f64>>,
}

impl<'a> BranchAndBound<'a> {
    fn new(
        incumbent: Incumbent<'a>,
        item_source: ItemSource<'a>,
        effort: Effort,
        meter: &'a Meter,
    ) -> BranchAndBound<'a> {
        BranchAndBound {
            incumbent,
            item_source: Some(item_source),
            items: Items::default(),
            meter,
            tree: Tree::new(effort, Some(Kernels::new()), meter),
            root_multipliers: None,
        }
    }

    /// Explores branches, the highest bound first, until none is open. Returns the reason if it stops before that.
    fn run(&mut self, root: Branch) -> Option<StoppedBy> {
        let pass_steps = root.base.pass_steps();
        let mut next = Some(root);
        while let Some(branch) = next.take().or_else(|| self.tree.open.pop()) {
            if self.incumbent.try_prune(branch.bound) {
                continue;
            }
            if let Some(reason) = self.reason_to_stop(&branch, pass_steps) {
                self.tree.open.push(branch);
                return Some(reason);
            }
            next = self.explore(branch);
        }
        None
    }

    /// Bounds the branch, and then closes or splits it. Returns a branch that must be taken up next, if any.
    fn explore(&mut self, mut branch: Branch) -> Option<Branch> {
        let problem = branch.problem(&self.items, self.meter)?;
        let wants_answer = self.tree.effort != Effort::Bound;
        if branch.is_root
            && wants_answer
            && exhaust_if_tiny(&problem, &mut self.incumbent, self.meter)
        {
            return None;
        }

        let start = branch.multipliers.as_deref();
        let relaxation = relax(&problem, start, &mut self.incumbent, self.meter);
        self.root_multipliers
            .get_or_insert_with(|| relaxation.multipliers.clone());
        branch.bound = relaxation.bound.min(branch.bound);
        branch.is_root = false;
        if self.incumbent.try_prune(branch.bound) {
            return None;
        }
        if !wants_answer || self.meter.is_interrupted() {
            return Some(branch);
        }
        self.close_or_split(branch, &problem, &relaxation)
    }

    /// The stages that follow the relaxation. Returns the same as [`Self::explore`].
    fn close_or_split(
        &mut self,
        branch: Branch,
        problem: &Rc<PathProblem>,
        relaxation: &Relaxation,
    ) -> Option<Branch> {
        let costs = ReducedCosts::new(problem, &relaxation.multipliers);
        self.meter.spend(4 * problem.pass_steps());
        let mut core = Core::new(problem, relaxation, &costs);
        let spent = self.spent();
        let beam = || core.search_narrowly(&mut self.incumbent, self.meter);
        self.tree.narrow_beams.run(spent, self.meter, beam);
        if self.incumbent.try_prune(branch.bound) {
            return None;
        }
        if self.meter.is_interrupted() {
            return Some(branch);
        }

        let reduced = self.fix_by_reduced_cost(problem, relaxation, &costs)?;
        if self.exhaust(&reduced, relaxation, branch.bound) {
            return None;
        }

        self.search_widely(&mut core, &reduced, relaxation);
        if self.incumbent.try_prune(branch.bound) {
            return None;
        }

        self.tree.collapsing.start_from(&reduced, relaxation);
        if let Some(outcome) =
            self.tree
                .collapsing
                .try_if_due(self.spent(), &mut self.incumbent, self.meter)
        {
            return self.restart(outcome, branch.bound);
        }

        if let Some(source) = self.item_source.take() {
            self.items = source(&limit_weights(problem, &relaxation.multipliers));
        }
        // A problem that cannot be split has one path, which the relaxation has offered.
        let split = Split::choose(problem, relaxation, &costs, &self.items)?;
        let halves = self
            .tree
            .open
            .split(branch, problem, reduced, split, &relaxation.multipliers);
        self.tree.open.push(halves.unlikely);
        // Until there is an answer, the search dives for one.
        if self.incumbent.value().is_none() {
            return Some(halves.likely);
        }
        self.tree.open.push(halves.likely);
        None
    }

    /// The dearer ways to find answers, each if it is within its share of the work.
    fn search_widely(&mut self, core: &mut Core, reduced: &PathProblem, relaxation: &Relaxation) {
        let spent = self.spent();
        let kernels = self.tree.kernels.as_mut();
        if let Some(kernel) = kernels.and_then(|own| own.next(core, reduced, spent, self.meter)) {
            let steps = self.search_kernel(kernel, &relaxation.multipliers, spent);
            if let Some(kernels) = &mut self.tree.kernels {
                kernels.share.charge(steps);
            }
        } else {
            self.tree.wide_beams.share = core.wide_share();
            let width = &mut self.tree.beam_width;
            let beam = || core.search_widely(width, &mut self.incumbent, self.meter);
            self.tree.wide_beams.run(spent, self.meter, beam);
        }
    }

    /// Runs this whole search on a kernel, for about these steps, and returns how many it took.
    ///
    /// It only finds answers: its open branches are dropped, and all its paths stay in the branch that it was cut from.
    fn search_kernel(&mut self, kernel: Rc<PathProblem>, multipliers: &[f64], steps: u64) -> u64 {
        let inner = Tree::new(Effort::Steps(steps), None, self.meter);
        let outer = std::mem::replace(&mut self.tree, inner);
        self.run(Branch::root(kernel, Some(multipliers.to_vec())));
        let spent = self.spent();
        self.tree = outer;
        spent
    }

    /// Puts what collapsing has left in the place of the open branches, and of the one in hand, which has this bound.
    fn restart(&mut self, outcome: Collapsed, bound: f64) -> Option<Branch> {
        let replaced = std::mem::take(&mut self.tree.open);
        let Collapsed::Smaller(mut root) = outcome else {
            return None;
        };
        root.bound = replaced.bounds().fold(bound, f64::max);
        Some(root)
    }

    /// Drops each choice that is on no path that could reach the target. `None` if no path is left.
    fn fix_by_reduced_cost(
        &mut self,
        problem: &Rc<PathProblem>,
        relaxation: &Relaxation,
        costs: &ReducedCosts,
    ) -> Option<Rc<PathProblem>> {
        let target = self.incumbent.target();
        self.incumbent.set_aside_below(target);
        self.meter.spend(2 * problem.pass_steps());
        let reduced =
            problem.restrict(|choice| relaxation.bound - costs.of_choice[choice] >= target)?;
        let is_affordable = reduced.shape.choice_count() <= fixing::MOST_CHOICES;
        if !is_affordable || !self.tree.fixing.is_due(self.spent()) {
            return Some(reduced);
        }
        let first_step = self.meter.steps();
        let fixed = fix_by_many_bounds(&reduced, &relaxation.multipliers, target, self.meter)?;
        if fixed.shape.size() as f64 > fixing::GAINFUL_SHARE * reduced.shape.size() as f64 {
            self.tree.fixing.charge(self.meter.steps() - first_step);
        }
        Some(fixed)
    }

    /// Whether the problem was small enough to search in full, which closes its branch.
    fn exhaust(&mut self, problem: &Rc<PathProblem>, relaxation: &Relaxation, bound: f64) -> bool {
        let listed = paths_to_list(problem, self.tree.effort, self.tree.open.has_split());
        let spent = self.spent();
        if listed.is_none() && !self.tree.exhausting.is_due(spent) {
            return false;
        }
        let first_step = self.meter.steps();
        let is_closed = exhaust_if_small(
            problem,
            relaxation,
            listed,
            spent,
            &mut self.incumbent,
            self.meter,
        );
        if is_closed {
            // What the search skipped is worth less than the target, and less than the next whole number above the bound.
            let above_bound = bound.floor() + 1.0;
            let skipped_below = self.incumbent.target().min(above_bound);
            self.incumbent.set_aside_below(skipped_below);
        } else {
            self.tree.exhausting.charge(self.meter.steps() - first_step);
        }
        is_closed
    }

    fn spent(&self) -> u64 {
        self.meter.steps() - self.tree.first_step
    }

    /// The root is always explored, so that there is a bound.
    fn reason_to_stop(&self, next: &Branch, pass_steps: u64) -> Option<StoppedBy> {
        if next.is_root {
            return None;
        }
        if self.meter.is_interrupted() {
            return Some(StoppedBy::Time);
        }
        let bound = self
            .tree
            .open
            .peek()
            .map_or(next.bound, |top| top.bound.max(next.bound));
        let gap = self.incumbent.gap_to(bound);
        let may_go_on = self.tree.effort.allows(self.spent(), gap, pass_steps);
        let must_yield = self.meter.is_past_share() && gap.is_finite();
        let may_go_on = may_go_on && (!must_yield || self.tree.effort == Effort::Listing);
        (!may_go_on).then_some(StoppedBy::Steps)
    }

    fn into_outcome(self, cut_short: Option<StoppedBy>) -> SearchOutcome {
        let bound = self.incumbent.proven_bound(self.tree.open.bounds());
        let stopped_by = if bound == self.incumbent.value() {
            StoppedBy::Exhausted
        } else {
            cut_short.unwrap_or(StoppedBy::Gap)
        };
        SearchOutcome {
            found: self.incumbent.into_found(),
            bound,
            multipliers: self.root_multipliers,
            stopped_by,
        }
    }
}
