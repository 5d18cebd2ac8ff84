//! Evaluates formulas and adjustments on one configuration, in exact fractions.

use std::cell::OnceCell;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{ToPrimitive, Zero};

use crate::model::{
    Adjustment, AdjustmentId, Aggregate, AttributeId, Configuration, Decimal, FeatureId, Id,
    IdRange, IdVec, InstanceId, Lists, Model, Op, Span, Totals, filled,
};

/// An adjustment whose condition holds, with what it adds to each attribute that it names.
#[derive(Clone, Debug)]
pub struct Applied {
    pub adjustment: AdjustmentId,
    pub units: Vec<(AttributeId, i64)>,
}

pub struct Evaluator<'a> {
    pub model: &'a Model,
    pub configuration: &'a Configuration,
    pub is_selected: IdVec<FeatureId, bool>,
    instances: OnceCell<Lists<FeatureId, InstanceId>>,
    /// Those known to apply so far, which are the ones that a sum counts.
    pub applied: Vec<Applied>,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model, configuration: &'a Configuration) -> Evaluator<'a> {
        let mut is_selected = filled(false, model.features.len());
        configuration
            .features()
            .iter()
            .for_each(|&feature| is_selected[feature] = true);
        let mut evaluator = Evaluator {
            model,
            configuration,
            is_selected,
            instances: OnceCell::new(),
            applied: Vec::new(),
        };
        // A condition's sums count features' own attributes, conditional ones too, and no other adjustment.
        for are_owned in [true, false] {
            let all = model.catalogue.adjustments.iter_enumerated();
            let of_kind = all.filter(|(_, adjustment)| adjustment.owner.is_some() == are_owned);
            let applied: Vec<Applied> = of_kind
                .filter_map(|(id, adjustment)| evaluator.apply(id, adjustment))
                .collect();
            evaluator.applied.extend(applied);
        }
        evaluator
    }

    fn apply(&self, id: AdjustmentId, adjustment: &Adjustment) -> Option<Applied> {
        let has_owner = adjustment.owner.is_none_or(|owner| self.is_selected[owner]);
        if !has_owner || !self.holds(&adjustment.when.formula, None, &mut Vec::new()) {
            return None;
        }
        let total = |attribute: AttributeId| {
            let once = adjustment
                .attributes
                .get(&attribute)
                .map(|&amount| self.units(attribute, amount, Decimal::new(1, 0)));
            let per_unit = adjustment
                .per_unit
                .iter()
                .filter_map(|(&feature, amounts)| {
                    Some(self.units(attribute, *amounts.get(&attribute)?, self.value(feature)))
                });
            (attribute, per_unit.chain(once).fold(0, i64::saturating_add))
        };
        Some(Applied {
            adjustment: id,
            units: adjustment
                .named_attributes()
                .into_iter()
                .map(total)
                .collect(),
        })
    }

    /// 0 for a feature that is not selected, and 1 for a selected one that has no range.
    fn value(&self, feature: FeatureId) -> Decimal {
        if self.is_selected[feature] && self.model.catalogue.ranges.contains_key(&feature) {
            return self.configuration.value(feature).unwrap_or_default();
        }
        Decimal::new(self.is_selected[feature].into(), 0)
    }

    /// `amount` times `value`, in the attribute's units. That is exact for every value on its range.
    fn units(&self, attribute: AttributeId, amount: Decimal, value: Decimal) -> i64 {
        let places = value.scale().min(Decimal::PLACES);
        let product = BigInt::from(amount.floor(amount.scale())) * value.floor(places);
        let ten = BigInt::from(10);
        let units = product * ten.pow(self.model.attributes.scale(attribute))
            / ten.pow(amount.scale() + places);
        units
            .clamp(i64::MIN.into(), i64::MAX.into())
            .to_i64()
            .unwrap_or(0)
    }

    /// Each attribute's total, with amounts per unit and adjustments.
    pub fn totals(&self) -> Totals {
        let mut totals = self
            .model
            .attributes
            .totals(self.configuration.features().iter().copied());
        let mut add = |attribute: AttributeId, units: i64| {
            totals[attribute] = totals[attribute].saturating_add(units)
        };
        for (&feature, amounts) in self
            .model
            .catalogue
            .per_unit
            .iter()
            .filter(|(feature, _)| self.is_selected[**feature])
        {
            for (&attribute, &amount) in amounts {
                add(
                    attribute,
                    self.units(attribute, amount, self.value(feature)),
                );
            }
        }
        for &(attribute, units) in self.applied.iter().flat_map(|applied| &applied.units) {
            add(attribute, units);
        }
        totals
    }

    pub fn instances_of(&self, feature: FeatureId) -> &[InstanceId] {
        let pairs = self
            .configuration
            .features()
            .iter()
            .copied()
            .zip(self.configuration.instances());
        self.instances
            .get_or_init(|| Lists::grouped(self.model.features.len(), pairs))
            .get(feature)
    }

    /// The instances of `feature` in the subtree of the instance `within`, or anywhere.
    pub fn instances_within(
        &self,
        feature: FeatureId,
        within: Option<InstanceId>,
    ) -> &[InstanceId] {
        let all = self.instances_of(feature);
        let position = |bound: InstanceId| all.partition_point(|&instance| instance < bound);
        within.map_or(all, |root| {
            &all[position(root)..position(self.configuration.subtree(root).end)]
        })
    }

    /// The total over features' own attributes, and the number of instances that have the attribute.
    fn aggregate(&self, aggregate: Aggregate, within: Option<InstanceId>) -> (i128, usize) {
        let Evaluator {
            model,
            configuration,
            ..
        } = *self;
        let attribute = aggregate.attribute;
        let spans: Vec<IdRange<InstanceId>> = match aggregate.span {
            Span::All => vec![configuration.instances()],
            Span::Subtree(root) => self
                .instances_within(root, within)
                .iter()
                .map(|&at| configuration.subtree(at))
                .collect(),
            Span::Own(owner) => self
                .instances_within(owner, within)
                .iter()
                .map(|&at| at.up_to(at.next()))
                .collect(),
        };
        let spanned = aggregate.span.features(model);
        let mut units = self.adjusted(attribute, |owner| {
            owner.is_some_and(|owner| spanned.contains(owner))
        });
        let mut holders = 0;
        for feature in spans
            .into_iter()
            .flatten()
            .map(|instance| configuration.feature(instance))
        {
            let once = model.attributes.get(feature, attribute);
            let per_unit = model.catalogue.per_unit_of(feature, attribute);
            units += i128::from(once.unwrap_or(0));
            units += per_unit.map_or(0, |amount| {
                i128::from(self.units(attribute, amount, self.value(feature)))
            });
            holders += usize::from(once.is_some() || per_unit.is_some());
        }
        (units, holders)
    }

    /// What the applied adjustments add to the attribute, over those whose owner `counts`.
    fn adjusted(&self, attribute: AttributeId, counts: impl Fn(Option<FeatureId>) -> bool) -> i128 {
        let adjustments = &self.model.catalogue.adjustments;
        let counted = self
            .applied
            .iter()
            .filter(|applied| counts(adjustments[applied.adjustment].owner));
        let amounts = counted
            .flat_map(|applied| &applied.units)
            .filter(|(own, _)| *own == attribute);
        amounts.map(|&(_, units)| i128::from(units)).sum()
    }

    fn ratio(&self, attribute: AttributeId, units: i128) -> BigRational {
        BigRational::new(
            units.into(),
            BigInt::from(10).pow(self.model.attributes.scale(attribute)),
        )
    }

    /// `truths` is an empty stack to work on.
    pub fn holds(
        &self,
        formula: &[Op],
        within: Option<InstanceId>,
        truths: &mut Vec<bool>,
    ) -> bool {
        // `None` is an average of nothing, or a quotient by 0.
        let mut numbers: Vec<Option<BigRational>> = Vec::new();
        for op in formula {
            let truth = match *op {
                Op::Feature(feature) if within.is_none() => self.is_selected[feature],
                Op::Feature(feature) => !self.instances_within(feature, within).is_empty(),
                Op::Compare(relation) => match (numbers.pop().flatten(), numbers.pop().flatten()) {
                    (Some(right), Some(left)) => relation.admits(left.cmp(&right)),
                    _ => false,
                },
                Op::Not | Op::And(_) | Op::Or(_) | Op::Implies | Op::Iff => {
                    let first = truths.len() - op.operands();
                    let truth = connect(op, &truths[first..]);
                    truths.truncate(first);
                    truth
                }
                Op::Number(_)
                | Op::Value(_)
                | Op::Total(_)
                | Op::Average(_)
                | Op::Negate
                | Op::Floor
                | Op::Ceil
                | Op::Add
                | Op::Subtract
                | Op::Multiply
                | Op::Divide => {
                    let operands: Option<Vec<_>> =
                        numbers.drain(numbers.len() - op.operands()..).collect();
                    numbers.push(operands.and_then(|operands| self.compute(op, &operands, within)));
                    continue;
                }
            };
            truths.push(truth);
        }
        truths.pop().unwrap_or(true)
    }

    fn compute(
        &self,
        op: &Op,
        operands: &[BigRational],
        within: Option<InstanceId>,
    ) -> Option<BigRational> {
        match (op, operands) {
            (Op::Number(number), _) => number.to_ratio(),
            (Op::Value(feature), _) => self.value(*feature).to_ratio(),
            (Op::Total(aggregate), _) => {
                let (own, _) = self.aggregate(**aggregate, within);
                let adjusted = self.adjusted(aggregate.attribute, |owner| {
                    owner.is_none() && aggregate.span == Span::All
                });
                Some(self.ratio(aggregate.attribute, own + adjusted))
            }
            (Op::Average(aggregate), _) => {
                let (total, count) = self.aggregate(**aggregate, within);
                (count > 0).then(|| self.ratio(aggregate.attribute, total) / BigInt::from(count))
            }
            (Op::Negate, [value]) => Some(-value),
            (Op::Floor, [value]) => Some(value.floor()),
            (Op::Ceil, [value]) => Some(value.ceil()),
            (Op::Add, [left, right]) => Some(left + right),
            (Op::Subtract, [left, right]) => Some(left - right),
            (Op::Multiply, [left, right]) => Some(left * right),
            (Op::Divide, [left, right]) if !right.is_zero() => Some(left / right),
            _ => None,
        }
    }
}

fn connect(op: &Op, operands: &[bool]) -> bool {
    match (op, operands) {
        (Op::Not, [operand]) => !operand,
        (Op::Implies, [premise, conclusion]) => !premise | conclusion,
        (Op::Iff, [left, right]) => left == right,
        (Op::And(_), _) => !operands.contains(&false),
        _ => operands.contains(&true),
    }
}
