//! Settles a request's preferences, by a series of the usual searches.
//!
//! The wishes come first, and those that are kept join the query. Then each criterion is maximised in turn, and its
//! value becomes a floor for the later ones. Each alternative is the same again, under a floor on its distance from
//! every earlier product. Each search starts from the answer of the last, so running out of work leaves a valid one.

mod alternatives;
mod budget;
mod criteria;
#[cfg(test)]
mod tests;
mod wishes;

use std::rc::Rc;

pub use budget::Budget;
use criteria::Criteria;

use super::lower::{Goal, Query, likeness};
use super::optimise::{Progress, Solution, WarmStart, optimise};
use super::prepared::Prepared;
use super::request::Request;
use super::search::{Aim, Effort};
use super::tuning::series::{LIKENESS_STEPS, MOST_TALLIES_UNGUIDED};
use crate::graph::Mark;
use crate::mmkp::Mmkp;
use crate::model::Result;

/// What is known about a request's answer, before the final check.
#[derive(Clone)]
pub struct Settled {
    /// Of the request's objective, among the configurations that keep the same wishes and are as near.
    pub progress: Progress,
    /// The places of the wishes that are not kept.
    pub dropped: Vec<usize>,
    /// The best first.
    pub alternatives: Vec<Solution>,
    /// Each dropped wish, the nearness and each tie-break is proven, and no alternative is missing.
    pub is_proven: bool,
}

impl From<Progress> for Settled {
    fn from(progress: Progress) -> Settled {
        Settled {
            progress,
            dropped: Vec::new(),
            alternatives: Vec::new(),
            is_proven: true,
        }
    }
}

/// A request whose wishes are settled.
pub struct Series<'a> {
    prepared: &'a Prepared,
    request: &'a Request,
    mmkp: &'a Mmkp,
    budget: Budget<'a>,
    /// The demands, and the wishes that are kept.
    pub query: Query<'a>,
    pub criteria: Criteria<'a>,
    pub dropped: Vec<usize>,
    pub are_drops_proven: bool,
    /// A solution of the query, if one is known.
    witness: Option<Vec<Mark>>,
}

impl<'a> Series<'a> {
    /// `query` is the request's demands, lowered. `None` if they are proven infeasible.
    pub fn new(
        prepared: &'a Prepared,
        request: &'a Request,
        query: Query<'a>,
        start: WarmStart,
        budget: Budget<'a>,
    ) -> Result<Option<Series<'a>>> {
        let mut series = Series {
            prepared,
            request,
            mmkp: prepared.mmkp(request.filter)?,
            budget,
            criteria: Criteria::default(),
            query,
            dropped: Vec::new(),
            are_drops_proven: true,
            witness: start.incumbent.map(|incumbent| incumbent.marks),
        };
        let schedule = budget.schedule();
        schedule.allow_one_of(2);
        if request.demands.changes.is_some() {
            series.look_for_basket();
        }
        if series.settle_wishes().is_none() {
            return Ok(None);
        }
        series.criteria = Criteria::new(request, &mut series.query);
        if request.preferences.near.is_some() {
            series.look_for_basket();
        }
        Ok(Some(series))
    }

    pub fn settle(&self) -> Settled {
        let schedule = self.budget.schedule();
        let wanted = self.request.preferences.alternatives;
        schedule.allow_one_of(if wanted.is_some() { 2 } else { 1 });
        let mut best = self.rank(self.query.clone(), self.witness.clone());
        schedule.allow_one_of(1);
        if let Some(wanted) = wanted {
            self.add_alternatives(&mut best, wanted);
        }
        best.dropped = self.not_kept_by(&best);
        best.is_proven &= self.are_drops_proven;
        best
    }

    /// Where tallies may be tied by rows, a search would be slow to find even the basket itself. This gives it a start.
    fn look_for_basket(&mut self) {
        let Prepared { model, slots, .. } = self.prepared;
        let Some(basket) = self.request.basket() else {
            return;
        };
        let has_counts = slots.len() > model.features.len();
        let is_needed = has_counts || basket.values.len() > MOST_TALLIES_UNGUIDED;
        if !is_needed || self.query.tallies.is_empty() || self.budget.is_spent() {
            return;
        }
        let query = Query {
            goal: Goal::Marks(Rc::new(likeness(model, slots, basket))),
            floors: Vec::new(),
            tallies: Rc::default(),
            ..self.query.clone()
        };
        let aim = Aim {
            gap: 0.0,
            effort: Effort::Steps(LIKENESS_STEPS),
        };
        let compiled = self.prepared.compiled();
        let progress = optimise(
            compiled,
            &query,
            aim,
            WarmStart::default(),
            self.budget.meter,
        );
        let marks = progress.incumbent.map(|incumbent| incumbent.marks);
        let marks = marks.filter(|marks| self.query.judge(marks).is_some());
        self.witness = marks.or(self.witness.take());
    }
}
