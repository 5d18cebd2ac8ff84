//! Names the variables after the comments, and makes each a feature.

use std::collections::{HashMap, HashSet};

use super::lines::variable_name;
use crate::formats::text::Source;
use crate::model::{Draft, GroupKind, Result, shown};

/// By the number of the variable.
pub type Names<'a> = HashMap<u32, &'a str>;

pub fn read_names<'a>(lines: impl Iterator<Item = &'a str>, draft: &mut Draft) -> Names<'a> {
    let word_count = |name: &str| name.split_whitespace().count();
    let mut names = Names::new();
    for (variable, name) in lines.filter_map(variable_name) {
        if variable as usize > draft.caps.features {
            continue;
        }
        let kept = names.entry(variable).or_insert(name);
        if *kept == name {
            continue;
        }
        // A remark may begin with a number too, and has more words than a name.
        if word_count(name) < word_count(kept) {
            *kept = name;
        }
        let message = format!(
            "two comments begin with {variable}; that variable is named {}",
            shown(kept)
        );
        draft.warn("named_twice", message);
    }
    names
}

/// Adds the root and then the variables, so that each is the feature of its number.
///
/// A name stays with the first variable whose comment gives it. Any other gets the next free `Name_2`, `Name_3`, ….
pub fn add_features(count: u32, names: &Names, source: &Source, draft: &mut Draft) -> Result<()> {
    let root_name = root_name(names, draft);
    let root = draft.add_feature(&root_name, None)?;
    let group = draft.add_group(root, GroupKind::Optional)?;
    let given: HashSet<&str> = (1..=count)
        .filter_map(|variable| names.get(&variable).copied())
        .collect();
    let mut last_suffixes: HashMap<String, u32> = HashMap::new();
    for variable in 1..=count {
        let own = names.get(&variable).copied();
        let wanted = own.map_or_else(|| format!("x{variable}"), str::to_owned);
        let is_reserved = |name: &str| own != Some(name) && given.contains(name);
        let mut name = wanted.clone();
        while draft.lookup(&name).is_some() || is_reserved(&name) {
            let suffix = last_suffixes.entry(wanted.clone()).or_insert(1);
            *suffix += 1;
            name = format!("{wanted}_{suffix}");
        }
        if name != wanted {
            let message = format!(
                "another variable is named {}, so variable {variable} is named {}",
                shown(&wanted),
                shown(&name)
            );
            draft.warn("renamed", message);
        }
        let place = || own.map(|own| source.place_of(own)).unwrap_or_default();
        draft
            .add_feature(&name, Some(group))
            .map_err(|error| error.at(place()))?;
    }
    Ok(())
}

fn root_name(names: &Names, draft: &mut Draft) -> String {
    let mut root = "root".to_owned();
    while names.values().any(|name| *name == root) {
        root.push('_');
        let message = format!(
            "a variable has the root's name, so the root is named {}",
            shown(&root)
        );
        draft.warn("renamed", message);
    }
    root
}
