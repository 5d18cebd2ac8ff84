//! The best configurations along a range of one limit.

use std::time::Instant;

use super::answer::{Answer, checked, run};
use super::conflict::{Conflict, explain};
use super::optimise::{Solution, Start};
use super::prepared::Prepared;
use super::request::{Algorithm, Limit, Objective, Request};
use crate::graph::Meter;
use crate::model::{Decimal, Result};

#[derive(Clone, Copy)]
pub struct Sweep {
    pub attribute: usize,
    pub varies_maximum: bool,
    pub points: usize,
}

/// Answers with the limits that they were solved under, in order of the attribute's total. None dominates another.
pub type Curve = Vec<(Decimal, Answer)>;

pub fn tradeoff(
    prepared: &Prepared,
    request: &Request,
    sweep: Sweep,
    meter: &Meter,
) -> Result<(Curve, Option<Conflict>)> {
    let (model, deadline) = (&prepared.model, request.time_limit.map(|limit| Instant::now() + limit));
    // Each solve gets an equal share of the time left, so what one does not use goes to the rest.
    let share_time = |parts: usize| {
        meter.set_deadline(
            deadline.map(|end| Instant::now() + end.saturating_duration_since(Instant::now()) / parts as u32),
        )
    };
    let extreme = |is_tightest: bool| {
        share_time(4);
        let objective = Objective::total(model, sweep.attribute, is_tightest != sweep.varies_maximum);
        let extreme = Request { objective, algorithm: Algorithm::Auto, time_limit: None, ..request.clone() };
        run(prepared, &extreme, Start::default(), meter).map(|(progress, _)| progress)
    };
    let (tightest, loosest) = (extreme(true)?, extreme(false)?);
    let (Some(first), Some(last)) = (tightest.best, loosest.bound) else {
        share_time(1);
        let is_infeasible = tightest.bound.is_none() || loosest.bound.is_none();
        return Ok((Vec::new(), is_infeasible.then(|| explain(prepared, &request.demands, meter))));
    };
    // From here on, totals are signed so that a larger one is a looser limit.
    let (sign, from) = (if sweep.varies_maximum { 1 } else { -1 }, -first.value);
    // The loosest end comes from a bound, which may lie past the request's own limit.
    let own =
        request.demands.limits.iter().find(|limit| limit.attribute == sweep.attribute).map(|limit| limit.units(model));
    let last = own.map_or(last, |own| last.min(if sweep.varies_maximum { *own.end() } else { -own.start() }.into()));
    let mut levels: Vec<i128> =
        (0..sweep.points as i128).map(|point| from + (last - from) * point / (sweep.points as i128 - 1)).collect();
    levels.dedup();

    let totals =
        |marks: &[u32]| model.attributes.totals(marks.iter().filter_map(|&mark| prepared.slots.feature_of_mark(mark)));
    let mut start = Start {
        solution: Some(Solution { value: request.objective.of(&totals(&first.marks)), ..first }),
        prices: None,
    };
    let mut solved: Vec<(i64, i128, Decimal, Answer)> = Vec::new();
    for (index, &level) in levels.iter().enumerate() {
        share_time(levels.len() - index);
        meter.stop.check()?;
        if index > 0 && deadline.is_some_and(|end| Instant::now() >= end) {
            break;
        }
        let limit = model.attributes.decimal(sweep.attribute, sign * level as i64);
        let point = limited(request, sweep, limit);
        let (progress, winner) = run(prepared, &point, start.clone(), meter)?;
        let answer = checked(prepared, &point, &progress, winner, meter)?;
        if let Some((total, best)) =
            answer.found.as_ref().map(|found| sign * found.totals[sweep.attribute]).zip(progress.best)
        {
            solved.push((total, best.value, limit, answer));
            start = Start { solution: Some(best), prices: progress.prices };
        }
    }
    solved.sort_by_key(|&(total, value, ..)| (total, -value));
    solved.dedup_by(|later, kept| later.1 <= kept.1);
    if !sweep.varies_maximum {
        solved.reverse();
    }
    Ok((solved.into_iter().map(|(.., limit, answer)| (limit, answer)).collect(), None))
}

fn limited(request: &Request, sweep: Sweep, end: Decimal) -> Request {
    let mut request = request.clone();
    let limits = &mut request.demands.limits;
    let own = limits.iter().position(|limit| limit.attribute == sweep.attribute).map(|at| limits.remove(at));
    let own = own.unwrap_or(Limit { attribute: sweep.attribute, min: None, max: None });
    limits.push(if sweep.varies_maximum { Limit { max: Some(end), ..own } } else { Limit { min: Some(end), ..own } });
    request
}
