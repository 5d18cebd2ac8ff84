//! Reads UVL: the tree by its indentation, with imported trees grafted in where they are named.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::imports::{Imports, read_head};
use super::lexer::{Lexer, Token};
use super::text::Source;
use super::{formula, parse_count, uvl_attributes};
use crate::model::{Bounds, Code, Draft, Error, GroupKind, Place, Result, hint, shown};

/// Which files are read without escapes. UVL's own grammar has none, so there a name may end in a backslash.
#[derive(Default)]
pub struct Escapes {
    /// By path. The model's own is empty.
    off_in: Vec<String>,
    is_off_everywhere: bool,
}

impl Escapes {
    /// Each costs another reading of the whole model.
    const MOST_SINGLE_FILES: usize = 4;

    pub fn source<'a>(&self, path: &str, text: &'a str) -> Source<'a> {
        Source::with_escapes(
            text,
            !self.is_off_everywhere && !self.off_in.iter().any(|file| file == path),
        )
    }

    /// Turns them off in the file that failed, or else everywhere. Returns whether that changes anything.
    fn turn_off(&mut self, failed: &str, text: &str, imported: &HashMap<String, String>) -> bool {
        let files = imported
            .iter()
            .map(|(path, text)| (path.as_str(), text.as_str()))
            .chain([("", text)]);
        let is_affected = |&(path, text): &(&str, &str)| {
            self.source(path, text).has_escapes && (text.contains("\\\"") || text.contains("\\\\"))
        };
        let affected: Vec<&str> = files.filter(is_affected).map(|(path, _)| path).collect();
        if affected.contains(&failed) && self.off_in.len() < Self::MOST_SINGLE_FILES {
            self.off_in.push(failed.to_owned());
        } else {
            self.is_off_everywhere = true;
        }
        !affected.is_empty()
    }
}

/// A file that fails with escapes is read again without them. If that fails too, the reading that got further is blamed.
pub fn read(text: &str, imports: &mut Imports, room: &mut usize, draft: &mut Draft) -> Result<()> {
    let blank = draft.clone();
    let mut escapes = Escapes::default();
    let mut furthest = None;
    loop {
        let gathered = imports.gather(text, &escapes, room, draft);
        let error = match gathered.and_then(|()| read_files(text, &imports.texts, &escapes, draft))
        {
            Err(error) if matches!(error.code, Code::InvalidModel | Code::Unsupported) => error,
            outcome => return outcome,
        };
        let has_another_reading = escapes.turn_off(
            error.place.file.as_deref().unwrap_or(""),
            text,
            &imports.texts,
        );
        let progress = (draft.feature_count(), error.place.line, error.place.column);
        let (progress, error) = furthest
            .filter(|(earlier, _)| *earlier >= progress)
            .unwrap_or((progress, error));
        if !has_another_reading {
            return Err(error);
        }
        furthest = Some((progress, error));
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
    let mut stack = vec![FileReader::open(&source, "", String::new(), None, draft)?];
    // A file is read again for each place that it is grafted in.
    let mut room = 4 * draft.caps.model_bytes;
    while let Some(reader) = stack.last_mut() {
        let (file, outcome) = (reader.file(), reader.advance(draft));
        let Some(Graft { path, prefix, root }) = outcome.map_err(|error| error.at(file))? else {
            stack.pop();
            continue;
        };
        let Some((path, source)) = sources.get_key_value(path.as_str()) else {
            continue;
        };
        room = room
            .checked_sub(source.text.len())
            .ok_or_else(|| Error::limit_exceeded("the imports expand to too much text"))?;
        stack.push(FileReader::open(source, path, prefix, Some(root), draft)?);
    }
    Ok(())
}

/// An imported file to read next, whose root is already a feature.
struct Graft {
    path: String,
    prefix: String,
    root: u32,
}

/// A line's indentation, with a tab as 8 columns and as 1. If the two disagree, editors show different trees.
#[derive(Clone, Copy)]
struct Indent(usize, usize);

struct Level {
    indent: Indent,
    offset: usize,
    /// A feature at even depths and a group at odd ones.
    id: u32,
    has_children: bool,
}

struct FileReader<'a> {
    lexer: Lexer<'a>,
    path: &'a str,
    prefix: String,
    /// The path for each alias.
    imports: HashMap<String, String>,
    /// The feature that the importing file made for this file's root.
    grafted_root: Option<u32>,
    levels: Vec<Level>,
    has_root: bool,
    /// A feature whose line is read up to its name.
    unfinished: Option<u32>,
    /// The offsets of constraints written as attributes. They wait until all names are known.
    deferred: Vec<usize>,
}

