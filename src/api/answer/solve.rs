//! The answers of `solve` and `tradeoff`.

use std::time::Instant;

use serde::Serialize;

use super::adjustment::Adjustment;
use super::alternative::Alternative;
use super::changes::Changes;
use super::conflict::Conflict;
use super::instances::Instances;
use super::named::ByName;
use crate::api::options::{Algorithm, Filter};
#[cfg(feature = "server")]
use crate::api::request::InstanceFields;
use crate::model::{Decimal, Model, Warning};
use crate::solve::{self, Request};

const NO_POINT: &str =
    "no configuration was found and none ruled out; allow more time, or loosen the limits";

/// The best configuration found, and what is proven about it.
///
/// Every field is always present, and `null` (`None` in Rust) where it does not apply. `status`, `value` and `bound`
/// speak of the objective, among the configurations that keep the same wishes and, where changes are minimised, are as
/// near.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct SolveAnswer<'a> {
    /// `optimal`: no valid configuration of the model is better. `feasible`: valid and within the limits, and none is
    /// better than `bound`. `infeasible`: proven; see `conflict`. `unknown`: none found and none ruled out.
    pub status: Status,
    /// The objective's value for the configuration.
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>, required))]
    pub value: Option<Decimal>,
    /// Proven for the whole model, whatever the algorithm, and tightened to a multiple of the objective's finest step.
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>, required))]
    pub bound: Option<Decimal>,
    /// `abs(bound - value) / max(abs(bound), abs(value))`, and 0 when both are 0.
    #[cfg_attr(feature = "server", schema(required))]
    pub gap: Option<f64>,
    /// Each name once, in the file's order, depth first.
    #[cfg_attr(feature = "server", schema(required))]
    pub selected: Option<Vec<&'a str>>,
    /// The value of each selected feature that has a range.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, f64>>, required))]
    pub values: Option<ByName<'a, Decimal>>,
    /// The features selected more than once.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, u32>>, required))]
    pub counts: Option<ByName<'a, u32>>,
    /// For each selected feature that has a cardinality, what each instance selects below it.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, Vec<InstanceFields>>>, required))]
    pub instances: Option<Instances<'a>>,
    /// Every numeric attribute.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, f64>>, required))]
    pub totals: Option<ByName<'a, Decimal>>,
    /// The adjustments that apply, in the model's order.
    #[cfg_attr(feature = "server", schema(required))]
    pub adjustments: Option<Vec<Adjustment<'a>>>,
    /// The places in `prefer`, from 0, of the wishes not kept.
    pub dropped: Vec<usize>,
    /// What differs from the basket of `near`.
    #[cfg_attr(feature = "server", schema(required))]
    pub changes: Option<Changes<'a>>,
    /// The next best products, the best first. There are fewer than asked for if no more exist, or if `proven` is false.
    pub alternatives: Vec<Alternative<'a>>,
    /// Each dropped wish, the nearness and each tie-break is proven, and no alternative is missing. It is false when
    /// the work or the time ran out first; the configuration is still valid.
    pub proven: bool,
    /// About how many average items of the MMKP used fit within the maximum limits.
    #[cfg_attr(feature = "server", schema(required))]
    pub tightness: Option<f64>,
    /// Why the request is infeasible.
    #[cfg_attr(feature = "server", schema(required))]
    pub conflict: Option<Conflict<'a>>,
    /// About this request; the model's own are not repeated.
    pub warnings: Vec<Warning>,
    /// How the answer came about.
    pub stats: Stats,
}

/// What is proven about a [`SolveAnswer`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// No valid configuration that meets the request is better.
    Optimal,
    /// The configuration is valid and meets the request, and none is better than the bound.
    Feasible,
    /// No valid configuration meets the request. The conflict says why.
    Infeasible,
    /// No configuration was found, and none was ruled out.
    Unknown,
}

/// How the answer came about. It may differ between runs.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Stats {
    /// As requested.
    pub algorithm: Algorithm,
    /// The cached algorithm that gave the configuration: under `portfolio`, the one that won.
    #[cfg_attr(feature = "server", schema(required))]
    pub winner: Option<Algorithm>,
    /// The MMKP that it ran on.
    #[cfg_attr(feature = "server", schema(required))]
    pub filter: Option<Filter>,
    /// The time that the call took, in milliseconds.
    pub elapsed_ms: f64,
    /// The work done, in units of a few nanoseconds.
    pub steps: u64,
    /// Why the search ended.
    pub stopped_by: StoppedBy,
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StoppedBy {
    /// It proved the gap that was asked for.
    Gap,
    /// It had nothing left to try.
    Exhausted,
    /// It spent its budget of steps.
    Steps,
    /// The time limit passed, or the request's [`Stop`](crate::Stop) asked for it.
    Time,
}

