//! Finds the files that a UVL model imports, among those that were sent or can be fetched.

use std::collections::{HashMap, HashSet};

use super::escapes::Escapes;
use super::head::{file_place, read_head};
use super::lexer::Lexer;
use crate::formats::mistaken;
use crate::formats::text::decode;
use crate::formats::upload::{Fetch, File};
use crate::model::{Caps, Draft, Error, Place, Result, hint, listed, shown};

/// The files sent with a model.
pub struct Imports<'a> {
    /// The model's own folder, which a browser puts before every name.
    folder: String,
    files: HashMap<String, Vec<u8>>,
    /// The files that have been imported, by path.
    pub texts: HashMap<String, String>,
    /// The paths for which a file with only the same name was taken.
    matched_by_name: Vec<String>,
    repeated: Option<String>,
    fetch: Fetch<'a>,
}

/// A file whose imports are being followed.
struct Importer {
    path: String,
    /// The paths still to follow, the next one last, each with the place that imports it.
    pending: Vec<(String, Place)>,
}

impl Importer {
    fn new(path: String, text: &str, escapes: &Escapes, caps: &Caps) -> Result<Importer> {
        let source = escapes.source(&path, text);
        let explained = |error| mistaken::explain(error, text, caps).at(file_place(&path));
        let head = read_head(&mut Lexer::new(&source), &path).map_err(explained)?;
        let place = |offset| source.place(offset).within(file_place(&path));
        let imports = head.imports.into_iter().rev();
        let pending = imports
            .map(|import| (import.path, place(import.offset)))
            .collect();
        Ok(Importer { path, pending })
    }
}

fn cycle(importers: &[Importer], last: &str) -> Error {
    let paths = importers.iter().map(|importer| importer.path.as_str());
    let paths: Vec<&str> = paths.chain([last]).collect();
    Error::invalid_model(format!(
        "the imports form a cycle: {}",
        paths.join(" imports ")
    ))
}

fn normalised(name: &str) -> String {
    name.split(['/', '\\'])
        .filter(|part| !matches!(*part, "" | "."))
        .collect::<Vec<_>>()
        .join("/")
}

fn without_folder(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

impl<'a> Imports<'a> {
    pub fn new(model_name: &str, files: Vec<File>, fetch: Fetch<'a>) -> Imports<'a> {
        let folder = normalised(model_name)
            .rsplit_once('/')
            .map_or_else(String::new, |(folder, _)| format!("{folder}/"));
        let mut imports = Imports {
            folder,
            files: HashMap::new(),
            texts: HashMap::new(),
            matched_by_name: Vec::new(),
            repeated: None,
            fetch,
        };
        files.into_iter().for_each(|file| imports.add(file));
        imports
    }

    pub fn add(&mut self, file: File) {
        let replaced = self.files.insert(normalised(&file.name), file.bytes);
        if replaced.is_some() {
            self.repeated = Some(file.name);
        }
    }

    /// Adds to `texts` every file that the model imports, directly or not.
    pub fn gather(
        &mut self,
        text: &str,
        escapes: &Escapes,
        room: &mut usize,
        draft: &Draft,
    ) -> Result<()> {
        if let Some(name) = &self.repeated {
            return Err(Error::invalid_model(format!(
                "two imports were sent as {}; name each by its path",
                shown(name)
            )));
        }
        let mut seen = HashSet::new();
        let mut chain = vec![Importer::new(String::new(), text, escapes, &draft.caps)?];
        while let Some(importer) = chain.last_mut() {
            let Some((path, place)) = importer.pending.pop() else {
                chain.pop();
                continue;
            };
            if let Some(first) = chain.iter().position(|importer| importer.path == path) {
                return Err(cycle(&chain[first..], &path).at(place));
            }
            if chain.len() > draft.caps.depth {
                return Err(draft.too_deep("the chain of imports").at(place));
            }
            if seen.insert(path.clone()) {
                let text = self.text_of(&path, place, room)?;
                chain.push(Importer::new(path, text, escapes, &draft.caps)?);
            }
        }
        Ok(())
    }

    /// `place` is where the file is imported.
    fn text_of(&mut self, path: &str, place: Place, room: &mut usize) -> Result<&str> {
        if !self.texts.contains_key(path) {
            let bytes = self.take(path).map_err(|error| error.at(place))?;
            let (text, _) = decode(bytes, room).map_err(|error| error.at(Place::in_file(path)))?;
            self.texts.insert(path.to_owned(), text);
        }
        Ok(&self.texts[path])
    }

    /// Warns of the files that were matched by name alone, and of those that were not used.
    pub fn warn(&self, draft: &mut Draft) {
        for path in &self.matched_by_name {
            let message = format!(
                "the file sent as {} was taken for {}",
                shown(without_folder(path)),
                shown(path)
            );
            draft.warn("import_by_name", message);
        }
        // A file that nothing imports may be a table that was sent as the wrong part.
        if !self.files.is_empty() {
            let message = format!(
                "the model does not import {}, so that was not read",
                listed(self.unread())
            );
            draft.warn("unused_import", message);
        }
    }

    /// In order, so that a message is the same on every run.
    fn unread(&self) -> Vec<&str> {
        let mut names: Vec<&str> = self.files.keys().map(String::as_str).collect();
        names.sort_unstable();
        names
    }

    fn take(&mut self, path: &str) -> Result<Vec<u8>> {
        let names = [
            format!("{}{path}", self.folder),
            path.to_owned(),
            path.trim_end_matches(".uvl").to_owned(),
        ];
        let sent = names.iter().find_map(|name| self.files.remove(name));
        if let Some(bytes) = sent.or_else(|| (self.fetch)(path)) {
            return Ok(bytes);
        }
        // curl and browsers send a file's name without its folder.
        if let Some(bytes) = self.files.remove(without_folder(path)) {
            self.matched_by_name.push(path.to_owned());
            return Ok(bytes);
        }
        Err(Error::invalid_model(format!(
            "the imported file {} was not sent with the model{}",
            shown(path),
            hint(path, self.unread())
        )))
    }
}
