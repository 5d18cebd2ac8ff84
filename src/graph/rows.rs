//! Arithmetic constraints as integer inequalities over slots.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use serde::{Deserialize, Serialize};

use super::slots::Slots;
use crate::model::{Aggregate, Error, Form, Model, Result, Span};

/// Leaves room in an `i64` for the term that switches a row off.
const LARGEST_SIZE: i64 = 2_000_000_000_000_000_000;

/// `Σ factor × [mark is selected] ≤ max`. The terms are in order of mark.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Row {
    pub terms: Vec<(u32, i64)>,
    pub max: i64,
}

impl Row {
    /// That between `min` and `max` of the slots are filled.
    pub fn counting(slots: &[u32], min: i64, max: i64) -> impl Iterator<Item = Row> {
        let at_most = |max| Row {
            terms: slots.iter().map(|&slot| (slot, 1)).collect(),
            max,
        };
        let rows = [
            (min > 0).then(|| at_most(min - 1).negated()),
            (max < slots.len() as i64).then(|| at_most(max)),
        ];
        rows.into_iter().flatten()
    }

    /// The row that holds exactly when this one does not.
    pub fn negated(&self) -> Row {
        Row {
            terms: self
                .terms
                .iter()
                .map(|&(mark, factor)| (mark, -factor))
                .collect(),
            max: -self.max - 1,
        }
    }

    /// By how much the sum can exceed `max`.
    pub fn excess(&self) -> i64 {
        self.terms
            .iter()
            .map(|&(_, factor)| factor.max(0))
            .sum::<i64>()
            - self.max
    }

    /// The row that binds only while `mark` is selected, or only while it is not.
    pub fn switched(mut self, mark: u32, when_selected: bool) -> Row {
        let excess = self.excess().max(0);
        match self.terms.binary_search_by_key(&mark, |term| term.0) {
            Ok(at) => self.terms[at].1 += if when_selected { excess } else { -excess },
            Err(at) => self
                .terms
                .insert(at, (mark, if when_selected { excess } else { -excess })),
        }
        self.max += if when_selected { excess } else { 0 };
        self
    }

    pub fn factor(&self, mark: u32) -> i64 {
        self.terms
            .binary_search_by_key(&mark, |term| term.0)
            .map_or(0, |at| self.terms[at].1)
    }
}

/// A comparison for one instance of its scope, as two rows: that its form is at most 0, and that it is below 0.
pub struct Sides {
    pub at_most: Row,
    pub below: Row,
    /// For an average, that some feature has the attribute.
    pub defined: Option<Row>,
}

/// `work` counts the slots visited.
pub fn sides(
    model: &Model,
    slots: &Slots,
    form: &Form,
    within: Option<u32>,
    work: &mut usize,
) -> Result<Sides> {
    let denominator = form
        .terms
        .values()
        .chain([&form.constant])
        .fold(BigInt::one(), |lcm, ratio| lcm.lcm(ratio.denom()));
    let whole = |ratio: &BigRational| (ratio * &denominator).to_integer();
    let mut values = |aggregate: Aggregate| -> Vec<(u32, i64)> {
        let spanned: Vec<u32> = match aggregate.span {
            Span::All => (0..slots.len() as u32).collect(),
            Span::Subtree(root) => slots
                .within(root, within)
                .iter()
                .flat_map(|&slot| slots.subtree(slot))
                .collect(),
            Span::Own(owner) => slots.within(owner, within).to_vec(),
        };
        *work += spanned.len();
        let value = |slot| {
            Some((
                slot,
                model
                    .attributes
                    .get(slots.feature(slot), aggregate.attribute as usize)?,
            ))
        };
        spanned.into_iter().filter_map(value).collect()
    };
    let mut factors: BTreeMap<u32, BigInt> = BTreeMap::new();
    for (&aggregate, factor) in &form.terms {
        let factor = whole(factor);
        values(aggregate)
            .into_iter()
            .for_each(|(slot, units)| *factors.entry(slot).or_default() += &factor * units);
    }
    let mut constant = whole(&form.constant);
    // Multiplying by the number of features in the average, which is positive, keeps the relation.
    let defined = form.averaged_over.map(|aggregate| {
        let holders = values(aggregate);
        holders
            .iter()
            .for_each(|&(slot, _)| *factors.entry(slot).or_default() += &constant);
        constant = BigInt::zero();
        Row {
            terms: holders.into_iter().map(|(slot, _)| (slot, -1)).collect(),
            max: -1,
        }
    });
    factors.retain(|_, factor| !factor.is_zero());
    let divisor = factors
        .values()
        .fold(BigInt::zero(), |gcd, factor| gcd.gcd(factor))
        .max(BigInt::one());
    let size = (factors.values().map(Signed::abs).sum::<BigInt>() / &divisor)
        .to_i64()
        .filter(|&size| size <= LARGEST_SIZE);
    let size = size.ok_or_else(|| {
        Error::limit_exceeded("its terms add up to more than 10^18 units of their finest step")
    })?;
    let terms: Vec<(u32, i64)> = factors
        .iter()
        .map(|(&slot, factor)| (slot, (factor / &divisor).to_i64().unwrap_or(0)))
        .collect();
    let row = |max: BigInt| {
        let max = max
            .div_floor(&divisor)
            .clamp((-size - 1).into(), size.into());
        Row {
            terms: terms.clone(),
            max: max.to_i64().unwrap_or(0),
        }
    };
    Ok(Sides {
        at_most: row(-&constant),
        below: row(-&constant - 1),
        defined,
    })
}
