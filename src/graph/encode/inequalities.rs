//! Comparisons as clauses where they are short or compare values, and otherwise as rows that a variable switches on.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::clusters::Compared;
use super::diagram::Diagram;
use super::encoder::{Encoder, SwitchedRow};
use super::rule::Rule;
use super::sides::Context;
use super::terms::{Term, Terms};
use crate::graph::mark::Slot;
use crate::graph::row::Row;
use crate::graph::sat::{Lit, Var};
use crate::graph::tuning::{DIAGRAM_NODES_A_TERM, MOST_TERMS_AS_CLAUSES};
use crate::model::{Comparison, Form, Id, IdVec, Relation, Result, filled};

impl Encoder<'_> {
    pub fn comparison(
        &mut self,
        terms: &mut Terms,
        rule: Rule,
        comparison: &Comparison,
        within: Option<Slot>,
    ) -> Result<Term> {
        let mut cases = Vec::new();
        for case in &comparison.cases {
            // Either the configuration is in another case, or this one's form is related to 0.
            let mut ways = Vec::new();
            for &(feature, is_selected) in &case.given {
                ways.push(terms.lit(self.any_instance(feature, within).signed(!is_selected)));
            }
            self.work += ways.len();
            if let Some(form) = &case.form {
                ways.push(self.related(terms, rule, form, comparison.relation, within)?);
            }
            cases.push(terms.any(ways));
        }
        Ok(terms.all(cases))
    }

    fn related(
        &mut self,
        terms: &mut Terms,
        rule: Rule,
        form: &Form,
        relation: Relation,
        within: Option<Slot>,
    ) -> Result<Term> {
        // A condition's sums leave adjustments out, and so does an average.
        let counts_adjustments =
            !matches!(rule, Rule::Adjustment(_)) && form.averaged_over.is_none();
        let context = Context {
            model: self.model,
            slots: self.slots,
            within,
            counts_adjustments,
        };
        let sides = context.sides(form, &mut self.work)?;
        let rows = match relation {
            Relation::Less => vec![sides.below],
            Relation::AtMost => vec![sides.at_most],
            Relation::AtLeast => vec![sides.below.negated()],
            Relation::Greater => vec![sides.at_most.negated()],
            Relation::Equal | Relation::NotEqual => vec![sides.at_most, sides.below.negated()],
        };
        let parts: Vec<Term> = rows
            .into_iter()
            .map(|row| self.inequality(terms, rule, row))
            .collect();
        let both = terms.all(parts);
        let holds = if relation == Relation::NotEqual {
            !both
        } else {
            both
        };
        let defined = sides.defined.map(|row| self.inequality(terms, rule, row));
        Ok(terms.all([holds].into_iter().chain(defined)))
    }

    fn inequality(&mut self, terms: &mut Terms, rule: Rule, row: Row) -> Term {
        if row.excess() <= 0 {
            return terms.lit(Lit::TRUE);
        }
        if row.least_sum() > row.max {
            return terms.lit(Lit::FALSE);
        }
        if let Some(gate) = self.as_diagram(&row) {
            return terms.lit(gate);
        }
        if row.terms.len() <= MOST_TERMS_AS_CLAUSES {
            return self.as_clauses(terms, &row);
        }
        let switch = self.encoding.cnf.fresh();
        self.switched_rows.push(SwitchedRow { switch, rule, row });
        terms.lit(switch)
    }

    /// A gate for a comparison of values, if it is narrow enough.
    fn as_diagram(&mut self, row: &Row) -> Option<Lit> {
        row.terms
            .iter()
            .find_map(|&(mark, _)| self.slots.catalogue.numeral_of(mark))?;
        let mut falling = row.clone();
        falling
            .terms
            .sort_by_key(|&(_, factor)| Reverse(factor.abs()));
        let weights = falling
            .terms
            .iter()
            .map(|&(_, factor)| factor.abs())
            .collect();
        let diagram = Diagram::new(
            weights,
            row.max - row.least_sum(),
            DIAGRAM_NODES_A_TERM * row.terms.len(),
        )?;
        let lits: Vec<Lit> = self
            .weighted_lits(&falling)
            .into_iter()
            .map(|(lit, _)| lit)
            .collect();
        let first_gate = Var::from(self.encoding.cnf.variables);
        let outcome = diagram.gate(&mut self.encoding.cnf, &lits);
        let mut compared = Compared {
            steps: BTreeMap::new(),
            gates: first_gate.up_to(self.encoding.cnf.variables.into()),
            outcome: outcome.variable(),
            other_terms: Vec::new(),
        };
        for (&(mark, factor), lit) in falling.terms.iter().zip(&lits) {
            match self.slots.catalogue.numeral_of(mark) {
                Some(numeral) if mark == numeral.base => {}
                Some(numeral) => {
                    let step = factor.abs() as f64 / f64::from(numeral.steps_of(mark));
                    compared.steps.insert(numeral.feature, step);
                }
                None => compared.other_terms.push(lit.variable()),
            }
        }
        self.encoding.compared.push(compared);
        Some(outcome)
    }

    /// The literals that each add their weight to the row's least sum.
    fn weighted_lits(&mut self, row: &Row) -> Vec<(Lit, i64)> {
        row.terms
            .iter()
            .map(|&(mark, factor)| (self.mark(mark).signed(factor > 0), factor.abs()))
            .collect()
    }

    /// A clause forbids each smallest set of literals that weighs too much.
    fn as_clauses(&mut self, terms: &mut Terms, row: &Row) -> Term {
        let weighted = self.weighted_lits(row);
        let room = row.max - row.least_sum();
        let mut clauses = Vec::new();
        for subset in 1..1usize << weighted.len() {
            let chosen = (0..weighted.len())
                .filter(|bit| subset >> bit & 1 == 1)
                .map(|bit| weighted[bit]);
            let sum: i64 = chosen.clone().map(|(_, weight)| weight).sum();
            if sum > room && chosen.clone().all(|(_, weight)| sum - weight <= room) {
                let absent: Vec<Term> = chosen.map(|(lit, _)| terms.lit(!lit)).collect();
                clauses.push(terms.any(absent));
            }
        }
        terms.all(clauses)
    }

    /// Makes a row for each way in which a clause relies on an inequality: as true, or as false.
    pub fn add_switched_rows(&mut self) {
        if self.switched_rows.is_empty() {
            return;
        }
        let cnf = &self.encoding.cnf;
        let mut is_used: IdVec<Lit, bool> = filled(false, 2 * cnf.variables);
        let mut is_forced = is_used.clone();
        for clause in cnf.clauses.iter() {
            clause.iter().for_each(|&lit| is_used[lit] = true);
            if let [only] = *clause {
                is_forced[only] = true;
            }
        }
        for SwitchedRow { switch, rule, row } in std::mem::take(&mut self.switched_rows) {
            // In a formula that always holds it is in no clause, and a mark would count each configuration twice.
            if !is_used[switch] && !is_used[!switch] {
                continue;
            }
            let mark = self.encoding.next_mark();
            self.encoding.switches.push(switch.variable());
            for (lit, row) in [(!switch, row.negated()), (switch, row)] {
                if is_used[lit] {
                    let row = if is_forced[lit] {
                        row
                    } else {
                        row.switched(mark, lit.is_positive())
                    };
                    self.encoding.rows.push((rule, row));
                } else if !is_forced[!lit] {
                    let converse = row.switched(mark, lit.is_positive());
                    self.encoding.converses.push(converse);
                }
            }
        }
    }
}
