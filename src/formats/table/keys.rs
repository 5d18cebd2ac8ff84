//! Finds features by the value of an attribute, such as an article number.

use std::collections::HashMap;

use super::names::loose;
use super::sheet::tidy;
use crate::model::{Code, Decimal, Draft, Error, FeatureId, Result, hint, shown};

/// These can be a feature's name, and then are no attribute.
const NAME_KEYS: [&str; 4] = ["name", "feature", "id", "sku"];

pub struct Keys {
    pub attribute: String,
    by_text: HashMap<String, Vec<FeatureId>>,
    /// By their digits, the keys that the model holds as numbers.
    by_number: HashMap<String, Vec<FeatureId>>,
    /// The keys with leading zeros, by their other digits.
    padded: HashMap<String, Vec<String>>,
}

/// The digits after the leading zeros, if there are such zeros.
fn unpadded(key: &str) -> Option<&str> {
    let is_padded = key.starts_with('0') && key.bytes().all(|byte| byte.is_ascii_digit());
    is_padded.then(|| key.trim_start_matches('0'))
}

impl Keys {
    /// `None` if the key is the features' name.
    pub fn new(key: &str, draft: &Draft) -> Result<Option<Keys>> {
        let attributes = || {
            draft
                .attribute_names()
                .chain(draft.extras().map(|(_, name, _)| name))
        };
        let folded = key.to_lowercase();
        let attribute = attributes()
            .find(|name| *name == key)
            .or_else(|| attributes().find(|name| name.to_lowercase() == folded));
        match attribute {
            Some(attribute) => Ok(Some(Keys::of_attribute(attribute, draft))),
            None if folded == "label" => Ok(Some(Keys::of_labels(draft))),
            None if NAME_KEYS.contains(&folded.as_str()) => Ok(None),
            None => {
                let detail = format!(
                    "no feature has the attribute {}, which is given as the key{}",
                    shown(key),
                    hint(key, attributes())
                );
                Err(Error::new(Code::UnknownAttribute, detail))
            }
        }
    }

    fn empty(attribute: &str) -> Keys {
        Keys {
            attribute: attribute.to_owned(),
            by_text: HashMap::new(),
            by_number: HashMap::new(),
            padded: HashMap::new(),
        }
    }

    fn of_attribute(attribute: &str, draft: &Draft) -> Keys {
        let mut keys = Keys::empty(attribute);
        for feature in draft.feature_ids() {
            let json = draft.extra_of(feature, attribute);
            if let Some(text) = json.and_then(|json| serde_json::from_str::<String>(json).ok()) {
                keys.add_text(&text, feature);
            }
        }
        for (feature, number) in draft.numbers_of(attribute) {
            keys.by_number
                .entry(number.to_string())
                .or_default()
                .push(feature);
        }
        keys
    }

    fn of_labels(draft: &Draft) -> Keys {
        let mut keys = Keys::empty("label");
        for feature in draft.feature_ids() {
            keys.add_text(draft.label_of(feature).unwrap_or_default(), feature);
        }
        keys
    }

    fn add_text(&mut self, text: &str, feature: FeatureId) {
        let key = loose(text);
        if key.is_empty() {
            return;
        }
        let features = self.by_text.entry(key.to_string()).or_default();
        if let (Some(digits), true) = (unpadded(&key), features.is_empty()) {
            self.padded
                .entry(digits.to_owned())
                .or_default()
                .push(key.to_string());
        }
        features.push(feature);
    }

    /// The features with this key. A key that the model holds as a number has lost any leading zeros.
    pub fn features(&self, cell: &str) -> impl Iterator<Item = FeatureId> {
        let key = loose(tidy(cell));
        let by_text = self.by_text.get(&*key);
        // `12E3` is a code of its own, and not 12000.
        let is_plain = key
            .bytes()
            .all(|byte| byte.is_ascii_digit() || b".-".contains(&byte));
        let number = Decimal::parse(&key)
            .filter(|_| is_plain)
            .map(|number| number.to_string());
        let by_number = number
            .filter(|digits| by_text.is_none() || *digits == key)
            .and_then(|digits| self.by_number.get(&digits));
        by_text.into_iter().chain(by_number).flatten().copied()
    }

    /// The only key that is these digits with zeros in front.
    pub fn with_zeros(&self, digits: &str) -> Option<&str> {
        match self.padded.get(digits)?.as_slice() {
            [only] => Some(only),
            _ => None,
        }
    }

    /// Says that no feature has the key.
    pub fn unknown(&self, key: &str) -> String {
        let advice = self.with_zeros(key).map_or(String::new(), |padded| {
            format!("; if it is {}, its leading zeros were lost", shown(padded))
        });
        format!(
            "no feature has the {} {}{advice}",
            self.attribute,
            shown(key)
        )
    }
}
