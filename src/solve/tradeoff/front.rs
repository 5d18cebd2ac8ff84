//! The Pareto front so far: the answers that no other beats in both value and total.

use std::collections::BTreeSet;
use std::ops::Range;

use super::sweep::Sweep;
use crate::graph::{Mark, Meter};
use crate::model::{Decimal, Result};
use crate::solve::answer::Answer;
use crate::solve::optimise::{Solution, WarmStart};
use crate::solve::pipeline::lower_and_search;
use crate::solve::prepared::Prepared;
use crate::solve::request::Request;
use crate::solve::series::Budget;
use crate::solve::tuning::series::SERIES_STEPS;

/// Answers with the limits that they were solved under, in order of the attribute's total. None dominates another.
pub type Curve = Vec<(Decimal, Answer)>;

struct Point {
    total: i128,
    solution: Solution,
    limit: Decimal,
    answer: Answer,
}

pub struct Front<'a> {
    prepared: &'a Prepared,
    request: &'a Request,
    sweep: Sweep,
    meter: &'a Meter,
    /// It meets every level.
    tightest: Solution,
    /// In order of total, and so of value.
    points: Vec<Point>,
    tried_levels: BTreeSet<i128>,
    /// Those of the latest search, for the next to start from.
    multipliers: Option<Vec<f64>>,
}

impl<'a> Front<'a> {
    /// `tightest` are the marks of a configuration that meets every level.
    pub fn new(
        prepared: &'a Prepared,
        request: &'a Request,
        sweep: Sweep,
        tightest: Vec<Mark>,
        meter: &'a Meter,
    ) -> Front<'a> {
        let totals = prepared.slots.totals(&prepared.model, &tightest);
        Front {
            prepared,
            request,
            sweep,
            meter,
            tightest: Solution {
                value: request.objective.of(&totals),
                marks: tightest,
            },
            points: Vec::new(),
            tried_levels: BTreeSet::new(),
            multipliers: None,
        }
    }

    pub fn len(&self) -> usize {
        self.points.len()
    }

    pub fn solve_at(&mut self, level: i128) -> Result<()> {
        let prepared = self.prepared;
        self.meter.stop.check()?;
        // Checking an answer takes time too, which the search does not count.
        self.meter.spend(1_000 + 10 * prepared.slots.len() as u64);
        self.tried_levels.insert(level);
        let attribute = self.sweep.attribute;
        let sign = self.sweep.side().sign();
        let limit = prepared
            .model
            .attributes
            .decimal(attribute, sign * level as i64);
        let request = self.sweep.limited(self.request, limit);

        let budget = Budget::new(prepared, &request, SERIES_STEPS, self.meter);
        let settled = lower_and_search(prepared, &request, self.warm_start(level), budget)?;
        let answer = Answer::checked(prepared, &request, &settled, self.meter)?;
        let progress = settled.progress;
        self.multipliers = progress.multipliers;
        if let (Some(found), Some(solution)) = (&answer.found, progress.incumbent) {
            self.add(Point {
                total: i128::from(sign * found.totals[attribute]),
                solution,
                limit,
                answer,
            });
        }
        Ok(())
    }

    /// The best point that meets the level is the first incumbent.
    fn warm_start(&mut self, level: i128) -> WarmStart {
        let within = self.points.iter().rfind(|point| point.total <= level);
        let incumbent = within.map_or(&self.tightest, |point| &point.solution);
        WarmStart {
            incumbent: Some(incumbent.clone()),
            multipliers: self.multipliers.take(),
        }
    }

    /// Drops whichever points are dominated then.
    fn add(&mut self, point: Point) {
        self.points.push(point);
        self.points
            .sort_by_key(|point| (point.total, -point.solution.value));
        self.points
            .dedup_by(|later, kept| later.solution.value <= kept.solution.value);
    }

    /// A stretch is the untried levels just below a point. `None` if there are none.
    pub fn middle_of_widest_stretch(&self) -> Option<i128> {
        let stretches = self
            .points
            .iter()
            .filter_map(|point| self.stretch_below(point));
        let widest = stretches.max_by_key(|stretch| stretch.end - stretch.start)?;
        (widest.end - widest.start > 1).then(|| widest.start.midpoint(widest.end))
    }

    /// From the nearest tried level below the point's total, to that total.
    fn stretch_below(&self, point: &Point) -> Option<Range<i128>> {
        let &tried = self.tried_levels.range(..point.total).next_back()?;
        Some(tried..point.total)
    }

    pub fn into_curve(mut self) -> Curve {
        if !self.sweep.varies_maximum {
            self.points.reverse();
        }
        let points = self.points.into_iter();
        points.map(|point| (point.limit, point.answer)).collect()
    }
}