/// The points are in order of the swept attribute's total, and none is dominated by another.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct TradeoffAnswer<'a> {
    /// The configurations found.
    pub points: Vec<Point<'a>>,
    /// Why there is no point, if that is proven.
    #[cfg_attr(feature = "server", schema(required))]
    pub conflict: Option<Conflict<'a>>,
    /// `no_point` if none was found and none ruled out.
    pub warnings: Vec<Warning>,
}

/// A solve answer with the limit that it was solved under.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Point<'a> {
    /// The swept maximum or minimum.
    #[cfg_attr(feature = "server", schema(value_type = f64))]
    pub limit: Decimal,
    /// The best configuration found under it.
    #[serde(flatten)]
    pub answer: SolveAnswer<'a>,
}

impl<'a> SolveAnswer<'a> {
    pub(crate) fn new(
        model: &'a Model,
        request: &Request,
        answer: solve::Answer,
        started: Instant,
    ) -> SolveAnswer<'a> {
        let product = |found| Alternative::new(model, request, found);
        let mut named = SolveAnswer {
            status: Status::from_engine(answer.status),
            stats: Stats::new(request, &answer, started),
            value: None,
            bound: answer.bound,
            gap: answer.gap,
            selected: None,
            values: None,
            counts: None,
            instances: None,
            totals: None,
            adjustments: None,
            dropped: answer.dropped,
            changes: None,
            alternatives: answer.alternatives.into_iter().map(product).collect(),
            proven: answer.is_proven,
            tightness: answer.tightness,
            conflict: answer
                .conflict
                .map(|conflict| Conflict::new(model, conflict)),
            warnings: answer.warnings,
        };
        if let Some(best) = answer.found.map(product) {
            named.value = Some(best.value);
            named.selected = Some(best.selected);
            named.values = Some(best.values);
            named.counts = Some(best.counts);
            named.instances = Some(best.instances);
            named.totals = Some(best.totals);
            named.adjustments = Some(best.adjustments);
            named.changes = best.changes;
        }
        named
    }
}

impl Status {
    pub(super) fn from_engine(status: solve::Status) -> Status {
        match status {
            solve::Status::Optimal => Status::Optimal,
            solve::Status::Feasible => Status::Feasible,
            solve::Status::Infeasible => Status::Infeasible,
            solve::Status::Unknown => Status::Unknown,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Status::Optimal => "optimal",
            Status::Feasible => "feasible",
            Status::Infeasible => "infeasible",
            Status::Unknown => "unknown",
        }
    }
}

impl Stats {
    fn new(request: &Request, answer: &solve::Answer, started: Instant) -> Stats {
        let (winner, filter) = answer.winner.unzip();
        Stats {
            algorithm: Algorithm::from_engine(request.algorithm),
            winner: winner.map(Algorithm::from_engine),
            filter: filter.map(Filter::from_engine),
            elapsed_ms: started.elapsed().as_micros() as f64 / 1000.0,
            steps: answer.steps,
            stopped_by: match answer.stopped_by {
                solve::StoppedBy::Gap => StoppedBy::Gap,
                solve::StoppedBy::Exhausted => StoppedBy::Exhausted,
                solve::StoppedBy::Steps => StoppedBy::Steps,
                solve::StoppedBy::Time => StoppedBy::Time,
            },
        }
    }
}

impl<'a> TradeoffAnswer<'a> {
    pub(crate) fn new(
        model: &'a Model,
        request: &Request,
        (curve, conflict): (Vec<(Decimal, solve::Answer)>, Option<solve::Conflict>),
        started: Instant,
    ) -> TradeoffAnswer<'a> {
        let mut warnings = Vec::new();
        if curve.is_empty() && conflict.is_none() {
            warnings.push(Warning::new("no_point", NO_POINT));
        }
        let points = curve.into_iter().map(|(limit, answer)| Point {
            limit,
            answer: SolveAnswer::new(model, request, answer, started),
        });
        TradeoffAnswer {
            points: points.collect(),
            conflict: conflict.map(|conflict| Conflict::new(model, conflict)),
            warnings,
        }
    }
}
