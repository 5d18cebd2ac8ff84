//! Reads one SXFM constraint. Nothing quotes a name there, so the known names tell a name's brackets from the clause's.

use crate::model::{Draft, Error, FeatureId, Op, Result, shown};

/// In bytes. Bounds the search for a name among brackets.
const LONGEST_NAME: usize = 500;

/// Gives the feature of a name.
type Find<'a> = &'a dyn Fn(&str) -> Result<FeatureId>;

pub fn read(words: &[&str], draft: &Draft, find: Find) -> Result<Vec<Op>> {
    let literals: Vec<String> = words
        .split(|word| word.eq_ignore_ascii_case("or"))
        .map(|words| words.join(" "))
        .collect();
    let is_known = |literal: &String| draft.lookup(name_of(literal)).is_some();
    if !literals.iter().all(is_known) {
        return read_nested(&words.join(" "), draft, find);
    }
    let mut formula = Vec::new();
    for literal in &literals {
        formula.push(Op::Feature(find(name_of(literal))?));
        if literal.starts_with('~') {
            formula.push(Op::Not);
        }
    }
    if literals.len() > 1 {
        formula.push(Op::Or(literals.len() as u32));
    }
    Ok(formula)
}

fn name_of(literal: &str) -> &str {
    literal.strip_prefix('~').unwrap_or(literal).trim_start()
}

/// The whole constraint, or an open bracket in it.
#[derive(Default)]
struct Level {
    is_negated: bool,
    disjuncts: u32,
    /// Of the disjunct that is being read.
    conjuncts: u32,
}

impl Level {
    fn end_disjunct(&mut self, formula: &mut Vec<Op>) {
        if self.conjuncts > 1 {
            formula.push(Op::And(self.conjuncts));
        }
        self.conjuncts = 0;
        self.disjuncts += 1;
    }

    fn close(mut self, formula: &mut Vec<Op>) {
        self.end_disjunct(formula);
        if self.disjuncts > 1 {
            formula.push(Op::Or(self.disjuncts));
        }
        if self.is_negated {
            formula.push(Op::Not);
        }
    }
}

/// Any nesting of `~`, `and`, `or` and brackets. The words of `text` are one space apart.
fn read_nested(text: &str, draft: &Draft, find: Find) -> Result<Vec<Op>> {
    let mut parser = Parser {
        rest: text,
        ..Parser::default()
    };
    loop {
        parser.read_operand(draft, find)?;
        parser.close_brackets()?;
        if let Some(after) = after_operator(parser.rest, "or") {
            parser.level.end_disjunct(&mut parser.formula);
            parser.rest = after;
        } else if let Some(after) = after_operator(parser.rest, "and") {
            parser.rest = after;
        } else {
            return parser.finish();
        }
    }
}

#[derive(Default)]
struct Parser<'a> {
    rest: &'a str,
    formula: Vec<Op>,
    level: Level,
    /// The levels around `level`.
    outer: Vec<Level>,
}

impl Parser<'_> {
    /// Reads a name, with the negations and opening brackets before it.
    fn read_operand(&mut self, draft: &Draft, find: Find) -> Result<()> {
        let mut is_negated = false;
        let name = loop {
            self.rest = self.rest.trim_start();
            if self.outer.len() > draft.caps.depth {
                return Err(draft.too_deep("the constraint"));
            }
            if self.formula.len() > draft.caps.formula_size() {
                return Err(draft.too_many_terms());
            }
            if let Some(after) = self.rest.strip_prefix('~') {
                is_negated = !is_negated;
                self.rest = after;
            } else if let Some(name) = longest_known_name(self.rest, draft) {
                break name;
            } else if let Some(after) = self.rest.strip_prefix('(') {
                let inner = Level {
                    is_negated,
                    ..Level::default()
                };
                self.outer.push(std::mem::replace(&mut self.level, inner));
                is_negated = false;
                self.rest = after;
            } else {
                break unknown_name(self.rest)?;
            }
        };
        self.formula.push(Op::Feature(find(name)?));
        if is_negated {
            self.formula.push(Op::Not);
        }
        self.level.conjuncts += 1;
        self.rest = self.rest[name.len()..].trim_start();
        Ok(())
    }

    fn close_brackets(&mut self) -> Result<()> {
        while let Some(after) = self.rest.strip_prefix(')') {
            let Some(outer) = self.outer.pop() else {
                return Err(Error::invalid_model("a \")\" closes no bracket"));
            };
            std::mem::replace(&mut self.level, outer).close(&mut self.formula);
            self.level.conjuncts += 1;
            self.rest = after.trim_start();
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Vec<Op>> {
        if !self.rest.is_empty() {
            let detail = format!("expected \"or\", but found {}", shown(self.rest));
            return Err(Error::invalid_model(detail));
        }
        if !self.outer.is_empty() {
            return Err(Error::invalid_model("a \"(\" is never closed"));
        }
        self.level.close(&mut self.formula);
        Ok(self.formula)
    }
}

fn after_operator<'a>(text: &'a str, operator: &str) -> Option<&'a str> {
    let (word, after) = text.split_at_checked(operator.len())?;
    let is_whole_word = after.is_empty() || after.starts_with([' ', '(', '~']);
    (word.eq_ignore_ascii_case(operator) && is_whole_word).then_some(after)
}

fn longest_known_name<'a>(text: &'a str, draft: &Draft) -> Option<&'a str> {
    possible_names(text)
        .filter(|name| draft.lookup(name).is_some())
        .last()
}

/// The starts of `text` that an operator, a closing bracket or the end follows, shortest first.
fn possible_names(text: &str) -> impl Iterator<Item = &str> {
    (1..=text.len().min(LONGEST_NAME))
        .filter_map(|end| text.split_at_checked(end))
        .filter(|(name, after)| is_whole_name(name, after))
        .map(|(name, _)| name)
}

fn is_whole_name(name: &str, after: &str) -> bool {
    let next = after.trim_start();
    let is_apart = next.len() < after.len() || name.ends_with(')');
    let is_next = |operator| is_apart && after_operator(next, operator).is_some();
    let is_ended = next.is_empty() || next.starts_with(')') || is_next("or") || is_next("and");
    is_ended && !name.ends_with(' ')
}

/// What was most likely meant as a name, for the error that there is no such feature.
fn unknown_name(text: &str) -> Result<&str> {
    if text.is_empty() || text.starts_with(')') {
        return Err(Error::invalid_model(
            "a feature's name is missing in the constraint",
        ));
    }
    let is_balanced = |name: &&str| name.matches('(').count() == name.matches(')').count();
    Ok(possible_names(text).find(is_balanced).unwrap_or(text))
}
