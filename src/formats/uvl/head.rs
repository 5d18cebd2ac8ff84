//! The head of a UVL file: its namespace, its language levels and its imports.

use std::collections::HashSet;

use super::lexer::{Lexer, Token};
use crate::model::{Error, Place, Result, hint, shown};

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
    pub offset: usize,
}

#[derive(Default)]
pub struct Head {
    pub namespace: Option<String>,
    pub imports: Vec<Import>,
}

/// The model's own file has the empty path, and is not named in errors.
pub fn file_place(path: &str) -> Place {
    if path.is_empty() {
        Place::default()
    } else {
        Place::in_file(path)
    }
}

/// Reads up to and including the line `features`, in the file at `path`.
pub fn read_head(lexer: &mut Lexer, path: &str) -> Result<Head> {
    let folder = path.rfind('/').map_or("", |end| &path[..=end]);
    let mut head = Head::default();
    let mut aliases = HashSet::new();
    let mut section = "";
    while section != "features" {
        lexer.skip_blank_lines()?;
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
                let import = read_import(lexer, folder)?;
                if !aliases.insert(import.alias.clone()) {
                    let detail = format!("two imports are called {}", shown(&import.alias));
                    return Err(lexer.error_at(start, detail));
                }
                head.imports.push(import);
            }
            _ => return Err(outside_sections(lexer, start)),
        }
        lexer.end_line()?;
    }
    Ok(head)
}

/// `parts.Engine`, or `parts.Engine as e`.
fn read_import(lexer: &mut Lexer, folder: &str) -> Result<Import> {
    let offset = lexer.start()?;
    let name = lexer.path("the name of a file to import")?;
    let alias = if lexer.accept(Token::Word("as"))? {
        lexer.path("an alias")?.join(".")
    } else {
        name.join(".")
    };
    let path = format!("{folder}{}.uvl", name.join("/"));
    Ok(Import {
        alias,
        path,
        offset,
    })
}

/// Unless the line begins much like a section, the text may be no UVL at all.
fn outside_sections(lexer: &mut Lexer, start: usize) -> Error {
    match lexer.peek() {
        Ok(&Token::Word(word)) if !hint(word, SECTIONS).is_empty() => {
            let hint = hint(word, ["features"]);
            lexer.error_at(
                start,
                format!("expected \"features\" before {}{hint}", shown(word)),
            )
        }
        _ => lexer.unexpected("a model in our JSON, UVL, FeatureIDE XML, SXFM or DIMACS"),
    }
}

/// Levels only declare what a file uses, so they are checked and not enforced.
fn read_level(lexer: &mut Lexer, start: usize) -> Result<()> {
    while !lexer.is_at_line_end()? {
        lexer.take()?;
    }
    let level = &lexer.source.text[start..lexer.offset];
    let (major, minor) = level.split_once('.').unwrap_or((level, "*"));
    let hint = if !LEVELS.contains(&major) {
        hint(major, LEVELS.into_iter().chain(SECTIONS))
    } else if !SUBLEVELS.contains(&minor) {
        hint(minor, SUBLEVELS)
    } else {
        return Ok(());
    };
    let detail = format!("{} is not a language level{hint}", shown(level));
    Err(lexer.error_at(start, detail))
}
