//! Puts what is wrong with a selection into words.

use super::arrange::Counts;
use crate::model::{Configuration, ConstraintId, FeatureId, Model, Totals, Violation, shown};
use crate::solve::explain::{Labels, RuleText, broken_rule};
use crate::solve::request::Limit;

/// In each of its constructors, `held` is what the configuration has.
pub struct Fault {
    pub message: String,
    /// The features that it is about.
    pub features: Vec<FeatureId>,
    /// The message is the author's own, and nothing may be added to it.
    pub is_authors: bool,
}

impl Fault {
    pub fn of_violation(
        labels: &Labels,
        violation: Violation,
        configuration: &Configuration,
        held: &Counts,
    ) -> Fault {
        let model = labels.model;
        let name = |feature| labels.shown(feature);
        let rule = broken_rule(violation).map(|rule| RuleText::new(labels, rule));
        let rule = rule.unwrap_or_default();
        let text = rule.labelled.unwrap_or(rule.text);
        let mut features = rule.features;
        if let Some(message) = rule.message {
            return Fault {
                message,
                features,
                is_authors: true,
            };
        }
        let message = match violation {
            Violation::RootMissing => {
                features = vec![FeatureId::ROOT];
                let root = name(FeatureId::ROOT);
                format!("{root} is part of every product, but is not selected.")
            }
            Violation::Orphan { feature } => {
                let parent = model.feature(feature).parent.unwrap_or(FeatureId::ROOT);
                features = vec![feature, parent];
                let [child, parent] = [feature, parent].map(name);
                format!("{child} is part of {parent}, and cannot be selected without it.")
            }
            Violation::Value { feature } => wrong_value(labels, feature, configuration, held),
            Violation::Unavailable { .. } => format!("{text}, but is selected."),
            Violation::Table { .. } => {
                let children = features.iter().flat_map(|&column| model.children(column));
                let selected: Vec<FeatureId> =
                    children.filter(|child| held.contains_key(child)).collect();
                format!(
                    "The combination of {} does not fit: {text}.",
                    labels.listed(&selected)
                )
            }
            Violation::MandatoryMissing { .. } => format!("{text}, which is not selected."),
            Violation::Instances { count, .. } => format!("{text}, but the selection has {count}."),
            Violation::Group { selected: 0, .. } => format!("{text}, but none is selected."),
            Violation::Group { selected, .. } => {
                let mut members = features[1..].to_vec();
                members.retain(|member| held.contains_key(member));
                format!("{text}, but has {selected}: {}.", labels.members(&members))
            }
            Violation::Constraint { constraint } => {
                let circumstances = circumstances(labels, &features, held);
                let reason = reason(model, constraint);
                format!("The rule {text} is broken{circumstances}.{reason}")
            }
        };
        Fault {
            message,
            features,
            is_authors: false,
        }
    }

    /// `None` if the feature has the expected number of instances.
    pub fn of_count(
        labels: &Labels,
        feature: FeatureId,
        expected: u32,
        held: &Counts,
    ) -> Option<Fault> {
        let count = held.get(&feature).copied().unwrap_or(0);
        if count == expected {
            return None;
        }
        let name = labels.shown(feature);
        Some(Fault {
            message: format!(
                "The count of {name} is given as {expected}, but the selection has {count}."
            ),
            features: vec![feature],
            is_authors: false,
        })
    }

    /// `None` if the limit is met.
    pub fn of_limit(model: &Model, limit: &Limit, totals: &Totals, held: &Counts) -> Option<Fault> {
        let attribute = limit.attribute;
        let allowed = limit.units(model);
        let (position, end) = if totals[attribute] > *allowed.end() {
            ("above the maximum", limit.max.unwrap_or_default())
        } else if totals[attribute] < *allowed.start() {
            ("below the minimum", limit.min.unwrap_or_default())
        } else {
            return None;
        };
        let name = model.attributes.name(attribute);
        let total = model.attributes.decimal(attribute, totals[attribute]);
        let [total, end] = [total, end].map(|number| model.with_unit(name, number));
        let name = shown(name);
        let adds = |&feature: &FeatureId| {
            model.attributes.get(feature, attribute).unwrap_or(0) != 0
                || model.catalogue.varies(feature, attribute)
        };
        Some(Fault {
            message: format!("The total {name} is {total}, {position} of {end}."),
            features: held.keys().copied().filter(adds).collect(),
            is_authors: false,
        })
    }
}

fn wrong_value(
    labels: &Labels,
    feature: FeatureId,
    configuration: &Configuration,
    held: &Counts,
) -> String {
    let name = labels.shown(feature);
    let range = &labels.model.catalogue.ranges[&feature];
    match configuration.value(feature) {
        None => format!("{name} is selected, but has no value. It takes {range}."),
        Some(value) if held.contains_key(&feature) => {
            format!("{name} cannot be {value}. It takes {range}.")
        }
        Some(value) => format!("{name} has the value {value}, but is not selected."),
    }
}

/// Such as ` with "A" and without "B"`.
fn circumstances(labels: &Labels, features: &[FeatureId], held: &Counts) -> String {
    let is_selected = |feature: &FeatureId| held.contains_key(feature);
    let (selected, unselected): (Vec<_>, Vec<_>) = features.iter().copied().partition(is_selected);
    let mut phrases = Vec::new();
    if !selected.is_empty() {
        phrases.push(format!(" with {}", labels.listed(&selected)));
    }
    if !unselected.is_empty() {
        phrases.push(format!(" without {}", labels.listed(&unselected)));
    }
    phrases.join(" and")
}

/// The constraint's description, after a space.
fn reason(model: &Model, constraint: ConstraintId) -> String {
    let description = model.constraints[constraint].description.as_ref();
    description.map_or_else(String::new, |description| format!(" {description}"))
}
