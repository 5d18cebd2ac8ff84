//! Rewrites the comparisons in a formula as linear forms, or says why that cannot be done.
//!
//! An unrepeated feature's attribute is a number once it is known whether the feature is selected. So a comparison that
//! multiplies or divides by one is split into cases, each of which is linear.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Zero};

use super::{Aggregate, AttributeId, Error, FeatureId, Model, Op, Relation, Result, Span, shown};

/// Keeps a chain of products from growing a number without end.
const LONGEST_FACTOR_BITS: u64 = 1024;
/// Of one comparison. Each case may become a row.
const MOST_CASES: usize = 256;
/// Of one formula: the operators and operands that its cases may go through again.
const MOST_REPEATED_TERMS: usize = 100_000;

pub struct Comparison {
    pub relation: Relation,
    /// Every configuration is in exactly one.
    pub cases: Vec<Case>,
}

pub struct Case {
    /// Unrepeated features, and whether each is selected.
    pub given: Vec<(FeatureId, bool)>,
    /// What is related to 0. `None` divides by 0, which makes the comparison false.
    pub form: Option<Form>,
}

/// What a configuration gives a number to.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Quantity {
    /// In the attribute's own units.
    Total(Aggregate),
    /// In the range's own units.
    Value(FeatureId),
}

/// `Σ factor × quantity + constant`
#[derive(Clone, Default)]
pub struct Form {
    /// Only a form made of plain numbers has no terms.
    pub terms: BTreeMap<Quantity, BigRational>,
    pub constant: BigRational,
    /// If set, the terms are divided by the number of selected features that have this attribute.
    pub averaged_over: Option<Aggregate>,
}

/// Why a case has no form.
enum Obstacle {
    /// It must first be known whether this feature is selected.
    DependsOn(FeatureId),
    DividesByZero,
    Refused(Error),
}

type Outcome = std::result::Result<Form, Obstacle>;

/// The formula's comparisons, in order.
pub fn comparisons(model: &Model, formula: &[Op]) -> Result<Vec<Comparison>> {
    let mut found = Vec::new();
    let mut room = MOST_REPEATED_TERMS;
    for ops in formula.split_inclusive(|op| !op.is_numeric()) {
        if let Some(&Op::Compare(relation)) = ops.last() {
            found.push(Comparison {
                relation,
                cases: cases(model, ops, &mut room)?,
            });
        }
    }
    Ok(found)
}

/// Splits only where a product is in the way, so a chain of `n` factors has `n` cases and not `2^n`.
fn cases(model: &Model, ops: &[Op], room: &mut usize) -> Result<Vec<Case>> {
    let mut cases = Vec::new();
    let mut pending = vec![Vec::new()];
    while let Some(given) = pending.pop() {
        match difference(model, ops, &given) {
            Ok(form) => cases.push(Case {
                given,
                form: Some(form),
            }),
            Err(Obstacle::DividesByZero) => cases.push(Case { given, form: None }),
            Err(Obstacle::Refused(error)) => return Err(error),
            Err(Obstacle::DependsOn(feature)) => {
                pending.extend(
                    [true, false]
                        .map(|is_selected| [&given[..], &[(feature, is_selected)]].concat()),
                );
                *room = room.checked_sub(2 * ops.len()).ok_or_else(|| {
                    Error::unsupported(
                        "the constraint is too long to split its products into cases",
                    )
                })?;
            }
        }
        if cases.len() + pending.len() > MOST_CASES {
            return Err(Error::unsupported(format!(
                "the comparison's products and quotients depend on too many features: it has over {MOST_CASES} cases"
            )));
        }
    }
    Ok(cases)
}

/// The comparison's left side less its right side.
fn difference(model: &Model, ops: &[Op], given: &[(FeatureId, bool)]) -> Outcome {
    let mut stack: Vec<Form> = Vec::new();
    for op in ops {
        let mut operands = stack.split_off(stack.len() - op.operands()).into_iter();
        let left = operands.next().unwrap_or_default();
        let right = operands.next().unwrap_or_default();
        let minus_one = -BigRational::one();
        let form = match op {
            Op::Number(number) => Form::constant(number.to_ratio().ok_or_else(too_precise)?),
            Op::Value(feature) => Form::value(model, *feature)?,
            Op::Total(aggregate) => Form::total(model, **aggregate, given),
            Op::Average(aggregate) => Form {
                averaged_over: Some(**aggregate),
                ..Form::total(model, **aggregate, &[])
            },
            Op::Negate => left.times(&minus_one),
            Op::Floor => left.rounded(model, BigRational::floor)?,
            Op::Ceil => left.rounded(model, BigRational::ceil)?,
            Op::Add => left.plus(model, right)?,
            Op::Multiply => left.product(model, right)?,
            Op::Divide => left.quotient(model, right)?,
            Op::Subtract | Op::Compare(_) => left.plus(model, right.times(&minus_one))?,
            // The reader lets no truth value into arithmetic.
            Op::Feature(_) | Op::Not | Op::And(_) | Op::Or(_) | Op::Implies | Op::Iff => {
                Form::default()
            }
        };
        let bits = |number: &BigRational| number.numer().bits() + number.denom().bits();
        if form
            .terms
            .values()
            .chain([&form.constant])
            .any(|number| bits(number) > LONGEST_FACTOR_BITS)
        {
            return Err(too_precise());
        }
        stack.push(form);
    }
    Ok(stack.pop().unwrap_or_default())
}

