//! Minimum-degree elimination: the order in which the compiler decides variables, reversed, and a test of width.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Meter;
use super::cnf::{Lit, occurrences};
use crate::model::Lists;

/// Past this degree, tracking the fill costs more than it tells.
const HIGHEST_TRACKED_DEGREE: usize = 96;
/// A variable at the end of a longer chain of eliminations waits, so that long chains are split in the middle.
const LONGEST_CHAIN: u32 = 32;

/// Which variables share a clause, or did so with one that is eliminated.
struct Elimination {
    /// Each in order. An eliminated variable stays in the lists of others until they are next read.
    neighbours: Vec<Vec<u32>>,
    degrees: Vec<usize>,
    is_done: Vec<bool>,
    steps: usize,
}

impl Elimination {
    fn new(variables: usize, clauses: &Lists<Lit>) -> Elimination {
        let (uses, mut seen_by, mut steps) = (
            occurrences(variables, clauses),
            vec![usize::MAX; variables],
            10 * variables,
        );
        let mut neighbours_of = |variable: usize| {
            seen_by[variable] = variable;
            let others = uses
                .get(variable)
                .iter()
                .flat_map(|&clause| clauses.get(clause as usize))
                .inspect(|_| steps += 2)
                .map(|lit| lit.variable());
            let mut own: Vec<u32> = others
                .filter(|&other| std::mem::replace(&mut seen_by[other], variable) != variable)
                .map(|other| other as u32)
                .collect();
            own.sort_unstable();
            own
        };
        let neighbours: Vec<Vec<u32>> = (0..variables).map(&mut neighbours_of).collect();
        Elimination {
            degrees: neighbours.iter().map(Vec::len).collect(),
            neighbours,
            is_done: vec![false; variables],
            steps,
        }
    }

    /// Returns its neighbours, which now all neighbour each other.
    fn eliminate(&mut self, variable: usize) -> Vec<u32> {
        self.is_done[variable] = true;
        let mut clique = std::mem::take(&mut self.neighbours[variable]);
        clique.retain(|&other| !self.is_done[other as usize]);
        let fill = if clique.len() <= HIGHEST_TRACKED_DEGREE {
            &clique[..]
        } else {
            &[]
        };
        self.steps += 30 + 6 * clique.len() * (2 + fill.len());
        for &member in &clique {
            let (own, degree) = (
                &mut self.neighbours[member as usize],
                &mut self.degrees[member as usize],
            );
            *degree -= 1;
            for &other in fill.iter().filter(|&&other| other != member) {
                if let Err(place) = own.binary_search(&other) {
                    own.insert(place, other);
                    *degree += 1;
                }
            }
        }
        clique
    }
}

/// The variables, the last to be decided first. `None` if the meter reaches `end`.
pub fn elimination_order(
    variables: usize,
    clauses: &Lists<Lit>,
    end: u64,
    meter: &Meter,
) -> Option<Vec<u32>> {
    let (mut graph, mut heights) = (Elimination::new(variables, clauses), vec![0u32; variables]);
    let key = |degree: usize, height: u32, variable: u32| {
        Reverse((
            degree + if height > LONGEST_CHAIN { 2 } else { 0 },
            height,
            Reverse(variable),
        ))
    };
    let mut queue: BinaryHeap<_> = (0..)
        .zip(&graph.degrees)
        .map(|(variable, &degree)| key(degree, 0, variable))
        .collect();
    let mut order = Vec::with_capacity(variables);
    while let Some(entry @ Reverse((.., Reverse(variable)))) = queue.pop() {
        let at = variable as usize;
        if graph.is_done[at] || entry != key(graph.degrees[at], heights[at], variable) {
            continue;
        }
        order.push(variable);
        for other in graph.eliminate(at) {
            heights[other as usize] = heights[other as usize].max(heights[at] + 1);
            queue.push(key(
                graph.degrees[other as usize],
                heights[other as usize],
                other,
            ));
        }
        meter.spend(std::mem::take(&mut graph.steps) as u64);
        (meter.steps() <= end && !meter.is_interrupted()).then_some(())?;
    }
    Some(order)
}

/// The variables that are left, with their degrees, once all that have at most `width` neighbours are eliminated.
pub fn too_wide(
    variables: usize,
    clauses: &Lists<Lit>,
    width: usize,
    meter: &Meter,
) -> Vec<(usize, usize)> {
    let mut graph = Elimination::new(variables, clauses);
    let mut queue: BinaryHeap<_> = graph
        .degrees
        .iter()
        .zip(0u32..)
        .filter(|(degree, _)| (1..=width).contains(degree))
        .map(|(&degree, variable)| Reverse((degree, variable)))
        .collect();
    while let Some(Reverse((degree, variable))) = queue.pop() {
        if !graph.is_done[variable as usize] && degree == graph.degrees[variable as usize] {
            let changed = graph
                .eliminate(variable as usize)
                .into_iter()
                .map(|other| (graph.degrees[other as usize], other));
            queue.extend(changed.filter(|&(degree, _)| degree <= width).map(Reverse));
        }
    }
    meter.spend(graph.steps as u64);
    graph
        .degrees
        .iter()
        .copied()
        .enumerate()
        .filter(|&(variable, degree)| !graph.is_done[variable] && degree > width)
        .collect()
}
