//! Writes names and formulas in UVL's syntax.

use std::borrow::Cow;

use super::{Constraint, FeatureId, Model, Op, Relation, Span};

const KEYWORDS: &str = "include features imports namespace as constraint constraints cardinality String Boolean \
    Integer Real Type Arithmetic len sum avg floor ceil or alternative optional mandatory true false";

pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// The name, in quotes unless every UVL tool reads it without.
pub fn spell_name(name: &str) -> Cow<'_, str> {
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !KEYWORDS.split(' ').any(|keyword| keyword == name);
    if is_plain {
        name.into()
    } else {
        quoted(name).into()
    }
}

/// How tightly an operator binds.
fn strength(op: &Op) -> u8 {
    match op {
        Op::Iff => 1,
        Op::Implies => 2,
        Op::Or(2..) => 3,
        Op::And(2..) => 4,
        Op::Not => 5,
        Op::Compare(_) => 6,
        Op::Add | Op::Subtract => 7,
        Op::Multiply | Op::Divide => 8,
        _ => 9,
    }
}

/// What stands before, between and after an operator's operands.
fn punctuation(op: &Op) -> [&'static str; 3] {
    let between = match op {
        Op::Not => return ["!", "", ""],
        Op::Negate => return ["(0 - ", "", ")"],
        Op::Floor => return ["floor(", "", ")"],
        Op::Ceil => return ["ceil(", "", ")"],
        Op::And(0) => return ["(0 == 0)", "", ""],
        Op::Or(0) => return ["(0 == 1)", "", ""],
        Op::And(_) => " & ",
        Op::Or(_) => " | ",
        Op::Implies => " => ",
        Op::Iff => " <=> ",
        Op::Compare(Relation::Less) => " < ",
        Op::Compare(Relation::AtMost) => " <= ",
        Op::Compare(Relation::Equal) => " == ",
        Op::Compare(Relation::NotEqual) => " != ",
        Op::Compare(Relation::AtLeast) => " >= ",
        Op::Compare(Relation::Greater) => " > ",
        Op::Add => " + ",
        Op::Subtract => " - ",
        Op::Multiply => " * ",
        Op::Divide => " / ",
        Op::Feature(_) | Op::Value(_) | Op::Number(_) | Op::Total(_) | Op::Average(_) => "",
    };
    ["", between, ""]
}

fn operand(model: &Model, op: &Op, feature: impl Fn(FeatureId) -> String) -> String {
    match (op, op.aggregate()) {
        (Op::Feature(name) | Op::Value(name), _) => feature(*name),
        (Op::Number(number), _) => number.to_string(),
        (_, Some(aggregate)) => {
            let function = if matches!(op, Op::Average(_)) {
                "avg"
            } else {
                "sum"
            };
            let attribute = spell_name(model.attributes.name(aggregate.attribute));
            match aggregate.span {
                Span::All => format!("{function}({attribute})"),
                Span::Subtree(root) => format!("{function}({attribute}, {})", feature(root)),
                Span::Own(owner) => format!("{}.{attribute}", feature(owner)),
            }
        }
        _ => String::new(),
    }
}

impl Constraint {
    /// The author's text, or else the formula in UVL's syntax.
    pub fn wording(&self, model: &Model) -> String {
        self.text
            .as_deref()
            .map_or_else(|| spell(model, &self.formula), str::to_owned)
    }
}

pub fn spell(model: &Model, formula: &[Op]) -> String {
    spell_with(model, formula, |feature| {
        spell_name(model.name_of(feature)).into_owned()
    })
}

/// As [`spell`], with other words for the features.
pub fn spell_with(model: &Model, formula: &[Op], feature: impl Fn(FeatureId) -> String) -> String {
    enum Task {
        Write(&'static str),
        Spell(usize),
    }
    // Where the sub-formula that ends at each position starts.
    let mut starts: Vec<usize> = Vec::with_capacity(formula.len());
    for (position, op) in formula.iter().enumerate() {
        starts.push((0..op.operands()).fold(position, |next, _| starts[next - 1]));
    }
    let mut text = String::new();
    let mut tasks = Vec::from_iter(formula.len().checked_sub(1).map(Task::Spell));
    while let Some(task) = tasks.pop() {
        let position = match task {
            Task::Spell(position) => position,
            Task::Write(piece) => {
                text.push_str(piece);
                continue;
            }
        };
        let op = &formula[position];
        let [before, between, after] = punctuation(op);
        text.push_str(before);
        text.push_str(&operand(model, op, &feature));
        tasks.push(Task::Write(after));
        let mut next = position;
        for index in (0..op.operands()).rev() {
            let inner = &formula[next - 1];
            // Tools disagree on how `=>` and `<=>` group, so nested ones always get brackets.
            let groups_left = index == 0 && !matches!(op, Op::Implies | Op::Iff);
            let is_bare =
                strength(inner) > strength(op) || (strength(inner) == strength(op) && groups_left);
            let [open, close] = if is_bare || matches!(op, Op::Floor | Op::Ceil) {
                ["", ""]
            } else {
                ["(", ")"]
            };
            tasks.extend([Task::Write(close), Task::Spell(next - 1), Task::Write(open)]);
            tasks.extend((index > 0).then_some(Task::Write(between)));
            next = starts[next - 1];
        }
    }
    text
}
