//! Reads `solve` and `tradeoff` requests, and the parts that other requests share.
//!
//! The types give the spec its schemas and the readers their lists of fields. Values are read straight from the
//! document, which keeps numbers exact and gives each error its pointer.
#![expect(
    dead_code,
    reason = "the fields of the request types exist for their schemas"
)]

use std::collections::HashMap;
use std::sync::LazyLock;
use std::time::Duration;

use utoipa::{PartialSchema, ToSchema};

use crate::formats::json::{Document, Fields, Kind, Value};
use crate::mmkp::Filter;
use crate::model::{Caps, Code, Decimal, Error, Model, Result, shown};
use crate::solve::{self, Algorithm, Count, Demands, Request, Sweep};

/// An attribute's name, or weights such as `{"accuracy": 100, "cost": -0.1}`.
#[derive(ToSchema)]
#[serde(untagged)]
enum Objective {
    Attribute(String),
    Weights(HashMap<String, f64>),
}

/// A number is a maximum. Bounds are inclusive, and never rounded.
#[derive(ToSchema)]
#[serde(untagged, deny_unknown_fields)]
pub enum Limit {
    Maximum(f64),
    Range { min: Option<f64>, max: Option<f64> },
}

/// How many instances of a feature there are in all. A number is exact.
#[derive(ToSchema)]
#[serde(untagged, deny_unknown_fields)]
pub enum Quantity {
    Exactly(u64),
    Range { min: Option<u64>, max: Option<u64> },
}

/// An attribute whose maximum is swept, or an attribute and which of its limits.
#[derive(ToSchema)]
#[serde(untagged, deny_unknown_fields)]
enum Vary {
    Attribute(String),
    Side {
        attribute: String,
        #[schema(pattern = "^(min|max)$")]
        limit: Option<String>,
    },
}

macro_rules! solve_request {
    ($(#[$outer:meta])* $name:ident { $($extra:tt)* }) => {
        $(#[$outer])*
        #[derive(ToSchema)]
        #[serde(deny_unknown_fields)]
        pub struct $name {
            /// Give exactly one of `maximize` and `minimize`.
            maximize: Option<Objective>,
            minimize: Option<Objective>,
            /// By attribute.
            limits: Option<HashMap<String, Limit>>,
            /// Features that must be selected, at least once.
            include: Option<Vec<String>>,
            /// Features that must not be selected.
            exclude: Option<Vec<String>>,
            /// By feature.
            counts: Option<HashMap<String, Quantity>>,
            /// `auto` by default. The others choose among the items of a stored MMKP alone.
            #[schema(pattern = "^(auto|m-heu|c-heu|mmkp-exact|portfolio)$")]
            algorithm: Option<String>,
            /// Which stored MMKP to use; by default the first. `portfolio` uses them all.
            #[schema(pattern = "^(spread|ratio|value|random|even)$")]
            filter: Option<String>,
            /// `auto` stops once it has proven this relative gap. The default is 0.001, and 0 asks for the optimum.
            #[schema(minimum = 0)]
            gap: Option<f64>,
            /// Keep improving until `gap` is proven or this much time has passed. By default at most 60,000.
            time_limit_ms: Option<u64>,
            $($extra)*
        }
    };
}

solve_request! {
    #[doc = "An objective, and what a configuration must meet."]
    SolveRequest {}
}

solve_request! {
    #[doc = "A solve request, and the limit to sweep. `time_limit_ms` covers the whole call."]
    TradeoffRequest {
        vary: Vary,
        /// At most this many answers: 20 by default, and by default at most 200.
        #[schema(minimum = 2)]
        points: Option<u32>,
    }
}

/// The fields of a request type. Each type's list is made once and kept for the life of the process.
pub fn fields_of<T: PartialSchema>() -> Vec<&'static str> {
    let schema = serde_json::to_value(T::schema()).unwrap_or_default();
    schema["properties"]
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, _)| &*name.clone().leak())
        .collect()
}

pub fn parse<'a>(body: &'a [u8], caps: &Caps) -> Result<Document<'a>> {
    let text = std::str::from_utf8(body).map_err(|error| {
        Error::new(
            Code::MalformedRequest,
            format!("the body is not UTF-8: {error}"),
        )
    })?;
    // Each level of `instances` takes three of JSON.
    Document::parse(
        text.trim_start_matches('\u{feff}'),
        3 * caps.depth + 8,
        (Code::MalformedRequest, Code::InvalidRequest),
    )
}

pub fn read_solve(model: &Model, caps: &Caps, body: &[u8]) -> Result<Request> {
    static FIELDS: LazyLock<Vec<&str>> = LazyLock::new(fields_of::<SolveRequest>);
    request(model, caps, &parse(body, caps)?.root().fields(&FIELDS)?)
}

