//! What a caller hands over to be read.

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
    pub settings: Settings,
}

/// Given beside the model. Each overrides the same field in JSON.
#[derive(Clone, Default)]
pub struct Settings {
    pub name: Option<String>,
    pub skip_unsupported: Option<bool>,
    pub max_instances: Option<u32>,
}

impl Settings {
    /// Takes from `fallback` what these leave open.
    pub(super) fn fill_from(&mut self, fallback: Settings) {
        self.name = self.name.take().or(fallback.name);
        self.skip_unsupported = self.skip_unsupported.or(fallback.skip_unsupported);
        self.max_instances = self.max_instances.or(fallback.max_instances);
    }
}
