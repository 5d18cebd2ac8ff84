//! The answers of `solve` and `tradeoff`.

use std::time::Instant;

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::instances::{self, Instance};
use super::requests::{read_solve, read_tradeoff};
use super::{Number, Warning, names, selection, to_json, totals, warnings};
use crate::graph::Meter;
use crate::model::{Error, Model, Place, Result};
use crate::solve::{self, Answer, Prepared, Request, Status, StoppedBy};

/// Every field is always present, and `null` where it does not apply.
#[derive(Serialize, ToSchema)]
pub struct SolveAnswer<'a> {
    /// `optimal`: no valid configuration of the model is better. `feasible`: valid and within the limits, and none is
    /// better than `bound`. `infeasible`: proven; see `conflict`. `unknown`: none found and none ruled out.
    #[schema(pattern = "^(optimal|feasible|infeasible|unknown)$")]
    status: &'static str,
    #[schema(value_type = Option<f64>, required)]
    value: Option<Number>,
    /// Proven for the whole model, whatever the algorithm, and tightened to a multiple of the objective's finest step.
    #[schema(value_type = Option<f64>, required)]
    bound: Option<Number>,
    /// `abs(bound - value) / max(abs(bound), abs(value))`, and 0 when both are 0.
    #[schema(required)]
    gap: Option<f64>,
    /// Each name once, in the file's order, depth first.
    #[schema(required)]
    selected: Option<Vec<&'a str>>,
    /// The features selected more than once.
    #[schema(value_type = Option<HashMap<String, u32>>, required)]
    counts: Option<IndexMap<&'a str, u32>>,
    /// For each selected feature that has a cardinality, what each instance selects below it.
    #[schema(value_type = Option<HashMap<String, Vec<Instance>>>, required)]
    instances: Option<Box<RawValue>>,
    /// Every numeric attribute.
    #[schema(value_type = Option<HashMap<String, f64>>, required)]
    totals: Option<IndexMap<&'a str, Number>>,
    /// The paper's metric, over the maximum limits and the MMKP used.
    #[schema(required)]
    tightness: Option<f64>,
    #[schema(required)]
    conflict: Option<Conflict<'a>>,
    warnings: Vec<Warning<'a>>,
    stats: Stats,
}

/// How the answer came about. It may differ between runs.
#[derive(Serialize, ToSchema)]
struct Stats {
    /// As requested.
    algorithm: &'static str,
    /// The cached algorithm that gave the configuration: under `portfolio`, the one that won.
    #[schema(required)]
    winner: Option<&'static str>,
    /// The MMKP that it ran on.
    #[schema(required)]
    filter: Option<&'static str>,
    elapsed_ms: f64,
    /// The work done, in units of a few nanoseconds.
    steps: u64,
    #[schema(pattern = "^(gap|exhausted|steps|time)$")]
    stopped_by: &'static str,
}

/// A part of the request that is infeasible by itself.
#[derive(Serialize, ToSchema)]
pub struct Conflict<'a> {
    include: Vec<&'a str>,
    exclude: Vec<&'a str>,
    counts: Vec<&'a str>,
    limits: Vec<&'a str>,
    /// Dropping any one of those is known to end the conflict.
    minimal: bool,
    /// The model's rules involved. That a child needs its parent is not listed.
    rules: Vec<Rule<'a>>,
    /// All of that in words, with how far each limit must move.
    message: &'a str,
}

/// A constraint as its author wrote it, or a group in words.
#[derive(Serialize, ToSchema)]
struct Rule<'a> {
    #[schema(pattern = "^(constraint|group)$")]
    kind: &'static str,
    text: &'a str,
    features: Vec<&'a str>,
}

/// The points are in order of the swept attribute's total, and none is dominated by another.
#[derive(Serialize, ToSchema)]
pub struct TradeoffAnswer<'a> {
    points: Vec<Point<'a>>,
    /// Why there is no point, if that is proven.
    #[schema(required)]
    conflict: Option<Conflict<'a>>,
    /// `no_point` if none was found and none ruled out.
    warnings: Vec<Warning<'a>>,
}

/// A solve answer with the limit that it was solved under.
#[derive(Serialize, ToSchema)]
struct Point<'a> {
    #[schema(value_type = f64)]
    limit: Number,
    #[serde(flatten)]
    answer: SolveAnswer<'a>,
}

