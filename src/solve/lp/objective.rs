//! Writes the objective, scaled into a solver's range if it has to be.

use super::program::{Column, Program, SAFE_PLACES, Term};
use crate::graph::Slots;
use crate::model::{Decimal, Model};
use crate::solve::request::Objective;

/// The most digits before the point in an objective that has to be scaled.
const OBJECTIVE_DIGITS: i32 = 12;

pub fn write_objective(program: &mut Program, model: &Model, slots: &Slots, objective: &Objective) {
    let mut terms = Vec::new();
    for mark in slots.marks() {
        let value = objective.of(&slots.totals(model, &[mark]));
        if value != 0 {
            terms.push(Term::new(objective.decimal(value), Column::of(mark)));
        }
    }
    let power = scaling_power(&terms);
    let mut exponent = String::new();
    if power != 0 {
        exponent = format!("e{power}");
        program.comment(format_args!(
            "The objective is the request's times 1{exponent}"
        ));
    }
    let scaled =
        |term: &Term<Decimal>| Term::new(format!("{}{exponent}", term.factor), term.column);
    program.objective(objective.maximises(), terms.iter().map(scaled));
}

/// The power of ten that brings an objective into a solver's range, where huge is not infinite and tiny is not 0.
fn scaling_power(terms: &[Term<Decimal>]) -> i32 {
    let mut largest = 0f64;
    let mut places = 0;
    for term in terms {
        largest = largest.max(term.factor.to_f64().abs());
        places = places.max(term.factor.scale());
    }
    let is_tiny = largest < 1.0 && places > SAFE_PLACES;
    if largest < 1e15 && !is_tiny {
        return 0;
    }
    let digits = libm::log10(largest).floor() as i32 + 1;
    (OBJECTIVE_DIGITS - digits).min(places as i32)
}
