//! The best path through every choice at once, by several columns of which each breaks the ties of those before it.

use super::shape::{ChoiceId, NodeId, Path, Shape};
use crate::model::{Id, IdSlice, IdVec, Packed};

/// One upward and one downward pass leave each node with its best way down and its best way up.
pub struct BestPaths<'a> {
    shape: &'a Shape,
    allowed: &'a IdSlice<ChoiceId, bool>,
    best_choices: IdVec<NodeId, Packed<ChoiceId>>,
    best_parents: IdVec<NodeId, Packed<ChoiceId>>,
    /// Choice by choice, each column's total on the best path through it.
    scores: Vec<i64>,
    width: usize,
}

impl<'a> BestPaths<'a> {
    /// Each allowed choice must lie on an allowed path.
    pub fn new(
        shape: &'a Shape,
        allowed: &'a IdSlice<ChoiceId, bool>,
        columns: &[IdVec<ChoiceId, i64>],
    ) -> BestPaths<'a> {
        let line = |choice| columns.iter().map(move |column| column[choice]);
        let mut paths = BestPaths {
            shape,
            allowed,
            best_choices: shape.for_each_node(Packed::none()),
            best_parents: shape.for_each_node(Packed::none()),
            scores: shape.all_choices().flat_map(line).collect(),
            width: columns.len(),
        };
        paths.pass_upward();
        paths.pass_downward();
        paths
    }

    /// Each column's total on the best path through an allowed choice. They compare as the paths do.
    pub fn scores(&self, choice: ChoiceId) -> &[i64] {
        &self.scores[choice.index() * self.width..][..self.width]
    }

    /// The better of the two, or `known` if they are as good.
    pub fn better(&self, known: Packed<ChoiceId>, other: ChoiceId) -> Packed<ChoiceId> {
        match known.get() {
            Some(own) if self.scores(own) >= self.scores(other) => known,
            _ => Packed::some(other),
        }
    }

    fn allowed_choices(&self, node: NodeId) -> impl Iterator<Item = ChoiceId> + use<'a> {
        let allowed = self.allowed;
        let choices = self.shape.choices(node);
        choices.filter(move |&choice| allowed[choice])
    }

    fn best_choice(&self, node: NodeId) -> ChoiceId {
        self.best_choices[node].get().unwrap_or_default()
    }

    fn pass_upward(&mut self) {
        let Self { shape, width, .. } = *self;
        for node in shape.nodes() {
            for choice in self.allowed_choices(node) {
                for &child in shape.children(choice) {
                    let below = self.best_choice(child).index() * width;
                    for column in 0..width {
                        self.scores[choice.index() * width + column] += self.scores[below + column];
                    }
                }
                self.best_choices[node] = self.better(self.best_choices[node], choice);
            }
        }
    }

    fn pass_downward(&mut self) {
        let Self { shape, width, .. } = *self;
        let mut outside = vec![0; width];
        for node in shape.nodes().rev() {
            outside.fill(0);
            if let Some(parent) = self.best_parents[node].get() {
                let [whole, inside] = [parent, self.best_choice(node)].map(|own| self.scores(own));
                for (rest, (whole, inside)) in outside.iter_mut().zip(whole.iter().zip(inside)) {
                    *rest = whole - inside;
                }
            }
            for choice in self.allowed_choices(node) {
                let scores = &mut self.scores[choice.index() * width..][..width];
                for (score, rest) in scores.iter_mut().zip(&outside) {
                    *score += rest;
                }
                for &child in shape.children(choice) {
                    self.best_parents[child] = self.better(self.best_parents[child], choice);
                }
            }
        }
    }

    /// For each allowed choice, another column's total on the same path.
    pub fn totals(&self, column: &IdSlice<ChoiceId, i64>) -> IdVec<ChoiceId, i64> {
        let shape = self.shape;
        let mut totals = column.to_vec();
        for choice in shape.all_choices().filter(|&choice| self.allowed[choice]) {
            for &child in shape.children(choice) {
                totals[choice] += totals[self.best_choice(child)];
            }
        }
        for node in shape.nodes().rev() {
            if let Some(parent) = self.best_parents[node].get() {
                let outside = totals[parent] - totals[self.best_choice(node)];
                for choice in self.allowed_choices(node) {
                    totals[choice] += outside;
                }
            }
        }
        totals
    }

    /// The best path through an allowed choice.
    pub fn path(&self, choice: ChoiceId) -> Path {
        let shape = self.shape;
        let above = |&(node, _): &(NodeId, ChoiceId)| {
            let parent = self.best_parents[node].get()?;
            Some((shape.node_of(parent), parent))
        };
        // Parents come after their children, so this is in order.
        let way_up: Vec<(NodeId, ChoiceId)> =
            std::iter::successors(Some((shape.node_of(choice), choice)), above).collect();
        shape.path(
            |node| match way_up.binary_search_by_key(&node, |step| step.0) {
                Ok(place) => way_up[place].1,
                Err(_) => self.best_choice(node),
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::Mark;
    use crate::graph::testing::{paths, random_graph};

    #[test]
    fn each_choice_gets_the_best_of_its_paths_and_that_path_s_totals() {
        for seed in 0..200 {
            let mut random = Rng::with_seed(seed);
            let graph = random_graph(7, &mut random);
            let Some(allowed) = graph.pinned(&[], &[Mark::from(random.usize(..7))]) else {
                continue;
            };
            let columns: [IdVec<ChoiceId, i64>; 3] = std::array::from_fn(|_| {
                let choices = graph.shape.all_choices();
                choices.map(|_| random.i64(-1..=1)).collect()
            });
            let sum = |path: &Path, column: usize| -> i64 {
                path.iter().map(|&choice| columns[column][choice]).sum()
            };
            let mut all = paths(&graph);
            all.retain(|path| path.iter().all(|&choice| allowed[choice]));
            let best = BestPaths::new(&graph.shape, &allowed, &columns[..2]);
            let totals = best.totals(&columns[2]);
            for choice in graph.shape.all_choices().filter(|&choice| allowed[choice]) {
                let through = all.iter().filter(|path| path.contains(&choice));
                let expected = through.map(|path| [sum(path, 0), sum(path, 1)]).max();
                let path = best.path(choice);
                assert!(path.contains(&choice) && path.iter().all(|&own| allowed[own]));
                assert_eq!(Some([sum(&path, 0), sum(&path, 1)]), expected);
                assert_eq!(best.scores(choice), expected.unwrap());
                assert_eq!(totals[choice], sum(&path, 2));
            }
        }
    }
}
