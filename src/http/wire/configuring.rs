//! The requests and answers of `propagate` and `validate`.

use std::collections::HashMap;
use std::sync::LazyLock;

use indexmap::IndexMap;
use serde::Serialize;
use utoipa::ToSchema;

use super::answers::Conflict;
use super::instances::{self, Instance};
use super::requests::{Limit, Quantity, demands, fields_of, limits, parse};
use super::{Number, names, to_json, totals};
use crate::graph::Meter;
use crate::model::Result;
use crate::solve::{self, Prepared, State};

/// A partial selection.
#[derive(ToSchema)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "the fields exist for the schema")]
pub struct PropagateRequest {
    include: Option<Vec<String>>,
    exclude: Option<Vec<String>>,
    counts: Option<HashMap<String, Quantity>>,
    /// They affect `over_limit` alone.
    limits: Option<HashMap<String, Limit>>,
}

/// If the selection is not consistent, all but `conflict` is `null`.
#[derive(Default, Serialize, ToSchema)]
pub struct PropagateAnswer<'a> {
    /// While `complete` is false, true means only that no conflict was found.
    consistent: bool,
    #[schema(required)]
    conflict: Option<Conflict<'a>>,
    /// In every valid completion, the request's own choices included.
    #[schema(required)]
    selected: Option<Vec<&'a str>>,
    /// In no valid completion.
    #[schema(required)]
    deselected: Option<Vec<&'a str>>,
    /// All other features.
    #[schema(required)]
    open: Option<Vec<&'a str>>,
    /// Each open feature for which one same minimum or maximum is broken by every completion that selects it.
    #[schema(required)]
    over_limit: Option<Vec<&'a str>>,
    /// For each attribute, the range of its total over the completions.
    #[schema(value_type = Option<HashMap<String, Range>>, required)]
    ranges: Option<IndexMap<&'a str, Range>>,
    /// The number of completions, in decimal.
    #[schema(required)]
    count: Option<String>,
    /// False only for a model that is partly compiled or has arithmetic constraints, or with `counts`. Then the lists are
    /// right but may be short, `ranges` may be too wide, and `count` is `null`.
    #[schema(required)]
    complete: Option<bool>,
}

/// Both ends can be reached.
#[derive(Serialize, ToSchema)]
struct Range {
    #[schema(value_type = f64)]
    min: Number,
    #[schema(value_type = f64)]
    max: Number,
}

pub fn propagate(prepared: &Prepared, body: &[u8], meter: &Meter) -> Result<String> {
    static FIELDS: LazyLock<Vec<&str>> = LazyLock::new(fields_of::<PropagateRequest>);
    let model = &prepared.model;
    let demands = demands(model, &parse(body, &prepared.caps)?.root().fields(&FIELDS)?)?;
    let found = match solve::propagate(prepared, &demands, meter) {
        Ok(found) => found,
        Err(conflict) => {
            return to_json(&PropagateAnswer {
                conflict: Some(Conflict::new(model, &conflict)),
                ..PropagateAnswer::default()
            });
        }
    };
    let those = |states: &[State]| {
        Some(names(
            model,
            (0..)
                .zip(&found.states)
                .filter(|(_, state)| states.contains(state))
                .map(|(feature, _)| feature),
        ))
    };
    let number = |attribute, units| Number(model.attributes.decimal(attribute, units));
    let ranges = found.ranges.iter().enumerate().map(|(at, &(min, max))| {
        (
            model.attributes.names[at].as_str(),
            Range {
                min: number(at, min),
                max: number(at, max),
            },
        )
    });
    to_json(&PropagateAnswer {
        consistent: true,
        conflict: None,
        selected: those(&[State::Selected]),
        deselected: those(&[State::Deselected]),
        open: those(&[State::Open, State::OverLimit]),
        over_limit: those(&[State::OverLimit]),
        ranges: Some(ranges.collect()),
        count: found.count.as_ref().map(ToString::to_string),
        complete: Some(found.count.is_some()),
    })
}

/// A full selection, in the form of a solve answer.
#[derive(ToSchema)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "the fields exist for the schema")]
pub struct ValidateRequest {
    selected: Vec<String>,
    /// How many instances a feature has in all; 1 by default. Without `instances`, any arrangement of them will do.
    counts: Option<HashMap<String, u64>>,
    instances: Option<HashMap<String, Vec<Instance>>>,
    limits: Option<HashMap<String, Limit>>,
}

/// The verdict on a selection.
#[derive(Serialize, ToSchema)]
pub struct ValidateAnswer<'a> {
    valid: bool,
    violations: Vec<Violation<'a>>,
    #[schema(value_type = HashMap<String, f64>)]
    totals: IndexMap<&'a str, Number>,
}

/// One broken rule or limit.
#[derive(Serialize, ToSchema)]
struct Violation<'a> {
    message: String,
    features: Vec<&'a str>,
}

pub fn validate(prepared: &Prepared, body: &[u8], meter: &Meter) -> Result<String> {
    static FIELDS: LazyLock<Vec<&str>> = LazyLock::new(fields_of::<ValidateRequest>);
    let (model, document) = (&prepared.model, parse(body, &prepared.caps)?);
    let fields = document.root().fields(&FIELDS)?;
    fields.required("selected")?;
    let counts = fields
        .entries("counts")?
        .into_iter()
        .map(|(name, count)| Ok((count.blame(model.find(&name))?, count.count()?)));
    let (counts, limits) = (counts.collect::<Result<Vec<_>>>()?, limits(model, &fields)?);
    let verdict = solve::validate(
        prepared,
        instances::read(model, fields)?,
        &counts,
        &limits,
        meter,
    )?;
    let violations: Vec<_> = verdict
        .violations
        .into_iter()
        .map(|(message, features)| Violation {
            message,
            features: names(model, features),
        })
        .collect();
    to_json(&ValidateAnswer {
        valid: violations.is_empty(),
        violations,
        totals: totals(model, &verdict.totals),
    })
}