pub fn read_tradeoff(model: &Model, caps: &Caps, body: &[u8]) -> Result<(Request, Sweep)> {
    static FIELDS: LazyLock<Vec<&str>> = LazyLock::new(fields_of::<TradeoffRequest>);
    let document = parse(body, caps)?;
    let fields = document.root().fields(&FIELDS)?;
    let (request, vary) = (request(model, caps, &fields)?, fields.required("vary")?);
    let (name, side) = match vary.kind() {
        Kind::Object => vary
            .fields(&["attribute", "limit"])
            .and_then(|parts| Ok((parts.required("attribute")?, parts.get("limit"))))?,
        _ => (vary, None),
    };
    let varies_maximum = side
        .map(|side| side.one_of(&["max", "min"], |name| name))
        .transpose()?
        != Some("min");
    let points = fields.optional("points", |points| {
        at_most(points, points.whole(2)?, caps.points as u64, "points")
    })?;
    let attribute = name.blame(model.attributes.find(&name.string()?))?;
    Ok((
        request,
        Sweep {
            attribute,
            varies_maximum,
            points: points.map_or(caps.points.min(20), |points| points as usize),
        },
    ))
}

fn at_most(value: Value, number: u64, most: u64, name: &str) -> Result<u64> {
    if number <= most {
        Ok(number)
    } else {
        Err(value.error(format!("{name} may be at most {most}")))
    }
}

fn request(model: &Model, caps: &Caps, fields: &Fields) -> Result<Request> {
    let (goal, maximises) = match (fields.get("maximize"), fields.get("minimize")) {
        (Some(goal), None) => (goal, true),
        (None, Some(goal)) => (goal, false),
        (_, extra) => {
            return Err(extra
                .unwrap_or(fields.whole)
                .error("give exactly one of \"maximize\" and \"minimize\""));
        }
    };
    let weights = match goal.kind() {
        Kind::String => vec![(
            goal.blame(model.attributes.find(&goal.string()?))?,
            Decimal::new(1, 0),
        )],
        Kind::Object if goal.inner().next().is_some() => {
            by_attribute(model, goal, |attribute, weight| {
                Ok((attribute, weight.number()?))
            })?
        }
        _ => return Err(goal.expected("an attribute's name, or weights for one or more")),
    };
    let gap = fields.optional("gap", |gap| {
        Some(gap.number()?.to_f64())
            .filter(|&gap| gap >= 0.0)
            .ok_or_else(|| gap.expected("a number of 0 or more"))
    })?;
    let time_limit = fields.optional("time_limit_ms", |limit| {
        at_most(limit, limit.whole(0)?, caps.time_limit_ms, "time_limit_ms")
    })?;
    Ok(Request {
        objective: goal.blame(solve::Objective::new(model, &weights, maximises))?,
        demands: demands(model, fields)?,
        algorithm: fields
            .optional("algorithm", |name| {
                name.one_of(&Algorithm::ALL, Algorithm::name)
            })?
            .unwrap_or(Algorithm::Auto),
        filter: fields.optional("filter", |name| name.one_of(&Filter::ALL, Filter::name))?,
        gap: gap.map_or(Request::DEFAULT_GAP, |gap| gap.min(1.0)),
        time_limit: time_limit.map(Duration::from_millis),
    })
}

fn by_attribute<T>(
    model: &Model,
    object: Value,
    read: impl Fn(usize, Value) -> Result<T>,
) -> Result<Vec<T>> {
    let mut seen = Vec::new();
    let entry = |(name, value): (std::borrow::Cow<str>, Value)| {
        let attribute = value.blame(model.attributes.find(&name))?;
        if seen.contains(&attribute) {
            return Err(value.error(format!(
                "{} is given twice",
                shown(&model.attributes.names[attribute])
            )));
        }
        seen.push(attribute);
        read(attribute, value)
    };
    object.entries()?.into_iter().map(entry).collect()
}

/// Each feature once, in the model's order.
pub fn features(model: &Model, fields: &Fields, name: &str) -> Result<Vec<u32>> {
    let mut features = fields.list(name, |name| name.blame(model.find(&name.string()?)))?;
    features.sort_unstable();
    features.dedup();
    Ok(features)
}

pub fn limits(model: &Model, fields: &Fields) -> Result<Vec<solve::Limit>> {
    let limit = |attribute, value: Value| match value.kind() {
        Kind::Number => Ok(solve::Limit {
            attribute,
            min: None,
            max: Some(value.number()?),
        }),
        Kind::Object => {
            let ends = value.fields(&["min", "max"])?;
            Ok(solve::Limit {
                attribute,
                min: ends.optional("min", Value::number)?,
                max: ends.optional("max", Value::number)?,
            })
        }
        _ => Err(value.expected("a number, or an object with \"min\" or \"max\"")),
    };
    Ok(fields
        .optional("limits", |limits| by_attribute(model, limits, limit))?
        .unwrap_or_default())
}

pub fn demands(model: &Model, fields: &Fields) -> Result<Demands> {
    let count = |(name, value): (std::borrow::Cow<str>, Value)| {
        let feature = value.blame(model.find(&name))?;
        if value.kind() != Kind::Object {
            return value.count().map(|count| Count {
                feature,
                min: count,
                max: count,
            });
        }
        let ends = value.fields(&["min", "max"])?;
        Ok(Count {
            feature,
            min: ends.optional("min", Value::count)?.unwrap_or(0),
            max: ends.optional("max", Value::count)?.unwrap_or(u32::MAX),
        })
    };
    Ok(Demands {
        include: features(model, fields, "include")?,
        exclude: features(model, fields, "exclude")?,
        counts: fields
            .entries("counts")?
            .into_iter()
            .map(count)
            .collect::<Result<_>>()?,
        limits: limits(model, fields)?,
    })
}
