//! What a message calls each feature: its label, and as much more as it takes to tell it from the others.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::HashMap;

use crate::model::{Constraint, FeatureId, Model, listed, shown, spell_name, spell_with};

/// A longer text of a constraint is not searched for labels. A message would cut it short anyway.
const LONGEST_TEXT_SEARCHED: usize = 2_000;

pub struct Labels<'a> {
    pub model: &'a Model,
    /// Counted only once a message needs a label.
    uses: OnceCell<Uses<'a>>,
}

/// How many features have each label.
#[derive(Default)]
struct Uses<'a> {
    in_model: HashMap<&'a str, u32>,
    /// By the parent's label or name, and the label.
    in_category: HashMap<(&'a str, &'a str), u32>,
}

impl<'a> Labels<'a> {
    pub fn new(model: &'a Model) -> Labels<'a> {
        Labels {
            model,
            uses: OnceCell::new(),
        }
    }

    /// In quotes: `"Oak"`, or `"Black (Finish)"` if another feature is called Black too.
    pub fn shown(&self, feature: FeatureId) -> String {
        shown(&self.text(feature, false))
    }

    /// `"A", "B" and "C"`.
    pub fn listed(&self, features: &[FeatureId]) -> String {
        self.list(features, false)
    }

    /// As [`listed`](Self::listed), for a sentence that has named their parent.
    pub fn members(&self, features: &[FeatureId]) -> String {
        self.list(features, true)
    }

    /// The constraint as it was written, unless that names a feature that has a label.
    pub fn formula(&self, constraint: &Constraint) -> String {
        let model = self.model;
        let text = constraint.text.as_deref().unwrap_or_default();
        let is_readable = |feature| {
            let name = model.name_of(feature);
            model.label_of(feature).is_none_or(|label| {
                // A catalogue names an option by its category and label.
                let is_path = name.rsplit('/').next() == Some(label);
                text.len() <= LONGEST_TEXT_SEARCHED
                    && text.contains(label)
                    && (is_path || !text.contains(name))
            })
        };
        if constraint.features().into_iter().all(is_readable) {
            return constraint.wording(model);
        }
        spell_with(model, &constraint.formula, |feature| {
            match model.label_of(feature) {
                Some(_) => self.shown(feature),
                None => spell_name(model.name_of(feature)).into_owned(),
            }
        })
    }

    fn list(&self, features: &[FeatureId], is_parent_known: bool) -> String {
        let text = |&feature: &FeatureId| self.text(feature, is_parent_known);
        let texts: Vec<Cow<str>> = features.iter().map(text).collect();
        listed(texts.iter().map(|text| &**text))
    }

    fn text(&self, feature: FeatureId, is_parent_known: bool) -> Cow<'a, str> {
        let model = self.model;
        let name = model.name_of(feature);
        let Some(label) = model.label_of(feature).filter(|&label| label != name) else {
            return name.into();
        };
        let uses = self.uses.get_or_init(|| Uses::new(model));
        if uses.in_model[label] == 1 && !model.names.contains(label) {
            return label.into();
        }
        let category = category(model, feature);
        if category.is_empty() || uses.in_category[&(category, label)] > 1 {
            format!("{label} ({name})").into()
        } else if is_parent_known {
            label.into()
        } else {
            format!("{label} ({category})").into()
        }
    }
}

impl<'a> Uses<'a> {
    fn new(model: &'a Model) -> Uses<'a> {
        let mut uses = Uses::default();
        for feature in model.feature_ids() {
            if let Some(label) = model.label_of(feature) {
                *uses.in_model.entry(label).or_default() += 1;
                let place = (category(model, feature), label);
                *uses.in_category.entry(place).or_default() += 1;
            }
        }
        uses
    }
}

/// The parent's label or name. The root has none.
fn category(model: &Model, feature: FeatureId) -> &str {
    let parent = model.feature(feature).parent;
    parent.map_or("", |parent| {
        model.label_of(parent).unwrap_or(model.name_of(parent))
    })
}
