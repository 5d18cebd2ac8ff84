//! A linear form over attributes as integer inequalities over marks.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::graph::row::Row;
use crate::graph::slots::{Mark, Slot, Slots};
use crate::model::{Aggregate, Error, Form, Model, Result, Span};

/// Leaves room in an `i64` for the term that switches a row off.
const LARGEST_SIZE: i64 = 2_000_000_000_000_000_000;

/// A form for one instance of its scope, as two rows: that it is at most 0, and that it is below 0.
pub struct Sides {
    pub at_most: Row,
    pub below: Row,
    /// For an average, that some feature has the attribute.
    pub defined: Option<Row>,
}

/// The slots in the aggregate's span that have its attribute, each with its units. `work` counts the slots visited.
fn holders(
    model: &Model,
    slots: &Slots,
    aggregate: Aggregate,
    within: Option<Slot>,
    work: &mut usize,
) -> Vec<(Mark, i64)> {
    let spanned: Vec<Slot> = match aggregate.span {
        Span::All => slots.ids().collect(),
        Span::Subtree(root) => slots
            .within(root, within)
            .iter()
            .flat_map(|&slot| slots.subtree(slot))
            .collect(),
        Span::Own(owner) => slots.within(owner, within).to_vec(),
    };
    *work += spanned.len();
    let held = |slot: Slot| {
        Some((
            slot.mark(),
            model
                .attributes
                .get(slots.feature(slot), aggregate.attribute)?,
        ))
    };
    spanned.into_iter().filter_map(held).collect()
}

pub fn sides(
    model: &Model,
    slots: &Slots,
    form: &Form,
    within: Option<Slot>,
    work: &mut usize,
) -> Result<Sides> {
    let ratios = form.terms.values().chain([&form.constant]);
    let denominator = ratios.fold(BigInt::one(), |lcm, ratio| lcm.lcm(ratio.denom()));
    let whole = |ratio: &BigRational| (ratio * &denominator).to_integer();
    let mut factors: BTreeMap<Mark, BigInt> = BTreeMap::new();
    for (&aggregate, factor) in &form.terms {
        let factor = whole(factor);
        for (mark, units) in holders(model, slots, aggregate, within, work) {
            *factors.entry(mark).or_default() += &factor * units;
        }
    }
    let mut constant = whole(&form.constant);
    let mut defined = None;
    if let Some(aggregate) = form.averaged_over {
        // Multiplying by the number of features in the average, which is positive, keeps the relation.
        let holders = holders(model, slots, aggregate, within, work);
        holders
            .iter()
            .for_each(|&(mark, _)| *factors.entry(mark).or_default() += &constant);
        constant = BigInt::zero();
        defined = Some(Row {
            terms: holders.into_iter().map(|(mark, _)| (mark, -1)).collect(),
            max: -1,
        });
    }
    factors.retain(|_, factor| !factor.is_zero());

    let divisor = factors
        .values()
        .fold(BigInt::zero(), |gcd, factor| gcd.gcd(factor))
        .max(BigInt::one());
    let size = (factors.values().map(Signed::abs).sum::<BigInt>() / &divisor).to_i64();
    let Some(size) = size.filter(|&size| size <= LARGEST_SIZE) else {
        return Err(Error::limit_exceeded(
            "its terms add up to more than 10^18 units of their finest step",
        ));
    };
    let terms: Vec<(Mark, i64)> = factors
        .iter()
        .map(|(&mark, factor)| (mark, (factor / &divisor).to_i64().unwrap_or(0)))
        .collect();
    let at_most = |max: BigInt| {
        let max = max
            .div_floor(&divisor)
            .clamp((-size - 1).into(), size.into());
        Row {
            terms: terms.clone(),
            max: max.to_i64().unwrap_or(0),
        }
    };
    Ok(Sides {
        at_most: at_most(-&constant),
        below: at_most(-&constant - 1),
        defined,
    })
}
