//! The tree and each feature's parts, in the order in which they are written.

use crate::model::{Decimal, Display, FeatureId, Group, Model};

pub enum Event<'a> {
    Feature(FeatureId),
    Group(&'a Group),
    /// The end of the feature or group last opened.
    Close,
}

/// The tree, depth first.
pub fn walk(model: &Model) -> impl Iterator<Item = Event<'_>> {
    let mut pending = vec![Event::Feature(FeatureId::ROOT)];
    std::iter::from_fn(move || {
        let event = pending.pop()?;
        match event {
            Event::Feature(feature) => {
                pending.push(Event::Close);
                pending.extend(model.groups_of(feature).iter().rev().map(Event::Group));
            }
            Event::Group(group) => {
                pending.push(Event::Close);
                pending.extend(group.members.iter().rev().copied().map(Event::Feature));
            }
            Event::Close => {}
        }
        Some(event)
    })
}

pub fn numbers(model: &Model, feature: FeatureId) -> impl Iterator<Item = (&str, Decimal)> {
    let attributes = &model.attributes;
    let own = attributes.of(feature).iter();
    own.map(|&(attribute, units)| {
        (
            attributes.name(attribute),
            attributes.decimal(attribute, units),
        )
    })
}

/// The label and the description, where there is one, each with its key.
pub fn texts(display: &Display) -> impl Iterator<Item = (&'static str, &str)> {
    let both = [
        ("label", &display.label),
        ("description", &display.description),
    ];
    both.into_iter()
        .filter_map(|(key, text)| Some((key, text.as_deref()?)))
}

/// The keys of the flags that are set.
pub fn flags(display: &Display) -> impl Iterator<Item = &'static str> {
    let both = [
        ("abstract", display.is_abstract),
        ("hidden", display.hidden),
    ];
    both.into_iter()
        .filter(|(_, is_set)| *is_set)
        .map(|(key, _)| key)
}

/// As a JSON object, if the model has any.
pub fn units(model: &Model) -> Option<String> {
    if model.units.is_empty() {
        return None;
    }
    serde_json::to_string(&model.units).ok()
}
