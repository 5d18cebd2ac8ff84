//! Picks what to branch on: the largest item or decision that the relaxed optimum leaves fractional.

use crate::graph::{ChoiceId, NodeId};
use crate::model::IdVec;
use crate::solve::search::algebra::{add_scaled, weighted_distance};
use crate::solve::search::problem::{ItemSet, Items, LIMITS, PathProblem, VALUE};
use crate::solve::search::relaxation::{ReducedCosts, Relaxation};
use crate::solve::tuning::branching::{ITEM_PREFERENCE, LEAST_LIMIT_SHARE, MOST_CANDIDATES};

/// A smaller share of the mix is rounding.
const LEAST_SHARE: f64 = 1e-9;

#[derive(Clone, Copy)]
pub enum Subject {
    Choice(ChoiceId),
    /// A set of one.
    Item(ItemSet),
}

/// One half of a problem takes the subject, and the other avoids it.
#[derive(Clone, Copy)]
pub struct Split {
    pub subject: Subject,
    /// Whether the mix takes it more often than not.
    pub is_likely: bool,
}

struct Candidate {
    split: Split,
    /// About how far the priced totals move if the mix is forced one way or the other.
    size: f64,
}

impl Split {
    /// `None` if the problem has only one path.
    pub fn choose(
        problem: &PathProblem,
        relaxation: &Relaxation,
        costs: &ReducedCosts,
        items: &Items,
    ) -> Option<Split> {
        let optimum = RelaxedOptimum::new(problem, relaxation, costs);
        let from_root = problem.shape.nodes().rev();
        from_root
            .filter_map(|node| optimum.candidate_at(node))
            .take(MOST_CANDIDATES)
            .chain(item_candidates(problem, relaxation, items))
            .max_by(|a, b| a.size.total_cmp(&b.size))
            .map(|candidate| candidate.split)
            .or_else(|| first_decision(problem, costs))
    }
}

/// For each limit, a little more than its multiplier.
pub fn limit_weights(problem: &PathProblem, multipliers: &[f64]) -> Vec<f64> {
    let sizes = &problem.columns.sizes;
    let least_worth = LEAST_LIMIT_SHARE * sizes[VALUE].max(1.0);
    let limits = multipliers.iter().zip(&sizes[LIMITS]);
    limits
        .map(|(multiplier, size)| multiplier + least_worth / size.max(1.0))
        .collect()
}

/// The items that some paths of the mix have, and some lack.
fn item_candidates(
    problem: &PathProblem,
    relaxation: &Relaxation,
    items: &Items,
) -> impl Iterator<Item = Candidate> {
    let of_choice = problem.items(items);
    let on = |path: &[ChoiceId]| path.iter().fold(0, |set, &choice| set | of_choice[choice]);
    let mix: Vec<(f64, ItemSet)> = relaxation
        .mix
        .iter()
        .map(|part| (part.weight, on(&part.path)))
        .collect();
    items
        .sizes
        .iter()
        .enumerate()
        .filter_map(move |(place, size)| {
            let item = 1 << place;
            let share = |has: bool| -> f64 {
                let parts = mix.iter().filter(|(_, set)| (set & item != 0) == has);
                parts.map(|(weight, _)| weight).sum()
            };
            let with = share(true);
            let without = share(false);
            (with.min(without) > LEAST_SHARE).then(|| Candidate {
                split: Split {
                    subject: Subject::Item(item),
                    is_likely: with >= without,
                },
                size: ITEM_PREFERENCE * size * (with * without).sqrt(),
            })
        })
}

/// The first choice of the best path that has an alternative.
fn first_decision(problem: &PathProblem, costs: &ReducedCosts) -> Option<Split> {
    let shape = &problem.shape;
    let has_alternative = |&choice: &ChoiceId| shape.choices(shape.node_of(choice)).len() > 1;
    let best_path = shape.path(|node| costs.best_choices[node]);
    Some(Split {
        subject: Subject::Choice(best_path.into_iter().find(has_alternative)?),
        is_likely: true,
    })
}

