//! Finds a catalogue's options and categories by what a cell calls them: a name, a path or a label, in any letter case.

use std::collections::BTreeMap;
use std::ops::Bound;

use crate::formats::table::names::loose;
use crate::model::{Draft, Error, FeatureId, Result, hint, listed, shown};

/// The text in the form by which it is compared.
pub fn folded(text: &str) -> String {
    loose(text).to_lowercase()
}

struct Entry {
    label: String,
    /// `CPU/8 cores`, which is also its name unless it has an id.
    path: String,
    category: FeatureId,
}

/// The features that each folded spelling could mean, in order.
type Spellings = BTreeMap<String, Vec<FeatureId>>;

#[derive(Default)]
pub struct Directory {
    options: BTreeMap<FeatureId, Entry>,
    /// Whether each category takes at most one option. Its options are the features right after it.
    categories: BTreeMap<FeatureId, bool>,
    option_spellings: Spellings,
    category_spellings: Spellings,
}

fn enter(spellings: &mut Spellings, feature: FeatureId, texts: &[&str]) {
    for text in texts {
        let features = spellings.entry(folded(text)).or_default();
        if features.last() != Some(&feature) {
            features.push(feature);
        }
    }
}

/// A path may be written as in the category column, with `>`.
fn spelt<'a>(spellings: &'a Spellings, text: &str) -> &'a [FeatureId] {
    let key = folded(text);
    let as_path = || key.split('>').map(str::trim).collect::<Vec<_>>().join("/");
    let features = spellings.get(&key).or_else(|| spellings.get(&as_path()));
    features.map_or(&[], Vec::as_slice)
}

impl Directory {
    pub fn add_category(&mut self, category: FeatureId, name: &str, label: &str, takes_one: bool) {
        self.categories.insert(category, takes_one);
        enter(&mut self.category_spellings, category, &[name, label]);
    }

    /// Adds an option of the last category.
    pub fn add_option(&mut self, option: FeatureId, name: &str, label: &str, path: String) {
        enter(&mut self.option_spellings, option, &[name, label, &path]);
        let last = self.categories.last_key_value();
        let entry = Entry {
            label: label.to_owned(),
            path,
            category: last.map_or(FeatureId::ROOT, |(&category, _)| category),
        };
        self.options.insert(option, entry);
    }

    /// What to call the option in a sentence. An id would tell a customer nothing.
    pub fn path(&self, option: FeatureId) -> &str {
        &self.options[&option].path
    }

    pub fn category_of(&self, option: FeatureId) -> FeatureId {
        self.options[&option].category
    }

    pub fn is_category(&self, feature: FeatureId) -> bool {
        self.categories.contains_key(&feature)
    }

    /// Whether the two are different options of a category that takes at most one.
    pub fn are_rivals(&self, one: FeatureId, other: FeatureId) -> bool {
        let category = self.category_of(one);
        one != other && category == self.category_of(other) && self.categories[&category]
    }

    pub fn options_of(&self, category: FeatureId) -> impl Iterator<Item = FeatureId> {
        let after = self.options.range(category..);
        after
            .take_while(move |(_, entry)| entry.category == category)
            .map(|(&option, _)| option)
    }

    /// Every option that the text could mean.
    pub fn options_spelt(&self, text: &str) -> &[FeatureId] {
        spelt(&self.option_spellings, text)
    }

    /// Every category that the text could mean.
    pub fn categories_spelt(&self, text: &str) -> &[FeatureId] {
        spelt(&self.category_spellings, text)
    }

    /// Whether an option or a category has this folded spelling.
    pub fn knows(&self, key: &str) -> bool {
        self.option_spellings.contains_key(key) || self.category_spellings.contains_key(key)
    }

    /// Whether some folded spelling begins like this.
    pub fn has_prefix(&self, key: &str) -> bool {
        let begins = |spellings: &Spellings| {
            let mut from = spellings.range::<str, _>((Bound::Included(key), Bound::Unbounded));
            from.next()
                .is_some_and(|(spelling, _)| spelling.starts_with(key))
        };
        begins(&self.option_spellings) || begins(&self.category_spellings)
    }

