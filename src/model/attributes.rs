//! The numeric attributes of all features, as fixed-point integers.

use std::sync::OnceLock;

use num_integer::Integer;
use serde::{Deserialize, Serialize};

use super::{
    AttributeId, Catalogue, Code, Decimal, Error, FeatureId, Id, IdRange, IdVec, Lists, Model,
    Result, filled, hint, shown,
};

/// The largest sum of an attribute's absolute values. Sums and differences of totals then fit an `i64`.
const LARGEST_TOTAL: i128 = 1_000_000_000_000_000_000;

/// For each attribute, an amount in its units.
pub type Totals = IdVec<AttributeId, i64>;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Attributes {
    /// In alphabetical order.
    pub names: IdVec<AttributeId, String>,
    /// The attributes named only by a table's header, whose letter case means nothing.
    pub caseless: Vec<AttributeId>,
    /// Each attribute counts in units of `10^-scale`, its finest decimal place.
    scales: IdVec<AttributeId, u32>,
    /// For each attribute, the sum of its absolute values over all instances.
    sizes: Totals,
    /// For each feature, its units in order of attribute. An explicit 0 is kept, since `avg` counts it.
    values: Lists<FeatureId, (AttributeId, i64)>,
    /// Made on first use.
    #[serde(skip)]
    divisors: OnceLock<Totals>,
}

impl Attributes {
    /// Of two values that a feature is `given` for one attribute, the later holds. The units are fine enough, and the
    /// sizes large enough, for the amounts of the model's catalogue too.
    pub fn new(
        model: &Model,
        names: IdVec<AttributeId, String>,
        given: &Lists<FeatureId, (AttributeId, Decimal)>,
    ) -> Result<Attributes> {
        let given = latest_values(given);
        let mut scales: IdVec<AttributeId, u32> = filled(0, names.len());
        for &(attribute, value) in given.items() {
            scales[attribute] = value.scale().max(scales[attribute]);
        }
        for rate in model.catalogue.rates() {
            scales[rate.attribute] = rate.scale().max(scales[rate.attribute]);
        }
        let mut sizes: IdVec<AttributeId, i128> = filled(0, names.len());
        for rate in model.catalogue.rates() {
            sizes[rate.attribute] =
                sizes[rate.attribute].saturating_add(rate.size(scales[rate.attribute]));
        }
        let mut values = Lists::default();
        for (own, instances) in given.iter().zip(model.most_instances()) {
            values.push(own.iter().map(|&(attribute, value)| {
                let units = value.floor(scales[attribute]);
                sizes[attribute] =
                    sizes[attribute].saturating_add(units.abs().saturating_mul(instances.into()));
                (attribute, units as i64)
            }));
        }
        if let Some(attribute) = sizes.position(|&size| size > LARGEST_TOTAL) {
            return Err(Error::limit_exceeded(format!(
                "the values of {} add up to more than 10^18 units of {}, its finest decimal place; \
                 use a larger unit or fewer decimals",
                shown(&names[attribute]),
                Decimal::new(1, scales[attribute])
            )));
        }
        let sizes = sizes.into_iter().map(|size| size as i64).collect();
        Ok(Attributes {
            names,
            caseless: Vec::new(),
            scales,
            sizes,
            values,
            divisors: OnceLock::new(),
        })
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    pub fn ids(&self) -> IdRange<AttributeId> {
        AttributeId::first(self.len())
    }

    pub fn name(&self, attribute: AttributeId) -> &str {
        &self.names[attribute]
    }

    /// The attribute of this name, or an `unknown_attribute` error.
    pub fn find(&self, name: &str) -> Result<AttributeId> {
        let exact = self
            .names
            .binary_search_by(|known| known.as_str().cmp(name))
            .ok();
        let is_alike =
            |&attribute: &AttributeId| self.names[attribute].to_lowercase() == name.to_lowercase();
        exact
            .or_else(|| self.caseless.iter().copied().find(is_alike))
            .ok_or_else(|| {
                let hint = hint(name, self.names.iter().map(String::as_str));
                Error::new(
                    Code::UnknownAttribute,
                    format!("no feature has a numeric attribute {}{hint}", shown(name)),
                )
            })
    }

    pub fn scale(&self, attribute: AttributeId) -> u32 {
        self.scales[attribute]
    }

    /// No total is further from 0 than this.
    pub fn size(&self, attribute: AttributeId) -> i64 {
        self.sizes[attribute]
    }

    fn find_divisors(&self, catalogue: &Catalogue) -> Totals {
        let mut divisors: Totals = filled(0, self.len());
        let mut unsettled = self.len();
        for &(attribute, units) in self.values.items() {
            let divisor = &mut divisors[attribute];
            if *divisor != 1 && units != i64::MIN {
                *divisor = divisor.gcd(&units);
                unsettled -= usize::from(*divisor == 1);
            } else if unsettled == 0 {
                break;
            }
        }
        for rate in catalogue.rates() {
            let (least, step) = rate.units(self.scales[rate.attribute]);
            divisors[rate.attribute] = divisors[rate.attribute].gcd(&(least.gcd(&step) as i64));
        }
        divisors
    }

    pub fn decimal(&self, attribute: AttributeId, units: i64) -> Decimal {
        Decimal::new(units.into(), self.scales[attribute])
    }

    pub fn of(&self, feature: FeatureId) -> &[(AttributeId, i64)] {
        self.values.get(feature)
    }

    pub fn get(&self, feature: FeatureId, attribute: AttributeId) -> Option<i64> {
        self.of(feature)
            .iter()
            .find(|(own, _)| *own == attribute)
            .map(|&(_, units)| units)
    }

    /// Each attribute's total over `features`, which names a feature once for each instance.
    pub fn totals(&self, features: impl Iterator<Item = FeatureId>) -> Totals {
        let mut totals: Totals = filled(0, self.len());
        for feature in features {
            for &(attribute, units) in self.of(feature) {
                totals[attribute] = totals[attribute].saturating_add(units);
            }
        }
        totals
    }

    pub fn value_count(&self) -> usize {
        self.values.items().len()
    }
}

impl Model {
    /// Every total of the attribute is a multiple of this many units, as when all prices end in 0 or 5.
    pub fn divisor(&self, attribute: AttributeId) -> i64 {
        let attributes = &self.attributes;
        attributes
            .divisors
            .get_or_init(|| attributes.find_divisors(&self.catalogue))[attribute]
            .max(1)
    }
}

/// Each feature's last value for each attribute, in order of attribute.
fn latest_values(
    given: &Lists<FeatureId, (AttributeId, Decimal)>,
) -> Lists<FeatureId, (AttributeId, Decimal)> {
    let mut latest = Lists::default();
    let mut own: Vec<(AttributeId, Decimal)> = Vec::new();
    for values in given.iter() {
        own.extend(values.iter().rev());
        own.sort_by_key(|&(attribute, _)| attribute);
        own.dedup_by_key(|&mut (attribute, _)| attribute);
        latest.push(own.drain(..));
    }
    latest
}
