//! A request's query parameters.

use axum::extract::Query;
use axum::http::Uri;

use crate::model::{Error, Result, hint, shown};

pub struct Parameters(Vec<(String, String)>);

impl Parameters {
    /// One that is not `known` is an error, since a misspelt one would otherwise be ignored.
    pub fn new(uri: &Uri, known: &[&str]) -> Result<Parameters> {
        Parameters::with_lists(uri, known, &[])
    }

    /// Those of the `known` that are `lists` may be given more than once.
    pub fn with_lists(uri: &Uri, known: &[&str], lists: &[&str]) -> Result<Parameters> {
        let Query(pairs) = Query::<Vec<(String, String)>>::try_from_uri(uri)
            .map_err(|error| Error::invalid_request(error.body_text()))?;
        for (at, (name, _)) in pairs.iter().enumerate() {
            if !known.contains(&name.as_str()) {
                return Err(Error::invalid_request(format!(
                    "there is no parameter {}{}",
                    shown(name),
                    hint(name, known.iter().copied())
                )));
            } else if !lists.contains(&name.as_str())
                && pairs[..at].iter().any(|(earlier, _)| earlier == name)
            {
                return Err(Error::invalid_request(format!(
                    "the parameter {name} is given twice"
                )));
            }
        }
        Ok(Parameters(pairs))
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.iter()
            .find(|(own, _)| *own == name)
            .map(|(_, value)| value)
    }

    /// A number past the range of a `u64` becomes its end.
    pub fn whole(&self, name: &str, least: u64) -> Result<Option<u64>> {
        let Some(text) = self.get(name) else {
            return Ok(None);
        };
        let is_digits = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let number = text.parse().unwrap_or(u64::MAX);
        if is_digits && number >= least {
            return Ok(Some(number));
        }
        Err(Error::invalid_request(format!(
            "{name} must be a whole number of {least} or more, not {}",
            shown(text)
        )))
    }
}
