//! Reads one file's tree and constraints, and pauses wherever an imported tree is to be grafted in.

use std::borrow::Cow;
use std::collections::HashMap;

use super::head::read_head;
use super::indentation::{Indent, Node, OpenLines};
use super::lexer::{Lexer, Token};
use super::numbers::{NumberType, Numbers, Origin};
use super::{attributes, catalogue_comment, formula};
use crate::formats::text::{Source, parse_count};
use crate::model::{
    Bounds, Code, Draft, Error, FeatureId, GroupId, GroupKind, Result, hint, shown,
};

/// An alias has fewer parts than this. It bounds the search for one in a long dotted name.
const MOST_ALIAS_PARTS: usize = 64;

/// An imported file to read next, whose root is already a feature.
pub struct Graft {
    pub path: String,
    pub prefix: String,
    pub root: FeatureId,
}

pub struct FileReader<'a> {
    lexer: Lexer<'a>,
    pub path: &'a str,
    /// What stands before each of this file's names in the model.
    prefix: String,
    /// The path for each alias.
    imports: HashMap<String, String>,
    /// The feature that the importing file made for this file's root.
    grafted_root: Option<FeatureId>,
    open_lines: OpenLines,
    has_root: bool,
    /// A feature whose line is read up to its name.
    unfinished: Option<FeatureId>,
    /// The offsets of constraints written as attributes. They wait until all names are known.
    deferred: Vec<usize>,
}

impl<'a> FileReader<'a> {
    pub fn open(
        source: &'a Source<'a>,
        path: &'a str,
        prefix: String,
        grafted_root: Option<FeatureId>,
        draft: &mut Draft,
    ) -> Result<FileReader<'a>> {
        let mut lexer = Lexer::new(source);
        let head = read_head(&mut lexer, path)?;
        if grafted_root.is_none() {
            draft.name = head.namespace;
        }
        let imports = head.imports.into_iter();
        Ok(FileReader {
            lexer,
            path,
            prefix,
            imports: imports.map(|import| (import.alias, import.path)).collect(),
            grafted_root,
            open_lines: OpenLines::default(),
            has_root: false,
            unfinished: None,
            deferred: Vec::new(),
        })
    }

    /// Reads to the end of the file, or to the next feature that names an import.
    pub fn advance(
        &mut self,
        numbers: &mut Numbers<'a>,
        draft: &mut Draft,
    ) -> Result<Option<Graft>> {
        loop {
            if let Some(feature) = self.unfinished.take() {
                self.finish_feature(feature, draft)?;
            }
            self.lexer.skip_blank_lines()?;
            if matches!(self.lexer.peek()?, Token::End | Token::Word("constraints")) {
                break;
            }
            if let Some(graft) = self.read_line(numbers, draft)? {
                return Ok(Some(graft));
            }
        }
        self.open_lines.close_to(0, &self.lexer)?;
        if !self.has_root {
            return Err(self.lexer.unexpected("the root feature"));
        }
        let is_imported = self.grafted_root.is_some();
        let messages = catalogue_comment::read(self.lexer.source, is_imported, draft)?;
        if !is_imported {
            numbers.messages = messages;
        }
        self.read_constraints(numbers, draft)?;
        Ok(None)
    }

    fn read_line(&mut self, numbers: &mut Numbers<'a>, draft: &mut Draft) -> Result<Option<Graft>> {
        let source = self.lexer.source;
        let start = self.lexer.start()?;
        let placed = |error: Error| error.at(source.place(start));
        let indent = Indent::at(source.text, start);
        let member_of = match self.open_lines.parent_for(indent, start, &self.lexer)? {
            None => None,
            Some(Node::Group(group)) => Some(group),
            Some(Node::Feature(parent)) => {
                let kind = read_group_line(&mut self.lexer)?;
                let group = draft.add_group(parent, kind).map_err(placed)?;
                self.open_lines.push(Node::Group(group), indent, start);
                return Ok(None);
            }
        };
        let (number_type, name) = read_feature_name(&mut self.lexer)?;
        let feature = self.add_feature(&name, member_of, draft).map_err(placed)?;
        if let Some(number_type) = number_type {
            let origin = Origin {
                source,
                path: self.path,
                offset: start,
            };
            numbers
                .typed
                .entry(feature)
                .or_insert((number_type, origin));
        }
        self.open_lines.push(Node::Feature(feature), indent, start);
        self.has_root = true;
        // The rest of the line waits, so that it overrides what an imported root says.
        self.unfinished = Some(feature);
        self.graft_for(&name, feature).map_err(placed)
    }

    fn add_feature(
        &self,
        name: &[Cow<str>],
        group: Option<GroupId>,
        draft: &mut Draft,
    ) -> Result<FeatureId> {
        let name = format!("{}{}", self.prefix, name.join("."));
        match self.grafted_root.filter(|_| !self.has_root) {
            None => draft.add_feature(&name, group),
            Some(root) if draft.name_of(root) == name => Ok(root),
            Some(root) => Err(Error::invalid_model(format!(
                "{} must name the imported file's root, {}",
                shown(draft.name_of(root)),
                shown(&name)
            ))),
        }
    }

    /// A name with dots begins with an import's alias. The longest alias holds.
    fn graft_for(&self, name: &[Cow<str>], root: FeatureId) -> Result<Option<Graft>> {
        if name.len() == 1 {
            return Ok(None);
        }
        for length in (1..name.len().min(MOST_ALIAS_PARTS)).rev() {
            let alias = name[..length].join(".");
            if let Some(path) = self.imports.get(&alias) {
                let prefix = format!("{}{alias}.", self.prefix);
                return Ok(Some(Graft {
                    path: path.clone(),
                    prefix,
                    root,
                }));
            }
        }
        let alias = shown(&name[..name.len() - 1].join("."));
        let detail =
            format!("{alias} is not imported; a name with a dot in it must be in double quotes");
        Err(Error::invalid_model(detail))
    }

    fn finish_feature(&mut self, feature: FeatureId, draft: &mut Draft) -> Result<()> {
        let start = self.lexer.start()?;
        if self.lexer.accept(Token::Word("cardinality"))? {
            let (min, max) = read_cardinality(&mut self.lexer)?;
            let outcome = draft.set_cardinality(feature, min, max);
            outcome.map_err(|error| error.at(self.lexer.source.place(start)))?;
        }
        if self.lexer.accept(Token::Symbol("{"))? {
            attributes::read(&mut self.lexer, feature, draft, &mut self.deferred)?;
        }
        let advice = "; a name with spaces or signs must be in double quotes";
        self.lexer
            .end_line()
            .map_err(|error| with_advice(error, advice))
    }

    fn read_constraints(&mut self, numbers: &mut Numbers<'a>, draft: &mut Draft) -> Result<()> {
        let source = self.lexer.source;
        let mut read = |lexer: &mut Lexer| {
            let origin = Origin {
                source,
                path: self.path,
                offset: lexer.start()?,
            };
            match formula::parse(lexer, &self.prefix, &numbers.typed, draft) {
                Ok(parsed) => numbers.add(parsed, origin, draft),
                Err(error) if error.code == Code::Unsupported => {
                    draft.skip(error.at(origin.place()))
                }
                Err(error) => Err(error),
            }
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
        self.lexer.skip_blank_lines()?;
        while *self.lexer.peek()? != Token::End {
            read(&mut self.lexer)?;
            if !self.lexer.is_at_line_end()? {
                return Err(self.lexer.unexpected("an operator or the end of the line"));
            }
            self.lexer.skip_blank_lines()?;
        }
        Ok(())
    }
}

