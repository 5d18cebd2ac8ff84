//! Picks the search that suits the compiled model.

use super::partial::search_partly_compiled;
use super::progress::{Progress, WarmStart};
use super::projected::search_compiled;
use crate::graph::{Compiled, Mark, Meter, Remainder};
use crate::solve::lower::Query;
use crate::solve::search::{Aim, Effort};

pub fn optimise(
    compiled: &Compiled,
    query: &Query,
    mut aim: Aim,
    start: WarmStart,
    meter: &Meter,
) -> Progress {
    // A small model is always solved to the end.
    if compiled.is_small && aim.effort != Effort::Bound {
        aim = Aim {
            gap: 0.0,
            effort: Effort::Listing,
        };
    }
    let graph = &compiled.graph;
    let mut progress = match &compiled.remainder {
        None => search_compiled(compiled, query, aim, start, meter),
        Some(remainder) => search_partly_compiled(graph, remainder, query, aim, start, meter),
    };
    if let Some(bound) = &mut progress.bound {
        *bound = query.goal.round_down(query.model, *bound);
    }
    progress
}

/// Whether the marks of a path of the model's graph, which are in order, are a valid configuration that meets the query.
pub fn is_solution(compiled: &Compiled, query: &Query, selection: &[Mark]) -> bool {
    let meets_clauses = |remainder: &Remainder| {
        let uncompiled = &remainder.uncompiled;
        uncompiled
            .broken(&uncompiled.assignment(selection))
            .is_empty()
    };
    query.is_met_by(selection) && compiled.remainder.as_deref().is_none_or(meets_clauses)
}

/// Whether every path of the model's graph that meets the query's pins and ceilings is a solution.
pub fn has_only_solutions(compiled: &Compiled, query: &Query) -> bool {
    compiled.remainder.is_none() && query.rows.is_empty() && query.floors.is_empty()
}
