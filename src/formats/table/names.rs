//! Matches a table's names to features, despite stray spaces and the two ways that Unicode has to write an accent.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::sheet::tidy;
use crate::formats::text::parse_count;
use crate::model::{Code, Draft, Error, FeatureId, Result, listed, shown};

/// Characters that take no room, which come along when a name is copied from a web page.
const INVISIBLE: [char; 4] = ['\u{200b}', '\u{2060}', '\u{feff}', '\u{ad}'];

/// What stands for a feature in a table.
#[derive(Clone, Copy, PartialEq)]
pub enum Key {
    Name,
    /// Its number in a DIMACS file.
    Variable,
}

pub struct Names {
    /// By their loose form, the features whose name is not already in it.
    irregular: HashMap<String, Vec<FeatureId>>,
}

/// The name with its accents composed, and single plain spaces between its words.
pub fn loose(name: &str) -> Cow<'_, str> {
    let is_plain = name
        .bytes()
        .all(|byte| byte == b' ' || byte.is_ascii_graphic());
    if is_plain && name.trim() == name && !name.contains("  ") {
        return name.into();
    }
    let composed: String = name
        .chars()
        .filter(|next| !INVISIBLE.contains(next))
        .nfc()
        .collect();
    composed
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .into()
}

impl Names {
    pub fn new(draft: &Draft) -> Names {
        let mut irregular: HashMap<String, Vec<FeatureId>> = HashMap::new();
        for feature in draft.feature_ids() {
            let name = draft.name_of(feature);
            let loose = loose(name);
            if loose != name {
                irregular
                    .entry(loose.into_owned())
                    .or_default()
                    .push(feature);
            }
        }
        Names { irregular }
    }

    /// The features that the cell could name. An exact match is the only one.
    fn candidates(&self, cell: &str, draft: &Draft) -> Vec<FeatureId> {
        if let Some(exact) = draft.lookup(cell).or_else(|| draft.lookup(tidy(cell))) {
            return vec![exact];
        }
        let loose = loose(tidy(cell));
        draft
            .lookup(&loose)
            .into_iter()
            .chain(self.irregular.get(&*loose).into_iter().flatten().copied())
            .collect()
    }

    pub fn lookup(&self, key: Key, cell: &str, draft: &Draft) -> Option<FeatureId> {
        match key {
            Key::Name => self.candidates(cell, draft).first().copied(),
            // The root is feature 0, and each variable the feature of its number.
            Key::Variable => {
                let number = parse_count(tidy(cell))? as usize;
                (1..draft.feature_count())
                    .contains(&number)
                    .then(|| number.into())
            }
        }
    }

    pub fn find(&self, key: Key, cell: &str, draft: &Draft) -> Result<FeatureId> {
        let name = tidy(cell);
        if name.is_empty() {
            return Err(Error::invalid_model(
                "the row has values but no feature's name",
            ));
        }
        if key == Key::Variable {
            return self.lookup(key, cell, draft).ok_or_else(|| {
                let last = draft.feature_count() - 1;
                let detail = format!(
                    "there is no variable {}; they are numbered from 1 to {last}",
                    shown(name)
                );
                Error::new(Code::UnknownFeature, detail)
            });
        }
        match self.candidates(cell, draft)[..] {
            [] => draft.find(name),
            [feature] => Ok(feature),
            ref several => {
                let names = listed(several.iter().map(|&feature| draft.name_of(feature)));
                let detail = format!(
                    "{} could be any of {names}, which differ only in spaces or accents",
                    shown(name)
                );
                Err(Error::invalid_model(detail))
            }
        }
    }
}
