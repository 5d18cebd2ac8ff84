//! Runs the algorithm that a request names: the search on the graph, or one that uses only the cached MMKP.

mod admissible;
mod cached;

use super::lower::Query;
use super::optimise::{Feasibility, Progress, WarmStart, optimise};
use super::prepared::Prepared;
use super::request::{Algorithm, Request};
use super::search::{Aim, Effort, StoppedBy};
use super::tuning::effort::{QUICK_STEPS, THOROUGH_STEPS, USUAL_STEPS};
use crate::graph::Meter;
use crate::mmkp::Mmkp;
use cached::{ItemBound, attempt};

/// `query` is the request, lowered, and `mmkp` the one that it names.
pub fn run(
    prepared: &Prepared,
    request: &Request,
    query: &Query,
    mmkp: &Mmkp,
    start: WarmStart,
    meter: &Meter,
) -> Progress {
    match request.algorithm {
        Algorithm::Auto => auto(prepared, query, mmkp, aim(request), start, meter),
        Algorithm::Portfolio => {
            let mmkps = &prepared.derived.mmkps;
            let heuristics = [Algorithm::MHeu, Algorithm::CHeu];
            best_of_cached(prepared, query, mmkps, &heuristics, meter)
        }
        single => best_of_cached(
            prepared,
            query,
            std::slice::from_ref(mmkp),
            &[single],
            meter,
        ),
    }
}

/// The search on the graph, and M-HEU if that finds nothing.
pub fn auto(
    prepared: &Prepared,
    query: &Query,
    mmkp: &Mmkp,
    aim: Aim,
    start: WarmStart,
    meter: &Meter,
) -> Progress {
    let first_step = meter.steps();
    let mut progress = optimise(prepared.compiled(), query, aim, start, meter);
    let spent = meter.steps() - first_step;
    let is_default = aim.effort == Effort::Usual && aim.gap == Request::DEFAULT_GAP;
    if is_default && progress.stopped_by == StoppedBy::Gap && spent <= QUICK_STEPS {
        progress = polish(prepared, query, progress, USUAL_STEPS - spent, meter);
    }
    if progress.feasibility() == Feasibility::Unknown {
        progress.incumbent = attempt(mmkp, query, Algorithm::MHeu, meter).solution;
    }
    progress
}

/// Tries for the optimum, from an answer that is within its gap already.
fn polish(
    prepared: &Prepared,
    query: &Query,
    first: Progress,
    steps: u64,
    meter: &Meter,
) -> Progress {
    let aim = Aim {
        gap: 0.0,
        effort: Effort::Steps(steps),
    };
    Progress {
        stopped_by: first.stopped_by,
        ..first.continued(|start| optimise(prepared.compiled(), query, aim, start, meter))
    }
}

/// What the request asks of the search for its objective.
pub fn aim(request: &Request) -> Aim {
    let effort = match request.time_limit {
        Some(_) => Effort::Unlimited,
        None if request.gap < Request::DEFAULT_GAP => Effort::Steps(THOROUGH_STEPS),
        None => Effort::Usual,
    };
    Aim {
        gap: request.gap,
        effort,
    }
}

/// Runs each algorithm on each MMKP. The graph gives only the bound.
fn best_of_cached(
    prepared: &Prepared,
    query: &Query,
    mmkps: &[Mmkp],
    algorithms: &[Algorithm],
    meter: &Meter,
) -> Progress {
    let compiled = prepared.compiled();
    let aim = Aim {
        gap: 0.0,
        effort: Effort::Bound,
    };
    let mut progress = Progress {
        incumbent: None,
        multipliers: None,
        ..optimise(compiled, query, aim, WarmStart::default(), meter)
    };
    if progress.bound.is_none() {
        return progress;
    }
    for mmkp in mmkps {
        // A bound on the items holds for the model only if every configuration is some choice of them.
        let covers_model = mmkp.is_whole && compiled.remainder.is_none();
        for &algorithm in algorithms {
            let attempt = attempt(mmkp, query, algorithm, meter);
            progress.stopped_by = attempt.stopped_by;
            match attempt.bound {
                ItemBound::AtMost(bound) if covers_model => {
                    progress.bound = progress.bound.min(Some(bound));
                }
                ItemBound::NoneFits if covers_model => progress.bound = None,
                _ => {}
            }
            if let Some(solution) = attempt.solution
                && Some(solution.value) > progress.value()
            {
                progress.incumbent = Some(solution);
                progress.winner = Some((algorithm, mmkp.filter));
            }
        }
    }
    progress
}
