//! Matches the rows of new numbers to features, by name or by a key, and skips or refuses the unknown ones.

use super::keys::Keys;
use super::names::{Key, Names};
use super::sheet::{CellKind, Row, tidy};
use crate::formats::upload::Settings;
use crate::model::{Code, Draft, Error, FeatureId, IdVec, Result, filled, listed, shown};

/// Serves one list of rows, in which no feature may have two.
pub struct Matcher {
    names: Names,
    keys: Option<Keys>,
    skips_unknown: bool,
    has_row: IdVec<FeatureId, bool>,
}

impl Matcher {
    pub fn new(settings: &Settings, draft: &Draft) -> Result<Matcher> {
        let keys = settings.key.as_deref().map(|key| Keys::new(key, draft));
        Ok(Matcher {
            names: Names::new(draft),
            keys: keys.transpose()?.flatten(),
            skips_unknown: settings.skip_unknown_rows.unwrap_or(false),
            has_row: filled(false, draft.feature_count()),
        })
    }

    /// The features that the row of this name or key is about. There are none if it is skipped.
    pub fn take(&mut self, name: &str, draft: &mut Draft) -> Result<Vec<FeatureId>> {
        self.take_by(Key::Name, name, draft)
    }

    /// As [`Matcher::take`], for a sheet's cell.
    pub(super) fn take_cell(
        &mut self,
        key: Key,
        row: Row,
        column: usize,
        draft: &mut Draft,
    ) -> Result<Vec<FeatureId>> {
        let Some(padded) = self.restored(row, column).map(str::to_owned) else {
            return self.take_by(key, row.raw(column), draft);
        };
        let message = format!(
            "cell {}: the number {} was taken for {}",
            row.address(column),
            row.cell(column),
            shown(&padded)
        );
        draft.warn("leading_zeros", message);
        self.take_by(key, &padded, draft)
    }

    /// A spreadsheet drops the leading zeros of what is typed as a number.
    fn restored(&self, row: Row, column: usize) -> Option<&str> {
        let keys = self
            .keys
            .as_ref()
            .filter(|_| row.kind(column) == CellKind::Number)?;
        let digits = row.cell(column);
        keys.with_zeros(digits)
            .filter(|_| keys.features(digits).next().is_none())
    }

    /// The attribute that stands for a feature, if its name does not.
    pub(super) fn key_attribute(&self) -> Option<&str> {
        self.keys.as_ref().map(|keys| keys.attribute.as_str())
    }

    /// A feature that the text stands for.
    pub(super) fn lookup(&self, key: Key, text: &str, draft: &Draft) -> Option<FeatureId> {
        match &self.keys {
            Some(keys) => keys.features(text).next(),
            None => self.names.lookup(key, text, draft),
        }
    }

    pub(super) fn lookup_cell(
        &self,
        key: Key,
        row: Row,
        column: usize,
        draft: &Draft,
    ) -> Option<FeatureId> {
        self.lookup(
            key,
            self.restored(row, column).unwrap_or(row.raw(column)),
            draft,
        )
    }

    fn take_by(&mut self, key: Key, text: &str, draft: &mut Draft) -> Result<Vec<FeatureId>> {
        if self.skips_unknown && self.lookup(key, text, draft).is_none() {
            let cause = match &self.keys {
                Some(keys) => keys.unknown(tidy(text)),
                None => format!("there is no feature {}", shown(tidy(text))),
            };
            draft.warn("unknown_row", format!("a row was skipped, since {cause}"));
            return Ok(Vec::new());
        }
        let features = self.find(key, text, draft)?;
        for &feature in &features {
            if std::mem::replace(&mut self.has_row[feature], true) {
                return Err(Error::invalid_model(format!(
                    "{} has a second row",
                    shown(draft.name_of(feature))
                )));
            }
        }
        if features.len() > 1 {
            let names = listed(features.iter().map(|&feature| draft.name_of(feature)));
            let message = format!(
                "{names} have the same key, {}, so its row holds for each",
                shown(tidy(text))
            );
            draft.warn("shared_key", message);
        }
        Ok(features)
    }

    fn find(&self, key: Key, text: &str, draft: &Draft) -> Result<Vec<FeatureId>> {
        let Some(keys) = &self.keys else {
            return Ok(vec![self.names.find(key, text, draft)?]);
        };
        let features: Vec<FeatureId> = keys.features(text).collect();
        match tidy(text) {
            "" => Err(Error::invalid_model(format!(
                "the row has values but no {}",
                keys.attribute
            ))),
            key if features.is_empty() => Err(Error::new(Code::UnknownFeature, keys.unknown(key))),
            _ => Ok(features),
        }
    }
}
