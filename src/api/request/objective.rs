//! What a solve maximises or minimises.

use indexmap::IndexMap;
use serde::Deserialize;

use super::context::{invalid, under};
use super::demands::by_attribute;
use crate::formats::json::{Exact, Kind, by_kind};
use crate::model::{Decimal, Error, Model, Result};
use crate::solve;

const EXPECTED: &str = "an attribute's name, or weights for one or more";

/// What to maximise or minimise: an attribute's total, or a weighted sum of several. A name converts into it.
#[derive(Clone, Debug)]
pub struct Objective(pub(super) ObjectiveField);

impl Objective {
    /// The sum of each attribute's total times its weight. Weights are rounded at the ninth decimal place.
    pub fn weighted(
        weights: impl IntoIterator<Item = (impl Into<String>, impl Into<Decimal>)>,
    ) -> Objective {
        let weights = weights
            .into_iter()
            .map(|(attribute, weight)| (attribute.into(), weight.into()));
        Objective(ObjectiveField::Weights(Weights(weights.collect())))
    }
}

impl From<&str> for Objective {
    fn from(attribute: &str) -> Objective {
        attribute.to_owned().into()
    }
}

impl From<String> for Objective {
    fn from(attribute: String) -> Objective {
        Objective(ObjectiveField::Attribute(attribute))
    }
}

/// An attribute's name, or weights such as `{"accuracy": 100, "cost": -0.1}`.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), serde(untagged), schema(as = Objective))]
pub enum ObjectiveField {
    Attribute(String),
    #[cfg_attr(feature = "server", schema(value_type = HashMap<String, f64>))]
    Weights(Weights),
}

by_kind!(ObjectiveField { Kind::String => Attribute, Kind::Object => Weights } else EXPECTED);

/// A list and not a map, so that an attribute given twice in Rust is refused as it is in JSON.
#[derive(Clone, Debug, Deserialize)]
#[serde(from = "IndexMap<String, Exact>")]
pub struct Weights(Vec<(String, Decimal)>);

impl From<IndexMap<String, Exact>> for Weights {
    fn from(weights: IndexMap<String, Exact>) -> Weights {
        let weights = weights.into_iter().map(|(name, weight)| (name, weight.0));
        Weights(weights.collect())
    }
}

impl ObjectiveField {
    pub fn resolve(&self, model: &Model, maximises: bool) -> Result<solve::Objective> {
        let weights = match self {
            ObjectiveField::Attribute(name) => vec![(model.attributes.find(name)?, 1.into())],
            ObjectiveField::Weights(Weights(weights)) if weights.is_empty() => {
                let detail = format!("expected {EXPECTED}, but found an object");
                return Err(Error::invalid_request(detail));
            }
            ObjectiveField::Weights(Weights(weights)) => {
                let entries = weights.iter().map(|(name, weight)| (&**name, *weight));
                by_attribute(model, entries)?
            }
        };
        solve::Objective::new(model, &weights, maximises)
    }
}

/// The objective of an object that must have exactly one of the two fields.
pub fn resolve_either(
    model: &Model,
    maximize: &Option<ObjectiveField>,
    minimize: &Option<ObjectiveField>,
) -> Result<solve::Objective> {
    const ONE: &str = "give exactly one of \"maximize\" and \"minimize\"";
    let (field, resolved) = match (maximize, minimize) {
        (Some(objective), None) => ("maximize", objective.resolve(model, true)),
        (None, Some(objective)) => ("minimize", objective.resolve(model, false)),
        (Some(_), Some(_)) => return Err(invalid(&["minimize"], ONE)),
        (None, None) => return Err(invalid(&[], ONE)),
    };
    resolved.map_err(|error| under(&[field], error))
}
