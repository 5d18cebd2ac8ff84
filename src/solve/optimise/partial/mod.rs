//! The search on a model that is only partly compiled: branch and cut, with restrictions for its answers.
//!
//! Each round of a branch does this:
//!
//! 1. It moves the prices of the [`relaxed`] problem, which gives a bound.
//! 2. It fixes the variables whose other value would put the bound below the target.
//! 3. It rounds the relaxed optimum to a solution of the clauses, which shows the cuts that are missing.
//! 4. Now and then, it compiles a restriction around that solution and searches it. Once step 2 has fixed enough, all
//!    that is left compiles, and that search closes the branch.
//!
//! A branch whose bound has stopped falling is split on a variable.

mod branch;
mod relaxed;
mod restrictions;
#[cfg(test)]
mod tests;

use std::collections::BinaryHeap;
use std::rc::Rc;

use fastrand::Rng;

use super::progress::{Progress, Solution, WarmStart};
use super::whole::search_graph;
use crate::graph::{Assignment, Built, Graph, Lit, Meter, Remainder};
use crate::solve::lower::Query;
use crate::solve::search::{Aim, Effort, Point, Priced, StoppedBy, USED_GAP, relative_gap};
use crate::solve::tuning::partial as tuning;
use branch::Branch;
use relaxed::{Relaxed, Rounding};
use restrictions::{Centre, Restrictions};

struct PartialSearch<'a> {
    remainder: &'a Remainder,
    query: &'a Query<'a>,
    aim: Aim,
    meter: &'a Meter,
    relaxed: Relaxed<'a>,
    restrictions: Restrictions<'a>,
    incumbent: Option<Solution>,
    open: BinaryHeap<Branch>,
    /// The most that any configuration outside the open branches can be worth.
    closed_bound: Option<i128>,
    /// No configuration is worth less.
    lowest_value: i128,
    random: Rng,
    first_step: u64,
    rounds: u64,
    restricting_steps: u64,
    /// Neighbourhoods take turns: around the latest rounding, and around the incumbent.
    is_incumbents_turn: bool,
}

/// `relaxation` is the model's graph, whose paths may break the remainder's clauses.
pub fn search_partly_compiled(
    relaxation: &Graph,
    remainder: &Remainder,
    query: &Query,
    aim: Aim,
    mut start: WarmStart,
    meter: &Meter,
) -> Progress {
    let first_step = meter.steps();
    let uncompiled = &remainder.uncompiled;
    let search_once =
        |graph, effort, start| search_graph(graph, query, Aim { effort, ..aim }, start, meter);
    let uncut = search_once(relaxation, Effort::Bound, start.clone());
    let Some(bound) = uncut.bound else {
        return Progress::INFEASIBLE;
    };
    // The stored restrictions give a poor answer soon, which is all that a very short time limit leaves room for.
    let wants_answer = aim.effort != Effort::Bound;
    if meter.deadline().is_some() && wants_answer && start.incumbent.is_none() {
        start.incumbent =
            search_once(&remainder.restricted, Effort::Steps(0), start.clone()).incumbent;
    }
    let Some(relaxed) = Relaxed::new(relaxation, uncompiled, query, uncut.multipliers, meter)
    else {
        return Progress::INFEASIBLE;
    };
    let mut search = PartialSearch {
        remainder,
        query,
        aim,
        meter,
        open: BinaryHeap::from([Branch::root(bound, relaxed.cuts.point.clone())]),
        relaxed,
        restrictions: Restrictions::new(uncompiled, meter),
        incumbent: start.incumbent,
        closed_bound: None,
        lowest_value: query.lowest_value(),
        random: Rng::with_seed(0),
        first_step,
        rounds: 0,
        restricting_steps: 0,
        is_incumbents_turn: true,
    };
    let stopped_by = search.run();
    if wants_answer && search.incumbent.is_none() && !search.open.is_empty() {
        search.search(&remainder.restricted, Effort::Steps(0));
    }
    search.finish(stopped_by)
}