fn with_advice(mut error: Error, advice: &str) -> Error {
    error.detail += advice;
    error
}

/// Its type if that is a number's, and the parts between its dots.
fn read_feature_name<'a>(lexer: &mut Lexer<'a>) -> Result<(Option<NumberType>, Vec<Cow<'a, str>>)> {
    let first = lexer.peek()?.clone();
    if matches!(first, Token::Word(word) if GroupKind::named(word).is_some()) {
        return Err(lexer.unexpected("a feature (a group must be indented below its feature)"));
    }
    let name = lexer.path("a feature's name")?;
    let may_be_type = name.len() == 1
        && matches!(
            first,
            Token::Word("Boolean" | "Integer" | "Real" | "String")
        );
    let number_type = match first {
        Token::Word("Integer") => Some(NumberType::Integer),
        Token::Word("Real") => Some(NumberType::Real),
        _ => None,
    };
    match lexer.peek()? {
        Token::Word("cardinality") => Ok((None, name)),
        Token::Word(_) | Token::Quoted(_) if may_be_type => {
            Ok((number_type, lexer.path("a feature's name")?))
        }
        _ => Ok((None, name)),
    }
}

fn read_group_line(lexer: &mut Lexer) -> Result<GroupKind> {
    const EXPECTED: &str = "a group (mandatory, optional, alternative, or, or [min..max])";
    let kind = match *lexer.peek()? {
        Token::Symbol("[") => {
            let (min, max) = read_cardinality(lexer)?;
            let max = max.unwrap_or(u32::MAX);
            GroupKind::Cardinality(Bounds { min, max })
        }
        Token::Word(word) if let Some(kind) = GroupKind::named(word) => {
            lexer.take()?;
            kind
        }
        Token::Word(word) => {
            let hint = hint(word, GroupKind::NAMED.map(|(name, _)| name));
            return Err(with_advice(lexer.unexpected(EXPECTED), &hint));
        }
        _ => return Err(lexer.unexpected(EXPECTED)),
    };
    lexer.end_line()?;
    Ok(kind)
}

/// The minimum and maximum of `[2]`, `[1..3]` or `[1..*]`.
fn read_cardinality(lexer: &mut Lexer) -> Result<(u32, Option<u32>)> {
    lexer.expect(Token::Symbol("["), "\"[\"")?;
    let min = read_count(lexer)?;
    let max = if !lexer.accept(Token::Symbol(".."))? {
        Some(min)
    } else if lexer.accept(Token::Symbol("*"))? {
        None
    } else {
        Some(read_count(lexer)?)
    };
    lexer.expect(Token::Symbol("]"), "\"]\"")?;
    Ok((min, max))
}

fn read_count(lexer: &mut Lexer) -> Result<u32> {
    if let Token::Number(digits) = *lexer.peek()?
        && let Some(count) = parse_count(digits)
    {
        lexer.take()?;
        return Ok(count);
    }
    Err(lexer.unexpected("a whole number"))
}