struct RelaxedOptimum<'a> {
    problem: &'a PathProblem,
    costs: &'a ReducedCosts,
    /// For each choice, the weight of the mix's paths that take it.
    shares: IdVec<ChoiceId, f64>,
    /// For each limit, a little more than its multiplier.
    weights: Vec<f64>,
}

impl<'a> RelaxedOptimum<'a> {
    fn new(problem: &'a PathProblem, relaxation: &Relaxation, costs: &'a ReducedCosts) -> Self {
        let mut shares = problem.shape.for_each_choice(0.0);
        for part in &relaxation.mix {
            for &choice in &part.path {
                shares[choice] += part.weight;
            }
        }
        RelaxedOptimum {
            problem,
            costs,
            shares,
            weights: limit_weights(problem, &relaxation.multipliers),
        }
    }

    /// The split between the node's two likeliest choices, if the mix uses two.
    fn candidate_at(&self, node: NodeId) -> Option<Candidate> {
        let first = self.likeliest(node, None)?;
        let second = self.likeliest(node, Some(first))?;
        let distance = weighted_distance(
            &self.totals_from(first)[LIMITS],
            &self.totals_from(second)[LIMITS],
            &self.weights,
        );
        Some(Candidate {
            split: Split {
                subject: Subject::Choice(first),
                is_likely: self.shares[first] >= 0.5,
            },
            size: distance * (self.shares[first] * self.shares[second]).sqrt(),
        })
    }

    fn likeliest(&self, node: NodeId, except: Option<ChoiceId>) -> Option<ChoiceId> {
        let choices = self.problem.shape.choices(node);
        choices
            .filter(|&choice| self.shares[choice] > LEAST_SHARE && Some(choice) != except)
            .max_by(|&a, &b| self.shares[a].total_cmp(&self.shares[b]))
    }

    /// The totals of the choice and of the best way to complete it.
    fn totals_from(&self, top: ChoiceId) -> Vec<f64> {
        let mut totals = vec![0.0; self.problem.width()];
        let mut pending = vec![top];
        while let Some(choice) = pending.pop() {
            add_scaled(&mut totals, 1.0, &self.problem.amounts[choice]);
            let children = self.problem.shape.children(choice).iter();
            pending.extend(children.map(|&child| self.costs.best_choices[child]));
        }
        totals
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Meter;
    use crate::solve::search::incumbent::Incumbent;
    use crate::solve::search::relaxation::relax;
    use crate::solve::search::testing::cases;

    #[test]
    fn a_split_leaves_paths_on_both_sides_and_cuts_a_fractional_mix() {
        for case in cases(300) {
            let judge = case.judge();
            let mut incumbent = Incumbent::new(&case.problem, &judge, 0.0, None);
            let relaxation = relax(&case.problem, None, &mut incumbent, &Meter::default());
            let costs = ReducedCosts::new(&case.problem, &relaxation.multipliers);
            let items = if case.seed % 2 == 0 {
                case.items()
            } else {
                Items::default()
            };
            let Some(split) = Split::choose(&case.problem, &relaxation, &costs, &items) else {
                assert_eq!(case.paths.len(), 1, "{case}");
                continue;
            };
            let takes = |path: &[ChoiceId]| match split.subject {
                Subject::Choice(choice) => path.contains(&choice),
                Subject::Item(item) => path.iter().any(|&own| items.of_choice[own] & item != 0),
            };
            let taking = case.paths.iter().filter(|path| takes(path));
            assert!((1..case.paths.len()).contains(&taking.count()), "{case}");

            let mix = relaxation.mix.iter();
            if mix.clone().filter(|part| part.weight > 1e-6).count() > 1 {
                let taking = mix.filter(|part| takes(&part.path));
                assert!(
                    (1..relaxation.mix.len()).contains(&taking.count()),
                    "{case}"
                );
            }
        }
    }
}