impl<'a> FileReader<'a> {
    fn open(
        source: &'a Source<'a>,
        path: &'a str,
        prefix: String,
        grafted_root: Option<u32>,
        draft: &mut Draft,
    ) -> Result<FileReader<'a>> {
        let mut lexer = Lexer::new(source);
        let head = read_head(&mut lexer, path)?;
        if grafted_root.is_none() {
            draft.name = head.namespace;
        }
        let imports = head
            .imports
            .into_iter()
            .map(|import| (import.alias, import.path))
            .collect();
        Ok(FileReader {
            lexer,
            path,
            prefix,
            imports,
            grafted_root,
            levels: Vec::new(),
            has_root: false,
            unfinished: None,
            deferred: Vec::new(),
        })
    }

    fn file(&self) -> Place {
        if self.path.is_empty() {
            Place::default()
        } else {
            Place::in_file(self.path)
        }
    }

    /// Reads to the end of the file, or to the next feature that names an import.
    fn advance(&mut self, draft: &mut Draft) -> Result<Option<Graft>> {
        loop {
            if let Some(feature) = self.unfinished.take() {
                self.finish_feature(feature, draft)?;
            }
            while self.lexer.accept(Token::LineEnd)? {}
            let start = self.lexer.start()?;
            if matches!(self.lexer.peek()?, Token::End | Token::Word("constraints")) {
                self.close_levels(0)?;
                return if self.has_root {
                    self.read_constraints(draft).map(|()| None)
                } else {
                    Err(self.lexer.unexpected("the root feature"))
                };
            }
            let indent = self.indent_to(start)?;
            let parent = self.levels.last_mut().map(|parent| {
                parent.has_children = true;
                parent.id
            });
            let (id, graft) = match parent {
                Some(feature) if self.levels.len() % 2 == 1 => {
                    self.group(feature, draft).map(|group| (group, None))
                }
                _ => self.feature(parent, draft),
            }
            .map_err(|error| error.at(self.lexer.source.place(start)))?;
            self.levels.push(Level {
                indent,
                offset: start,
                id,
                has_children: false,
            });
            if graft.is_some() {
                return Ok(graft);
            }
        }
    }

    /// Closes the levels that the line at `start` is not inside.
    fn indent_to(&mut self, start: usize) -> Result<Indent> {
        let before = &self.lexer.source.text[..start];
        let space = before[before.rfind(['\n', '\r']).map_or(0, |end| end + 1)..]
            .chars()
            .take_while(|next| next.is_whitespace());
        let indent = space.fold(Indent(0, 0), |Indent(wide, narrow), next| {
            Indent(
                if next == '\t' {
                    wide / 8 * 8 + 8
                } else {
                    wide + 1
                },
                narrow + 1,
            )
        });
        let mut kept = self.levels.len();
        while let Some(level) = self.levels[..kept].last() {
            match (indent.0.cmp(&level.indent.0), indent.1.cmp(&level.indent.1)) {
                (wide, narrow) if wide != narrow => {
                    return Err(self.lexer.error_at(
                        start,
                        "the indentation mixes tabs and spaces, so its depth is unclear",
                    ));
                }
                (Ordering::Less, _) => kept -= 1,
                (Ordering::Equal, _) => return self.close_levels(kept - 1).map(|()| indent),
                (Ordering::Greater, _) if kept == self.levels.len() => break,
                (Ordering::Greater, _) => {
                    return Err(self
                        .lexer
                        .error_at(start, "the indentation matches no line above"));
                }
            }
        }
        self.close_levels(kept).map(|()| indent)
    }

    fn close_levels(&mut self, kept: usize) -> Result<()> {
        if let Some(last) = self.levels.last().filter(|last| {
            kept < self.levels.len() && self.levels.len().is_multiple_of(2) && !last.has_children
        }) {
            return Err(self.lexer.error_at(
                last.offset,
                "this group has no features; indent them below it",
            ));
        }
        self.levels.truncate(kept);
        Ok(())
    }

    fn group(&mut self, parent: u32, draft: &mut Draft) -> Result<u32> {
        let kind = match *self.lexer.peek()? {
            Token::Symbol("[") => {
                let (min, max) = self.cardinality()?;
                GroupKind::Cardinality(Bounds {
                    min,
                    max: max.unwrap_or(u32::MAX),
                })
            }
            Token::Word(word) if let Some(kind) = GroupKind::named(word) => {
                self.lexer.take().map(|_| kind)?
            }
            ref other => {
                let hint = if let Token::Word(word) = other {
                    hint(word, GroupKind::NAMED.map(|(name, _)| name))
                } else {
                    String::new()
                };
                let error = self
                    .lexer
                    .unexpected("a group (mandatory, optional, alternative, or, or [min..max])");
                return Err(Error {
                    detail: error.detail + &hint,
                    ..error
                });
            }
        };
        self.lexer.end_line()?;
        draft.add_group(parent, kind)
    }

    /// `[2]`, `[1..3]` or `[1..*]`.
    fn cardinality(&mut self) -> Result<(u32, Option<u32>)> {
        let count = |lexer: &mut Lexer| match *lexer.peek()? {
            Token::Number(digits) if let Some(count) = parse_count(digits) => {
                lexer.take().map(|_| count)
            }
            _ => Err(lexer.unexpected("a whole number")),
        };
        self.lexer.expect(Token::Symbol("["), "\"[\"")?;
        let min = count(&mut self.lexer)?;
        let max = match self.lexer.accept(Token::Symbol(".."))? {
            true if self.lexer.accept(Token::Symbol("*"))? => None,
            true => Some(count(&mut self.lexer)?),
            false => Some(min),
        };
        self.lexer
            .expect(Token::Symbol("]"), "\"]\"")
            .map(|()| (min, max))
    }

    /// Reads a feature's line up to its name. The rest waits, so that it overrides what an imported root says.
    fn feature(&mut self, group: Option<u32>, draft: &mut Draft) -> Result<(u32, Option<Graft>)> {
        let first = self.lexer.peek()?.clone();
        if matches!(first, Token::Word(word) if GroupKind::named(word).is_some()) {
            return Err(self
                .lexer
                .unexpected("a feature (a group must be indented below its feature)"));
        }
        let mut path = self.lexer.path("a feature's name")?;
        let is_type = path.len() == 1
            && matches!(
                first,
                Token::Word("Boolean" | "Integer" | "Real" | "String")
            );
        if is_type
            && matches!(self.lexer.peek()?, Token::Word(_) | Token::Quoted(_))
            && *self.lexer.peek()? != Token::Word("cardinality")
        {
            path = self.lexer.path("a feature's name")?;
        }
        let name = format!("{}{}", self.prefix, path.join("."));
        let feature = match self.grafted_root.filter(|_| !self.has_root) {
            Some(root) if draft.name_of(root) == name => root,
            Some(root) => {
                let detail = format!(
                    "{} must name the imported file's root, {}",
                    shown(draft.name_of(root)),
                    shown(&name)
                );
                return Err(Error::invalid_model(detail));
            }
            None => draft.add_feature(&name, group)?,
        };
        (self.has_root, self.unfinished) = (true, Some(feature));
        if path.len() == 1 {
            return Ok((feature, None));
        }
        let aliases = (1..path.len().min(64))
            .rev()
            .map(|length| path[..length].join("."));
        let Some((alias, file)) = aliases
            .filter_map(|alias| self.imports.get_key_value(&alias))
            .next()
        else {
            let alias = path[..path.len() - 1].join(".");
            return Err(Error::invalid_model(format!(
                "{} is not imported; a name with a dot in it must be in double quotes",
                shown(&alias)
            )));
        };
        Ok((
            feature,
            Some(Graft {
                path: file.clone(),
                prefix: format!("{}{alias}.", self.prefix),
                root: feature,
            }),
        ))
    }

    fn finish_feature(&mut self, feature: u32, draft: &mut Draft) -> Result<()> {
        let start = self.lexer.start()?;
        if self.lexer.accept(Token::Word("cardinality"))? {
            let (min, max) = self.cardinality()?;
            draft
                .set_cardinality(feature, min, max)
                .map_err(|error| error.at(self.lexer.source.place(start)))?;
        }
        if self.lexer.accept(Token::Symbol("{"))? {
            uvl_attributes::read(&mut self.lexer, feature, draft, &mut self.deferred)?;
        }
        self.lexer.end_line().map_err(|error| Error {
            detail: error.detail + "; a name with spaces or signs must be in double quotes",
            ..error
        })
    }

    fn read_constraints(&mut self, draft: &mut Draft) -> Result<()> {
        let (source, file) = (self.lexer.source, self.file());
        let mut read = |lexer: &mut Lexer| {
            let start = lexer.start()?;
            formula::read(lexer, &self.prefix, draft, &|| {
                source.place(start).within(file.clone())
            })
        };
        for &offset in &self.deferred {
            let mut lexer = Lexer::enclosed(source, offset);
            read(&mut lexer)?;
            if !matches!(lexer.peek()?, Token::Symbol("," | "]" | "}")) {
                return Err(lexer.unexpected("an operator"));
            }
        }
        if self.lexer.accept(Token::Word("constraints"))? {
            self.lexer.end_line()?;
        }
        while *self.lexer.peek()? != Token::End {
            if !self.lexer.accept(Token::LineEnd)? {
                read(&mut self.lexer)?;
                if !matches!(self.lexer.peek()?, Token::LineEnd | Token::End) {
                    return Err(self.lexer.unexpected("an operator or the end of the line"));
                }
            }
        }
        Ok(())
    }
}
