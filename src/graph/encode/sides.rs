//! A linear form over attributes as integer inequalities over marks.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use crate::graph::mark::{Mark, Slot};
use crate::graph::row::Row;
use crate::graph::slots::Slots;
use crate::model::{Aggregate, Error, Form, Model, Quantity, Result, Span};

/// Leaves room in an `i64` for the term that switches a row off.
const LARGEST_SIZE: i64 = 2_000_000_000_000_000_000;

/// A form for one instance of its scope, as two rows: that it is at most 0, and that it is below 0.
pub struct Sides {
    pub at_most: Row,
    pub below: Row,
    /// For an average, that some feature has the attribute.
    pub defined: Option<Row>,
}

/// Where a form is read.
pub struct Context<'a> {
    pub model: &'a Model,
    pub slots: &'a Slots,
    /// The instance that the constraint is about.
    pub within: Option<Slot>,
    /// Whether a sum over the whole model has the adjustments in it.
    pub counts_adjustments: bool,
}

impl Context<'_> {
    /// `work` counts the marks visited.
    fn spanned(&self, span: Span, work: &mut usize) -> Vec<Slot> {
        let Context { slots, within, .. } = *self;
        let spanned: Vec<Slot> = match span {
            Span::All => slots.ids().collect(),
            Span::Subtree(root) => slots
                .within(root, within)
                .iter()
                .flat_map(|&slot| slots.subtree(slot))
                .collect(),
            Span::Own(owner) => slots.within(owner, within).to_vec(),
        };
        *work += spanned.len();
        spanned
    }

    /// The marks that add to the quantity, each with its units.
    fn terms(&self, quantity: Quantity, work: &mut usize) -> Vec<(Mark, i128)> {
        let Context { model, slots, .. } = *self;
        let Aggregate { attribute, span } = match quantity {
            Quantity::Total(aggregate) => aggregate,
            Quantity::Value(feature) => {
                let range = &model.catalogue.ranges[&feature];
                let numeral = &slots.catalogue.values[&feature];
                let digits = numeral.weighted_digits().map(|(digit, steps)| {
                    (digit, i128::from(range.step_units()) * i128::from(steps))
                });
                return digits
                    .chain([(numeral.base, range.min_units().into())])
                    .collect();
            }
        };
        let mut marks: Vec<Mark> = self
            .spanned(span, work)
            .into_iter()
            .map(Slot::mark)
            .collect();
        let features = span.features(model);
        let counts = |&mark: &Mark| match slots.catalogue.owner(mark) {
            Some(owner) => features.contains(owner),
            None => span == Span::All && self.counts_adjustments,
        };
        *work += slots.catalogue.all().len() / 16;
        marks.extend(slots.catalogue.all().filter(counts));
        marks
            .into_iter()
            .filter_map(|mark| Some((mark, slots.amount(model, mark, attribute)?.into())))
            .collect()
    }

    /// The slots that an average divides by.
    fn holders(&self, aggregate: Aggregate, work: &mut usize) -> Vec<Mark> {
        let holds = |&slot: &Slot| {
            self.model
                .holds(self.slots.feature(slot), aggregate.attribute)
        };
        self.spanned(aggregate.span, work)
            .into_iter()
            .filter(holds)
            .map(Slot::mark)
            .collect()
    }

    pub fn sides(&self, form: &Form, work: &mut usize) -> Result<Sides> {
        let ratios = form.terms.values().chain([&form.constant]);
        let denominator = ratios.fold(BigInt::one(), |lcm, ratio| lcm.lcm(ratio.denom()));
        let whole = |ratio: &BigRational| (ratio * &denominator).to_integer();
        let mut factors: BTreeMap<Mark, BigInt> = BTreeMap::new();
        for (&quantity, factor) in &form.terms {
            let factor = whole(factor);
            for (mark, units) in self.terms(quantity, work) {
                *factors.entry(mark).or_default() += &factor * units;
            }
        }
        let mut constant = whole(&form.constant);
        let mut defined = None;
        if let Some(aggregate) = form.averaged_over {
            // Multiplying by the number of features in the average, which is positive, keeps the relation.
            let holders = self.holders(aggregate, work);
            holders
                .iter()
                .for_each(|&mark| *factors.entry(mark).or_default() += &constant);
            constant = BigInt::zero();
            defined = Some(Row {
                terms: holders.into_iter().map(|mark| (mark, -1)).collect(),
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
}
