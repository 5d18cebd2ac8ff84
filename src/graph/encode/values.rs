//! Ranges and adjustments as clauses over the variables of their marks.

use super::encoder::Encoder;
use super::rule::Rule;
use super::terms::Terms;
use crate::graph::amounts::Numeral;
use crate::graph::mark::Mark;
use crate::graph::sat::Lit;
use crate::model::{AdjustmentId, Id, Result, comparisons, shown};

impl Encoder<'_> {
    /// The literal of a slot's mark, or of a catalogue's. A value gets its variables when one of them is first needed.
    pub fn mark(&mut self, mark: Mark) -> Lit {
        let slots = self.slots;
        if let Some(slot) = slots.slot_of(mark) {
            return self.slot(slot);
        }
        if let Some(numeral) = slots.catalogue.numeral_of(mark) {
            self.add_value(numeral);
        }
        self.encoding
            .catalogue_variables
            .get(&mark)
            .map_or(Lit::FALSE, |&variable| Lit::new(variable, true))
    }

    fn fresh_for(&mut self, mark: Mark) -> Lit {
        let lit = self.encoding.cnf.fresh();
        self.encoding
            .catalogue_variables
            .insert(mark, lit.variable());
        lit
    }

    /// A digit needs its feature, and the digits do not exceed the last step.
    pub fn add_value(&mut self, numeral: &Numeral) {
        if self
            .encoding
            .catalogue_variables
            .contains_key(&numeral.base)
        {
            return;
        }
        let is_selected = self.any_instance(numeral.feature, None);
        self.encoding
            .catalogue_variables
            .insert(numeral.base, is_selected.variable());
        let last_step = self.model.catalogue.ranges[&numeral.feature].last_step();
        // That some higher digit is below the last step's.
        let mut is_below: Vec<Lit> = Vec::new();
        for (mark, weight) in numeral.weighted_digits().rev() {
            let digit = self.fresh_for(mark);
            self.encoding.cnf.add(None, [!digit, is_selected]);
            if last_step & weight == 0 {
                self.encoding
                    .cnf
                    .add(None, is_below.iter().copied().chain([!digit]));
            } else {
                is_below.push(!digit);
            }
        }
    }

    /// Defines each adjustment's marks by its condition, so that they add no configuration.
    pub fn add_adjustments(&mut self) -> Result<()> {
        let all = &self.slots.catalogue.adjustments;
        // One adjustment's condition can add up the marks of another that is a feature's own attribute.
        all.iter()
            .for_each(|marks| _ = self.fresh_for(marks.applies));
        for id in all.keys() {
            self.add_adjustment(id).map_err(|mut error| {
                let name = shown(&self.model.catalogue.adjustments[id].name);
                error.detail = format!("the adjustment {name}: {}", error.detail);
                error
            })?;
        }
        Ok(())
    }

    fn add_adjustment(&mut self, id: AdjustmentId) -> Result<()> {
        let slots = self.slots;
        let adjustment = &self.model.catalogue.adjustments[id];
        let marks = &slots.catalogue.adjustments[id];
        let rule = Rule::Adjustment(id);
        let formula = &adjustment.when.formula;
        let mut terms = Terms::default();
        let holds = self.formula(
            &mut terms,
            rule,
            formula,
            &comparisons(self.model, formula)?,
            None,
        )?;
        let has_owner = adjustment
            .owner
            .map(|owner| terms.lit(self.any_instance(owner, None)));
        let condition = terms.all(holds.into_iter().chain(has_owner));
        let applies = self.mark(marks.applies);
        let applies_term = terms.lit(applies);
        let definition = terms.iff(applies_term, condition);
        terms.require(&mut self.encoding.cnf, rule, definition);

        for numeral in &marks.per_unit {
            let is_selected = self.any_instance(numeral.feature, None);
            self.define_product(rule, numeral.base, applies, is_selected);
            for (position, product) in numeral.digits.clone().enumerate() {
                let own = slots.catalogue.values[&numeral.feature]
                    .digits
                    .start
                    .index()
                    + position;
                let digit = self.mark(own.into());
                self.define_product(rule, product, applies, digit);
            }
        }
        self.check_size()
    }

    fn define_product(&mut self, rule: Rule, mark: Mark, left: Lit, right: Lit) {
        let product = self.fresh_for(mark);
        let cnf = &mut self.encoding.cnf;
        cnf.add(Some(rule), [!product, left]);
        cnf.add(Some(rule), [!product, right]);
        cnf.add(Some(rule), [product, !left, !right]);
    }

    pub fn forbid_unavailable(&mut self) {
        for &feature in &self.model.catalogue.unavailable {
            let rule = Rule::Unavailable(feature);
            if self.focus.keeps(rule) && !self.focus.ignores_availability {
                let is_selected = self.any_instance(feature, None);
                self.encoding.cnf.add(Some(rule), [!is_selected]);
            }
        }
    }
}
