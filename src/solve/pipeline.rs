//! The way from a request to its answer.

use super::answer::{Answer, Status};
use super::optimise::{Progress, WarmStart};
use super::prepared::Prepared;
use super::request::Request;
use super::series::{Budget, Series, Settled};
use super::tuning::series::SERIES_STEPS;
use super::{StoppedBy, algorithm};
use crate::graph::Meter;
use crate::model::Result;

/// The best configuration that the request's algorithm finds, or why there is none.
pub fn solve(prepared: &Prepared, request: &Request, meter: &Meter) -> Result<Answer> {
    meter.start(request.time_limit);
    let budget = Budget::new(prepared, request, SERIES_STEPS, meter);
    let settled = lower_and_search(prepared, request, WarmStart::default(), budget)?;
    let mut answer = Answer::checked(prepared, request, &settled, meter)?;
    // A search knows only that it was interrupted.
    if answer.stopped_by == StoppedBy::Time && meter.is_out_of_steps() {
        answer.stopped_by = StoppedBy::Steps;
    }
    if answer.status == Status::Infeasible {
        answer.conflict = Some(prepared.explain(&request.demands, meter));
    }
    Ok(answer)
}

/// The stages before the final check. Nothing that they give may reach a caller without it.
pub fn lower_and_search(
    prepared: &Prepared,
    request: &Request,
    start: WarmStart,
    budget: Budget,
) -> Result<Settled> {
    let mmkp = prepared.mmkp(request.filter)?;
    let Some(query) = prepared.lower(&request.objective, &request.demands) else {
        return Ok(Progress::INFEASIBLE.into());
    };
    if request.preferences.is_empty() && request.basket().is_none() {
        return Ok(algorithm::run(prepared, request, &query, mmkp, start, budget.meter).into());
    }
    let series = Series::new(prepared, request, query, start, budget)?;
    Ok(series.map_or(Progress::INFEASIBLE.into(), |series| series.settle()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::Algorithm;
    use crate::solve::testing::Case;

    /// No filter drops an item of so small a model, so `mmkp-exact` sees every configuration too.
    #[test]
    fn the_exact_algorithms_find_the_best_of_all_configurations() {
        for mut case in Case::all(150) {
            let mut request = case.request();
            let best = case.best(&request.objective, &request.demands);
            let best = best.map(|value| request.objective.decimal(value));
            for algorithm in [Algorithm::Auto, Algorithm::MmkpExact] {
                request.algorithm = algorithm;
                let answer = solve(&case.prepared, &request, &Meter::default()).unwrap();
                assert_eq!(answer.found.map(|found| found.value), best, "{case}");
                assert_eq!(answer.bound, best, "{case}");
                assert_eq!(answer.conflict.is_some(), best.is_none(), "{case}");
            }
        }
    }
}
