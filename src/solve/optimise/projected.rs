//! The search on a model that compiled whole: on a projection of its graph, where that is much smaller.

use super::progress::{Progress, WarmStart};
use super::whole::search_graph;
use crate::graph::{Compiled, Graph, Meter, Projection};
use crate::solve::lower::Query;
use crate::solve::search::{Aim, Effort, StoppedBy};
use crate::solve::tuning::projecting::{LEAST_SHRINKING, PASSES};

pub fn search_compiled(
    compiled: &Compiled,
    query: &Query,
    aim: Aim,
    start: WarmStart,
    meter: &Meter,
) -> Progress {
    let graph = &compiled.graph;
    let size = graph.shape.size();
    let Some(measured) = compiled.measured.get() else {
        return search_graph(graph, query, aim, start, meter);
    };
    if query.sees_only(measured) {
        return search_projection(graph, measured, query, aim, start, meter);
    }
    let is_sparse = LEAST_SHRINKING * measured.graph.shape.size() <= size;
    if !is_sparse || !matches!(aim.effort, Effort::Usual | Effort::Unlimited) {
        return search_graph(graph, query, aim, start, meter);
    }

    // The query needs a projection of its own. That is made once the search has taken as long as making it does.
    let effort = Effort::Steps(PASSES * size);
    let first = search_graph(graph, query, Aim { effort, ..aim }, start, meter);
    if first.stopped_by != StoppedBy::Steps {
        return first;
    }
    meter.spend(PASSES * size);
    let own = Projection::new(graph, query.matters());
    first.continued(|start| search_projection(graph, &own, query, aim, start, meter))
}

/// The projection of `graph` must keep every mark that matters to the query.
fn search_projection(
    graph: &Graph,
    projection: &Projection,
    query: &Query,
    aim: Aim,
    start: WarmStart,
    meter: &Meter,
) -> Progress {
    let known = start.incumbent.as_ref().map(|incumbent| incumbent.value);
    let mut progress = search_graph(&projection.graph, query, aim, start, meter);
    if let Some(found) = &mut progress.incumbent
        && Some(found.value) > known
    {
        meter.spend(2 * graph.shape.size());
        found.marks = projection.lift(graph, &found.marks);
    }
    progress
}
