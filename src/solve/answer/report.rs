//! The answer to a request: its status, its bound and its warnings.

use super::check::{Found, final_check, gap};
use crate::graph::Meter;
use crate::mmkp::{Filter, Maximum, Mmkp};
use crate::model::{Decimal, Model, Result, Warning};
use crate::solve::explain::Conflict;
use crate::solve::optimise::Progress;
use crate::solve::prepared::Prepared;
use crate::solve::request::{Algorithm, Demands, Request};
use crate::solve::search::StoppedBy;
use crate::solve::series::Settled;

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
    /// No configuration that meets the demands is better.
    pub bound: Option<Decimal>,
    /// The relative gap between value and bound.
    pub gap: Option<f64>,
    /// The places of the wishes that are not kept.
    pub dropped: Vec<usize>,
    pub alternatives: Vec<Found>,
    /// Each dropped wish, the nearness and each tie-break is proven.
    pub is_proven: bool,
    /// How roomy the maximums are for the cached items: see [`Mmkp::tightness`].
    pub tightness: Option<f64>,
    pub conflict: Option<Conflict>,
    pub warnings: Vec<Warning>,
    /// The cached algorithm that gave the answer, and the MMKP that it ran on.
    pub winner: Option<(Algorithm, Filter)>,
    pub stopped_by: StoppedBy,
    pub steps: u64,
}

impl Answer {
    /// The answer, with no conflict yet, if its configurations pass the final check.
    pub(in crate::solve) fn checked(
        prepared: &Prepared,
        request: &Request,
        settled: &Settled,
        meter: &Meter,
    ) -> Result<Answer> {
        let mut products = final_check(prepared, request, settled)?.into_iter();
        let progress = &settled.progress;
        let status = status(progress);
        let winning_filter = progress.winner.map(|(_, filter)| filter);
        let mmkp = prepared.mmkp(winning_filter.or(request.filter))?;
        let tightness = tightness(&prepared.model, &request.demands, mmkp);
        let stopped_by = match status {
            Status::Optimal | Status::Infeasible => StoppedBy::Exhausted,
            Status::Feasible | Status::Unknown => progress.stopped_by,
        };
        Ok(Answer {
            status,
            found: products.next(),
            alternatives: products.collect(),
            gap: (progress.value().zip(progress.bound)).map(|(value, bound)| gap(value, bound)),
            dropped: match progress.incumbent {
                Some(_) => settled.dropped.clone(),
                None => Vec::new(),
            },
            is_proven: match status {
                Status::Optimal | Status::Feasible => settled.is_proven,
                Status::Infeasible => true,
                Status::Unknown => false,
            },
            bound: progress.bound.map(|bound| request.objective.decimal(bound)),
            tightness,
            conflict: None,
            warnings: warnings(request, tightness),
            winner: progress.winner,
            stopped_by,
            steps: meter.steps(),
        })
    }
}

fn status(progress: &Progress) -> Status {
    match (progress.value(), progress.bound) {
        (_, None) => Status::Infeasible,
        (None, _) => Status::Unknown,
        (Some(value), Some(bound)) if value == bound => Status::Optimal,
        _ => Status::Feasible,
    }
}

fn tightness(model: &Model, demands: &Demands, mmkp: &Mmkp) -> Option<f64> {
    let mut maxima = Vec::new();
    for limit in &demands.limits {
        if let Some(max) = limit.max {
            let unit = model.attributes.decimal(limit.attribute, 1);
            maxima.push(Maximum {
                attribute: limit.attribute,
                limit: max.to_f64(),
                unit: unit.to_f64(),
            });
        }
    }
    mmkp.tightness(&maxima)
}

fn warnings(request: &Request, tightness: Option<f64>) -> Vec<Warning> {
    let mut warnings = Vec::from_iter(request.objective.warning());
    if let Some(tightness) = tightness
        && tightness < Mmkp::DROP_OFF
        && request.algorithm != Algorithm::Auto
    {
        let message = format!(
            "the tightness is {tightness:.2}, below the drop-off at {}, where the cached items can be far from the best; \
             use the algorithm \"auto\"",
            Mmkp::DROP_OFF
        );
        warnings.push(Warning::new("low_tightness", message));
    }
    warnings
}
