//! The model's constraints as clauses.

use super::encoder::Encoder;
use super::rule::Rule;
use super::terms::{Term, Terms};
use crate::graph::mark::Slot;
use crate::model::{Comparison, Constraint, Op, Result, comparisons, shown};

impl Encoder<'_> {
    pub fn add_constraints(&mut self) -> Result<()> {
        for (id, constraint) in self.model.constraints.iter_enumerated() {
            if self.focus.keeps(Rule::Constraint(id)) {
                self.add_constraint(Rule::Constraint(id), constraint)
                    .map_err(|mut error| {
                        error.detail = format!(
                            "the constraint {}: {}",
                            shown(&constraint.wording(self.model)),
                            error.detail
                        );
                        error
                    })?;
            }
        }
        Ok(())
    }

    fn add_constraint(&mut self, rule: Rule, constraint: &Constraint) -> Result<()> {
        let comparisons = comparisons(self.model, &constraint.formula)?;
        for within in self.instances_of(constraint.scope(self.model)) {
            if self.add_if_table(rule, &constraint.formula, within) {
                self.check_size()?;
                continue;
            }
            let mut terms = Terms::default();
            let holds =
                self.formula(&mut terms, rule, &constraint.formula, &comparisons, within)?;
            let is_absent = within.map(|instance| terms.lit(!self.slot(instance)));
            let whole = terms.any(holds.into_iter().chain(is_absent));
            terms.require(&mut self.encoding.cnf, rule, whole);
        }
        Ok(())
    }

    /// The formula's term for the instance `within`. `comparisons` are the formula's own.
    pub fn formula(
        &mut self,
        terms: &mut Terms,
        rule: Rule,
        formula: &[Op],
        comparisons: &[Comparison],
        within: Option<Slot>,
    ) -> Result<Option<Term>> {
        let mut stack: Vec<Term> = Vec::new();
        let mut comparisons = comparisons.iter();
        for op in formula.iter().filter(|op| !op.is_numeric()) {
            let operands = if matches!(op, Op::Compare(_)) {
                0
            } else {
                op.operands()
            };
            let first = stack.len() - operands;
            let term = match (op, &stack[first..]) {
                (&Op::Feature(feature), _) => terms.lit(self.any_instance(feature, within)),
                (Op::Not, &[operand]) => !operand,
                (Op::Implies, &[premise, conclusion]) => terms.any([!premise, conclusion]),
                (Op::Iff, &[left, right]) => terms.iff(left, right),
                (Op::And(_), operands) => terms.all(operands.iter().copied()),
                (Op::Or(_), operands) => terms.any(operands.iter().copied()),
                _ => match comparisons.next() {
                    Some(comparison) => self.comparison(terms, rule, comparison, within)?,
                    None => continue,
                },
            };
            stack.truncate(first);
            stack.push(term);
            self.work += 1;
            self.check_size()?;
        }
        Ok(stack.pop())
    }
}
