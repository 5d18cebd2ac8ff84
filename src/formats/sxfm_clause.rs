//! Reads one SXFM constraint. Nothing quotes a name there, so the known names tell a name's brackets from the clause's.

use crate::model::{Draft, Error, Op, Result, shown};

/// In bytes. Bounds the search for a name among brackets.
const LONGEST_NAME: usize = 500;

/// The formula of `text`, whose words are one space apart. `find` gives the feature of a name.
pub fn read(text: &str, draft: &Draft, find: &dyn Fn(&str) -> Result<u32>) -> Result<Vec<Op>> {
    let words: Vec<&str> = text.split(' ').collect();
    let literals: Vec<String> = words
        .split(|word| word.eq_ignore_ascii_case("or"))
        .map(|words| words.join(" "))
        .collect();
    if literals
        .iter()
        .any(|literal| draft.lookup(name_of(literal)).is_none())
    {
        return nested(text, draft, find);
    }
    let mut formula = Vec::new();
    for literal in &literals {
        formula.push(Op::Feature(find(name_of(literal))?));
        formula.extend(literal.starts_with('~').then_some(Op::Not));
    }
    formula.extend((literals.len() > 1).then_some(Op::Or(literals.len() as u32)));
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
        formula.extend((self.conjuncts > 1).then_some(Op::And(self.conjuncts)));
        self.conjuncts = 0;
        self.disjuncts += 1;
    }

    fn close(mut self, formula: &mut Vec<Op>) {
        self.end_disjunct(formula);
        formula.extend((self.disjuncts > 1).then_some(Op::Or(self.disjuncts)));
        formula.extend(self.is_negated.then_some(Op::Not));
    }
}

/// Any nesting of `~`, `and`, `or` and brackets.
fn nested(text: &str, draft: &Draft, find: &dyn Fn(&str) -> Result<u32>) -> Result<Vec<Op>> {
    let mut formula = Vec::new();
    let mut outer: Vec<Level> = Vec::new();
    let mut level = Level::default();
    let mut is_negated = false;
    let mut rest = text;
    loop {
        rest = rest.trim_start();
        if outer.len() > draft.caps.depth {
            return Err(draft.too_deep("the constraint"));
        } else if formula.len() > draft.caps.formula_size() {
            return Err(draft.too_many_terms());
        } else if let Some(after) = rest.strip_prefix('~') {
            is_negated = !is_negated;
            rest = after;
            continue;
        }
        let known = possible_names(rest)
            .filter(|name| draft.lookup(name).is_some())
            .last();
        if let (None, Some(after)) = (known, rest.strip_prefix('(')) {
            let inner = Level {
                is_negated: std::mem::take(&mut is_negated),
                ..Level::default()
            };
            outer.push(std::mem::replace(&mut level, inner));
            rest = after;
            continue;
        }
        let name = known.map_or_else(|| unknown_name(rest), Ok)?;
        formula.push(Op::Feature(find(name)?));
        formula.extend(std::mem::take(&mut is_negated).then_some(Op::Not));
        level.conjuncts += 1;
        rest = rest[name.len()..].trim_start();
        while let Some(after) = rest.strip_prefix(')') {
            let above = outer
                .pop()
                .ok_or_else(|| Error::invalid_model("a \")\" closes no bracket"))?;
            std::mem::replace(&mut level, above).close(&mut formula);
            level.conjuncts += 1;
            rest = after.trim_start();
        }
        if let Some(after) = after_operator(rest, "or") {
            level.end_disjunct(&mut formula);
            rest = after;
        } else if let Some(after) = after_operator(rest, "and") {
            rest = after;
        } else if !rest.is_empty() {
            return Err(Error::invalid_model(format!(
                "expected \"or\", but found {}",
                shown(rest)
            )));
        } else if !outer.is_empty() {
            return Err(Error::invalid_model("a \"(\" is never closed"));
        } else {
            level.close(&mut formula);
            return Ok(formula);
        }
    }
}

fn after_operator<'a>(text: &'a str, operator: &str) -> Option<&'a str> {
    let (word, after) = text.split_at_checked(operator.len())?;
    (word.eq_ignore_ascii_case(operator)
        && (after.is_empty() || after.starts_with([' ', '(', '~'])))
    .then_some(after)
}

/// The starts of `text` that an operator, a closing bracket or the end follows, shortest first.
fn possible_names(text: &str) -> impl Iterator<Item = &str> {
    let ends = (1..=text.len().min(LONGEST_NAME)).filter_map(|end| text.split_at_checked(end));
    let is_whole = |(name, after): &(&str, &str)| {
        let next = after.trim_start();
        let is_apart = next.len() < after.len() || name.ends_with(')');
        let is_operator = is_apart
            && after_operator(next, "or")
                .or_else(|| after_operator(next, "and"))
                .is_some();
        !name.ends_with(' ') && (next.is_empty() || next.starts_with(')') || is_operator)
    };
    ends.filter(is_whole).map(|(name, _)| name)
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
