//! What a UVL file says about numbers only through its constraints: typed features' ranges, and defined attributes.
//!
//! Both depend on all of the model's files, so constraints wait here until the last one is read.

mod bounds;
mod conditional;
mod definitions;
mod expansion;
mod outline;
mod postfix;
mod ranges;

use std::collections::BTreeMap;

use self::definitions::{Definitions, Key};
use self::outline::Outline;
use super::formula::Parsed;
use super::head::file_place;
use crate::formats::native::Messages;
use crate::formats::text::Source;
use crate::model::{Constraint, Decimal, Draft, FeatureId, Op, Place, Result};

#[derive(Clone, Copy, PartialEq)]
pub enum NumberType {
    Integer,
    Real,
}

/// Where something stands. A [`Place`] is made only when one is needed.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub source: &'a Source<'a>,
    pub path: &'a str,
    pub offset: usize,
}

impl Origin<'_> {
    pub fn place(self) -> Place {
        self.source.place(self.offset).within(file_place(self.path))
    }
}

pub type Typed<'a> = BTreeMap<FeatureId, (NumberType, Origin<'a>)>;

/// A line of the file's constraints.
struct Statement<'a> {
    /// Of a definition, only its condition and its expression.
    constraint: Constraint,
    role: Role,
    /// The decimal places that each of its numbers is written with.
    places: Vec<u32>,
    origin: Origin<'a>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Constraint,
    /// `C => X.a == 5`, of which `C` is kept.
    Condition(Key, Decimal),
    /// `X.a == …`, which is kept only for the values that it uses.
    Name,
}

#[derive(Default)]
pub struct Numbers<'a> {
    pub typed: Typed<'a>,
    pub messages: Messages,
    waiting: Vec<Statement<'a>>,
    waiting_terms: usize,
}

impl<'a> Numbers<'a> {
    /// Constraints keep their order, so all wait from the first that has a number.
    pub fn add(&mut self, parsed: Parsed, origin: Origin<'a>, draft: &mut Draft) -> Result<()> {
        let Parsed { constraint, places } = parsed;
        if self.waiting.is_empty() && !constraint.formula.iter().any(Op::is_numeric) {
            return draft.add_constraint(constraint, || origin.place());
        }
        draft.poll(self.waiting.len())?;
        self.waiting_terms += constraint.formula.len();
        if self.waiting_terms > draft.caps.formula_size() {
            return Err(draft.too_many_terms().at(origin.place()));
        }
        self.waiting.push(Statement {
            constraint,
            role: Role::Constraint,
            places,
            origin,
        });
        Ok(())
    }

    pub fn settle(mut self, draft: &mut Draft) -> Result<()> {
        self.typed
            .retain(|&feature, _| draft.range_of(feature).is_none());
        if !self.waiting.is_empty() || !self.typed.is_empty() {
            let outline = Outline::of(draft);
            let mut statements = self.waiting;
            let definitions = Definitions::take(&mut statements, draft)?;
            definitions.expand(&mut statements, draft)?;
            ranges::settle(&self.typed, &mut statements, &outline, draft)?;
            let mut conditions = Vec::new();
            for statement in statements {
                let origin = statement.origin;
                match statement.role {
                    Role::Constraint => {
                        draft.add_constraint(statement.constraint, || origin.place())?
                    }
                    Role::Condition(..) => conditions.push(statement),
                    Role::Name => {}
                }
            }
            conditional::add(conditions, &outline, draft)?;
        }
        self.messages.attach(draft);
        Ok(())
    }
}
