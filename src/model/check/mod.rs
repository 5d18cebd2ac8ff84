//! Tests a configuration against the model itself, in exact arithmetic. It uses none of the compiler's code.

mod evaluator;
mod tables;

pub use self::evaluator::Applied;
use self::evaluator::Evaluator;
use super::{
    Configuration, ConstraintId, Decimal, FeatureId, GroupId, GroupKind, InstanceId, Model, Table,
    TableId, Totals,
};

/// A selection that is invalid anyway can have far more combinations in a table than any valid one.
const MOST_WAYS_WHEN_INVALID: usize = 10_000;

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
    /// A selected feature has no value or one off its range, or one that is not selected has a value other than 0.
    Value {
        feature: FeatureId,
    },
    Unavailable {
        feature: FeatureId,
    },
    Constraint {
        constraint: ConstraintId,
    },
    Table {
        table: TableId,
    },
}

/// What the model says of a configuration.
#[derive(Clone, Debug)]
pub struct Assessment {
    /// Every rule that it breaks. A rule of the tree is listed for each instance in which it does.
    pub violations: Vec<Violation>,
    pub totals: Totals,
    /// The adjustments that apply, in order, less those that are a feature's own attributes.
    pub adjustments: Vec<Applied>,
}

pub fn assess(model: &Model, configuration: &Configuration) -> Assessment {
    let evaluator = Evaluator::new(model, configuration);
    let mut violations = Vec::new();
    check_tree(model, configuration, &mut violations);
    check_values(&evaluator, &mut violations);
    let unavailable = model
        .catalogue
        .unavailable
        .iter()
        .filter(|&&feature| evaluator.is_selected[feature]);
    violations.extend(unavailable.map(|&feature| Violation::Unavailable { feature }));
    check_constraints(&evaluator, &mut violations);
    check_tables(&evaluator, &mut violations);
    let totals = evaluator.totals();
    let mut adjustments = evaluator.applied;
    adjustments.retain(|applied| {
        model.catalogue.adjustments[applied.adjustment]
            .owner
            .is_none()
    });
    Assessment {
        violations,
        totals,
        adjustments,
    }
}

fn check_tree(model: &Model, configuration: &Configuration, found: &mut Vec<Violation>) {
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
        check_instances(model, parent, &children, found);
        if let Some(parent) = parent {
            check_groups(model, parent, &children, found);
        }
    }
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

fn check_values(evaluator: &Evaluator, found: &mut Vec<Violation>) {
    for (&feature, range) in &evaluator.model.catalogue.ranges {
        let is_sound = match (
            evaluator.is_selected[feature],
            evaluator.configuration.value(feature),
        ) {
            (true, value) => value.is_some_and(|value| range.contains(value)),
            (false, value) => value.is_none_or(|value| value == Decimal::default()),
        };
        if !is_sound {
            found.push(Violation::Value { feature });
        }
    }
}

/// Whether `holds` for each instance of the repeated feature `scope`, or with none for the whole configuration.
fn holds_throughout(
    evaluator: &Evaluator,
    scope: Option<FeatureId>,
    mut holds: impl FnMut(Option<InstanceId>) -> bool,
) -> bool {
    match scope {
        None => holds(None),
        Some(scope) => evaluator
            .instances_of(scope)
            .iter()
            .all(|&instance| holds(Some(instance))),
    }
}

fn check_constraints(evaluator: &Evaluator, found: &mut Vec<Violation>) {
    let mut truths = Vec::new();
    for (id, constraint) in evaluator.model.constraints.iter_enumerated() {
        let holds = |within| evaluator.holds(&constraint.formula, within, &mut truths);
        if !holds_throughout(evaluator, constraint.scope(evaluator.model), holds) {
            found.push(Violation::Constraint { constraint: id });
        }
    }
}

fn check_tables(evaluator: &Evaluator, found: &mut Vec<Violation>) {
    let most_ways = if found.is_empty() {
        usize::MAX
    } else {
        MOST_WAYS_WHEN_INVALID
    };
    for (id, table) in evaluator.model.catalogue.tables.iter_enumerated() {
        let holds = |within| {
            !tables::is_broken(
                table,
                &selected_children(evaluator, table, within),
                most_ways,
            )
        };
        if !holds_throughout(evaluator, table.scope(evaluator.model), holds) {
            found.push(Violation::Table { table: id });
        }
    }
}

/// For each column, its children that have an instance in the subtree of `within`, or anywhere.
fn selected_children(
    evaluator: &Evaluator,
    table: &Table,
    within: Option<InstanceId>,
) -> Vec<Vec<FeatureId>> {
    let is_selected = |&child: &FeatureId| {
        evaluator.is_selected[child]
            && (within.is_none() || !evaluator.instances_within(child, within).is_empty())
    };
    table
        .columns()
        .iter()
        .map(|&column| {
            evaluator
                .model
                .children(column)
                .filter(is_selected)
                .collect()
        })
        .collect()
}
