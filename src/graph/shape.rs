//! The skeleton of an AND/OR graph, and the walks that need nothing else.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::model::Lists;

/// A node is an exclusive choice; each of its choices is a product of independent child nodes.
///
/// Children come before their parents and the root is last. A path takes one choice at the root and at each child
/// of a choice taken. It meets no node twice.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shape {
    first_choices: Vec<u32>,
    children: Lists<u32>,
}

/// For each node, its first best choice and that choice's score.
#[derive(Default)]
pub struct Winners {
    pub choices: Vec<u32>,
    pub scores: Vec<f64>,
}

impl Default for Shape {
    fn default() -> Shape {
        Shape {
            first_choices: vec![0],
            children: Lists::default(),
        }
    }
}

impl Shape {
    pub fn add_choice(&mut self, children: impl IntoIterator<Item = u32>) {
        self.children.push(children);
    }

    /// Makes a node of the choices added since the last node.
    pub fn close_node(&mut self) -> u32 {
        self.first_choices.push(self.children.len() as u32);
        self.root() as u32
    }

    pub fn truncate(&mut self, nodes: usize) {
        self.first_choices.truncate(nodes + 1);
        self.children.truncate(self.first_choices[nodes] as usize);
    }

    pub fn node_count(&self) -> usize {
        self.first_choices.len() - 1
    }

    pub fn choice_count(&self) -> usize {
        self.children.len()
    }

    /// The work of one pass, in steps.
    pub fn size(&self) -> u64 {
        (self.choice_count() + self.children.items().len()) as u64
    }

    pub fn root(&self) -> usize {
        self.node_count() - 1
    }

    #[inline]
    pub fn choices(&self, node: usize) -> Range<usize> {
        self.first_choices[node] as usize..self.first_choices[node + 1] as usize
    }

    #[inline]
    pub fn children(&self, choice: usize) -> &[u32] {
        self.children.get(choice)
    }

    pub fn node_of(&self, choice: usize) -> usize {
        self.first_choices
            .partition_point(|&first| first as usize <= choice)
            - 1
    }

    /// The choices of the path that takes `pick(node)` at each node it meets, parents first.
    pub fn path(&self, mut pick: impl FnMut(usize) -> usize) -> Vec<u32> {
        let mut path = vec![pick(self.root()) as u32];
        let mut next = 0;
        while let Some(&choice) = path.get(next) {
            path.extend(
                self.children(choice as usize)
                    .iter()
                    .map(|&child| pick(child as usize) as u32),
            );
            next += 1;
        }
        path
    }

    /// The upward pass. Each choice's score becomes that of the best way to complete it; returns each node's best.
    pub fn maximise<T: Score>(&self, scores: &mut [T]) -> Vec<T> {
        let mut best: Vec<T> = Vec::with_capacity(self.node_count());
        for node in 0..self.node_count() {
            let mut top = T::IMPOSSIBLE;
            for choice in self.choices(node) {
                let score = self
                    .children(choice)
                    .iter()
                    .fold(scores[choice], |sum, &child| sum.plus(best[child as usize]));
                scores[choice] = score;
                top = if score > top { score } else { top };
            }
            best.push(top);
        }
        best
    }

    /// The upward pass for when only the best path matters. It stores nothing for a choice, so it moves less memory.
    #[inline]
    pub fn elect(&self, mut own_scores: impl Iterator<Item = f64>, winners: &mut Winners) {
        winners.choices.resize(self.node_count(), 0);
        winners.scores.resize(self.node_count(), 0.0);
        let (picks, best, mut children) = (
            &mut winners.choices[..],
            &mut winners.scores[..],
            self.children.iter(),
        );
        for (node, ends) in self.first_choices.windows(2).enumerate() {
            let (mut pick, mut top) = (ends[0], f64::IMPOSSIBLE);
            for choice in ends[0]..ends[1] {
                let (Some(own), Some(children)) = (own_scores.next(), children.next()) else {
                    break;
                };
                let score = children
                    .iter()
                    .fold(own, |sum, &child| sum + best[child as usize]);
                // Which choice wins is as good as random, so a branch would be mispredicted.
                pick = std::hint::select_unpredictable(score > top, choice, pick);
                top = if score > top { score } else { top };
            }
            (picks[node], best[node]) = (pick, top);
        }
    }

    /// The downward pass, after [`Shape::maximise`]. Each choice's score becomes that of the best whole path through it.
    pub fn complete<T: Score>(&self, scores: &mut [T], best: &[T]) {
        let mut through = vec![T::IMPOSSIBLE; self.node_count()];
        through[self.root()] = best[self.root()];
        for node in (0..self.node_count()).rev() {
            for choice in self.choices(node) {
                let is_possible = through[node] > T::IMPOSSIBLE && scores[choice] > T::IMPOSSIBLE;
                let score = if is_possible {
                    through[node].less(best[node].less(scores[choice]))
                } else {
                    T::IMPOSSIBLE
                };
                scores[choice] = score;
                for &child in self.children(choice) {
                    let slot = &mut through[child as usize];
                    *slot = if score > *slot { score } else { *slot };
                }
            }
        }
    }

    /// The first choice of `node` with the best score, after [`Shape::maximise`].
    #[inline]
    pub fn best_choice<T: Score>(&self, node: usize, scores: &[T], best: &[T]) -> usize {
        let choices = self.choices(node);
        choices
            .clone()
            .find(|&choice| scores[choice] == best[node])
            .unwrap_or(choices.start)
    }

    /// Narrows `allowed` to the choices of the paths that use only allowed choices and collect all `wanted` points.
    ///
    /// No path may be able to collect more than `wanted`. Returns whether there is such a path.
    pub fn demand(&self, allowed: &mut [bool], mut points: Vec<i64>, wanted: i64) -> bool {
        points
            .iter_mut()
            .zip(&*allowed)
            .filter(|(_, allowed)| !**allowed)
            .for_each(|(own, _)| *own = i64::IMPOSSIBLE);
        let best = self.maximise(&mut points);
        self.complete(&mut points, &best);
        allowed
            .iter_mut()
            .zip(points)
            .for_each(|(allowed, collected)| *allowed = collected == wanted);
        best[self.root()] == wanted
    }
}

/// What a pass adds up and compares.
pub trait Score: Copy + PartialOrd {
    /// The score of a choice that may not be taken.
    const IMPOSSIBLE: Self;
    fn plus(self, other: Self) -> Self;
    fn less(self, other: Self) -> Self;
}

impl Score for f64 {
    const IMPOSSIBLE: f64 = f64::NEG_INFINITY;

    #[inline]
    fn plus(self, other: f64) -> f64 {
        self + other
    }

    #[inline]
    fn less(self, other: f64) -> f64 {
        self - other
    }
}

impl Score for i64 {
    const IMPOSSIBLE: i64 = i64::MIN;

    #[inline]
    fn plus(self, other: i64) -> i64 {
        if self.min(other) == i64::IMPOSSIBLE {
            i64::IMPOSSIBLE
        } else {
            self + other
        }
    }

    #[inline]
    fn less(self, other: i64) -> i64 {
        self - other
    }
}
