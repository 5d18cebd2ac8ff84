//! Cuts a smaller problem out of a problem: without some choices, and without what that leaves forced or dominated.

use std::rc::Rc;

use super::{LIMITS, Mapping, PathProblem, VALUE};
use crate::graph::{ChoiceId, NodeId, Shape};
use crate::model::{Id, IdVec, Lists, Packed, id_type};
use crate::solve::search::algebra::{Matrix, add_scaled};
use crate::solve::tuning::branching::{
    DOMINANCE_RIVALS, MOST_COPIED_CHILDREN, MOST_MOVED_CHILDREN,
};

id_type! {
    /// A choice under construction, at the node in hand.
    DraftId
}

id_type! {
    /// What takes the place of an old node in its parents' choices.
    StandInId
}

impl PathProblem {
    /// The problem of the paths that use only kept choices, or `None` if there is none.
    ///
    /// A node that is left with one choice is merged into its parents. A choice is dropped if another at its node has
    /// the same children and is at least as good in every column: swapping them never makes a path worse.
    pub fn restrict(self: &Rc<Self>, keep: impl Fn(ChoiceId) -> bool) -> Option<Rc<PathProblem>> {
        let mut restriction = Restriction::new(self);
        for (node, &parents) in count_parents(&self.shape, &keep).iter_enumerated() {
            if parents > 0 {
                restriction.draft(self.shape.choices(node).filter(|&choice| keep(choice)));
                restriction.place(node, parents);
            }
        }
        restriction.finish()
    }
}

/// For each node, how many kept choices that the root reaches lead to it. The root counts as having one.
fn count_parents(shape: &Shape, keep: impl Fn(ChoiceId) -> bool) -> IdVec<NodeId, u32> {
    let mut parents = shape.for_each_node(0);
    parents[shape.root()] = 1;
    for node in shape.nodes().rev() {
        if parents[node] == 0 {
            continue;
        }
        for choice in shape.choices(node).filter(|&choice| keep(choice)) {
            for &child in shape.children(choice) {
                parents[child] += 1;
            }
        }
    }
    parents
}

/// The restricted problem while it is built, children first.
struct Restriction<'a> {
    old: &'a Rc<PathProblem>,
    shape: Shape,
    amounts: Matrix<ChoiceId>,
    /// These two become its [`Mapping`].
    origins: IdVec<ChoiceId, ChoiceId>,
    forced: IdVec<NodeId, Packed<ChoiceId>>,
    /// For each old node that still has a path.
    stand_in_of: IdVec<NodeId, Packed<StandInId>>,
    /// What each stand-in adds to a parent's amounts, and to its children.
    stand_in_amounts: Matrix<StandInId>,
    stand_in_nodes: Lists<StandInId, NodeId>,
    drafts: Drafts,
}

