//! The way from a request to its answer.

use std::time::Instant;

use super::algorithm;
use super::answer::{Answer, Status, final_check};
use super::optimise::{Progress, WarmStart};
use super::prepared::Prepared;
use super::request::Request;
use crate::graph::Meter;
use crate::model::Result;

/// The best configuration that the request's algorithm finds, or why there is none.
pub fn solve(prepared: &Prepared, request: &Request, meter: &Meter) -> Result<Answer> {
    meter.set_deadline(request.time_limit.map(|limit| Instant::now() + limit));
    let progress = lower_and_search(prepared, request, WarmStart::default(), meter)?;
    let found = final_check(prepared, request, &progress)?;
    let mut answer = Answer::new(prepared, request, &progress, found, meter)?;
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
    meter: &Meter,
) -> Result<Progress> {
    let mmkp = prepared.mmkp(request.filter)?;
    Ok(match prepared.lower(&request.objective, &request.demands) {
        Some(query) => algorithm::run(prepared, request, &query, mmkp, start, meter),
        None => Progress::INFEASIBLE,
    })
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
