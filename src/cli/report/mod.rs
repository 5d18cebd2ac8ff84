//! Answers as text for a terminal. Whatever comes from a model or a request passes through `printable`.

mod asked;
mod check;
mod parts;
mod preview;
mod propagate;
mod solve;
mod validate;

pub use asked::Asked;
pub use check::check;
pub use preview::preview;
pub use propagate::propagate;
pub use solve::solve;
pub use validate::validate;
