//! The head of a UVL file, and the files that it imports.

use std::collections::{HashMap, HashSet};

use super::lexer::{Lexer, Token};
use super::text::decode;
use super::uvl::Escapes;
use super::{Fetch, File, mistaken};
use crate::model::{Draft, Error, Place, Result, hint, listed, shown};

const LEVELS: [&str; 3] = ["Boolean", "Arithmetic", "Type"];
const SUBLEVELS: [&str; 5] = [
    "*",
    "group-cardinality",
    "feature-cardinality",
    "aggregate-function",
    "string-constraints",
];
const SECTIONS: [&str; 5] = ["namespace", "include", "imports", "features", "constraints"];

pub struct Import {
    pub alias: String,
    /// From the folder of the model's own file.
    pub path: String,
    offset: usize,
}

#[derive(Default)]
pub struct Head {
    pub namespace: Option<String>,
    pub imports: Vec<Import>,
}

/// Reads up to and including the line `features`, in the file at `path`.
pub fn read_head(lexer: &mut Lexer, path: &str) -> Result<Head> {
    let (mut head, mut section, mut aliases) = (Head::default(), "", HashSet::new());
    let folder = path.rfind('/').map_or("", |end| &path[..=end]);
    loop {
        while lexer.accept(Token::LineEnd)? {}
        let start = lexer.start()?;
        match *lexer.peek()? {
            Token::Word(word @ ("namespace" | "include" | "imports" | "features")) => {
                lexer.take()?;
                section = word;
                if word == "namespace" {
                    head.namespace = Some(lexer.path("the namespace's name")?.join("."));
                }
            }
            Token::End => return Err(lexer.error_at(start, "the file has no \"features\" section")),
            _ if section == "include" => read_level(lexer, start)?,
            _ if section == "imports" => {
                let name = lexer.path("the name of a file to import")?;
                let alias = if lexer.accept(Token::Word("as"))? {
                    lexer.path("an alias")?
                } else {
                    name.clone()
                }
                .join(".");
                if !aliases.insert(alias.clone()) {
                    return Err(
                        lexer.error_at(start, format!("two imports are called {}", shown(&alias)))
                    );
                }
                head.imports.push(Import {
                    alias,
                    path: format!("{folder}{}.uvl", name.join("/")),
                    offset: start,
                });
            }
            Token::Word(word) if !hint(word, SECTIONS).is_empty() => {
                return Err(lexer.error_at(
                    start,
                    format!(
                        "expected \"features\" before {}{}",
                        shown(word),
                        hint(word, ["features"])
                    ),
                ));
            }
            _ => {
                return Err(
                    lexer.unexpected("a model in our JSON, UVL, FeatureIDE XML, SXFM or DIMACS")
                );
            }
        }
        lexer.end_line()?;
        if section == "features" {
            return Ok(head);
        }
    }
}

/// Levels only declare what a file uses, so they are checked and not enforced.
fn read_level(lexer: &mut Lexer, start: usize) -> Result<()> {
    while !matches!(lexer.peek()?, Token::LineEnd | Token::End) {
        lexer.take()?;
    }
    let level = &lexer.source.text[start..lexer.offset];
    let (major, minor) = level.split_once('.').unwrap_or((level, "*"));
    if LEVELS.contains(&major) && SUBLEVELS.contains(&minor) {
        return Ok(());
    }
    let hint = if LEVELS.contains(&major) {
        hint(minor, SUBLEVELS)
    } else {
        hint(major, LEVELS.into_iter().chain(SECTIONS))
    };
    Err(lexer.error_at(
        start,
        format!("{} is not a language level{hint}", shown(level)),
    ))
}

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
        if self
            .files
            .insert(normalised(&file.name), file.bytes)
            .is_some()
        {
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
        let wanted = |text: &str, path: &str| -> Result<Vec<(String, Place)>> {
            let source = escapes.source(path, text);
            let file = if path.is_empty() {
                Place::default()
            } else {
                Place::in_file(path)
            };
            let explained = |error| mistaken::explain(error, text, &draft.caps).at(file.clone());
            let head = read_head(&mut Lexer::new(&source), path).map_err(explained)?;
            Ok(head
                .imports
                .into_iter()
                .rev()
                .map(|import| {
                    (
                        import.path,
                        source.place(import.offset).within(file.clone()),
                    )
                })
                .collect())
        };
        let mut seen = HashSet::new();
        let mut stack = vec![(String::new(), wanted(text, "")?)];
        while let Some((_, pending)) = stack.last_mut() {
            let Some((path, place)) = pending.pop() else {
                stack.pop();
                continue;
            };
            if let Some(first) = stack.iter().position(|(importer, _)| *importer == path) {
                let cycle: Vec<&str> = stack[first..]
                    .iter()
                    .map(|(importer, _)| importer.as_str())
                    .chain([path.as_str()])
                    .collect();
                return Err(Error::invalid_model(format!(
                    "the imports form a cycle: {}",
                    cycle.join(" imports ")
                ))
                .at(place));
            } else if stack.len() > draft.caps.depth {
                return Err(draft.too_deep("the chain of imports").at(place));
            } else if seen.insert(path.clone()) {
                if !self.texts.contains_key(&path) {
                    let bytes = self.take(&path).map_err(|error| error.at(place))?;
                    let (text, _) =
                        decode(bytes, room).map_err(|error| error.at(Place::in_file(&path)))?;
                    self.texts.insert(path.clone(), text);
                }
                stack.push((path.clone(), wanted(&self.texts[&path], &path)?));
            }
        }
        Ok(())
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
        if let Some(bytes) = names
            .iter()
            .find_map(|name| self.files.remove(name))
            .or_else(|| (self.fetch)(path))
        {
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
