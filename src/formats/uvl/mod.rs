//! Reads UVL: a file's head, the files that it imports, its tree and its constraints.

mod attributes;
mod catalogue_comment;
mod escapes;
mod formula;
mod head;
mod imports;
mod indentation;
mod lexer;
mod numbers;
mod tree;
mod values;

use std::collections::HashMap;

pub use attributes::{SPECIAL_ATTRIBUTES, UNITS};
pub use catalogue_comment::CATALOGUE_OPENER;
use escapes::Escapes;
use head::file_place;
pub use imports::Imports;
use lexer::{Lexer, Token};
use numbers::{Numbers, Typed};
use tree::{FileReader, Graft};

use super::text::Source;
use crate::model::{Code, Constraint, Draft, Error, Result};

/// Parses a formula that is a text of its own, as in our JSON. An error's line and column count within that text.
pub fn parse_constraint(text: &str, draft: &mut Draft) -> Result<Constraint> {
    let source = Source::new(text);
    let mut lexer = Lexer::enclosed(&source, 0);
    let parsed = formula::parse(&mut lexer, "", &Typed::new(), draft);
    match parsed.map(|parsed| parsed.constraint) {
        Err(error) if error.code != Code::Unsupported => Err(error),
        outcome => lexer.expect(Token::End, "an operator").and(outcome),
    }
}

/// A reading of the model that ended in an error.
struct Failure {
    features_read: usize,
    error: Error,
}

impl Failure {
    fn progress(&self) -> impl Ord + use<> {
        (
            self.features_read,
            self.error.place.line,
            self.error.place.column,
        )
    }
}

/// A file that fails with escapes is read again without them. If that fails too, the reading that got further is blamed.
pub fn read(text: &str, imports: &mut Imports, room: &mut usize, draft: &mut Draft) -> Result<()> {
    let blank = draft.clone();
    let mut escapes = Escapes::default();
    let mut earlier: Option<Failure> = None;
    loop {
        let gathered = imports.gather(text, &escapes, room, draft);
        let error = match gathered.and_then(|()| read_files(text, &imports.texts, &escapes, draft))
        {
            Err(error) if matches!(error.code, Code::InvalidModel | Code::Unsupported) => error,
            outcome => return outcome,
        };
        let failed_path = error.place.file.as_deref().unwrap_or("");
        let has_another_reading = escapes.turn_off(failed_path, text, &imports.texts);
        let latest = Failure {
            features_read: draft.feature_count(),
            error,
        };
        let furthest = match earlier {
            Some(earlier) if earlier.progress() >= latest.progress() => earlier,
            _ => latest,
        };
        if !has_another_reading {
            return Err(furthest.error);
        }
        earlier = Some(furthest);
        *draft = blank.clone();
    }
}

/// `imported` has the text of each imported file, by path.
fn read_files(
    text: &str,
    imported: &HashMap<String, String>,
    escapes: &Escapes,
    draft: &mut Draft,
) -> Result<()> {
    let source = escapes.source("", text);
    let sources: HashMap<&str, Source> = imported
        .iter()
        .map(|(path, text)| (path.as_str(), escapes.source(path, text)))
        .collect();
    let mut readers = vec![FileReader::open(&source, "", String::new(), None, draft)?];
    let mut numbers = Numbers::default();
    // A file is read again for each place that it is grafted in.
    let mut room = 4 * draft.caps.model_bytes;
    while let Some(reader) = readers.last_mut() {
        let graft = reader
            .advance(&mut numbers, draft)
            .map_err(|error| error.at(file_place(reader.path)))?;
        let Some(Graft { path, prefix, root }) = graft else {
            readers.pop();
            continue;
        };
        let Some((path, source)) = sources.get_key_value(path.as_str()) else {
            continue;
        };
        room = room
            .checked_sub(source.text.len())
            .ok_or_else(|| Error::limit_exceeded("the imports expand to too much text"))?;
        readers.push(FileReader::open(source, path, prefix, Some(root), draft)?);
    }
    numbers.settle(draft)
}
