//! The skeleton of an AND/OR graph, and the passes that need nothing else.

use serde::{Deserialize, Serialize};

use crate::model::{Id, IdRange, IdSlice, IdVec, Lists, filled, id_type};

id_type! {
    /// An OR node: an exclusive choice.
    pub NodeId
}

id_type! {
    /// An AND node: one of a node's choices.
    pub ChoiceId
}

/// One choice at the root and at each child of a choice taken, parents first. It meets no node twice.
pub type Path = Vec<ChoiceId>;

/// A node is an exclusive choice; each of its choices is a product of independent child nodes.
///
/// Children come before their parents, and the root is last.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shape {
    /// For each node and one past the last.
    first_choices: IdVec<NodeId, ChoiceId>,
    children: Lists<ChoiceId, NodeId>,
}

/// For each node, its first best choice and that choice's score.
#[derive(Default)]
pub struct BestChoices {
    pub choices: IdVec<NodeId, ChoiceId>,
    pub scores: IdVec<NodeId, f64>,
}

impl Default for Shape {
    fn default() -> Shape {
        Shape {
            first_choices: filled(ChoiceId::default(), 1),
            children: Lists::default(),
        }
    }
}

impl Shape {
    pub fn add_choice(&mut self, children: impl IntoIterator<Item = NodeId>) -> ChoiceId {
        self.children.push(children)
    }

    /// Makes a node of the choices added since the last node.
    pub fn close_node(&mut self) -> NodeId {
        self.first_choices.push(self.children.len().into());
        self.root()
    }

    pub fn truncate(&mut self, nodes: usize) {
        self.first_choices.truncate(nodes + 1);
        self.children
            .truncate(self.first_choices[NodeId::from(nodes)].index());
    }

    pub fn node_count(&self) -> usize {
        self.first_choices.len() - 1
    }

    pub fn choice_count(&self) -> usize {
        self.children.len()
    }

    /// Children first.
    pub fn nodes(&self) -> IdRange<NodeId> {
        NodeId::first(self.node_count())
    }

    pub fn all_choices(&self) -> IdRange<ChoiceId> {
        self.children.keys()
    }

    pub fn for_each_node<T: Clone>(&self, value: T) -> IdVec<NodeId, T> {
        filled(value, self.node_count())
    }

    pub fn for_each_choice<T: Clone>(&self, value: T) -> IdVec<ChoiceId, T> {
        filled(value, self.choice_count())
    }

    /// The work of one pass, in steps.
    pub fn size(&self) -> u64 {
        (self.choice_count() + self.children.items().len()) as u64
    }

    /// Of all its arrays, so that a benchmark can time reading them.
    pub fn checksum(&self) -> u32 {
        let firsts = self.first_choices.iter().map(|first| first.0);
        let children = self.children.items().iter().map(|child| child.0);
        let starts = self.children.starts().iter().copied();
        firsts
            .chain(children)
            .chain(starts)
            .fold(0, |sum, own| sum ^ own)
    }

    pub fn root(&self) -> NodeId {
        NodeId::from(self.node_count() - 1)
    }

    #[inline]
    pub fn choices(&self, node: NodeId) -> IdRange<ChoiceId> {
        self.first_choices[node].up_to(self.first_choices[node.next()])
    }

    #[inline]
    pub fn children(&self, choice: ChoiceId) -> &[NodeId] {
        self.children.get(choice)
    }

    pub fn node_of(&self, choice: ChoiceId) -> NodeId {
        NodeId::from(
            self.first_choices
                .raw
                .partition_point(|&first| first <= choice)
                - 1,
        )
    }

    /// The path that takes `pick(node)` at each node it meets.
    pub fn path(&self, mut pick: impl FnMut(NodeId) -> ChoiceId) -> Path {
        let mut path = vec![pick(self.root())];
        let mut next = 0;
        while let Some(&choice) = path.get(next) {
            path.extend(self.children(choice).iter().map(|&child| pick(child)));
            next += 1;
        }
        path
    }

