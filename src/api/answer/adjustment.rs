//! The adjustments that apply to a configuration.

use serde::Serialize;

use super::named::ByName;
use crate::model::{Applied, Decimal, Model};

/// A bundle, surcharge or other adjustment whose condition holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = AppliedAdjustment))]
#[non_exhaustive]
pub struct Adjustment<'a> {
    /// Its name in the model.
    pub name: &'a str,
    /// What it adds to each attribute that it names. The answer's own totals include this.
    #[cfg_attr(feature = "server", schema(value_type = HashMap<String, f64>))]
    pub totals: ByName<'a, Decimal>,
}

impl<'a> Adjustment<'a> {
    pub(super) fn all(model: &'a Model, applied: &[Applied]) -> Vec<Adjustment<'a>> {
        let named = applied.iter().map(|one| Adjustment::new(model, one));
        named.collect()
    }

    fn new(model: &'a Model, applied: &Applied) -> Adjustment<'a> {
        Adjustment {
            name: &model.catalogue.adjustments[applied.adjustment].name,
            totals: ByName::amounts(model, applied.units.iter().copied()),
        }
    }
}
