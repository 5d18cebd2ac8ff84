//! The types that read our JSON. The spec is made from them too, so their doc comments are shown to users.
//!
//! What nests or can be long is [`Raw`], and is opened when its turn comes.

use indexmap::IndexMap;
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};

use crate::formats::json::{AtLeast, Exact, Kind, Raw, by_kind, expected};
use crate::formats::upload::Settings;

/// The fields that go with a base, beside `public`.
pub const NUMBER_FIELDS: [&str; 10] = [
    "base",
    "name",
    "units",
    "flatten",
    "attributes",
    "per_unit",
    "adjustments",
    "key",
    "unknown_rows",
    "unavailable",
];
/// The fields that give rules, or say how to read them.
pub const RULE_FIELDS: [&str; 10] = [
    "root",
    "source",
    "imports",
    "constraints",
    "rules",
    "tables",
    "skip_unsupported",
    "max_instances",
    "max_value",
    "columns",
];

/// The top level of a model, which has a `root`, of an envelope, which has a `source`, or of new numbers for a `base`.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
pub struct UploadFields {
    #[cfg_attr(feature = "server", schema(value_type = Feature))]
    pub root: Option<Raw>,
    /// In UVL's syntax.
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<String>>))]
    pub constraints: Option<Raw>,
    /// The file's text.
    #[cfg_attr(feature = "server", schema(value_type = String))]
    pub source: Option<Raw>,
    /// The text of each imported UVL file, by its path from the model's folder.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, String>>))]
    pub imports: Option<IndexMap<String, String>>,
    /// The id of a stored model whose rules are kept, in place of a `root` or a `source`.
    #[cfg_attr(feature = "server", schema(value_type = String, format = "uuid"))]
    pub base: Option<String>,
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<ModelTable>>))]
    pub tables: Option<Raw>,
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<ModelRule>>))]
    pub rules: Option<Raw>,
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<ModelAdjustment>>))]
    pub adjustments: Option<Raw>,
    name: Option<String>,
    /// By attribute, such as `{"cost": "€"}`.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, String>>))]
    pub units: Option<IndexMap<String, String>>,
    /// By feature, laid over the model's own.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, HashMap<String, Value>>>))]
    pub attributes: Option<Raw>,
    /// By feature with a range, laid over the model's own.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, HashMap<String, f64>>>))]
    pub per_unit: Option<Raw>,
    /// The attribute, such as `sku`, by which `attributes` and `per_unit` name features.
    key: Option<String>,
    unknown_rows: Option<UnknownRows>,
    /// The features that cannot be selected.
    pub unavailable: Option<Vec<String>>,
    /// Lets anyone read and query the model, with no key. All in it is then visible. It is never inherited or exported.
    public: Option<bool>,
    /// The upper end of a UVL number that no constraint bounds.
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>))]
    max_value: Option<Exact>,
    /// Other headers for a catalogue's columns, as `option:Artikel,category:Gruppe`.
    columns: Option<String>,
    #[cfg_attr(feature = "server", schema(value_type = Option<Flatten>))]
    pub flatten: Option<Raw>,
    /// Drop constraints that cannot be expressed, each with a warning.
    skip_unsupported: Option<bool>,
    /// What `*` means in a feature's cardinality.
    #[cfg_attr(feature = "server", schema(value_type = Option<u64>, minimum = 1))]
    max_instances: Option<AtLeast<1>>,
    /// For editors.
    #[serde(rename = "$schema")]
    #[cfg_attr(feature = "server", schema(value_type = Option<String>))]
    _schema: Option<IgnoredAny>,
}

impl UploadFields {
    pub fn settings(&self) -> Settings {
        let saturated = |AtLeast(most)| u32::try_from(most).unwrap_or(u32::MAX);
        Settings {
            name: self.name.clone(),
            skip_unsupported: self.skip_unsupported,
            max_instances: self.max_instances.map(saturated),
            max_value: self.max_value.map(|Exact(most)| most),
            columns: self.columns.clone(),
            key: self.key.clone(),
            skip_unknown_rows: self.unknown_rows.map(|rows| rows == UnknownRows::Skip),
            base: self.base.clone(),
            public: self.public,
            // Its names are looked up while their places are at hand.
            unavailable: None,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum UnknownRows {
    Refuse,
    Skip,
}

/// A feature and its subtree.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Feature {
    /// Unique, case-sensitive and never trimmed.
    #[cfg_attr(feature = "server", schema(min_length = 1))]
    pub name: String,
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<Group>>))]
    #[serde(rename = "groups")]
    _groups: Option<Vec<Raw>>,
    /// Numbers are added up. Other values are kept for display.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, Value>>))]
    pub attributes: Option<Raw>,
    #[cfg_attr(feature = "server", schema(value_type = Option<FeatureRange>))]
    pub range: Option<Raw>,
    /// Added for each unit of the feature's value. It needs a `range`.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, f64>>))]
    pub per_unit: Option<Raw>,
    /// `true`, or a value of the `range`. It binds nothing.
    #[cfg_attr(feature = "server", schema(value_type = Option<Value>))]
    pub default: Option<Raw>,
    pub cardinality: Option<Cardinality>,
    pub label: Option<String>,
    pub description: Option<String>,
    pub r#abstract: Option<bool>,
    pub hidden: Option<bool>,
}