impl<'a> Restriction<'a> {
    fn new(old: &'a Rc<PathProblem>) -> Restriction<'a> {
        Restriction {
            old,
            shape: Shape::default(),
            amounts: Matrix::zeros(0, old.width()),
            origins: IdVec::new(),
            forced: old.shape.for_each_node(Packed::none()),
            stand_in_of: old.shape.for_each_node(Packed::none()),
            stand_in_amounts: Matrix::zeros(0, old.width()),
            stand_in_nodes: Lists::default(),
            drafts: Drafts::new(old.width()),
        }
    }

    /// Drafts those of one node's choices whose children all still have a path.
    fn draft(&mut self, choices: impl Iterator<Item = ChoiceId>) {
        let drafts = &mut self.drafts;
        drafts.truncate(0);
        for choice in choices {
            let children = self.old.shape.children(choice).iter();
            let stand_ins = children.map(|&child| self.stand_in_of[child].get());
            if stand_ins.clone().any(|stand_in| stand_in.is_none()) {
                continue;
            }
            let stand_ins = stand_ins.flatten();
            let nodes = stand_ins.clone().flat_map(|at| self.stand_in_nodes.get(at));
            let draft = drafts.push(choice, &self.old.amounts[choice], nodes.copied());
            for stand_in in stand_ins {
                let merged = &self.stand_in_amounts[stand_in];
                add_scaled(&mut drafts.amounts[draft], 1.0, merged);
            }
            // Rounded amounts cannot show dominance.
            if self.old.columns.is_exact {
                drafts.drop_dominated(draft);
            }
        }
    }

    /// Gives the old node its stand-in: the only draft if that can be merged, or else a new node of the drafts.
    fn place(&mut self, node: NodeId, parents: u32) {
        let drafts = &self.drafts;
        let mut survivors = drafts.survivors();
        let Some((first, first_origin)) = survivors.next() else {
            return;
        };
        let most_children = if parents == 1 {
            MOST_MOVED_CHILDREN
        } else {
            MOST_COPIED_CHILDREN
        };
        let children = drafts.children.get(first);
        let is_merged = survivors.next().is_none()
            && children.len() <= most_children
            && node != self.old.shape.root();
        let stand_in = if is_merged {
            self.forced[node] = Packed::some(first_origin);
            self.stand_in_amounts.push(&drafts.amounts[first]);
            self.stand_in_nodes.push(children.iter().copied())
        } else {
            for (draft, origin) in drafts.survivors() {
                let children = drafts.children.get(draft);
                self.shape.add_choice(children.iter().copied());
                self.amounts.push(&drafts.amounts[draft]);
                self.origins.push(origin);
            }
            self.stand_in_amounts.push_zeros();
            self.stand_in_nodes.push([self.shape.close_node()])
        };
        self.stand_in_of[node] = Packed::some(stand_in);
    }

    fn finish(self) -> Option<Rc<PathProblem>> {
        let has_path = self.stand_in_of[self.old.shape.root()].get().is_some();
        let mapping = Mapping::Restricted {
            choices: self.origins,
            forced: self.forced,
        };
        has_path.then(|| self.old.derived(self.shape, self.amounts, mapping))
    }
}

/// The choices of one node, with their children replaced by stand-ins.
struct Drafts {
    /// For each draft, its old choice, until another dominates it.
    origins: IdVec<DraftId, Option<ChoiceId>>,
    amounts: Matrix<DraftId>,
    children: Lists<DraftId, NodeId>,
}

impl Drafts {
    fn new(width: usize) -> Drafts {
        Drafts {
            origins: IdVec::new(),
            amounts: Matrix::zeros(0, width),
            children: Lists::default(),
        }
    }

    fn truncate(&mut self, count: usize) {
        self.origins.truncate(count);
        self.amounts.truncate(count);
        self.children.truncate(count);
    }

    fn push(
        &mut self,
        origin: ChoiceId,
        amounts: &[f64],
        children: impl Iterator<Item = NodeId>,
    ) -> DraftId {
        self.origins.push(Some(origin));
        self.amounts.push(amounts);
        self.children.push(children)
    }

    /// Compares the last draft with a few before it, and drops whichever is dominated.
    fn drop_dominated(&mut self, last: DraftId) {
        let first_rival = DraftId::from(last.index().saturating_sub(DOMINANCE_RIVALS));
        for rival in first_rival.up_to(last) {
            if self.origins[rival].is_none() || !self.have_same_children(rival, last) {
                continue;
            }
            if dominates(&self.amounts[rival], &self.amounts[last]) {
                self.truncate(last.index());
                return;
            }
            if dominates(&self.amounts[last], &self.amounts[rival]) {
                self.origins[rival] = None;
            }
        }
    }

    fn have_same_children(&self, one: DraftId, other: DraftId) -> bool {
        // Not `==`: that calls `memcmp`, which is very slow on some processors if the list was never allocated.
        self.children.get(one).iter().eq(self.children.get(other))
    }