impl<'a> Conflict<'a> {
    pub fn new(model: &'a Model, conflict: &'a solve::Conflict) -> Conflict<'a> {
        let (part, kind) = (&conflict.part, |is_constraint| {
            if is_constraint { "constraint" } else { "group" }
        });
        let rules = conflict.rules.iter();
        Conflict {
            include: names(model, part.include.iter().copied()),
            exclude: names(model, part.exclude.iter().copied()),
            counts: names(model, part.counts.iter().map(|count| count.feature)),
            limits: part
                .limits
                .iter()
                .map(|limit| model.attributes.names[limit.attribute].as_str())
                .collect(),
            minimal: conflict.is_minimal,
            rules: rules
                .map(|rule| Rule {
                    kind: kind(rule.is_constraint),
                    text: &rule.text,
                    features: names(model, rule.features.iter().copied()),
                })
                .collect(),
            message: &conflict.message,
        }
    }
}

fn status_name(status: Status) -> &'static str {
    match status {
        Status::Optimal => "optimal",
        Status::Feasible => "feasible",
        Status::Infeasible => "infeasible",
        Status::Unknown => "unknown",
    }
}

impl<'a> SolveAnswer<'a> {
    fn new(
        model: &'a Model,
        request: &Request,
        answer: &'a Answer,
        started: Instant,
    ) -> Result<SolveAnswer<'a>> {
        let found = answer.found.as_ref();
        let (selected, counts) = found
            .map(|found| selection(model, &found.configuration.counts()))
            .unzip();
        let stopped_by = match answer.stopped_by {
            StoppedBy::Gap => "gap",
            StoppedBy::Exhausted => "exhausted",
            StoppedBy::Steps => "steps",
            StoppedBy::Time => "time",
        };
        let (winner, filter) = answer
            .winner
            .map(|(algorithm, filter)| (algorithm.name(), filter.name()))
            .unzip();
        let elapsed_ms = started.elapsed().as_micros() as f64 / 1000.0;
        Ok(SolveAnswer {
            status: status_name(answer.status),
            value: found.map(|found| Number(found.value)),
            bound: answer.bound.map(Number),
            gap: found.map(|found| found.gap),
            selected,
            counts,
            instances: found
                .map(|found| instances::write(model, &found.configuration))
                .transpose()?,
            totals: found.map(|found| totals(model, &found.totals)),
            tightness: answer.tightness,
            conflict: answer
                .conflict
                .as_ref()
                .map(|conflict| Conflict::new(model, conflict)),
            warnings: warnings(&answer.warnings),
            stats: Stats {
                algorithm: request.algorithm.name(),
                winner,
                filter,
                elapsed_ms,
                steps: answer.steps,
                stopped_by,
            },
        })
    }
}

pub fn answer_json(
    model: &Model,
    request: &Request,
    answer: &Answer,
    started: Instant,
) -> Result<String> {
    to_json(&SolveAnswer::new(model, request, answer, started)?)
}

pub struct Solved {
    pub json: String,
    pub algorithm: &'static str,
    pub status: &'static str,
}

fn check_filter(prepared: &Prepared, request: &Request) -> Result<()> {
    prepared
        .mmkp(request.filter)
        .map(|_| ())
        .map_err(|error: Error| error.at(Place::pointer("/filter")))
}

pub fn solve(prepared: &Prepared, body: &[u8], meter: &Meter) -> Result<Solved> {
    let (started, request) = (
        Instant::now(),
        read_solve(&prepared.model, &prepared.caps, body)?,
    );
    check_filter(prepared, &request)?;
    let answer = solve::solve(prepared, &request, meter)?;
    let json = answer_json(&prepared.model, &request, &answer, started)?;
    Ok(Solved {
        json,
        algorithm: request.algorithm.name(),
        status: status_name(answer.status),
    })
}

pub fn tradeoff(prepared: &Prepared, body: &[u8], meter: &Meter) -> Result<String> {
    let (model, started) = (&prepared.model, Instant::now());
    let (request, sweep) = read_tradeoff(model, &prepared.caps, body)?;
    check_filter(prepared, &request)?;
    let (curve, conflict) = solve::tradeoff(prepared, &request, sweep, meter)?;
    let points = curve.iter().map(|(limit, answer)| {
        Ok(Point {
            limit: Number(*limit),
            answer: SolveAnswer::new(model, &request, answer, started)?,
        })
    });
    let message =
        "no configuration was found and none ruled out; allow more time, or loosen the limits";
    let no_point = Warning {
        code: "no_point",
        message,
    };
    to_json(&TradeoffAnswer {
        warnings: Vec::from_iter((curve.is_empty() && conflict.is_none()).then_some(no_point)),
        points: points.collect::<Result<_>>()?,
        conflict: conflict
            .as_ref()
            .map(|conflict| Conflict::new(model, conflict)),
    })
}
