//! Tells whether a model with new numbers has the same graph as its base, without compiling it.

use super::encode::{Encoding, Focus, Rule};
use super::slots::Slots;
use crate::model::{Caps, Model, Op};

/// Whether the two have the same marks and the same valid selections of them, apart from what is unavailable.
///
/// They must differ only in numbers, adjustments and availability. Numbers reach the graph only through arithmetic
/// constraints and conditions, so the two are the same if those are encoded the same.
pub fn has_same_graph(base: (&Model, &Slots), new: (&Model, &Slots), caps: &Caps) -> bool {
    let arithmetic = |(model, slots): (&Model, &Slots)| {
        let constraints = model.constraints.iter_enumerated();
        let computing =
            constraints.filter(|(_, constraint)| constraint.formula.iter().any(Op::is_numeric));
        let rules: Vec<Rule> = computing.map(|(id, _)| Rule::Constraint(id)).collect();
        Encoding::new(
            model,
            slots,
            caps,
            &Focus {
                only: Some(&rules),
                ..Focus::default()
            },
        )
        .ok()
    };
    let has_same_marks = base.1.catalogue.adjustments == new.1.catalogue.adjustments;
    has_same_marks
        && arithmetic(base)
            .zip(arithmetic(new))
            .is_some_and(|(base, new)| base.is_same_as(&new))
}
