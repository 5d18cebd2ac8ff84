//! Solves one request with the algorithm that it names, and checks the answer before it leaves.

use std::time::Instant;

use super::cached::attempt;
use super::conflict::{Conflict, explain};
use super::optimise::{Progress, Start, optimise};
use super::prepared::Prepared;
use super::query::Query;
use super::request::{Algorithm, Demands, Request};
use super::search::StoppedBy;
use super::search::{Aim, Effort, relative_gap};
use crate::graph::Meter;
use crate::mmkp::{Filter, Mmkp};
use crate::model::{Code, Configuration, Decimal, Error, Model, Result, Warning, violations};

/// What a request for less than the default gap may spend when it has no time limit: under a second.
const THOROUGH_STEPS: u64 = 200_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    Feasible,
    Infeasible,
    Unknown,
}

#[derive(Debug)]
pub struct Answer {
    pub status: Status,
    pub found: Option<Found>,
    pub bound: Option<Decimal>,
    pub tightness: Option<f64>,
    pub conflict: Option<Conflict>,
    pub warnings: Vec<Warning>,
    /// The cached algorithm that gave the answer, and the MMKP that it ran on.
    pub winner: Option<(Algorithm, Filter)>,
    pub stopped_by: StoppedBy,
    pub steps: u64,
}

#[derive(Debug)]
pub struct Found {
    pub value: Decimal,
    pub gap: f64,
    pub configuration: Configuration,
    pub totals: Vec<i64>,
}

pub fn solve(prepared: &Prepared, request: &Request, meter: &Meter) -> Result<Answer> {
    meter.set_deadline(request.time_limit.map(|limit| Instant::now() + limit));
    let (progress, winner) = run(prepared, request, Start::default(), meter)?;
    let mut answer = checked(prepared, request, &progress, winner, meter)?;
    answer.conflict =
        (answer.status == Status::Infeasible).then(|| explain(prepared, &request.demands, meter));
    Ok(answer)
}

pub(super) type Winner = Option<(Algorithm, Filter)>;

pub(super) fn run(
    prepared: &Prepared,
    request: &Request,
    start: Start,
    meter: &Meter,
) -> Result<(Progress, Winner)> {
    let (compiled, mmkp) = (prepared.compiled(), prepared.mmkp(request.filter)?);
    let Some(query) = Query::new(
        &prepared.model,
        &prepared.slots,
        &compiled.rows,
        &request.objective,
        &request.demands,
    ) else {
        return Ok((Progress::INFEASIBLE, None));
    };
    if request.algorithm != Algorithm::Auto {
        return Ok(run_cached(prepared, &query, request.algorithm, mmkp, meter));
    }
    let effort = match request.time_limit {
        Some(_) => Effort::Unlimited,
        None if request.gap < Request::DEFAULT_GAP => Effort::Steps(THOROUGH_STEPS),
        None => Effort::Usual,
    };
    let mut progress = optimise(
        compiled,
        &query,
        Aim {
            gap: request.gap,
            effort,
        },
        start,
        meter,
    );
    if progress.best.is_none() && progress.bound.is_some() {
        progress.best = attempt(mmkp, &query, Algorithm::MHeu, meter).best;
    }
    Ok((progress, None))
}

fn run_cached(
    prepared: &Prepared,
    query: &Query,
    algorithm: Algorithm,
    mmkp: &Mmkp,
    meter: &Meter,
) -> (Progress, Winner) {
    let bounded = optimise(
        prepared.compiled(),
        query,
        Aim {
            gap: 0.0,
            effort: Effort::Bound,
        },
        Start::default(),
        meter,
    );
    let mut progress = Progress {
        best: None,
        prices: None,
        ..bounded
    };
    let entries: Vec<(Algorithm, &Mmkp)> = match algorithm {
        Algorithm::Portfolio => prepared
            .derived
            .mmkps
            .iter()
            .flat_map(|mmkp| [(Algorithm::MHeu, mmkp), (Algorithm::CHeu, mmkp)])
            .collect(),
        _ => vec![(algorithm, mmkp)],
    };
    let mut winner = None;
    for (algorithm, mmkp) in entries.into_iter().filter(|_| bounded.bound.is_some()) {
        let attempt = attempt(mmkp, query, algorithm, meter);
        progress.stopped_by = attempt.stopped_by;
        // A bound on the items holds for the model only if no item was filtered out.
        if let Some(bound) = attempt
            .bound
            .filter(|_| mmkp.is_whole && prepared.compiled().remainder.is_none())
        {
            progress.bound = progress.bound.min(bound);
        }
        if attempt.best.as_ref().map(|best| best.value)
            > progress.best.as_ref().map(|best| best.value)
        {
            (progress.best, winner) = (attempt.best, Some((algorithm, mmkp.filter)));
        }
    }
    (progress, winner)
}

