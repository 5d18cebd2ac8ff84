//! The order in which the compiler decides variables: minimum-degree elimination, reversed.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::cnf::Lit;
use crate::model::Lists;

/// Past this degree, tracking the fill costs more than it tells.
const HIGHEST_TRACKED_DEGREE: usize = 96;
/// A variable at the end of a longer chain of eliminations waits, so that long chains are split in the middle.
const LONGEST_CHAIN: u32 = 32;

/// The variables, the last to be decided first.
pub fn elimination_order(variables: usize, clauses: &Lists<Lit>, steps: &mut u64) -> Vec<u32> {
    let mut neighbours: Vec<FxHashSet<u32>> = vec![FxHashSet::default(); variables];
    let mut link = |neighbours: &mut [FxHashSet<u32>], clique: &[u32]| {
        *steps += (clique.len() * clique.len()) as u64;
        for &variable in clique {
            neighbours[variable as usize].extend(clique.iter().filter(|&&other| other != variable));
        }
    };
    let mut clique = Vec::new();
    for clause in clauses.iter() {
        clique.clear();
        clique.extend(clause.iter().map(|lit| lit.variable() as u32));
        link(&mut neighbours, &clique);
    }
    let mut heights = vec![0u32; variables];
    let key = |degree: usize, height: u32, variable: u32| {
        Reverse((degree + if height > LONGEST_CHAIN { 2 } else { 0 }, height, Reverse(variable)))
    };
    let mut queue: BinaryHeap<_> = (0..).zip(&neighbours).map(|(variable, own)| key(own.len(), 0, variable)).collect();
    let (mut order, mut is_done) = (Vec::with_capacity(variables), vec![false; variables]);
    while let Some(entry @ Reverse((.., Reverse(variable)))) = queue.pop() {
        let at = variable as usize;
        if is_done[at] || entry != key(neighbours[at].len(), heights[at], variable) {
            continue;
        }
        is_done[at] = true;
        order.push(variable);
        clique.clear();
        clique.extend(std::mem::take(&mut neighbours[at]));
        if clique.len() <= HIGHEST_TRACKED_DEGREE {
            link(&mut neighbours, &clique);
        }
        for &other in &clique {
            let own = &mut neighbours[other as usize];
            own.remove(&variable);
            heights[other as usize] = heights[other as usize].max(heights[at] + 1);
            queue.push(key(own.len(), heights[other as usize], other));
        }
    }
    order
}
