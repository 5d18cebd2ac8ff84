//! Writes and reads `instances`, which nests as deep as cardinalities do, without recursion.

use std::collections::HashMap;

use serde_json::value::RawValue;
use utoipa::ToSchema;

use super::requests::features;
use super::{names, to_json, unwritable};
use crate::formats::json::Fields;
use crate::model::{Configuration, Model, Result, shown};
use crate::solve::Selection;

/// One instance of a feature that has a cardinality.
#[derive(ToSchema)]
#[serde(deny_unknown_fields)]
#[expect(dead_code, reason = "the fields exist for the schema")]
pub struct Instance {
    /// Each name below the instance, once.
    selected: Option<Vec<String>>,
    /// The same for the outermost features below it that have a cardinality.
    #[schema(no_recursion)]
    instances: Option<HashMap<String, Vec<Instance>>>,
}

pub fn write(model: &Model, configuration: &Configuration) -> Result<Box<RawValue>> {
    let (all, mut json) = (configuration.features(), String::from("{"));
    // For the whole and for each open instance: where it ends, and the feature whose list is open in it.
    let mut open: Vec<(usize, Option<u32>)> = vec![(usize::MAX, None)];
    let close = |json: &mut String, (_, listed): (usize, Option<u32>)| {
        json.push_str(if listed.is_some() { "]}" } else { "}" })
    };
    for (instance, &feature) in all
        .iter()
        .enumerate()
        .filter(|(_, feature)| model.feature(**feature).cardinality.is_some())
    {
        while let Some(done) = open.pop_if(|(end, _)| *end <= instance) {
            close(&mut json, done);
            json.push('}');
        }
        match open
            .last_mut()
            .and_then(|(_, listed)| listed.replace(feature))
        {
            Some(listed) if listed == feature => json.push(','),
            listed => json.extend([
                if listed.is_some() { "]," } else { "" },
                &to_json(&model.name_of(feature))?,
                ":[",
            ]),
        }
        let mut below = all[instance + 1..configuration.end(instance)].to_vec();
        below.sort_unstable();
        below.dedup();
        json.extend([
            "{\"selected\":",
            &to_json(&names(model, below))?,
            ",\"instances\":{",
        ]);
        open.push((configuration.end(instance), None));
    }
    while let Some(done) = open.pop() {
        close(&mut json, done);
        json.extend((!open.is_empty()).then_some('}'));
    }
    RawValue::from_string(json).map_err(unwritable)
}

/// The whole selection, then those of the instances in it.
pub fn read(model: &Model, whole: Fields) -> Result<Vec<Selection>> {
    let (mut selections, mut pending) = (vec![Selection::default()], vec![(whole, 0, None)]);
    while let Some((fields, index, owner)) = pending.pop() {
        let mut selection = Selection::default();
        selection.counts.extend(
            features(model, &fields, "selected")?
                .into_iter()
                .filter(|&feature| Some(feature) != owner)
                .map(|feature| (feature, 1)),
        );
        for (name, list) in fields.entries("instances")? {
            let (feature, first) = (list.blame(model.find(&name))?, selections.len());
            for instance in list.items()? {
                pending.push((
                    instance.fields(&["selected", "instances"])?,
                    selections.len(),
                    Some(feature),
                ));
                selections.push(Selection::default());
            }
            selection.counts.insert(feature, 1);
            selection
                .instances
                .insert(feature, (first..selections.len()).collect());
        }
        let name = |feature: u32| shown(model.name_of(feature));
        let is_outside = |&&feature: &&u32| {
            owner.is_some_and(|owner| feature == owner || !model.is_within(feature, owner))
        };
        if let Some((&stray, owner)) = selection.counts.keys().find(is_outside).zip(owner) {
            return Err(fields.whole.error(format!(
                "{} is not below {}, so an instance cannot select it",
                name(stray),
                name(owner)
            )));
        }
        let listed = selection.instances.keys().copied();
        if let Some((outer, inner)) = listed
            .clone()
            .zip(listed.skip(1))
            .find(|&(outer, inner)| model.is_within(inner, outer))
        {
            return Err(fields.whole.error(format!(
                "the instances of {} belong inside those of {}",
                name(inner),
                name(outer)
            )));
        }
        selections[index] = selection;
    }
    Ok(selections)
}
