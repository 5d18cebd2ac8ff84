//! Tests a configuration against the model itself, in exact arithmetic. It shares nothing with the compiler.

use std::cell::OnceCell;
use std::ops::Range;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

use super::{Aggregate, Configuration, GroupKind, Lists, Model, Op, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Violation {
    RootMissing,
    /// The feature is selected without its parent.
    Orphan {
        feature: u32,
    },
    MandatoryMissing {
        feature: u32,
    },
    Group {
        group: u32,
        selected: u32,
    },
    Instances {
        feature: u32,
        count: u32,
    },
    Constraint {
        constraint: u32,
    },
}

/// Every rule that the configuration breaks, once for each instance in which it does.
pub fn violations(model: &Model, configuration: &Configuration) -> Vec<Violation> {
    let mut found = Vec::new();
    if configuration.features().first() != Some(&0) {
        found.push(Violation::RootMissing);
    }
    let mut children = Vec::new();
    for instance in std::iter::once(None).chain((0..configuration.features().len()).map(Some)) {
        children.clear();
        children.extend(
            configuration
                .children(instance)
                .map(|child| configuration.features()[child]),
        );
        check_children(
            model,
            configuration.feature_at(instance),
            &children,
            &mut found,
        );
    }
    if !model.constraints.is_empty() {
        check_constraints(model, configuration, &mut found);
    }
    found
}

fn check_children(model: &Model, parent: u32, children: &[u32], found: &mut Vec<Violation>) {
    let runs = children.chunk_by(|a, b| a == b);
    for run in runs.clone() {
        let (feature, count, allowed) =
            (run[0], run.len() as u32, model.feature(run[0]).instances());
        if model.feature(feature).parent != parent {
            found.push(Violation::Orphan { feature });
        } else if !(allowed.min..=allowed.max).contains(&count) {
            found.push(Violation::Instances { feature, count });
        }
    }
    let Some(owner) = model.features.get(parent as usize) else {
        return;
    };
    let mut present = runs
        .map(|run| run[0])
        .filter(|&child| model.feature(child).parent == parent)
        .peekable();
    for (index, group) in owner.groups.clone().zip(model.groups_of(parent)) {
        let last = group.members.last().copied().unwrap_or(0);
        let selected =
            std::iter::from_fn(|| present.next_if(|&child| child <= last)).count() as u32;
        if group.kind == GroupKind::Mandatory && selected < group.members.len() as u32 {
            let is_missing = |&&member: &&u32| {
                model.is_required(group, member) && children.binary_search(&member).is_err()
            };
            found.extend(
                group
                    .members
                    .iter()
                    .filter(is_missing)
                    .map(|&feature| Violation::MandatoryMissing { feature }),
            );
        } else if !(group.bounds().min..=group.bounds().max).contains(&selected) {
            found.push(Violation::Group {
                group: index,
                selected,
            });
        }
    }
}

fn check_constraints(model: &Model, configuration: &Configuration, found: &mut Vec<Violation>) {
    let mut is_selected = vec![false; model.features.len()];
    configuration
        .features()
        .iter()
        .for_each(|&feature| is_selected[feature as usize] = true);
    let evaluator = Evaluator {
        model,
        configuration,
        is_selected,
        instances: OnceCell::new(),
    };
    let mut truths = Vec::new();
    for (index, constraint) in (0..).zip(&model.constraints) {
        let mut holds =
            |within: Option<usize>| evaluator.holds(&constraint.formula, within, &mut truths);
        let is_met = match constraint.scope(model) {
            None => holds(None),
            Some(scope) => evaluator
                .instances_of(scope)
                .iter()
                .all(|&instance| holds(Some(instance as usize))),
        };
        if !is_met {
            found.push(Violation::Constraint { constraint: index });
        }
    }
}

struct Evaluator<'a> {
    model: &'a Model,
    configuration: &'a Configuration,
    is_selected: Vec<bool>,
    instances: OnceCell<Lists<u32>>,
}

impl Evaluator<'_> {
    fn instances_of(&self, feature: u32) -> &[u32] {
        let pairs = self.configuration.features().iter().copied().zip(0..);
        self.instances
            .get_or_init(|| Lists::grouped(self.model.features.len(), pairs))
            .get(feature as usize)
    }

    /// The instances of `feature` in the subtree of the instance `within`, or anywhere.
    fn instances_within(&self, feature: u32, within: Option<usize>) -> &[u32] {
        let all = self.instances_of(feature);
        let position = |bound: usize| all.partition_point(|&instance| (instance as usize) < bound);
        within.map_or(all, |root| {
            &all[position(root)..position(self.configuration.end(root))]
        })
    }

    /// The total, and the number of instances that have the attribute.
    fn aggregate(&self, aggregate: Aggregate, within: Option<usize>) -> (BigRational, usize) {
        let (features, attribute) = (self.configuration.features(), aggregate.attribute as usize);
        let ranges: Vec<Range<usize>> = match aggregate.span {
            Span::All => std::iter::once(0..features.len()).collect(),
            Span::Subtree(root) => self
                .instances_within(root, within)
                .iter()
                .map(|&at| at as usize..self.configuration.end(at as usize))
                .collect(),
            Span::Own(owner) => self
                .instances_within(owner, within)
                .iter()
                .map(|&at| at as usize..at as usize + 1)
                .collect(),
        };
        let values = ranges
            .into_iter()
            .flatten()
            .filter_map(|at| self.model.attributes.get(features[at], attribute));
        let (units, count) = values.fold((0i128, 0), |(sum, count), units| {
            (sum + i128::from(units), count + 1)
        });
        (
            BigRational::new(
                units.into(),
                BigInt::from(10).pow(self.model.attributes.scale(attribute)),
            ),
            count,
        )
    }

    fn holds(&self, formula: &[Op], within: Option<usize>, truths: &mut Vec<bool>) -> bool {
        // `None` is an average of nothing.
        let mut numbers: Vec<Option<BigRational>> = Vec::new();
        for op in formula {
            let truth = match *op {
                Op::Feature(feature) if within.is_none() => self.is_selected[feature as usize],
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
        within: Option<usize>,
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
