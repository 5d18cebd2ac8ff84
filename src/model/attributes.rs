//! The numeric attributes of all features, as fixed-point integers.

use std::sync::OnceLock;

use num_integer::Integer;
use serde::{Deserialize, Serialize};

use super::{Code, Decimal, Error, Lists, Model, Result, hint, shown};

/// The largest sum of an attribute's absolute values. Sums and differences of totals then fit an `i64`.
const LARGEST_TOTAL: i128 = 1_000_000_000_000_000_000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Attributes {
    /// In alphabetical order.
    pub names: Vec<String>,
    /// The attributes named only by a table's header, whose letter case means nothing.
    pub caseless: Vec<usize>,
    /// Each attribute counts in units of `10^-scale`, its finest decimal place.
    scales: Vec<u32>,
    /// For each attribute, the sum of its absolute values over all instances.
    sizes: Vec<i64>,
    /// For each feature, `(attribute, units)` in order of attribute. An explicit 0 is kept, since `avg` counts it.
    values: Lists<(u32, i64)>,
    /// Made on first use.
    #[serde(skip)]
    divisors: OnceLock<Vec<i64>>,
}

impl Attributes {
    /// `given` lists `(attribute, value)` for each feature. Of two values for one attribute, the later holds.
    pub fn new(
        model: &Model,
        names: Vec<String>,
        given: &Lists<(u32, Decimal)>,
    ) -> Result<Attributes> {
        let mut rows = Lists::default();
        let mut row = Vec::new();
        for pairs in given.iter() {
            row.extend(pairs.iter().rev());
            row.sort_by_key(|&(attribute, _): &(u32, Decimal)| attribute);
            row.dedup_by_key(|pair| pair.0);
            rows.push(row.drain(..));
        }
        let mut scales = vec![0; names.len()];
        for &(attribute, value) in rows.items() {
            scales[attribute as usize] = value.scale().max(scales[attribute as usize]);
        }
        let mut sizes = vec![0i128; names.len()];
        let mut values = Lists::default();
        for (row, instances) in rows.iter().zip(model.most_instances()) {
            values.push(row.iter().map(|&(attribute, value)| {
                let (units, size) = (
                    value.floor(scales[attribute as usize]),
                    &mut sizes[attribute as usize],
                );
                *size = size.saturating_add(units.abs().saturating_mul(instances.into()));
                (attribute, units as i64)
            }));
        }
        match sizes.iter().position(|&size| size > LARGEST_TOTAL) {
            None => Ok(Attributes {
                names,
                caseless: Vec::new(),
                scales,
                sizes: sizes.into_iter().map(|size| size as i64).collect(),
                values,
                divisors: OnceLock::new(),
            }),
            Some(attribute) => Err(Error::limit_exceeded(format!(
                "the values of {} add up to more than 10^18 units of {}, its finest decimal place; \
                 use a larger unit or fewer decimals",
                shown(&names[attribute]),
                Decimal::new(1, scales[attribute])
            ))),
        }
    }

    pub fn len(&self) -> usize {
        self.names.len()
    }

    /// The attribute of this name, or an `unknown_attribute` error.
    pub fn find(&self, name: &str) -> Result<usize> {
        let in_any_case = || {
            self.caseless
                .iter()
                .copied()
                .find(|&at| self.names[at].to_lowercase() == name.to_lowercase())
        };
        self.names
            .binary_search_by(|known| known.as_str().cmp(name))
            .ok()
            .or_else(in_any_case)
            .ok_or_else(|| {
                let hint = hint(name, self.names.iter().map(String::as_str));
                Error::new(
                    Code::UnknownAttribute,
                    format!("no feature has a numeric attribute {}{hint}", shown(name)),
                )
            })
    }

    pub fn scale(&self, attribute: usize) -> u32 {
        self.scales[attribute]
    }

    /// No total is further from 0 than this.
    pub fn size(&self, attribute: usize) -> i64 {
        self.sizes[attribute]
    }

    /// Every total is a multiple of this many units, as when all prices end in 0 or 5.
    pub fn divisor(&self, attribute: usize) -> i64 {
        let divisors = self.divisors.get_or_init(|| {
            let (mut divisors, mut open) = (vec![0i64; self.len()], self.len());
            for &(attribute, units) in self.values.items() {
                let divisor = &mut divisors[attribute as usize];
                if *divisor != 1 && units != i64::MIN {
                    *divisor = divisor.gcd(&units);
                    open -= usize::from(*divisor == 1);
                } else if open == 0 {
                    break;
                }
            }
            divisors
        });
        divisors[attribute].max(1)
    }

    pub fn decimal(&self, attribute: usize, units: i64) -> Decimal {
        Decimal::new(units.into(), self.scales[attribute])
    }

    pub fn of(&self, feature: u32) -> &[(u32, i64)] {
        self.values.get(feature as usize)
    }

    pub fn get(&self, feature: u32, attribute: usize) -> Option<i64> {
        self.of(feature)
            .iter()
            .find(|(own, _)| *own as usize == attribute)
            .map(|&(_, units)| units)
    }

    /// Each attribute's total over `features`, which names a feature once for each instance.
    pub fn totals(&self, features: impl Iterator<Item = u32>) -> Vec<i64> {
        let mut totals = vec![0i64; self.len()];
        for feature in features {
            for &(attribute, units) in self.of(feature) {
                totals[attribute as usize] = totals[attribute as usize].saturating_add(units);
            }
        }
        totals
    }

    pub fn value_count(&self) -> usize {
        self.values.items().len()
    }
}