impl PartialSearch<'_> {
    fn run(&mut self) -> StoppedBy {
        while let Some(branch) = self.open.pop() {
            if self.try_prune(branch.bound) {
                continue;
            }
            if let Some(stopped_by) = self.reason_to_stop(&branch) {
                self.open.push(branch);
                return stopped_by;
            }
            match branch.graph.clone() {
                Some(graph) => self.search_whole(branch, &graph),
                None => _ = self.explore(branch),
            }
        }
        StoppedBy::Gap
    }

    fn finish(self, stopped_by: StoppedBy) -> Progress {
        let open_bound = self.open.peek().map(|branch| branch.bound);
        Progress {
            bound: open_bound.max(self.closed_bound).max(self.value()),
            incumbent: self.incumbent,
            multipliers: Some(self.relaxed.cuts.point.multipliers),
            winner: None,
            stopped_by,
        }
    }

    fn value(&self) -> Option<i128> {
        self.incumbent.as_ref().map(|incumbent| incumbent.value)
    }

    fn spent(&self) -> u64 {
        self.meter.steps() - self.first_step
    }

    /// The least value that is worth looking for: any, or one that beats the incumbent by more than the gap allowed.
    fn target(&self) -> i128 {
        let beyond =
            |value: i128| value + (self.aim.gap * USED_GAP * (value as f64).abs()) as i128 + 1;
        self.value().map_or(self.lowest_value, beyond)
    }

    /// Whether nothing under this bound is worth looking for. If so, it still counts in the final bound.
    fn try_prune(&mut self, bound: i128) -> bool {
        let is_pruned = bound < self.target();
        if is_pruned && self.incumbent.is_some() {
            self.closed_bound = self.closed_bound.max(Some(bound));
        }
        is_pruned
    }

    fn reason_to_stop(&self, next: &Branch) -> Option<StoppedBy> {
        let gap = self.value().map_or(f64::INFINITY, |value| {
            relative_gap(value as f64, next.bound as f64)
        });
        let budget = match self.aim.effort {
            Effort::Bound if !self.open.is_empty() => 0,
            Effort::Bound => tuning::BOUND_STEPS,
            Effort::Usual if gap <= tuning::NARROW_GAP => tuning::NARROW_GAP_STEPS,
            Effort::Usual if gap <= tuning::WIDE_GAP => tuning::USUAL_STEPS,
            Effort::Usual if gap.is_finite() => tuning::WIDE_GAP_STEPS,
            Effort::Usual => tuning::NO_ANSWER_STEPS,
            Effort::Steps(steps) => tuning::COMPILING_FACTOR.saturating_mul(steps),
            Effort::Unlimited | Effort::Listing => u64::MAX,
        };
        // However large the model, it gets a round, and a graph that was compiled gets a search.
        let is_owed = self.rounds == 0
            || (next.graph.is_some() && next.tries == 0 && self.incumbent.is_none());
        let must_yield = self.meter.is_past_share()
            && self.incumbent.is_some()
            && self.aim.effort != Effort::Listing;
        if self.meter.is_interrupted() {
            Some(StoppedBy::Time)
        } else if (self.spent() > budget && !is_owed) || must_yield {
            Some(StoppedBy::Steps)
        } else {
            None
        }
    }

    /// One round. The branch goes back among the open ones, whole or in halves, unless this returns `None`.
    fn explore(&mut self, mut branch: Branch) -> Option<()> {
        self.rounds += 1;
        self.relaxed.cuts.point = Point::clone(&branch.point);
        let priced = self.price(&mut branch)?;
        self.fix_by_reduced_cost(&mut branch, &priced)?;
        let random = self.rounds.is_multiple_of(2).then_some(&mut self.random);
        let (rounding, new_cuts) = self.relaxed.round(&branch.fixed, random);
        let implied = self.relaxed.implied(&branch.fixed)?;
        let split = self.relaxed.most_doubtful(&implied);
        let has_stalled = branch.has_stalled(self.target(), self.incumbent.is_some());
        match rounding {
            Rounding::Refuted => return None,
            // The other variables change no total, so one way to set them is as good as all.
            Rounding::Solution(solution) if split.is_none() => {
                give(&mut branch, self.restrictions.at(&solution))?
            }
            Rounding::Solution(solution)
                if self.is_restriction_due(new_cuts == 0 || has_stalled) =>
            {
                let first_step = self.meter.steps();
                self.restrict(&mut branch, &priced, &solution, &implied)?;
                self.restricting_steps += self.meter.steps() - first_step;
            }
            _ => {}
        }
        branch.point = Rc::new(self.relaxed.cuts.point.clone());
        match split.filter(|_| has_stalled && branch.graph.is_none()) {
            Some(likely) => self.open.extend(branch.halves(likely, self.rounds)),
            None => self.open.push(branch),
        }
        Some(())
    }

    /// Lowers the branch's bound. `None` if that closes it.
    fn price(&mut self, branch: &mut Branch) -> Option<Priced> {
        let implied = self.relaxed.implied(&branch.fixed)?;
        let allowed = self.relaxed.allowed_under(&implied)?;
        let cuts = &mut self.relaxed.cuts;
        // There are no cuts at first, and the multipliers are the best without them.
        let iterations = if self.rounds > 1 {
            tuning::ITERATIONS
        } else {
            0
        };
        let priced = cuts.improve(&allowed, iterations, self.meter);
        if self.incumbent.is_none() && cuts.is_infeasible(&allowed, self.meter) {
            return None;
        }
        branch.note(priced.bound);
        (!self.try_prune(branch.bound)).then_some(priced)
    }

    /// Fixes each variable whose other value is on no path that could reach the target. `None` if no path is left.
    fn fix_by_reduced_cost(&mut self, branch: &mut Branch, priced: &Priced) -> Option<()> {
        let target = self.target();
        let bounds = priced.through.iter().map(|through| through.floor() as i128);
        let dropped = bounds.clone().filter(|&bound| bound < target);
        self.try_prune(dropped.max().unwrap_or(i128::MIN));
        let allowed = self
            .relaxed
            .on_paths(bounds.map(|bound| bound >= target).collect())?;
        branch.fixed = self.relaxed.settled(&allowed);
        Some(())
    }

    /// The prices are ripe once they have nothing more to learn.
    fn is_restriction_due(&self, is_ripe: bool) -> bool {
        let divisor = match self.aim.effort {
            Effort::Bound => return false,
            _ if is_ripe => tuning::RIPE_RESTRICTING_DIVISOR,
            Effort::Usual | Effort::Unlimited if self.rounds < tuning::FIRST_RESTRICTING_ROUND => {
                return false;
            }
            _ => tuning::RESTRICTING_DIVISOR,
        };
        divisor * self.restricting_steps < self.spent()
    }

    /// Gives the branch a graph if all of it compiles, and otherwise searches a part of it. `None` if it is empty.
    fn restrict(
        &mut self,
        branch: &mut Branch,
        priced: &Priced,
        rounded: &Assignment,
        implied: &[Lit],
    ) -> Option<()> {
        let lets_all_in = self.restrictions.least_score(priced) < self.target() as f64;
        if lets_all_in {
            give(branch, self.restrictions.whole(implied))?;
        }
        if branch.graph.is_some() {
            return Some(());
        }
        self.is_incumbents_turn ^= true;
        let best = self.incumbent.as_ref().filter(|_| self.is_incumbents_turn);
        let best = best.map(|incumbent| self.remainder.uncompiled.assignment(&incumbent.marks));
        let centre = Centre {
            solution: best.as_ref().unwrap_or(rounded),
            other: best.is_some().then_some(rounded),
            implied,
        };
        if let Some(graph) = self
            .restrictions
            .around(centre, priced, &self.relaxed, !lets_all_in)
        {
            self.search(&graph, Effort::Steps(tuning::RESTRICTION_STEPS));
        }
        Some(())
    }

    /// Searches the graph of a branch, for longer each time.
    fn search_whole(&mut self, mut branch: Branch, graph: &Graph) {
        let effort = match (branch.tries, self.aim.effort) {
            (_, Effort::Listing) => Effort::Listing,
            (0, _) => Effort::Usual,
            (tries, _) => Effort::Steps(tuning::RETRY_STEPS << tries.min(tuning::MOST_DOUBLINGS)),
        };
        branch.tries += 1;
        let (bound, stopped_by) = self.search(graph, effort);
        let Some(bound) = bound else { return };
        branch.bound = branch.bound.min(bound);
        match stopped_by {
            StoppedBy::Gap | StoppedBy::Exhausted => {
                self.closed_bound = self.closed_bound.max(Some(branch.bound))
            }
            StoppedBy::Steps | StoppedBy::Time => self.open.push(branch),
        }
    }

    /// Takes a better answer from a graph whose paths are valid. The bound is of those and the incumbent.
    fn search(&mut self, graph: &Graph, effort: Effort) -> (Option<i128>, StoppedBy) {
        let start = WarmStart {
            incumbent: self.incumbent.take(),
            multipliers: Some(self.relaxed.cuts.point.multipliers.clone()),
        };
        let gap = self.aim.gap * tuning::RESTRICTION_GAP_SHARE;
        let progress = search_graph(graph, self.query, Aim { gap, effort }, start, self.meter);
        self.incumbent = progress.incumbent;
        (progress.bound, progress.stopped_by)
    }
}

/// Gives the branch the graph of all of it, if that compiled. `None` if it is empty.
fn give(branch: &mut Branch, whole: Built) -> Option<()> {
    match whole {
        Built::Graph(graph) => branch.graph = Some(Rc::new(graph)),
        Built::Empty => return None,
        Built::TooHard => {}
    }
    Some(())
}
