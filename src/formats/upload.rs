//! What a caller hands over to be read.

use crate::model::Decimal;

/// A file with the name that its sender gave it.
#[derive(Default)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

/// Looks up an import that was not sent along, by its path from the model's folder.
pub type Fetch<'a> = &'a dyn Fn(&str) -> Option<Vec<u8>>;

#[derive(Default)]
pub struct Upload {
    pub model: File,
    pub attributes: Option<File>,
    pub imports: Vec<File>,
    /// Further sheets of a catalogue, each as a file of its own.
    pub tables: Vec<File>,
    pub settings: Settings,
}

/// Given beside the model. Each overrides the same field in JSON.
#[derive(Clone, Default)]
pub struct Settings {
    pub name: Option<String>,
    pub skip_unsupported: Option<bool>,
    pub max_instances: Option<u32>,
    /// The upper end of a UVL number that no constraint bounds.
    pub max_value: Option<Decimal>,
    /// Other headers for a catalogue's columns, as `option:Artikel,category:Gruppe`.
    pub columns: Option<String>,
    /// The id of the stored model whose rules are kept. The caller looks it up.
    pub base: Option<String>,
    /// The attribute by which the rows of new numbers are matched to features, in place of the name.
    pub key: Option<String>,
    /// Whether a row that matches no feature is skipped with a warning, and not refused.
    pub skip_unknown_rows: Option<bool>,
    /// The features that cannot be selected.
    pub unavailable: Option<Vec<String>>,
    /// Whether the service lets callers with no key read and query the model. It is no part of the model.
    pub public: Option<bool>,
}

impl Settings {
    /// Takes from `fallback` what these leave open.
    pub fn fill_from(&mut self, fallback: Settings) {
        self.name = self.name.take().or(fallback.name);
        self.skip_unsupported = self.skip_unsupported.or(fallback.skip_unsupported);
        self.max_instances = self.max_instances.or(fallback.max_instances);
        self.max_value = self.max_value.or(fallback.max_value);
        self.columns = self.columns.take().or(fallback.columns);
        self.base = self.base.take().or(fallback.base);
        self.key = self.key.take().or(fallback.key);
        self.skip_unknown_rows = self.skip_unknown_rows.or(fallback.skip_unknown_rows);
        self.unavailable = self.unavailable.take().or(fallback.unavailable);
        self.public = self.public.or(fallback.public);
    }
}
