//! Tests a configuration against the model itself, in exact arithmetic. It shares nothing with the compiler.

use std::cell::OnceCell;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::{
    Aggregate, Configuration, ConstraintId, FeatureId, GroupId, GroupKind, Id, IdRange, IdVec,
    InstanceId, Lists, Model, Op, Span, filled,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Violation {
    RootMissing,
    /// The feature is selected without its parent.
    Orphan {
        feature: FeatureId,
    },
    MandatoryMissing {
        feature: FeatureId,
    },
    Group {
        group: GroupId,
        selected: u32,
    },
    Instances {
        feature: FeatureId,
        count: u32,
    },
    Constraint {
        constraint: ConstraintId,
    },
}

/// Every rule that the configuration breaks, once for each instance in which it does.
pub fn violations(model: &Model, configuration: &Configuration) -> Vec<Violation> {
    let mut found = Vec::new();
    if configuration.features().first() != Some(&FeatureId::ROOT) {
        found.push(Violation::RootMissing);
    }
    let mut children = Vec::new();
    for instance in std::iter::once(None).chain(configuration.instances().map(Some)) {
        children.clear();
        children.extend(
            configuration
                .children(instance)
                .map(|child| configuration.feature(child)),
        );
        let parent = instance.map(|instance| configuration.feature(instance));
        check_instances(model, parent, &children, &mut found);
        if let Some(parent) = parent {
            check_groups(model, parent, &children, &mut found);
        }
    }
    if !model.constraints.is_empty() {
        check_constraints(&Evaluator::new(model, configuration), &mut found);
    }
    found
}

/// `children` are the features of the instances directly below one instance of `parent`.
fn check_instances(
    model: &Model,
    parent: Option<FeatureId>,
    children: &[FeatureId],
    found: &mut Vec<Violation>,
) {
    for run in children.chunk_by(|a, b| a == b) {
        let feature = run[0];
        let count = run.len() as u32;
        if model.feature(feature).parent != parent {
            found.push(Violation::Orphan { feature });
        } else if !model.feature(feature).instances().contains(count) {
            found.push(Violation::Instances { feature, count });
        }
    }
}

fn check_groups(
    model: &Model,
    parent: FeatureId,
    children: &[FeatureId],
    found: &mut Vec<Violation>,
) {
    let distinct = children.chunk_by(|a, b| a == b).map(|run| run[0]);
    let mut present = distinct
        .filter(|&child| model.feature(child).parent == Some(parent))
        .peekable();
    for (id, group) in model.numbered_groups_of(parent) {
        let last = group.members.last().copied().unwrap_or_default();
        let selected =
            std::iter::from_fn(|| present.next_if(|&child| child <= last)).count() as u32;
        if group.kind == GroupKind::Mandatory && selected < group.members.len() as u32 {
            for &feature in &group.members {
                if model.is_required(group, feature) && children.binary_search(&feature).is_err() {
                    found.push(Violation::MandatoryMissing { feature });
                }
            }
        } else if !group.bounds().contains(selected) {
            found.push(Violation::Group {
                group: id,
                selected,
            });
        }
    }
}

fn check_constraints(evaluator: &Evaluator, found: &mut Vec<Violation>) {
    let mut truths = Vec::new();
    for (id, constraint) in evaluator.model.constraints.iter_enumerated() {
        let mut holds =
            |within: Option<InstanceId>| evaluator.holds(&constraint.formula, within, &mut truths);
        let is_met = match constraint.scope(evaluator.model) {
            None => holds(None),
            Some(scope) => evaluator
                .instances_of(scope)
                .iter()
                .all(|&instance| holds(Some(instance))),
        };
        if !is_met {
            found.push(Violation::Constraint { constraint: id });
        }
    }
}

struct Evaluator<'a> {
    model: &'a Model,
    configuration: &'a Configuration,
    is_selected: IdVec<FeatureId, bool>,
    instances: OnceCell<Lists<FeatureId, InstanceId>>,
}

impl<'a> Evaluator<'a> {
    fn new(model: &'a Model, configuration: &'a Configuration) -> Evaluator<'a> {
        let mut is_selected = filled(false, model.features.len());
        configuration
            .features()
            .iter()
            .for_each(|&feature| is_selected[feature] = true);
        Evaluator {
            model,
            configuration,
            is_selected,
            instances: OnceCell::new(),
        }
    }

    fn instances_of(&self, feature: FeatureId) -> &[InstanceId] {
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
    fn instances_within(&self, feature: FeatureId, within: Option<InstanceId>) -> &[InstanceId] {
        let all = self.instances_of(feature);
        let position = |bound: InstanceId| all.partition_point(|&instance| instance < bound);
        within.map_or(all, |root| {
            &all[position(root)..position(self.configuration.subtree(root).end)]
        })
    }

    /// The total, and the number of instances that have the attribute.
    fn aggregate(&self, aggregate: Aggregate, within: Option<InstanceId>) -> (BigRational, usize) {
        let configuration = self.configuration;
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
        let mut units = 0i128;
        let mut holders = 0;
        for instance in spans.into_iter().flatten() {
            if let Some(own) = self
                .model
                .attributes
                .get(configuration.feature(instance), aggregate.attribute)
            {
                units += i128::from(own);
                holders += 1;
            }
        }
        let scale = BigInt::from(10).pow(self.model.attributes.scale(aggregate.attribute));
        (BigRational::new(units.into(), scale), holders)
    }

    /// `truths` is an empty stack to work on.
    fn holds(&self, formula: &[Op], within: Option<InstanceId>, truths: &mut Vec<bool>) -> bool {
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
                _ => {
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
            (Op::Total(aggregate), _) => Some(self.aggregate(**aggregate, within).0),
            (Op::Average(aggregate), _) => {
                let (total, count) = self.aggregate(**aggregate, within);
                (count > 0).then(|| total / BigInt::from(count))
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
