//! The schemas of an upload, and the way from its bytes to a prepared model.
#![expect(
    dead_code,
    reason = "the fields of the upload types exist for their schemas"
)]

use std::collections::HashMap;

use serde_json::Value;
use utoipa::ToSchema;

use crate::formats::{self, Fetch, Loaded, Upload};
use crate::graph::Meter;
use crate::mmkp::{Filter, Flattening};
use crate::model::{Caps, Error, Place, Result, Stop, Warning, hint, shown};
use crate::solve::Prepared;

/// A model in our JSON, or another file's text in an envelope.
#[derive(ToSchema)]
#[serde(untagged)]
pub enum JsonUpload {
    Model(JsonModel),
    Envelope(Envelope),
}

macro_rules! json_upload {
    ($(#[$outer:meta])* $name:ident { $($own:tt)* }) => {
        $(#[$outer])*
        #[derive(ToSchema)]
        pub struct $name {
            $($own)*
            name: Option<String>,
            /// By attribute, such as `{"cost": "€"}`.
            units: Option<HashMap<String, String>>,
            /// By feature, laid over the model's own.
            attributes: Option<HashMap<String, HashMap<String, Value>>>,
            flatten: Option<Flatten>,
            /// Drop constraints that cannot be expressed, each with a warning.
            skip_unsupported: Option<bool>,
            /// What `*` means in a feature's cardinality.
            #[schema(minimum = 1)]
            max_instances: Option<u64>,
        }
    };
}

json_upload! {
    #[doc = "A model in our JSON."]
    JsonModel {
        root: Feature,
        /// In UVL's syntax.
        constraints: Option<Vec<String>>,
    }
}

json_upload! {
    #[doc = "A model file of any format, with settings."]
    Envelope {
        /// The file's text.
        source: String,
        /// The text of each imported UVL file, by its path from the model's folder.
        imports: Option<HashMap<String, String>>,
    }
}

/// A feature and its subtree.
#[derive(ToSchema)]
#[serde(deny_unknown_fields)]
struct Feature {
    /// Unique, case-sensitive and never trimmed.
    #[schema(min_length = 1)]
    name: String,
    groups: Option<Vec<Group>>,
    /// Numbers are added up. Other values are kept for display.
    attributes: Option<HashMap<String, Value>>,
    cardinality: Option<Cardinality>,
    label: Option<String>,
    description: Option<String>,
    r#abstract: Option<bool>,
    hidden: Option<bool>,
}

/// How many of some features may be selected with their parent.
#[derive(ToSchema)]
#[serde(deny_unknown_fields)]
struct Group {
    #[schema(pattern = "^(mandatory|optional|alternative|or|cardinality)$")]
    kind: String,
    /// Only for the kind `cardinality`; 0 by default.
    min: Option<u64>,
    max: Option<Maximum>,
    #[schema(no_recursion)]
    features: Vec<Feature>,
}

/// How many instances a selected feature has.
#[derive(ToSchema)]
#[serde(deny_unknown_fields)]
struct Cardinality {
    /// 1 by default.
    min: Option<u64>,
    max: Option<Maximum>,
}

/// A count, or `"*"`, which is also the default.
#[derive(ToSchema)]
#[serde(untagged)]
enum Maximum {
    Count(u64),
    Any(String),
}

/// How the MMKPs are made. They matter to the cached algorithms, not to `auto`.
#[derive(ToSchema)]
#[serde(deny_unknown_fields)]
struct Flatten {
    /// The most items in a set; 400 by default.
    #[schema(minimum = 1)]
    k: Option<u64>,
    filter: Option<Filters>,
    /// The attribute that the filter takes as the value. Without it, each takes a turn.
    value: Option<String>,
    /// By default all the other attributes.
    resources: Option<Vec<String>>,
    seed: Option<u64>,
}

/// `spread` (default), `ratio`, `value`, `random` or `even`. A list stores one MMKP for each.
#[derive(ToSchema)]
#[serde(untagged)]
enum Filters {
    One(String),
    Several(Vec<String>),
}

/// A model file with the files that go with it.
#[derive(ToSchema)]
pub struct FormUpload {
    #[schema(format = Binary)]
    model: String,
    /// A table as CSV, or JSON in the form of the `attributes` field.
    #[schema(format = Binary, nullable = false)]
    attributes: Option<String>,
    /// UVL files that the model imports, each named by its path.
    #[schema(format = Binary, nullable = false)]
    import: Option<Vec<String>>,
}

pub fn filter_named(name: &str) -> Result<Filter> {
    let names = Filter::ALL.map(Filter::name);
    let unknown = || {
        Error::invalid_request(format!(
            "{} is not one of the filters {}{}",
            shown(name),
            names.join(", "),
            hint(name, names)
        ))
    };
    Filter::ALL
        .into_iter()
        .find(|filter| filter.name() == name)
        .ok_or_else(unknown)
}

/// Reads, compiles and flattens an upload. Also returns its format and warnings.
pub fn prepare(
    upload: Upload,
    caps: Caps,
    fetch: Fetch,
    stop: Stop,
) -> Result<(Prepared, &'static str, Vec<Warning>)> {
    let Loaded {
        model,
        format,
        flatten,
        mut warnings,
    } = formats::read(upload, caps, fetch, &stop)?;
    let attribute = |(name, place): &(String, Place)| {
        model
            .attributes
            .find(name)
            .map_err(|error| error.at(place.clone()))
    };
    let mut filters = Vec::new();
    for (name, place) in flatten.filters {
        let filter = filter_named(&name).map_err(|error| error.at(place))?;
        filters.extend((!filters.contains(&filter)).then_some(filter));
    }
    let mut resources = flatten
        .resources
        .map(|names| names.iter().map(attribute).collect::<Result<Vec<usize>>>())
        .transpose()?;
    if let Some(resources) = &mut resources {
        resources.sort_unstable();
        resources.dedup();
    }
    let usual = Flattening::default();
    let flattening = Flattening {
        k: flatten.k.unwrap_or(usual.k.min(caps.k)),
        filters: if filters.is_empty() {
            usual.filters
        } else {
            filters
        },
        value: flatten.value.as_ref().map(attribute).transpose()?,
        resources,
        seed: flatten.seed.unwrap_or(usual.seed),
    };
    let prepared = Prepared::new(model, flattening, caps, &Meter::new(stop))?;
    if prepared.compiled().remainder.is_some() {
        let message = "the model is only partly compiled, so solves take longer and their gaps may be wider; time_limit_ms narrows them";
        warnings.push(Warning::new("partly_compiled", message));
    }
    Ok((prepared, format, warnings))
}
