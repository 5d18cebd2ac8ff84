//! Finds the constraints that define an attribute which a feature lacks: `X.a == …` and `C => X.a == …`.

use std::collections::{BTreeMap, HashSet};

use super::postfix::sides;
use super::{Role, Statement};
use crate::model::{
    Aggregate, AttributeId, Decimal, Draft, FeatureId, Op, Relation, Result, Span, shown,
};

/// `X.a`
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub owner: FeatureId,
    pub attribute: AttributeId,
}

impl Key {
    pub fn of(op: &Op) -> Option<Key> {
        let Op::Total(aggregate) = op else {
            return None;
        };
        match **aggregate {
            Aggregate {
                attribute,
                span: Span::Own(owner),
            } => Some(Key { owner, attribute }),
            _ => None,
        }
    }

    pub fn shown(self, draft: &Draft) -> String {
        let attribute = draft.attribute_name(self.attribute);
        shown(&format!("{}.{attribute}", draft.name_of(self.owner)))
    }
}

/// One thing that `X.a` is a name for.
pub struct Meaning {
    pub condition: Option<Vec<Op>>,
    pub expression: Vec<Op>,
}

#[derive(Default)]
pub struct Definitions {
    /// A meaning without a condition is its key's only one.
    pub names: BTreeMap<Key, Vec<Meaning>>,
    /// Those that are given a number under some condition.
    pub conditional: HashSet<Key>,
    /// Those that these constraints give a number outright.
    given: BTreeMap<Key, Decimal>,
    /// The terms gone through in search of circles.
    work: usize,
}

/// A formula that has the shape of a definition.
struct Shape<'a> {
    condition: Option<&'a [Op]>,
    key: Key,
    expression: &'a [Op],
}

impl Shape<'_> {
    fn of(formula: &[Op]) -> Option<Shape<'_>> {
        let (condition, equation) = match sides(formula, &Op::Implies) {
            Some((condition, equation)) => (Some(condition), equation),
            None => (None, formula),
        };
        let ([left], expression) = sides(equation, &Op::Compare(Relation::Equal))? else {
            return None;
        };
        Some(Shape {
            condition,
            key: Key::of(left)?,
            expression,
        })
    }

    fn number(&self) -> Option<Decimal> {
        match self.expression {
            [Op::Number(number)] => Some(**number),
            _ => None,
        }
    }
}

impl Definitions {
    /// Gives features their plain attributes, and the other definitions their roles.
    ///
    /// Those without a condition come first. Once one holds, any other equation for its key is a constraint.
    pub fn take(statements: &mut [Statement], draft: &mut Draft) -> Result<Definitions> {
        let mut definitions = Definitions::default();
        let is_shaped = |statement: &Statement| Shape::of(&statement.constraint.formula).is_some();
        if !statements.iter().any(is_shaped) {
            return Ok(definitions);
        }
        let mut settled: HashSet<Key> = draft
            .held_numbers()
            .map(|(owner, attribute)| Key { owner, attribute })
            .collect();
        for has_condition in [false, true] {
            for (index, statement) in statements.iter_mut().enumerate() {
                draft.poll(index)?;
                if statement.role == Role::Constraint {
                    let origin = statement.origin;
                    definitions
                        .read(statement, has_condition, &mut settled, draft)
                        .map_err(|error| error.at(origin.place()))?;
                }
            }
        }
        Ok(definitions)
    }

    fn read(
        &mut self,
        statement: &mut Statement,
        has_condition: bool,
        settled: &mut HashSet<Key>,
        draft: &mut Draft,
    ) -> Result<()> {
        let shape = Shape::of(&statement.constraint.formula);
        let Some(shape) = shape.filter(|shape| shape.condition.is_some() == has_condition) else {
            return Ok(());
        };
        let key = shape.key;
        let attribute = draft.attribute_name(key.attribute).to_owned();
        let is_said_again =
            shape.number().is_some() && self.given.get(&key) == shape.number().as_ref();
        let is_taken = settled.contains(&key) || draft.has_extra(key.owner, &attribute);
        if !is_said_again && (is_taken || self.leads_back(&shape, draft)?) {
            return Ok(());
        }
        let (role, kept) = match (shape.condition, shape.number()) {
            _ if is_said_again => (Role::Name, Vec::new()),
            (None, Some(number)) => {
                draft.set_number(key.owner, &attribute, number)?;
                self.given.insert(key, number);
                let message = format!(
                    "{} has no attribute {}, so the constraint gives it the value {number}",
                    shown(draft.name_of(key.owner)),
                    shown(&attribute)
                );
                draft.warn("attribute_defined", message);
                (Role::Name, Vec::new())
            }
            (Some(condition), Some(number)) => {
                self.conditional.insert(key);
                statement.places.pop();
                (Role::Condition(key, number), condition.to_vec())
            }
            (_, None) => (Role::Name, self.add_name(&shape, draft)),
        };
        if !has_condition {
            settled.insert(key);
        }
        statement.role = role;
        statement.constraint.formula = kept;
        statement.constraint.text = None;
        Ok(())
    }

    /// Returns a formula with the same condition and expression, but without the key.
    fn add_name(&mut self, shape: &Shape, draft: &mut Draft) -> Vec<Op> {
        let meanings = self.names.entry(shape.key).or_default();
        if meanings.is_empty() {
            let message = format!(
                "{} is no attribute, so it is a name for the expression that it equals, and adds nothing to totals",
                shape.key.shown(draft)
            );
            draft.warn("expression_named", message);
        }
        meanings.push(Meaning {
            condition: shape.condition.map(<[Op]>::to_vec),
            expression: shape.expression.to_vec(),
        });
        let mut kept = shape.expression.to_vec();
        kept.extend([Op::Number(Box::default()), Op::Compare(Relation::Equal)]);
        if let Some(condition) = shape.condition {
            kept.extend_from_slice(condition);
            kept.push(Op::And(2));
        }
        kept
    }

    /// Whether the key would be defined by itself. Such an equation defines nothing, and stays a constraint.
    fn leads_back(&mut self, shape: &Shape, draft: &Draft) -> Result<bool> {
        let mut pending = vec![shape.expression, shape.condition.unwrap_or_default()];
        let mut seen = HashSet::new();
        while let Some(formula) = pending.pop() {
            self.work += formula.len();
            if self.work > draft.caps.formula_size() {
                return Err(draft.too_many_terms());
            }
            for key in formula.iter().filter_map(Key::of) {
                if key == shape.key {
                    return Ok(true);
                }
                let meanings = self.names.get(&key).filter(|_| seen.insert(key));
                for meaning in meanings.into_iter().flatten() {
                    pending.push(&meaning.expression);
                    pending.extend(meaning.condition.as_deref());
                }
            }
        }
        Ok(false)
    }
}
