//! Settles suspicions by passes over the graph, each of which serves many.

use super::suspicion::{Refutation, Suspicion, Verdicts};
use crate::graph::{Graph, Mark, Meter};
use crate::model::{Id, IdVec, filled};
use crate::solve::optimise::Probe;

/// Paths are counted modulo this prime, 2^61 - 1.
const PRIME: u64 = (1 << 61) - 1;

/// Every valid configuration is a path, so what no path refutes is proven. A path refutes only if all paths are valid.
///
/// Proving features forced may take `steps`.
pub fn settle_on_graph(probe: Probe, steps: u64) -> Verdicts {
    let Probe { slots, meter, .. } = probe;
    let graph = &probe.compiled.graph;
    let marks = slots.marks().end.index();
    let mut verdicts = Verdicts::default();
    let Some(allowed) = graph.pinned(&[], &[]) else {
        return verdicts;
    };
    let own = |mark: Mark| (mark.index() < marks).then_some(mark);
    let is_reachable = graph.reachable(|choice| allowed[choice], own, marks);
    let counts = paths_with_each_mark(graph, marks);
    // A mark needs its parent's, so their counts differ only if some path has the parent alone.
    let is_met = |refutation: Refutation| match refutation.without {
        Some(without) => counts[refutation.with] != counts[without],
        None => is_reachable[refutation.with],
    };
    let are_paths_valid = probe.compiled.rows.is_empty() && probe.compiled.remainder.is_none();

    // Equal remainders make it all but certain that a feature is forced. A further pass proves it.
    let mut likely = Vec::new();
    for suspicion in Suspicion::all(probe.model) {
        let mut refutations = suspicion.refutations(slots);
        if refutations.any(is_met) {
            verdicts
                .open
                .extend((!are_paths_valid).then_some(suspicion));
        } else if matches!(suspicion, Suspicion::Forced(_)) {
            let mut refutations = suspicion.refutations(slots);
            let is_alive = refutations.any(|refutation| is_reachable[refutation.with]);
            likely.extend(is_alive.then_some(suspicion));
        } else {
            verdicts.proven.push(suspicion);
        }
    }
    let all = likely.iter().flat_map(|own| own.refutations(slots));
    let mut impossible = which_are_impossible(graph, marks, &Vec::from_iter(all), steps, meter);
    for suspicion in likely {
        let count = suspicion.refutations(slots).count();
        let proofs = impossible.by_ref().take(count).filter(|&is_so| is_so);
        match proofs.count() == count {
            true => verdicts.proven.push(suspicion),
            false => verdicts.open.push(suspicion),
        }
    }
    verdicts
}

fn times(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    plus(product as u64 & PRIME, (product >> 61) as u64)
}

fn plus(left: u64, right: u64) -> u64 {
    (left + right) % PRIME
}

/// For each of the first `marks` marks, how many paths have it, modulo the prime.
fn paths_with_each_mark(graph: &Graph, marks: usize) -> IdVec<Mark, u64> {
    let shape = &graph.shape;
    let mut below = shape.for_each_node(0);
    for node in shape.nodes() {
        let ways = shape.choices(node).map(|choice| {
            let children = shape.children(choice).iter();
            children.map(|&child| below[child]).fold(1, times)
        });
        below[node] = ways.fold(0, plus);
    }
    let mut counts: IdVec<Mark, u64> = filled(0, marks);
    let mut around = shape.for_each_node(0);
    around[shape.root()] = 1;
    // For each child of a choice, the ways around the node times the ways below the earlier children.
    let mut before = Vec::new();
    for node in shape.nodes().rev() {
        for choice in shape.choices(node) {
            let children = shape.children(choice);
            let mut through = around[node];
            for &child in children {
                before.push(through);
                through = times(through, below[child]);
            }
            let mut after = 1;
            for (&child, before) in children.iter().zip(before.drain(..)).rev() {
                around[child] = plus(around[child], times(before, after));
                after = times(after, below[child]);
            }
            for &mark in graph.marks.get(choice) {
                if let Some(count) = counts.get_mut(mark) {
                    *count = plus(*count, through);
                }
            }
        }
    }
    counts
}

/// For each refutation in turn, whether no path meets it. The list ends early if the steps run out.
fn which_are_impossible(
    graph: &Graph,
    marks: usize,
    refutations: &[Refutation],
    steps: u64,
    meter: &Meter,
) -> impl Iterator<Item = bool> + use<> {
    let last_step = meter.steps() + steps;
    let mut impossible = Vec::new();
    for batch in refutations.chunks(u64::BITS as usize) {
        if meter.steps() >= last_step || meter.is_interrupted() {
            break;
        }
        meter.spend(2 * graph.shape.size() + marks as u64);
        let met = which_are_met(graph, marks, batch);
        impossible.extend((0..batch.len()).map(|bit| met >> bit & 1 == 0));
    }
    impossible.into_iter()
}

/// A bit for each refutation that some path meets.
fn which_are_met(graph: &Graph, marks: usize, batch: &[Refutation]) -> u64 {
    let shape = &graph.shape;
    let mut wanted: IdVec<Mark, u64> = filled(0, marks);
    let mut unwanted = wanted.clone();
    for (bit, refutation) in batch.iter().enumerate() {
        wanted[refutation.with] |= 1 << bit;
        if let Some(without) = refutation.without {
            unwanted[without] |= 1 << bit;
        }
    }
    // Whether some way down from the node lacks the unwanted mark, and whether one of those has the wanted mark.
    let mut can_avoid = shape.for_each_node(0u64);
    let mut can_meet = shape.for_each_node(0u64);
    for node in shape.nodes() {
        for choice in shape.choices(node) {
            let mut avoids = u64::MAX;
            let mut has = 0;
            for &mark in graph.marks.get(choice) {
                avoids &= !unwanted.get(mark).unwrap_or(&0);
                has |= wanted.get(mark).unwrap_or(&0);
            }
            for &child in shape.children(choice) {
                avoids &= can_avoid[child];
                has |= can_meet[child];
            }
            can_avoid[node] |= avoids;
            can_meet[node] |= avoids & has;
        }
    }
    can_meet[shape.root()]
}
