//! Picks the search that suits the compiled model.

use super::partial::search_partly_compiled;
use super::progress::{Progress, WarmStart};
use super::whole::search_graph;
use crate::graph::{Compiled, Meter};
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
        None => search_graph(graph, query, aim, start, meter),
        Some(remainder) => search_partly_compiled(graph, remainder, query, aim, start, meter),
    };
    if let Some(bound) = &mut progress.bound {
        *bound = query.objective.round_down(query.model, *bound);
    }
    progress
}
