//! The best configurations along a range of one limit.
//!
//! The limit first takes evenly spaced levels. Levels that give the same value leave points to spare, and those go to
//! the stretches where the value changes.

use std::collections::BTreeSet;
use std::time::Instant;

use super::answer::{Answer, checked, run};
use super::conflict::{Conflict, explain};
use super::optimise::{Solution, Start};
use super::prepared::Prepared;
use super::request::{Algorithm, Limit, Objective, Request};
use crate::graph::Meter;
use crate::model::{Decimal, Result};

/// Placing spare points may take as many steps as the even levels did, and these: a few hundredths of a second.
const SPARE_STEPS: u64 = 10_000_000;

#[derive(Clone, Copy)]
pub struct Sweep {
    pub attribute: usize,
    pub varies_maximum: bool,
    pub points: usize,
}

/// Answers with the limits that they were solved under, in order of the attribute's total. None dominates another.
pub type Curve = Vec<(Decimal, Answer)>;

/// Totals and levels are signed so that a larger one is a looser limit.
struct Point {
    total: i128,
    solution: Solution,
    limit: Decimal,
    answer: Answer,
}

struct Front<'a> {
    prepared: &'a Prepared,
    request: &'a Request,
    sweep: Sweep,
    meter: &'a Meter,
    /// It meets every level.
    tightest: Solution,
    /// In order of total, and so of value.
    points: Vec<Point>,
    levels: BTreeSet<i128>,
    prices: Option<Vec<f64>>,
}

pub fn tradeoff(
    prepared: &Prepared,
    request: &Request,
    sweep: Sweep,
    meter: &Meter,
) -> Result<(Curve, Option<Conflict>)> {
    let (model, deadline) = (
        &prepared.model,
        request.time_limit.map(|limit| Instant::now() + limit),
    );
    // Each solve gets an equal share of the time left, so what one does not use goes to the rest.
    let share_time = |parts: usize| {
        meter.set_deadline(deadline.map(|end| {
            Instant::now() + end.saturating_duration_since(Instant::now()) / parts as u32
        }))
    };
    let has_time = || deadline.is_none_or(|end| Instant::now() < end);
    let extreme = |is_tightest: bool| {
        share_time(4);
        let objective =
            Objective::total(model, sweep.attribute, is_tightest != sweep.varies_maximum);
        let extreme = Request {
            objective,
            algorithm: Algorithm::Auto,
            time_limit: None,
            ..request.clone()
        };
        run(prepared, &extreme, Start::default(), meter).map(|(progress, _)| progress)
    };
    let (tightest, loosest) = (extreme(true)?, extreme(false)?);
    let (Some(first), Some(last)) = (tightest.best, loosest.bound) else {
        share_time(1);
        let is_infeasible = tightest.bound.is_none() || loosest.bound.is_none();
        return Ok((
            Vec::new(),
            is_infeasible.then(|| explain(prepared, &request.demands, meter)),
        ));
    };
    // The loosest end comes from a bound, which may lie past the request's own limit.
    let own = request
        .demands
        .limits
        .iter()
        .find(|limit| limit.attribute == sweep.attribute)
        .map(|limit| limit.units(model));
    let last = own.map_or(last, |own| {
        last.min(
            if sweep.varies_maximum {
                *own.end()
            } else {
                -own.start()
            }
            .into(),
        )
    });
    let (from, count) = (-first.value, sweep.points as i128);
    let mut levels: Vec<i128> = (0..count)
        .map(|point| from + (last - from) * point / (count - 1))
        .collect();
    levels.dedup();

    let totals = model.attributes.totals(
        first
            .marks
            .iter()
            .filter_map(|&mark| prepared.slots.feature_of_mark(mark)),
    );
    let tightest = Solution {
        value: request.objective.of(&totals),
        ..first
    };
    let (points, prices) = (Vec::new(), None);
    let mut front = Front {
        prepared,
        request,
        sweep,
        meter,
        tightest,
        points,
        levels: BTreeSet::new(),
        prices,
    };
    for (index, &level) in levels.iter().enumerate() {
        if level == from || level == last || has_time() {
            share_time(levels.len() - index);
            front.solve_at(level)?;
        }
    }
    let end = 2 * meter.steps() + SPARE_STEPS;
    while front.points.len() < sweep.points && meter.steps() < end && has_time() {
        let Some(level) = front.widest_stretch() else {
            break;
        };
        share_time(sweep.points - front.points.len());
        front.solve_at(level)?;
    }
    if !sweep.varies_maximum {
        front.points.reverse();
    }
    Ok((
        front
            .points
            .into_iter()
            .map(|point| (point.limit, point.answer))
            .collect(),
        None,
    ))
}

impl Front<'_> {
    fn solve_at(&mut self, level: i128) -> Result<()> {
        let Front {
            prepared,
            sweep,
            meter,
            ..
        } = *self;
        meter.stop.check()?;
        // Checking an answer takes time too, which the search does not count.
        meter.spend(1_000 + 10 * prepared.slots.len() as u64);
        self.levels.insert(level);
        let sign = if sweep.varies_maximum { 1 } else { -1 };
        let limit = prepared
            .model
            .attributes
            .decimal(sweep.attribute, sign * level as i64);
        let request = limited(self.request, sweep, limit);
        let below = self.points.iter().rfind(|point| point.total <= level);
        let solution = Some(
            below
                .map_or(&self.tightest, |point| &point.solution)
                .clone(),
        );
        let (progress, winner) = run(
            prepared,
            &request,
            Start {
                solution,
                prices: self.prices.take(),
            },
            meter,
        )?;
        let answer = checked(prepared, &request, &progress, winner, meter)?;
        let total = answer
            .found
            .as_ref()
            .map(|found| i128::from(sign * found.totals[sweep.attribute]));
        self.prices = progress.prices;
        self.points
            .extend(total.zip(progress.best).map(|(total, solution)| Point {
                total,
                solution,
                limit,
                answer,
            }));
        self.points
            .sort_by_key(|point| (point.total, -point.solution.value));
        self.points
            .dedup_by(|later, kept| later.solution.value <= kept.solution.value);
        Ok(())
    }

    /// The middle of the widest stretch of untried levels just below a point.
    fn widest_stretch(&self) -> Option<i128> {
        let stretch = |point: &Point| {
            self.levels
                .range(..point.total)
                .next_back()
                .map(|&tried| (tried, point.total))
        };
        let (tried, total) = self
            .points
            .iter()
            .filter_map(stretch)
            .max_by_key(|(tried, total)| total - tried)?;
        (total - tried > 1).then(|| tried.midpoint(total))
    }
}

fn limited(request: &Request, sweep: Sweep, end: Decimal) -> Request {
    let mut request = request.clone();
    let limits = &mut request.demands.limits;
    let own = limits
        .iter()
        .position(|limit| limit.attribute == sweep.attribute)
        .map(|at| limits.remove(at));
    let own = own.unwrap_or(Limit {
        attribute: sweep.attribute,
        min: None,
        max: None,
    });
    limits.push(if sweep.varies_maximum {
        Limit {
            max: Some(end),
            ..own
        }
    } else {
        Limit {
            min: Some(end),
            ..own
        }
    });
    request
}