/// The values that a selected feature can take: `min`, and whole steps above it up to `max`.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct FeatureRange {
    #[cfg_attr(feature = "server", schema(value_type = f64))]
    pub min: Exact,
    #[cfg_attr(feature = "server", schema(value_type = f64))]
    pub max: Exact,
    /// 1 by default.
    #[cfg_attr(feature = "server", schema(value_type = Option<f64>))]
    pub step: Option<Exact>,
}

/// Which children of some features go together. It has either `allowed` or `forbidden` rows.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct ModelTable {
    pub name: Option<String>,
    /// What a customer is told when the table is broken.
    pub message: Option<String>,
    /// Features with children.
    #[cfg_attr(feature = "server", schema(value_type = Vec<String>))]
    pub columns: Raw,
    /// Each cell is a child of its column (by name, else by label), a list of them, or `null` for any.
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<Vec<Value>>>))]
    pub allowed: Option<Raw>,
    #[cfg_attr(feature = "server", schema(value_type = Option<Vec<Vec<Value>>>))]
    pub forbidden: Option<Raw>,
}

/// A constraint with a message.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct ModelRule {
    /// In UVL's syntax.
    #[cfg_attr(feature = "server", schema(value_type = String))]
    pub rule: Raw,
    /// What a customer is told when the rule is broken.
    pub message: Option<String>,
}

/// Amounts that are added while a condition holds.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct ModelAdjustment {
    /// Unique. By default the text of `when`.
    pub name: Option<String>,
    /// In UVL's syntax.
    #[cfg_attr(feature = "server", schema(value_type = String))]
    pub when: Raw,
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, f64>>))]
    pub attributes: Option<Raw>,
    /// By feature: added for each unit of its value, which is 1 for a selected feature with no range.
    #[cfg_attr(feature = "server", schema(value_type = Option<HashMap<String, HashMap<String, f64>>>))]
    pub per_unit: Option<Raw>,
    /// Makes `attributes` this feature's own, while it is selected and `when` holds. No answer lists the adjustment.
    #[cfg_attr(feature = "server", schema(value_type = Option<String>))]
    pub owner: Option<Raw>,
}

/// How many of some features may be selected with their parent.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Group {
    pub kind: GroupKeyword,
    #[cfg_attr(feature = "server", schema(value_type = Vec<Feature>, no_recursion))]
    pub features: Vec<Raw>,
    /// Only for the kind `cardinality`; 0 by default.
    pub min: Option<u32>,
    pub max: Option<Maximum>,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), schema(as = GroupKind))]
#[serde(rename_all = "lowercase")]
pub enum GroupKeyword {
    Mandatory,
    Optional,
    Alternative,
    Or,
    Cardinality,
}

/// How many instances a selected feature has.
#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Cardinality {
    /// 1 by default.
    pub min: Option<u32>,
    pub max: Option<Maximum>,
}

/// A count, or `"*"`, which is also the default.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), serde(untagged))]
pub enum Maximum {
    Count(u32),
    #[cfg_attr(feature = "server", schema(value_type = String))]
    Any(Star),
}

by_kind!(Maximum { Kind::String => Any, _ => Count });

impl Maximum {
    pub fn count(self) -> Option<u32> {
        match self {
            Maximum::Count(count) => Some(count),
            Maximum::Any(Star) => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Star;

impl<'de> Deserialize<'de> for Star {
    fn deserialize<D: Deserializer<'de>>(value: D) -> Result<Star, D::Error> {
        match String::deserialize(value)?.as_str() {
            "*" => Ok(Star),
            _ => Err(expected("a whole number of 0 or more")),
        }
    }
}

/// How the MMKPs are made. They matter to the cached algorithms, not to `auto`.
#[derive(Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Flatten {
    /// The most items in a set; 400 by default.
    #[cfg_attr(feature = "server", schema(value_type = Option<u64>, minimum = 1))]
    pub k: Option<AtLeast<1>>,
    pub filter: Option<Filters>,
    /// The attribute that the filter takes as the value. Without it, each takes a turn.
    pub value: Option<String>,
    /// By default all the other attributes.
    pub resources: Option<Vec<String>>,
    pub seed: Option<u64>,
}

/// `spread` (default), `ratio`, `value`, `random` or `even`. A list stores one MMKP for each.
#[cfg_attr(feature = "server", derive(utoipa::ToSchema), serde(untagged))]
pub enum Filters {
    One(String),
    Several(Vec<String>),
}

by_kind!(Filters { Kind::Array => Several, _ => One });
