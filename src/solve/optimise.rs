//! Runs the search for a query on a compiled model.

use super::query::Query;
use super::search::StoppedBy;
use super::search::{Aim, Effort, search};
use crate::graph::Meter;
use crate::graph::{Compiled, Graph};

#[derive(Clone, Debug)]
pub struct Solution {
    pub value: i128,
    pub marks: Vec<u32>,
}

/// What is known about a query's optimum.
#[derive(Clone, Debug)]
pub struct Progress {
    pub best: Option<Solution>,
    /// Nothing is worth more. `None` proves that there is no answer.
    pub bound: Option<i128>,
    pub prices: Option<Vec<f64>>,
    /// The marks of paths whose mean is the optimum at the best prices. Only a search for the bound gives them.
    pub mix: Vec<Vec<u32>>,
    pub stopped_by: StoppedBy,
}

impl Progress {
    pub const INFEASIBLE: Progress = Progress {
        best: None,
        bound: None,
        prices: None,
        mix: Vec::new(),
        stopped_by: StoppedBy::Exhausted,
    };
}

/// What a like request has left to start from.
#[derive(Clone, Default)]
pub struct Start {
    /// It must meet the query.
    pub solution: Option<Solution>,
    pub prices: Option<Vec<f64>>,
}

pub fn optimise(
    compiled: &Compiled,
    query: &Query,
    aim: Aim,
    start: Start,
    meter: &Meter,
) -> Progress {
    let is_finished = compiled.is_small && aim.effort != Effort::Bound;
    let aim = if is_finished {
        Aim {
            gap: 0.0,
            effort: Effort::Listing,
        }
    } else {
        aim
    };
    let progress = match &compiled.remainder {
        None => on_graph(&compiled.graph, query, aim, start, meter),
        Some(remainder) => {
            super::entangled::optimise(compiled, remainder, query, aim, start, meter)
        }
    };
    Progress {
        bound: progress
            .bound
            .map(|bound| query.objective.reachable(query.model, bound)),
        ..progress
    }
}

/// The best of the graph's paths and the starting solution.
pub fn on_graph(graph: &Graph, query: &Query, aim: Aim, start: Start, meter: &Meter) -> Progress {
    let known = start.solution.as_ref().map(|solution| solution.value);
    meter.spend(4 * graph.shape.size());
    let Some(problem) = query.problem(graph) else {
        return Progress {
            best: start.solution,
            bound: known,
            ..Progress::INFEASIBLE
        };
    };
    let prices = start.prices.filter(|prices| prices.len() == problem.rows());
    let outcome = search(
        problem,
        &|path| query.judge(&graph.marks_on(path)),
        aim,
        known,
        prices,
        meter,
    );
    let found = outcome.found.map(|(value, path)| Solution {
        value,
        marks: graph.marks_on(&path),
    });
    Progress {
        best: found.or(start.solution),
        bound: outcome.bound,
        prices: outcome.prices,
        mix: outcome
            .mix
            .iter()
            .map(|path| graph.marks_on(path))
            .collect(),
        stopped_by: outcome.stopped_by,
    }
}
