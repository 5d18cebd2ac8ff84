//! Finds the comment in which our export keeps a catalogue as JSON. Other UVL tools pass over it.

use std::ops::Range;

use super::lexer::{Lexer, Token};
use crate::formats::json::parse_upload;
use crate::formats::native::{Messages, read_embedded};
use crate::formats::text::Source;
use crate::model::{Draft, Error, Result};

pub const CATALOGUE_OPENER: &str = "/* featurefit catalogue";

/// Reads the comment, if the file has one. Its names have no prefix, so it cannot be in an imported file.
pub fn read(source: &Source, is_imported: bool, draft: &mut Draft) -> Result<Messages> {
    let json = match &find(source)?[..] {
        [] => return Ok(Messages::default()),
        [json, ..] if is_imported => {
            let detail = "an imported file cannot hold a catalogue; upload it as the model itself";
            return Err(Error::unsupported(detail).at(source.place(json.start)));
        }
        [json] => json.clone(),
        [_, second, ..] => {
            let detail = "this is the file's second catalogue; merge the two";
            return Err(Error::invalid_model(detail).at(source.place(second.start)));
        }
    };
    // With as many lines before it as in the file, its errors have the file's line numbers.
    let line = source.place(json.start).line.unwrap_or(1);
    let text = "\n".repeat(line as usize - 1) + &source.text[json];
    let document = parse_upload(&text, &draft.caps)?;
    read_embedded(document.root(), draft)
}

/// Where each such comment has its JSON. Only the space between tokens is searched, since a name may hold any text.
fn find(source: &Source) -> Result<Vec<Range<usize>>> {
    let mut found = Vec::new();
    if !source.text.contains(CATALOGUE_OPENER) {
        return Ok(found);
    }
    let mut lexer = Lexer::new(source);
    loop {
        let mut offset = lexer.offset;
        let space = &source.text[offset..lexer.start()?];
        for piece in space.split_inclusive("*/") {
            offset += piece.len();
            let comment = piece.trim_start().strip_prefix(CATALOGUE_OPENER);
            if let Some(json) = comment.and_then(|rest| rest.strip_suffix("*/")) {
                let end = offset - "*/".len();
                found.push(end - json.len()..end);
            }
        }
        if lexer.take()? == Token::End {
            return Ok(found);
        }
    }
}