    /// The upward pass. Each choice's score becomes that of the best way to complete it; returns each node's best.
    pub fn maximise<T: Score>(&self, scores: &mut IdSlice<ChoiceId, T>) -> IdVec<NodeId, T> {
        let mut best: IdVec<NodeId, T> = IdVec::with_capacity(self.node_count());
        for node in self.nodes() {
            let mut top = T::IMPOSSIBLE;
            for choice in self.choices(node) {
                let score = self
                    .children(choice)
                    .iter()
                    .fold(scores[choice], |sum, &child| sum.plus(best[child]));
                scores[choice] = score;
                top = if score > top { score } else { top };
            }
            best.push(top);
        }
        best
    }

    /// The upward pass for when only the best path matters. It stores nothing for a choice, so it moves less memory.
    #[inline]
    pub fn find_best_choices(&self, own_score: impl Fn(ChoiceId) -> f64, best: &mut BestChoices) {
        best.choices.resize(self.node_count(), ChoiceId::default());
        best.scores.resize(self.node_count(), 0.0);
        let picks = best.choices.as_mut_slice();
        let scores = best.scores.as_mut_slice();
        for (index, ends) in self.first_choices.raw.windows(2).enumerate() {
            let choices = ends[0].up_to(ends[1]);
            // Most nodes are leaves, and the loop over children costs more than the arithmetic.
            let (pick, top) = if self.children.are_all_empty(choices.clone()) {
                first_best(choices, &own_score)
            } else {
                first_best(choices, |choice| {
                    let children = self.children(choice).iter();
                    children.fold(own_score(choice), |sum, &child| sum + scores[child])
                })
            };
            picks.raw[index] = pick;
            scores.raw[index] = top;
        }
    }

    /// The downward pass, after [`Shape::maximise`]. Each choice's score becomes that of the best whole path through it.
    pub fn complete<T: Score>(&self, scores: &mut IdSlice<ChoiceId, T>, best: &IdSlice<NodeId, T>) {
        let mut through = self.for_each_node(T::IMPOSSIBLE);
        through[self.root()] = best[self.root()];
        for node in self.nodes().rev() {
            for choice in self.choices(node) {
                let is_possible = through[node] > T::IMPOSSIBLE && scores[choice] > T::IMPOSSIBLE;
                let score = if is_possible {
                    through[node].less(best[node].less(scores[choice]))
                } else {
                    T::IMPOSSIBLE
                };
                scores[choice] = score;
                for &child in self.children(choice) {
                    let below = &mut through[child];
                    *below = if score > *below { score } else { *below };
                }
            }
        }
    }

    /// The first choice of `node` with the best score, after [`Shape::maximise`].
    #[inline]
    pub fn best_choice<T: Score>(
        &self,
        node: NodeId,
        scores: &IdSlice<ChoiceId, T>,
        best: &IdSlice<NodeId, T>,
    ) -> ChoiceId {
        let choices = self.choices(node);
        choices
            .clone()
            .find(|&choice| scores[choice] == best[node])
            .unwrap_or(choices.start)
    }

    /// Narrows `allowed` to the choices of the paths that use only allowed choices and collect all `wanted` points.
    ///
    /// No path may be able to collect more than `wanted`. Returns whether there is such a path.
    pub fn demand(
        &self,
        allowed: &mut IdSlice<ChoiceId, bool>,
        mut points: IdVec<ChoiceId, i64>,
        wanted: i64,
    ) -> bool {
        for (own, &is_allowed) in points.iter_mut().zip(allowed.iter()) {
            if !is_allowed {
                *own = i64::IMPOSSIBLE;
            }
        }
        let best = self.maximise(&mut points);
        self.complete(&mut points, &best);
        for (is_allowed, collected) in allowed.iter_mut().zip(points) {
            *is_allowed = collected == wanted;
        }
        best[self.root()] == wanted
    }
}

/// The first of the choices that scores most, and its score.
#[inline(always)]
fn first_best(choices: IdRange<ChoiceId>, score_of: impl Fn(ChoiceId) -> f64) -> (ChoiceId, f64) {
    let mut pick = choices.start;
    let mut top = f64::IMPOSSIBLE;
    for choice in choices {
        let score = score_of(choice);
        // Which choice wins is as good as random, so a branch would be mispredicted.
        pick = std::hint::select_unpredictable(score > top, choice, pick);
        top = if score > top { score } else { top };
    }
    (pick, top)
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
