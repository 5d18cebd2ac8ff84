//! Finds the features that seem to lack a number. Each counts as 0, so a forgotten price makes a part look free.

use super::warnings::Warnings;
use crate::model::{AttributeId, FeatureId, IdSlice, Lists, Model, Result, Stop, listed, shown};

/// Attributes that get a warning of their own. The rest share one.
const MOST_NAMED: usize = 4;
/// An attribute that more features lack than have, and more than this many, was only measured here and there.
const FEW: usize = 12;

/// The features that seem to lack one attribute.
struct Gap<'a> {
    attribute: &'a str,
    lacking: Vec<FeatureId>,
    holders: usize,
}

impl Gap<'_> {
    fn is_sparse(&self) -> bool {
        self.lacking.len() > FEW.max(self.holders)
    }
}

/// `empty_cells` lists, for each attribute, the features whose cell a table left empty.
pub fn warn(
    model: &Model,
    empty_cells: &IdSlice<AttributeId, Vec<FeatureId>>,
    warnings: &mut Warnings,
    stop: &Stop,
) -> Result<()> {
    let held = |feature| {
        model
            .attributes
            .of(feature)
            .iter()
            .map(move |&(attribute, _)| (attribute, feature))
    };
    let per_unit = |feature| {
        model
            .catalogue
            .per_unit
            .get(&feature)
            .into_iter()
            .flatten()
            .map(move |(&attribute, _)| (attribute, feature))
    };
    let held = |feature| held(feature).chain(per_unit(feature));
    let holders = Lists::grouped(model.attributes.len(), model.feature_ids().flat_map(held));
    let mut gaps = Vec::new();
    let mut kept = Vec::new();
    for (attribute, name) in model.attributes.names.iter_enumerated() {
        stop.check()?;
        let holders = holders.get(attribute);
        let (with_own, without): (Vec<FeatureId>, Vec<FeatureId>) = empty_cells[attribute]
            .iter()
            .partition(|feature| holders.binary_search(feature).is_ok());
        let mut lacking = lacking_siblings(model, holders);
        lacking.extend(
            without
                .into_iter()
                .filter(|&feature| !has_below(model, feature, holders)),
        );
        // A word in place of the number has a warning of its own.
        lacking.retain(|&feature| !model.has_extra(feature, name));
        lacking.sort_unstable();
        lacking.dedup();
        if !lacking.is_empty() {
            gaps.push(Gap {
                attribute: name,
                lacking,
                holders: holders.len(),
            });
        }
        if !with_own.is_empty() {
            kept.push(format!("{} for {}", shown(name), model.listed(&with_own)));
        }
    }
    for message in in_words(model, gaps) {
        warnings.add("missing_number", message);
    }
    if !kept.is_empty() {
        let more = if kept.len() > MOST_NAMED {
            "; and more"
        } else {
            ""
        };
        let cells = kept[..kept.len().min(MOST_NAMED)].join("; ");
        let message =
            format!("empty cells leave the model's own numbers as they were: {cells}{more}");
        warnings.add("empty_cell", message);
    }
    Ok(())
}

/// Whether the feature or one below it is among the `holders`, which are in order.
fn has_below(model: &Model, feature: FeatureId, holders: &[FeatureId]) -> bool {
    let first = holders.partition_point(|&holder| holder < feature);
    holders
        .get(first)
        .is_some_and(|&holder| model.is_within(holder, feature))
}

/// The siblings of the holders that have the attribute nowhere in their subtree. An abstract one is only a heading.
fn lacking_siblings(model: &Model, holders: &[FeatureId]) -> Vec<FeatureId> {
    let mut parents: Vec<FeatureId> = holders
        .iter()
        .filter_map(|&holder| model.feature(holder).parent)
        .collect();
    parents.sort_unstable();
    parents.dedup();
    let mut lacking = Vec::new();
    for parent in parents {
        let inside = |bound: FeatureId| holders.partition_point(|&holder| holder < bound);
        let holders = &holders[inside(parent)..inside(model.feature(parent).end)];
        for group in model.groups_of(parent) {
            // What always comes with its parent is no option, and with features below it, only a heading.
            let is_heading = |member: FeatureId| {
                let feature = model.feature(member);
                let is_abstract = feature
                    .display
                    .as_ref()
                    .is_some_and(|display| display.is_abstract);
                is_abstract || (model.is_required(group, member) && !feature.groups.is_empty())
            };
            let lacks =
                |&member: &FeatureId| !has_below(model, member, holders) && !is_heading(member);
            lacking.extend(group.members.iter().copied().filter(lacks));
        }
    }
    lacking
}

/// The attributes that look most complete come first, since a gap in those is likeliest a mistake.
fn in_words(model: &Model, mut gaps: Vec<Gap>) -> Vec<String> {
    gaps.sort_by(|a, b| (a.lacking.len() * b.holders).cmp(&(b.lacking.len() * a.holders)));
    let (sparse, mut dense): (Vec<Gap>, Vec<Gap>) = gaps.into_iter().partition(Gap::is_sparse);
    let mut rest = dense.split_off(dense.len().min(MOST_NAMED));
    rest.extend(sparse);
    let describe = |gap: &Gap| {
        let names = model.listed(&gap.lacking);
        format!(
            "{} is not given for {names}, so it counts as 0 there; write 0 if that is meant",
            shown(gap.attribute)
        )
    };
    let mut messages: Vec<String> = dense.iter().map(describe).collect();
    match &rest[..] {
        [] => {}
        [only] => messages.push(describe(only)),
        [first, ..] => messages.push(format!(
            "{} are given for only some options, and count as 0 for the others; {} is not given for {}",
            listed(rest.iter().map(|gap| gap.attribute)),
            shown(first.attribute),
            model.listed(&first.lacking)
        )),
    }
    messages
}
