//! A draft's constraints. Those with arithmetic are judged last, once all attributes are known.

use std::collections::HashSet;

use super::Draft;
use super::numbers::text_attributes;
use crate::model::{
    Aggregate, Code, Constraint, ConstraintId, Error, Faults, IdVec, Model, Op, Place, Result,
    Span, comparisons, shown,
};

impl Draft {
    pub fn add_constraint(
        &mut self,
        constraint: Constraint,
        place: impl Fn() -> Place,
    ) -> Result<()> {
        self.poll(self.constraints.len())?;
        self.count_terms(&constraint, &place)?;
        if constraint.formula.iter().any(Op::is_numeric) {
            self.arithmetic.push((self.constraints.next_key(), place()));
        }
        self.constraints.push(constraint);
        Ok(())
    }

    /// For giving them messages. Their formulas must stay as they are.
    pub fn constraints_mut(&mut self) -> impl Iterator<Item = &mut Constraint> {
        self.constraints.iter_mut()
    }

    pub(super) fn count_terms(
        &mut self,
        constraint: &Constraint,
        place: &impl Fn() -> Place,
    ) -> Result<()> {
        self.formula_size += constraint.formula.len();
        if self.formula_size > self.caps.formula_size() {
            return Err(self.too_many_terms().at(place()));
        }
        if constraint.formula.len() > self.caps.depth && constraint.depth() > self.caps.depth {
            return Err(self.too_deep("the constraint").at(place()));
        }
        Ok(())
    }

    pub fn too_many_terms(&self) -> Error {
        Error::limit_exceeded(format!(
            "the constraints have more than {} terms",
            self.caps.formula_size()
        ))
    }

    /// Turns an `unsupported` constraint into a warning if the user asked for that; returns any other error.
    pub fn skip(&mut self, mut error: Error) -> Result<()> {
        if error.code != Code::Unsupported {
            return Err(error);
        }
        if !self.skip_unsupported {
            error.detail += "; skip_unsupported drops such constraints";
            return Err(error);
        }
        self.warn(
            "unsupported_skipped",
            format!("{error}; the constraint was dropped"),
        );
        Ok(())
    }

    pub(super) fn settle_constraints(&mut self, model: &mut Model) -> Result<()> {
        let mut constraints: IdVec<ConstraintId, Option<Constraint>> =
            std::mem::take(&mut self.constraints)
                .into_iter()
                .map(Some)
                .collect();
        let texts: HashSet<&str> = text_attributes(model).into_keys().collect();
        let mut faults = Faults::default();
        for (id, place) in std::mem::take(&mut self.arithmetic) {
            let Some(mut constraint) = constraints[id].take() else {
                continue;
            };
            match self.settle_formula(model, &texts, &mut constraint.formula) {
                Ok(()) => constraints[id] = Some(constraint),
                Err(error) => _ = faults.note(self.skip(error.at(place)))?,
            }
        }
        faults.finish()?;
        model.constraints = constraints.into_iter().flatten().collect();
        Ok(())
    }

    /// Gives the formula's attributes their final numbers, and makes sure that its comparisons are linear.
    pub(super) fn settle_formula(
        &self,
        model: &Model,
        texts: &HashSet<&str>,
        formula: &mut [Op],
    ) -> Result<()> {
        self.stop.check()?;
        for op in formula.iter_mut() {
            if let Op::Total(aggregate) | Op::Average(aggregate) = op {
                self.resolve(model, texts, aggregate)?;
            }
        }
        comparisons(model, formula).map(|_| ())
    }

    /// Gives the aggregate its attribute's final number. `texts` are the attributes that are not numbers somewhere.
    fn resolve(
        &self,
        model: &Model,
        texts: &HashSet<&str>,
        aggregate: &mut Aggregate,
    ) -> Result<()> {
        let name = self.numbers.name(aggregate.attribute);
        let is_text_here =
            matches!(aggregate.span, Span::Own(owner) if model.has_extra(owner, name));
        aggregate.attribute = match model.attributes.find(name) {
            Ok(attribute) if !is_text_here => attribute,
            Err(unknown) if !texts.contains(name) && !model.names.contains(name) => {
                return Err(unknown.with_code(Code::InvalidModel));
            }
            _ => {
                return Err(Error::unsupported(format!(
                    "{} is not a numeric attribute",
                    shown(name)
                )));
            }
        };
        Ok(())
    }
}
