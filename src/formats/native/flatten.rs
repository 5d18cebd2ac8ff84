//! Reads the `flatten` field of a JSON upload.

use super::types::{Filters, Flatten};
use crate::formats::json::{AtLeast, Value};
use crate::model::{Caps, Code, Error, Place, Result, shown};

/// Its names are resolved later, so each comes with its pointer.
#[derive(Clone, Debug, Default)]
pub struct FlattenOptions {
    pub k: Option<usize>,
    pub filters: Vec<(String, Place)>,
    pub value: Option<(String, Place)>,
    pub resources: Option<Vec<(String, Place)>>,
    pub seed: Option<u64>,
}

impl FlattenOptions {
    /// A fault here is the request's, not the model's.
    pub fn read(value: Value, caps: &Caps) -> Result<FlattenOptions> {
        read_options(value, caps).map_err(|error| match error.code {
            Code::InvalidModel => error.with_code(Code::InvalidRequest),
            _ => error,
        })
    }
}

fn read_options(value: Value, caps: &Caps) -> Result<FlattenOptions> {
    let flatten: Flatten = value.read()?;
    let k = flatten
        .k
        .map(|AtLeast(k)| usize::try_from(k).unwrap_or(usize::MAX));
    if k.is_some_and(|k| k > caps.k) {
        let written = value.at("/k");
        let detail = format!(
            "k is {}, and may be at most {}",
            shown(written.raw()),
            caps.k
        );
        return Err(Error::limit_exceeded(detail).at(written.place()));
    }
    let filters = match flatten.filter {
        None => Vec::new(),
        Some(Filters::One(name)) => vec![placed(name, "filter")],
        Some(Filters::Several(names)) if names.is_empty() => {
            return Err(value.at("/filter").error("the list of filters is empty"));
        }
        Some(Filters::Several(names)) => each_placed(names, "filter"),
    };
    Ok(FlattenOptions {
        k,
        filters,
        value: flatten.value.map(|name| placed(name, "value")),
        resources: flatten
            .resources
            .map(|names| each_placed(names, "resources")),
        seed: flatten.seed,
    })
}

fn placed(name: String, field: &str) -> (String, Place) {
    (name, Place::pointer(&format!("/flatten/{field}")))
}

fn each_placed(names: Vec<String>, field: &str) -> Vec<(String, Place)> {
    let numbered = names.into_iter().enumerate();
    numbered
        .map(|(index, name)| placed(name, &format!("{field}/{index}")))
        .collect()
}
