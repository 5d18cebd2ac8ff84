//! A list of features' names.

use std::fmt;

use serde::de::{Deserialize, Deserializer, SeqAccess, Visitor};

use super::context::under;
use crate::model::{FeatureId, Model, Result};

/// The names stand end to end in one string. A string for each would take ten times the request's own size.
#[derive(Clone, Default)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
}

impl Names {
    pub fn push(&mut self, name: &str) {
        self.text.push_str(name);
        self.ends.push(self.text.len());
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts
            .zip(&self.ends)
            .map(|(&start, &end)| &self.text[start..end])
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Each feature once, in the model's order. `field` is the list's name, for errors.
    pub fn resolve(&self, model: &Model, field: &str) -> Result<Vec<FeatureId>> {
        let mut features = self.resolve_each(model, field)?;
        features.sort_unstable();
        features.dedup();
        Ok(features)
    }

    /// In the list's own order.
    pub fn resolve_each(&self, model: &Model, field: &str) -> Result<Vec<FeatureId>> {
        let mut features = Vec::with_capacity(self.ends.len());
        for (position, name) in self.iter().enumerate() {
            let found = model.find(name);
            features.push(found.map_err(|error| under(&[field, &position.to_string()], error))?);
        }
        Ok(features)
    }

    pub fn resolve_optional(
        names: &Option<Names>,
        model: &Model,
        field: &str,
    ) -> Result<Vec<FeatureId>> {
        match names {
            Some(names) => names.resolve(model, field),
            None => Ok(Vec::new()),
        }
    }
}

impl<T: AsRef<str>> FromIterator<T> for Names {
    fn from_iter<I: IntoIterator<Item = T>>(list: I) -> Names {
        let mut names = Names::default();
        list.into_iter().for_each(|name| names.push(name.as_ref()));
        names
    }
}

impl fmt::Debug for Names {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

impl<'de> Deserialize<'de> for Names {
    fn deserialize<D: Deserializer<'de>>(list: D) -> std::result::Result<Names, D::Error> {
        list.deserialize_seq(Names::default())
    }
}

impl<'de> Visitor<'de> for Names {
    type Value = Names;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> std::result::Result<Names, A::Error> {
        while let Some(Name(name)) = list.next_element()? {
            self.push(&name);
        }
        Ok(self)
    }
}

/// Borrowed from the text, unless it has an escape.
#[derive(serde::Deserialize)]
struct Name<'a>(#[serde(borrow)] std::borrow::Cow<'a, str>);