/// The answer, without a conflict. A configuration that fails the model's own check is an error, never an answer.
pub(super) fn checked(
    prepared: &Prepared,
    request: &Request,
    progress: &Progress,
    winner: Winner,
    meter: &Meter,
) -> Result<Answer> {
    let (model, objective) = (&prepared.model, &request.objective);
    let mut found = None;
    if let Some(best) = &progress.best {
        let configuration = prepared.slots.configuration(model, &best.marks);
        let totals = configuration.totals(model);
        let is_sound = violations(model, &configuration).is_empty()
            && meets(model, &request.demands, &configuration, &totals)
            && objective.of(&totals) == best.value;
        let Some(bound) = progress
            .bound
            .filter(|&bound| is_sound && bound >= best.value)
        else {
            return Err(Error::new(
                Code::Internal,
                "the answer failed its final check and was withheld",
            ));
        };
        // Huge numbers that differ can still be one float.
        let gap = relative_gap(best.value as f64, bound as f64).max(if bound > best.value {
            f64::EPSILON
        } else {
            0.0
        });
        found = Some(Found {
            value: objective.decimal(best.value),
            gap,
            configuration,
            totals,
        });
    }
    let status = match (&progress.best, progress.bound) {
        (_, None) => Status::Infeasible,
        (None, _) => Status::Unknown,
        (Some(best), Some(bound)) if best.value == bound => Status::Optimal,
        _ => Status::Feasible,
    };
    let tightness = tightness(
        model,
        &request.demands,
        prepared.mmkp(winner.map(|(_, filter)| filter).or(request.filter))?,
    );
    let mut warnings = Vec::from_iter(objective.warning());
    if let Some(tightness) = tightness
        .filter(|&tightness| request.algorithm != Algorithm::Auto && tightness < Mmkp::DROP_OFF)
    {
        let message = format!(
            "the tightness is {tightness:.2}, below the drop-off at {}, where the cached items can be far from the best; \
             use the algorithm \"auto\"",
            Mmkp::DROP_OFF
        );
        warnings.push(Warning::new("low_tightness", message));
    }
    let stopped_by = if matches!(status, Status::Optimal | Status::Infeasible) {
        StoppedBy::Exhausted
    } else {
        progress.stopped_by
    };
    let bound = progress.bound.map(|bound| objective.decimal(bound));
    Ok(Answer {
        status,
        found,
        bound,
        tightness,
        conflict: None,
        warnings,
        winner,
        stopped_by,
        steps: meter.steps(),
    })
}

fn meets(model: &Model, demands: &Demands, configuration: &Configuration, totals: &[i64]) -> bool {
    let has_pins = demands.include.len() + demands.exclude.len() + demands.counts.len() > 0;
    let counts = if has_pins {
        configuration.counts()
    } else {
        Vec::new()
    };
    let count = |feature: u32| {
        counts
            .binary_search_by_key(&feature, |entry| entry.0)
            .map_or(0, |at| counts[at].1)
    };
    demands.include.iter().all(|&feature| count(feature) > 0)
        && demands.exclude.iter().all(|&feature| count(feature) == 0)
        && demands
            .counts
            .iter()
            .all(|wanted| (wanted.min..=wanted.max).contains(&count(wanted.feature)))
        && demands
            .limits
            .iter()
            .all(|limit| limit.units(model).contains(&totals[limit.attribute]))
}

fn tightness(model: &Model, demands: &Demands, mmkp: &Mmkp) -> Option<f64> {
    let unit = |attribute| model.attributes.decimal(attribute, 1).to_f64();
    let maxima = demands
        .limits
        .iter()
        .filter_map(|limit| Some((limit.attribute, limit.max?.to_f64(), unit(limit.attribute))));
    mmkp.tightness(&maxima.collect::<Vec<_>>())
}