/// Asks for a split that brings one of the forms nearer to a number: the one that depends on the fewest features.
fn split_or_refuse(model: &Model, forms: &[&Form], reason: &str) -> Obstacle {
    let fewest = forms
        .iter()
        .filter_map(|form| form.owners(model))
        .min_by_key(Vec::len);
    match fewest.as_deref() {
        Some(&[feature, ..]) => Obstacle::DependsOn(feature),
        _ => Obstacle::Refused(Error::unsupported(format!(
            "the comparison is not linear: {reason}"
        ))),
    }
}

fn too_precise() -> Obstacle {
    Obstacle::Refused(Error::unsupported(
        "a number in the comparison has too many digits",
    ))
}

fn own_units(model: &Model, owner: FeatureId, attribute: AttributeId) -> BigInt {
    model.attributes.get(owner, attribute).unwrap_or(0).into()
}

/// The feature, if the quantity is its own attribute and depends on nothing but whether it is selected.
fn fixed_owner(model: &Model, quantity: Quantity) -> Option<FeatureId> {
    let Quantity::Total(Aggregate {
        attribute,
        span: Span::Own(owner),
    }) = quantity
    else {
        return None;
    };
    (!model.is_repeated(owner) && !model.catalogue.varies(owner, attribute)).then_some(owner)
}

/// An amount that depends on one unrepeated feature alone. With only two values, any function of it is linear.
struct Step {
    owner: FeatureId,
    /// One that the owner has, and that is not 0.
    attribute: AttributeId,
    absent: BigRational,
    present: BigRational,
}

impl Step {
    fn into_form(self, model: &Model) -> Form {
        let factor = (self.present - &self.absent) / own_units(model, self.owner, self.attribute);
        let aggregate = Aggregate {
            attribute: self.attribute,
            span: Span::Own(self.owner),
        };
        Form {
            terms: BTreeMap::from([(Quantity::Total(aggregate), factor)]),
            constant: self.absent,
            averaged_over: None,
        }
    }
}

impl Form {
    fn constant(constant: BigRational) -> Form {
        Form {
            constant,
            ..Form::default()
        }
    }

    fn value(model: &Model, feature: FeatureId) -> Outcome {
        let Some(range) = model.catalogue.ranges.get(&feature) else {
            let detail = format!(
                "{} has no range, so it has no value to compute with",
                shown(model.name_of(feature))
            );
            return Err(Obstacle::Refused(Error::unsupported(detail)));
        };
        let unit = BigRational::new(BigInt::one(), BigInt::from(10).pow(range.scale()));
        Ok(Form {
            terms: BTreeMap::from([(Quantity::Value(feature), unit)]),
            ..Form::default()
        })
    }

    fn total(model: &Model, aggregate: Aggregate, given: &[(FeatureId, bool)]) -> Form {
        let scale = BigInt::from(10).pow(model.attributes.scale(aggregate.attribute));
        let unit = BigRational::new(BigInt::one(), scale);
        let (factor, constant) = match given
            .iter()
            .find(|(feature, _)| fixed_owner(model, Quantity::Total(aggregate)) == Some(*feature))
        {
            Some(&(owner, true)) => (
                BigRational::zero(),
                unit * own_units(model, owner, aggregate.attribute),
            ),
            Some(_) => (BigRational::zero(), BigRational::zero()),
            None => (unit, BigRational::zero()),
        };
        Form {
            terms: BTreeMap::from([(Quantity::Total(aggregate), factor)]),
            constant,
            averaged_over: None,
        }
    }

    /// The terms that are not always 0.
    fn varying(&self, model: &Model) -> impl Iterator<Item = (Quantity, &BigRational)> {
        let is_zero = move |quantity: Quantity| match quantity {
            Quantity::Total(Aggregate {
                attribute,
                span: Span::Own(owner),
            }) => {
                own_units(model, owner, attribute).is_zero()
                    && !model.catalogue.varies(owner, attribute)
            }
            _ => false,
        };
        let terms = self
            .terms
            .iter()
            .map(|(&quantity, factor)| (quantity, factor));
        terms.filter(move |&(quantity, factor)| !factor.is_zero() && !is_zero(quantity))
    }

    fn is_number(&self, model: &Model) -> bool {
        self.averaged_over.is_none() && self.varying(model).next().is_none()
    }

