//! The search on one graph: a whole model's, a relaxation's or a restriction's.

use super::progress::{Progress, Solution, WarmStart};
use crate::graph::{ChoiceId, Graph, Meter};
use crate::solve::lower::Query;
use crate::solve::search::{Aim, search};

/// The best of the graph's paths and the starting incumbent.
pub fn search_graph(
    graph: &Graph,
    query: &Query,
    aim: Aim,
    start: WarmStart,
    meter: &Meter,
) -> Progress {
    let known = start.incumbent.as_ref().map(|incumbent| incumbent.value);
    meter.spend(4 * graph.shape.size());
    let labelled = query.tallies.label(graph, query.slots, meter);
    let graph = labelled.as_ref().map_or(graph, |own| &own.graph);
    let links = labelled.as_ref().map_or(&[][..], |own| &own.links);
    let Some(problem) = query.problem_on(graph, links, meter) else {
        return Progress {
            incumbent: start.incumbent,
            bound: known,
            ..Progress::INFEASIBLE
        };
    };
    let multipliers = start
        .multipliers
        .filter(|multipliers| multipliers.len() == problem.rows());
    let judge = |path: &[ChoiceId]| query.judge(&graph.model_marks_on(path));
    let items = |weights: &[f64]| query.largest_items(graph, weights, meter);
    let outcome = search(problem, &judge, &items, aim, known, multipliers, meter);
    let improved = outcome.found.and_then(|found| {
        let marks = graph.model_marks_on(&found.path);
        // Free helper marks can misstate a path's worth.
        let value = match labelled.as_ref().is_none_or(|own| own.is_exact) {
            true => found.value,
            false => query.judge(&marks).filter(|&value| Some(value) > known)?,
        };
        Some(Solution { value, marks })
    });
    Progress {
        incumbent: improved.or(start.incumbent),
        bound: outcome.bound,
        multipliers: outcome.multipliers,
        winner: None,
        stopped_by: outcome.stopped_by,
    }
}
