//! The constraints, and the part of the tree that they touch, as clauses and rows.
//!
//! A new kind of rule gets a file here with a method of `Encoder`, and a line in [`Encoding::new`].

mod clusters;
mod cnf;
mod constraints;
mod diagram;
mod encoder;
mod encoding;
mod groups;
mod inequalities;
mod rule;
mod sides;
mod tables;
mod terms;
mod values;

pub use clusters::Places;
pub use cnf::Cnf;
pub use encoding::Encoding;
pub use rule::{Focus, Rule, Spelt};

use self::encoder::Encoder;
use super::mark::Slot;
use super::slots::Slots;
use super::tuning::simplifying::LONGEST_SIMPLIFIED_CLAUSE;
use crate::model::{Caps, Error, Model, Result};

/// Each row is a dense column in every solve.
const MOST_ROWS: usize = 512;

impl Encoding {
    pub fn new(model: &Model, slots: &Slots, caps: &Caps, focus: &Focus) -> Result<Encoding> {
        let mut encoding = Encoding::empty(slots);
        if focus.simplifies {
            encoding.cnf.longest_constraint = LONGEST_SIMPLIFIED_CLAUSE;
        }
        let mut encoder = Encoder {
            model,
            slots,
            caps,
            focus,
            encoding,
            switched_rows: Vec::new(),
            columns: Default::default(),
            work: 0,
        };
        encoder.slot(Slot::ROOT);
        for &slot in focus.features.iter().flat_map(|&feature| slots.of(feature)) {
            encoder.slot(slot);
        }
        if focus.names_every_rule {
            slots
                .catalogue
                .values
                .values()
                .for_each(|numeral| encoder.add_value(numeral));
        }
        encoder.add_adjustments()?;
        encoder.add_constraints()?;
        encoder.add_tables()?;
        encoder.forbid_unavailable();
        encoder.forbid_impossible_parts();
        encoder.add_rows_for_huge_groups();
        encoder.add_switched_rows();
        encoder.add_groups();
        if encoder.encoding.rows.len() > MOST_ROWS {
            let detail =
                format!("the arithmetic constraints expand to more than {MOST_ROWS} limits");
            return Err(Error::limit_exceeded(detail));
        }
        Ok(encoder.encoding)
    }
}
