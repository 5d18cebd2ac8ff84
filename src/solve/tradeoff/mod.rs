//! The best configurations along a range of one limit.
//!
//! The limit first takes evenly spaced levels. Levels that give the same value leave points to spare, and those go to
//! the stretches where the value changes. Totals and levels are signed so that a larger one is a looser limit.

mod front;
mod sweep;

use super::explain::Conflict;
use super::optimise::{Progress, WarmStart};
use super::pipeline::lower_and_search;
use super::prepared::Prepared;
use super::request::{Algorithm, Objective, Preferences, Request};
use super::schedule::Schedule;
use super::series::Budget;
use super::tuning::series::SERIES_STEPS;
use super::tuning::tradeoff::{END_TIME_PARTS, SPARE_STEPS};
use crate::graph::Meter;
use crate::model::Result;
use front::{Curve, Front};
pub use sweep::Sweep;

/// The curve is empty if no configuration was found, and there is a conflict if none exists.
pub fn tradeoff(
    prepared: &Prepared,
    request: &Request,
    sweep: Sweep,
    meter: &Meter,
) -> Result<(Curve, Option<Conflict>)> {
    meter.start(request.time_limit);
    let schedule = Schedule::new(meter);
    schedule.allow_one_of(END_TIME_PARTS);
    let tightest = extreme_total(prepared, request, sweep, !sweep.varies_maximum, meter)?;
    schedule.allow_one_of(END_TIME_PARTS);
    let loosest = extreme_total(prepared, request, sweep, sweep.varies_maximum, meter)?;
    let (Some(first), Some(loosest_bound)) = (tightest.incumbent, loosest.bound) else {
        schedule.allow_one_of(1);
        let is_infeasible = tightest.bound.is_none() || loosest.bound.is_none();
        let conflict = is_infeasible.then(|| prepared.explain(&request.demands, meter));
        return Ok((Vec::new(), conflict));
    };
    // The loosest end comes from a bound, which may lie past the request's own limit.
    let own_end = sweep.own_ceiling(&prepared.model, request);
    let last = own_end.map_or(loosest_bound, |own| loosest_bound.min(own.into()));
    let levels = sweep.even_levels(-first.value, last);

    let mut front = Front::new(prepared, request, sweep, first.marks, meter);
    for (index, &level) in levels.iter().enumerate() {
        let is_end = index == 0 || level == last;
        if is_end || schedule.has_time() {
            schedule.allow_one_of(levels.len() - index);
            front.solve_at(level)?;
        }
    }
    let last_step = 2 * meter.steps() + SPARE_STEPS;
    while front.len() < sweep.points
        && meter.steps() < last_step
        && schedule.has_time()
        && let Some(level) = front.middle_of_widest_stretch()
    {
        schedule.allow_one_of(sweep.points - front.len());
        front.solve_at(level)?;
    }
    Ok((front.into_curve(), None))
}

/// Searches for the least or the greatest total of the swept attribute under the request's demands.
fn extreme_total(
    prepared: &Prepared,
    request: &Request,
    sweep: Sweep,
    maximises: bool,
    meter: &Meter,
) -> Result<Progress> {
    let extreme = Request {
        objective: Objective::total(&prepared.model, sweep.attribute, maximises),
        preferences: Preferences::default(),
        algorithm: Algorithm::Auto,
        time_limit: None,
        ..request.clone()
    };
    let budget = Budget::new(prepared, &extreme, SERIES_STEPS, meter);
    Ok(lower_and_search(prepared, &extreme, WarmStart::default(), budget)?.progress)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Totals;
    use crate::solve::testing::Case;

    #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
    struct Outcome {
        signed_total: i64,
        value: i128,
    }

    impl Outcome {
        fn new(request: &Request, sweep: Sweep, totals: &Totals) -> Outcome {
            Outcome {
                signed_total: sweep.side().sign() * totals[sweep.attribute],
                value: request.objective.of(totals),
            }
        }

        fn dominates(self, other: Outcome) -> bool {
            self != other && self.signed_total <= other.signed_total && self.value >= other.value
        }
    }

    fn pareto_front(case: &Case, request: &Request, sweep: Sweep) -> Vec<Outcome> {
        let products = case.meeting(&request.demands);
        let outcomes = products.map(|product| Outcome::new(request, sweep, &product.totals));
        let all: Vec<Outcome> = outcomes.collect();
        let mut front = all.clone();
        front.retain(|&outcome| !all.iter().any(|other| other.dominates(outcome)));
        front.sort_unstable();
        front.dedup();
        front
    }

    /// From the tightest limit to the loosest.
    fn traced(case: &Case, request: &Request, sweep: Sweep) -> Vec<Outcome> {
        let (curve, conflict) =
            tradeoff(&case.prepared, request, sweep, &Meter::default()).unwrap();
        assert_eq!(conflict.is_some(), curve.is_empty(), "{case}");
        let found = curve
            .iter()
            .map(|(_, answer)| answer.found.as_ref().unwrap());
        let outcomes = found.map(|found| Outcome::new(request, sweep, &found.totals));
        if sweep.varies_maximum {
            outcomes.collect()
        } else {
            outcomes.rev().collect()
        }
    }

    #[test]
    fn enough_points_give_the_whole_pareto_front_and_fewer_its_values() {
        let mut long_fronts = 0;
        for mut case in Case::all(120) {
            let request = case.request();
            let mut sweep = Sweep {
                attribute: case.attribute(),
                varies_maximum: case.random.bool(),
                points: 3,
            };
            let front = pareto_front(&case, &request, sweep);
            let few = traced(&case, &request, sweep);
            assert_eq!(few.len(), front.len().min(3), "{case}");
            for outcome in few {
                let within = front
                    .iter()
                    .rfind(|best| best.signed_total <= outcome.signed_total);
                assert_eq!(within.map(|best| best.value), Some(outcome.value), "{case}");
            }
            sweep.points = front.len() + 2;
            assert_eq!(traced(&case, &request, sweep), front, "{case}");
            long_fronts += usize::from(front.len() > 3);
        }
        assert!(long_fronts > 5);
    }
}
