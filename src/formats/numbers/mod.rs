//! Numbers as people and tools write them: with units, currencies and separators, or not as numbers at all.

mod amount;
mod codes;
mod spelt;
mod unit;
mod wrapped;

pub use amount::{Amount, DecimalMark, is_dash};
pub use codes::{names_codes, words};
pub use spelt::read_spelt_numbers;
pub use unit::{are_same, is_currency, may_be_multiplier, set_unit};
pub use wrapped::{WRAPPER_FIELDS, Wrapped};