    pub fn category(&self, text: &str, draft: &Draft) -> Result<FeatureId> {
        let candidates = self.categories_spelt(text);
        let is_named = |category: &&FeatureId| folded(draft.name_of(**category)) == folded(text);
        if let ([only], _) | (_, Some(only)) = (candidates, candidates.iter().find(is_named)) {
            return Ok(*only);
        }
        let detail = if candidates.is_empty() {
            let names = self
                .categories
                .keys()
                .map(|&category| draft.name_of(category));
            format!("there is no category {}{}", shown(text), hint(text, names))
        } else {
            let names = listed(candidates.iter().map(|&category| draft.name_of(category)));
            format!(
                "{} could be any of {names}; write the one that is meant",
                shown(text)
            )
        };
        Err(Error::invalid_model(detail))
    }

    pub fn option(&self, text: &str, draft: &Draft) -> Result<FeatureId> {
        match self.options_spelt(text) {
            [] => Err(self.unknown(text, draft)),
            candidates => self.closest(text, candidates, draft),
        }
    }

    /// The options of one category that the text could mean.
    pub fn spelt_in(&self, category: FeatureId, text: &str) -> &[FeatureId] {
        let all = self.options_spelt(text);
        let start = all.partition_point(|&option| self.category_of(option) < category);
        let end = all.partition_point(|&option| self.category_of(option) <= category);
        &all[start..end]
    }

    pub fn option_in(&self, category: FeatureId, text: &str, draft: &Draft) -> Result<FeatureId> {
        let candidates = self.spelt_in(category, text);
        if !candidates.is_empty() {
            return self.closest(text, candidates, draft);
        }
        let advice = match self.options_spelt(text) {
            [other, ..] => format!(
                ", but one of {}; move it there",
                shown(draft.name_of(self.category_of(*other)))
            ),
            [] => self.advice(text, self.options_of(category).collect(), draft),
        };
        Err(Error::invalid_model(format!(
            "{} is no option of {}{advice}",
            shown(text),
            shown(draft.name_of(category))
        )))
    }

    /// A name comes before a label, and a label as written before one in another letter case.
    fn closest(&self, text: &str, candidates: &[FeatureId], draft: &Draft) -> Result<FeatureId> {
        let named = draft.lookup(text);
        if let Some(option) = named.filter(|option| candidates.binary_search(option).is_ok()) {
            return Ok(option);
        }
        let text = loose(text);
        let is_exact = |option: &FeatureId| {
            let Entry { label, path, .. } = &self.options[option];
            *label == text || *path == text
        };
        let exact: Vec<FeatureId> = candidates.iter().copied().filter(is_exact).collect();
        match if exact.is_empty() { candidates } else { &exact } {
            [only] => Ok(*only),
            several => Err(Error::invalid_model(format!(
                "{} could be any of {}; write the one that is meant",
                shown(&text),
                listed(several.iter().map(|&option| draft.name_of(option)))
            ))),
        }
    }

    fn unknown(&self, text: &str, draft: &Draft) -> Error {
        let advice = match self.categories_spelt(text) {
            [] => self.advice(text, self.options.keys().copied().collect(), draft),
            _ => "; that is a category, which is always selected, so name its options".to_owned(),
        };
        Error::invalid_model(format!("there is no option {}{advice}", shown(text)))
    }

    /// What was probably meant by a text that names none of these options.
    fn advice(&self, text: &str, options: Vec<FeatureId>, draft: &Draft) -> String {
        let mut names = options.iter().map(|&option| draft.name_of(option));
        if let Some(code) = names.find(|name| name.trim_start_matches('0') == text) {
            return format!(
                "; did you mean {}? Format the cell as text to keep its zeros",
                shown(code)
            );
        }
        if text.contains(',')
            && text
                .split(',')
                .all(|part| !self.options_spelt(part).is_empty())
        {
            return "; separate options with \";\" or \"|\", not with commas".to_owned();
        }
        let spellings = |option: &FeatureId| {
            let Entry { label, path, .. } = &self.options[option];
            [label.as_str(), path, draft.name_of(*option)]
        };
        hint(text, options.iter().flat_map(spellings))
    }
}

/// The parts of a list, unless the whole text is one option's name, which may have such signs in it.
pub fn parts<'a>(text: &'a str, separators: &[char], directory: &Directory) -> Vec<&'a str> {
    if !text.contains(separators) || !directory.options_spelt(text).is_empty() {
        return vec![text];
    }
    let parts = text.split(separators).map(str::trim);
    parts.filter(|part| !part.is_empty()).collect()
}
