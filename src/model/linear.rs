//! Rewrites the comparisons in a formula as linear forms, or says why that cannot be done.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{Aggregate, Error, Model, Op, Relation, Result, Span};

/// Keeps a chain of products from growing a number without end.
const LONGEST_FACTOR_BITS: u64 = 1024;

/// `Σ factor × total + constant`, related to 0.
pub struct Comparison {
    pub relation: Relation,
    pub form: Form,
}

#[derive(Clone, Default)]
pub struct Form {
    /// Totals count in the attribute's own units.
    pub terms: BTreeMap<Aggregate, BigRational>,
    pub constant: BigRational,
    /// If set, the terms are divided by the number of selected features that have this attribute.
    pub averaged_over: Option<Aggregate>,
}

/// The formula's comparisons, in order.
pub fn comparisons(model: &Model, formula: &[Op]) -> Result<Vec<Comparison>> {
    let mut found = Vec::new();
    let mut stack: Vec<Form> = Vec::new();
    for op in formula.iter().filter(|op| op.is_numeric() || matches!(op, Op::Compare(_))) {
        let mut operands = stack.split_off(stack.len() - op.operands()).into_iter();
        let (left, right) = (operands.next().unwrap_or_default(), operands.next().unwrap_or_default());
        let minus_one = -BigRational::one();
        let form = match op {
            Op::Number(number) => Form::constant(number.to_ratio().ok_or_else(too_precise)?),
            Op::Total(aggregate) => Form::total(model, **aggregate),
            Op::Average(aggregate) => Form { averaged_over: Some(**aggregate), ..Form::total(model, **aggregate) },
            Op::Negate => left.times(&minus_one),
            Op::Floor => left.rounded(model, BigRational::floor)?,
            Op::Ceil => left.rounded(model, BigRational::ceil)?,
            Op::Add => left.plus(model, right)?,
            Op::Multiply if left.terms.is_empty() => right.times(&left.constant),
            Op::Multiply if right.terms.is_empty() => left.times(&right.constant),
            Op::Multiply => return Err(not_linear("it multiplies two amounts that depend on the selection")),
            Op::Divide if !right.terms.is_empty() => {
                return Err(not_linear("it divides by an amount that depends on the selection"));
            }
            Op::Divide if right.constant.is_zero() => return Err(Error::invalid_model("the constraint divides by 0")),
            Op::Divide => left.times(&right.constant.recip()),
            _ => left.plus(model, right.times(&minus_one))?,
        };
        let bits = |number: &BigRational| number.numer().bits() + number.denom().bits();
        if form.terms.values().chain([&form.constant]).any(|number| bits(number) > LONGEST_FACTOR_BITS) {
            return Err(too_precise());
        }
        match op {
            Op::Compare(relation) => found.push(Comparison { relation: *relation, form }),
            _ => stack.push(form),
        }
    }
    Ok(found)
}

fn not_linear(reason: &str) -> Error {
    Error::unsupported(format!("the comparison is not linear: {reason}"))
}

fn too_precise() -> Error {
    Error::unsupported("a number in the comparison has too many digits")
}

impl Form {
    fn constant(constant: BigRational) -> Form {
        Form { constant, ..Form::default() }
    }

    fn total(model: &Model, aggregate: Aggregate) -> Form {
        let unit = BigInt::from(10).pow(model.attributes.scale(aggregate.attribute as usize));
        Form { terms: BTreeMap::from([(aggregate, BigRational::new(BigInt::one(), unit))]), ..Form::default() }
    }

    fn times(mut self, factor: &BigRational) -> Form {
        self.terms.values_mut().chain([&mut self.constant]).for_each(|number| *number *= factor);
        self
    }

    fn plus(mut self, model: &Model, other: Form) -> Result<Form> {
        let holders = |aggregate: Aggregate| {
            let has_it = move |&feature: &u32| model.attributes.get(feature, aggregate.attribute as usize).is_some();
            aggregate.span.features(model).filter(has_it)
        };
        self.averaged_over = match (self.averaged_over, other.averaged_over) {
            (own, None) if own.is_none() || other.terms.is_empty() => own,
            (None, theirs) if self.terms.is_empty() => theirs,
            (Some(own), Some(theirs)) if own == theirs || holders(own).eq(holders(theirs)) => Some(own),
            _ => return Err(not_linear("an average goes only with numbers, or averages over the same features")),
        };
        self.constant += other.constant;
        for (aggregate, factor) in other.terms {
            *self.terms.entry(aggregate).or_default() += factor;
        }
        Ok(self)
    }

    /// Rounding is linear in a number, and in the value of one feature, which is either there or not.
    fn rounded(self, model: &Model, round: fn(&BigRational) -> BigRational) -> Result<Form> {
        let constant = round(&self.constant);
        match Vec::from_iter(self.terms)[..] {
            [] => Ok(Form::constant(constant)),
            [(aggregate @ Aggregate { attribute, span: Span::Own(owner) }, ref factor)]
                if !model.is_repeated(owner) =>
            {
                let units = BigInt::from(model.attributes.get(owner, attribute as usize).unwrap_or(0));
                let step = round(&(factor * &units + &self.constant)) - &constant;
                let factor = if units.is_zero() { step } else { step / units };
                Ok(Form { terms: BTreeMap::from([(aggregate, factor)]), constant, averaged_over: None })
            }
            _ => Err(not_linear("it rounds a sum")),
        }
    }
}
