//! The fields that a `tradeoff` request adds to a `solve` request.

use serde::Deserialize;

use super::context::{check_cap, invalid, under};
use crate::formats::json::{Kind, by_kind};
use crate::model::{Caps, Model, Result};
use crate::solve::Sweep;

const USUAL_POINTS: usize = 20;

#[derive(Clone, Debug)]
pub struct SweepFields {
    pub vary: Vary,
    pub points: Option<u64>,
}

/// An attribute whose maximum is swept, or an attribute and which of its limits.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), serde(untagged))]
pub enum Vary {
    Attribute(String),
    Side(VariedSide),
}

by_kind!(Vary { Kind::Object => Side, _ => Attribute });

#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct VariedSide {
    attribute: String,
    limit: Option<End>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = LimitSide))]
#[serde(rename_all = "lowercase")]
enum End {
    Max,
    Min,
}

impl Vary {
    pub fn minimum(attribute: String) -> Vary {
        Vary::Side(VariedSide {
            attribute,
            limit: Some(End::Min),
        })
    }
}

impl SweepFields {
    pub fn resolve(&self, model: &Model, caps: &Caps) -> Result<Sweep> {
        let points = self.points.unwrap_or(USUAL_POINTS.min(caps.points) as u64);
        if points < 2 {
            let detail = format!("expected a whole number of 2 or more, but found {points}");
            return Err(invalid(&["points"], detail));
        }
        check_cap("points", points, caps.points as u64)?;
        let (name, end, path) = match &self.vary {
            Vary::Attribute(name) => (name, None, &["vary"][..]),
            Vary::Side(side) => (&side.attribute, side.limit, &["vary", "attribute"][..]),
        };
        let attribute = model.attributes.find(name);
        Ok(Sweep {
            attribute: attribute.map_err(|error| under(path, error))?,
            varies_maximum: end != Some(End::Min),
            points: points as usize,
        })
    }
}