    /// The drafts that are not dominated, each with its old choice.
    fn survivors(&self) -> impl Iterator<Item = (DraftId, ChoiceId)> {
        let origins = self.origins.iter_enumerated();
        origins.filter_map(|(draft, &origin)| Some((draft, origin?)))
    }
}

/// Whether `winner` has at least the value of `loser`, and uses no more of any limit.
#[inline]
pub fn dominates(winner: &[f64], loser: &[f64]) -> bool {
    let mut limits = winner[LIMITS].iter().zip(&loser[LIMITS]);
    winner[VALUE] >= loser[VALUE] && limits.all(|(winner, loser)| winner <= loser)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::Path;
    use crate::solve::search::testing::{Case, all_paths, cases, lifted_paths};

    fn random_subset(problem: &PathProblem, random: &mut Rng) -> IdVec<ChoiceId, bool> {
        let choices = problem.shape.all_choices();
        choices.map(|_| random.u8(..10) > 0).collect()
    }

    fn is_as_good(one: &[i128], other: &[i128]) -> bool {
        one[0] >= other[0] && (1..one.len()).all(|column| one[column] <= other[column])
    }

    /// Checks that the restriction has only wanted paths, and one at least as good as each. Returns how many it lacks.
    fn check(case: &Case, restricted: Option<&PathProblem>, wanted: &[Path]) -> usize {
        let left = lifted_paths(restricted);
        assert!(left.iter().all(|path| wanted.contains(path)), "{case}");
        let totals: Vec<_> = left.iter().map(|path| case.exact_totals(path)).collect();
        for path in wanted {
            let own = case.exact_totals(path);
            assert!(totals.iter().any(|left| is_as_good(left, &own)), "{case}");
        }
        wanted.len() - left.len()
    }

    #[test]
    fn each_kept_path_stays_or_is_dominated_by_one_that_does() {
        let mut dominated = 0;
        for case in cases(400) {
            let kept = random_subset(&case.problem, &mut Rng::with_seed(case.seed));
            let mut wanted = case.paths.clone();
            wanted.retain(|path| path.iter().all(|&choice| kept[choice]));
            let restricted = case.problem.restrict(|choice| kept[choice]);
            let lacking = check(&case, restricted.as_deref(), &wanted);
            assert!(case.problem.columns.is_exact || lacking == 0, "{case}");
            dominated += lacking;
        }
        assert!(dominated > 1000, "only {dominated} paths were dominated");
    }

    #[test]
    fn a_restriction_of_a_restriction_lifts_to_the_original() {
        for case in cases(300) {
            let first = case.problem.restrict(|_| true).unwrap();
            let kept = random_subset(&first, &mut Rng::with_seed(case.seed));
            let mut wanted = all_paths(&first.shape);
            wanted.retain(|path| path.iter().all(|&choice| kept[choice]));
            let wanted: Vec<Path> = wanted.into_iter().map(|path| first.lift(path)).collect();
            let second = first.restrict(|choice| kept[choice]);
            check(&case, second.as_deref(), &wanted);

            let Some(second) = second else { continue };
            for path in all_paths(&second.shape) {
                let lifted = second.lift(path.clone());
                for &choice in &path {
                    assert!(kept[second.choice_in(&first, choice)], "{case}");
                    let original = second.choice_in(&case.problem, choice);
                    assert!(lifted.contains(&original), "{case}");
                }
                let totals = second.totals(&path);
                for (column, exact) in case.exact_totals(&lifted).into_iter().enumerate() {
                    let error = (totals[column] as i128 - exact).abs();
                    assert!(error as f64 <= second.columns.total_error(column), "{case}");
                }
            }
        }
    }

    #[test]
    fn a_single_path_is_merged_into_one_choice() {
        for case in cases(100) {
            let path = &case.paths[0];
            let restricted = case.problem.restrict(|choice| path.contains(&choice));
            assert_eq!(restricted.unwrap().shape.choice_count(), 1, "{case}");
        }
    }
}