    /// The features that the form depends on, if it has nothing but unrepeated features' own attributes.
    fn owners(&self, model: &Model) -> Option<Vec<FeatureId>> {
        let owner = |(quantity, _)| fixed_owner(model, quantity);
        let mut owners = self
            .varying(model)
            .map(owner)
            .collect::<Option<Vec<FeatureId>>>()?;
        owners.sort_unstable();
        owners.dedup();
        self.averaged_over.is_none().then_some(owners)
    }

    fn as_step(&self, model: &Model) -> Option<Step> {
        let [owner] = self.owners(model)?[..] else {
            return None;
        };
        let mut first = None;
        let mut rise = BigRational::zero();
        for (quantity, factor) in self.varying(model) {
            let Quantity::Total(Aggregate { attribute, .. }) = quantity else {
                return None;
            };
            first.get_or_insert(attribute);
            rise += factor * own_units(model, owner, attribute);
        }
        let attribute = first?;
        Some(Step {
            owner,
            attribute,
            absent: self.constant.clone(),
            present: rise + &self.constant,
        })
    }

    fn times(mut self, factor: &BigRational) -> Form {
        self.terms
            .values_mut()
            .chain([&mut self.constant])
            .for_each(|number| *number *= factor);
        self
    }

    /// `factor` is what `number` comes to in this case. If no term is left, one of `number`'s is kept with the factor 0,
    /// so that the result is not taken for a constant that the author wrote.
    fn scaled_by(self, factor: &BigRational, number: &Form) -> Form {
        let mut scaled = self.times(factor);
        if scaled.terms.is_empty() {
            scaled.terms.extend(
                number
                    .terms
                    .keys()
                    .next()
                    .map(|&quantity| (quantity, BigRational::zero())),
            );
        }
        scaled
    }

    fn plus(mut self, model: &Model, other: Form) -> Outcome {
        let holders = |aggregate: Aggregate| {
            let has_it = move |&feature: &FeatureId| model.holds(feature, aggregate.attribute);
            aggregate.span.features(model).filter(has_it)
        };
        self.averaged_over = match (self.averaged_over, other.averaged_over) {
            (own, None) if own.is_none() || other.is_number(model) => own,
            (None, theirs) if self.is_number(model) => theirs,
            (Some(own), Some(theirs)) if own == theirs || holders(own).eq(holders(theirs)) => {
                Some(own)
            }
            _ => {
                let reason =
                    "an average cannot go with a sum, or with an average over other features";
                return Err(split_or_refuse(model, &[&self, &other], reason));
            }
        };
        self.constant += other.constant;
        for (quantity, factor) in other.terms {
            *self.terms.entry(quantity).or_default() += factor;
        }
        Ok(self)
    }

    fn product(self, model: &Model, other: Form) -> Outcome {
        if self.is_number(model) {
            return Ok(other.scaled_by(&self.constant, &self));
        } else if other.is_number(model) {
            return Ok(self.scaled_by(&other.constant, &other));
        }
        match (self.as_step(model), other.as_step(model)) {
            (Some(left), Some(right)) if left.owner == right.owner => {
                let absent = left.absent * right.absent;
                let present = left.present * right.present;
                Ok(Step {
                    absent,
                    present,
                    ..left
                }
                .into_form(model))
            }
            _ => {
                let reason =
                    "it multiplies two sums, averages, values or repeated features' attributes";
                Err(split_or_refuse(model, &[&self, &other], reason))
            }
        }
    }

    fn quotient(self, model: &Model, divisor: Form) -> Outcome {
        if let Some(step) = divisor
            .as_step(model)
            .filter(|step| !step.absent.is_zero() && !step.present.is_zero())
        {
            let inverse = Step {
                absent: step.absent.recip(),
                present: step.present.recip(),
                ..step
            };
            self.product(model, inverse.into_form(model))
        } else if !divisor.is_number(model) {
            let reason =
                "it divides by a sum, an average, a value or a repeated feature's attribute";
            Err(split_or_refuse(model, &[&divisor], reason))
        } else if !divisor.constant.is_zero() {
            Ok(self.scaled_by(&divisor.constant.recip(), &divisor))
        } else if divisor.terms.is_empty() {
            Err(Obstacle::Refused(Error::invalid_model(
                "the constraint divides by 0",
            )))
        } else {
            Err(Obstacle::DividesByZero)
        }
    }

    fn rounded(self, model: &Model, round: fn(&BigRational) -> BigRational) -> Outcome {
        if self.is_number(model) {
            return Ok(Form {
                constant: round(&self.constant),
                ..self
            });
        }
        let reason = "it rounds a sum, an average, a value or a repeated feature's attribute";
        let step = self
            .as_step(model)
            .ok_or_else(|| split_or_refuse(model, &[&self], reason))?;
        Ok(Step {
            absent: round(&step.absent),
            present: round(&step.present),
            ..step
        }
        .into_form(model))
    }
}
