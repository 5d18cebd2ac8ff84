//! The pricing pass on its own, for the benchmarks.

use std::hint::black_box;
use std::rc::Rc;

use super::prepared::Prepared;
use super::request::Request;
use super::search::PathProblem;
use crate::graph::{BestChoices, Meter};

/// A request's problem, and what a pass over it writes.
pub struct Pricing {
    problem: Rc<PathProblem>,
    multipliers: Vec<f64>,
    best: BestChoices,
}

impl Pricing {
    /// `None` if no path meets the request's pins.
    pub(crate) fn new(prepared: &Prepared, request: &Request) -> Option<Pricing> {
        let query = prepared.lower(&request.objective, &request.demands)?;
        let problem = query.problem_on(&prepared.compiled().graph, &[], &Meter::default())?;
        Some(Pricing {
            multipliers: vec![1.0 / problem.rows() as f64; problem.rows()],
            problem,
            best: BestChoices::default(),
        })
    }

    /// Finds each node's best choice.
    pub fn pass(&mut self) {
        let best = black_box(&mut self.best);
        self.problem.find_best_choices(&self.multipliers, best);
    }

    /// Reads the same arrays in order, and does next to nothing with them. No pass can be faster.
    pub fn read(&self) -> u64 {
        self.problem.checksum()
    }
}
