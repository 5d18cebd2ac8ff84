//! Finishes a beam where a total must fall in a narrow band, by meeting in the middle.
//!
//! Few of a beam's paths would end within a cent of a total. So its last decisions are listed in all their combinations,
//! in order of that total, and each of its states looks up the ones that complete it.

use crate::graph::{ChoiceId, NodeId, Path};
use crate::model::IdVec;
use crate::solve::search::algebra::{Matrix, add_scaled};
use crate::solve::search::problem::{LIMITS, PathProblem, VALUE};
use crate::solve::search::relaxation::DecisionOrder;
use crate::solve::tuning::beam::{MOST_ENDINGS_TRIED, NARROW_BAND};

/// Two limits that are one total's maximum and minimum.
#[derive(Clone, Copy)]
pub struct Band {
    pub rows: [usize; 2],
    pub width: f64,
}

impl Band {
    /// The narrowest for its total's size, if any is narrow.
    pub fn narrowest(problem: &PathProblem) -> Option<Band> {
        let columns = &problem.columns;
        let pairs =
            (0..problem.rows()).flat_map(|second| (0..second).map(move |first| [first, second]));
        let bands = pairs.map(|rows| Band {
            rows,
            width: columns.maxima[rows[0]] + columns.maxima[rows[1]],
        });
        let share = |band: &Band| band.width / columns.limit_size(band.rows[0]).max(1.0);
        let is_band = |&Band {
                           rows: [first, second],
                           ..
                       }: &Band| {
            columns.limit_size(first) == columns.limit_size(second)
                && problem
                    .amounts
                    .rows()
                    .all(|own| own[LIMITS][first] == -own[LIMITS][second])
        };
        let narrow = bands.filter(|band| (0.0..NARROW_BAND).contains(&share(band)));
        narrow
            .filter(is_band)
            .min_by(|a, b| share(a).total_cmp(&share(b)))
    }
}

/// Every way to decide some nodes that all paths meet, and that lead to no others.
pub struct Endings<'a> {
    problem: &'a PathProblem,
    band: Band,
    pub nodes: Vec<NodeId>,
    /// What each ending adds, against the nodes' first choices. Its number counts through the choices, the first node's fastest.
    changes: Matrix,
    /// Each ending's change to the band's first row, and its number, in order.
    sorted: Vec<(f64, usize)>,
}

impl<'a> Endings<'a> {
    /// Takes the last such nodes of the order, for at most `most` endings.
    pub fn new(
        problem: &'a PathProblem,
        band: Band,
        order: &DecisionOrder,
        most: usize,
    ) -> Endings<'a> {
        let shape = &problem.shape;
        let mut nodes = Vec::new();
        let mut changes: Matrix = Matrix::zeros(1, problem.width());
        for &node in order
            .nodes
            .iter()
            .rev()
            .filter(|&&node| order.is_certain[node])
        {
            let choices = shape.choices(node);
            let amount = |choice: ChoiceId| problem.amounts[choice][LIMITS][band.rows[0]];
            let is_leaf = choices
                .clone()
                .all(|choice| shape.children(choice).is_empty());
            let moves_total = choices
                .clone()
                .any(|choice| amount(choice) != amount(choices.start));
            let count = changes.rows().len();
            if !is_leaf || !moves_total || count * choices.len() > most {
                continue;
            }
            let earlier = changes.clone();
            for choice in choices.clone().skip(1) {
                let first = changes.rows().len();
                changes.push(earlier.entries());
                for change in changes.rows_mut().skip(first) {
                    add_scaled(change, 1.0, &problem.amounts[choice]);
                    add_scaled(change, -1.0, &problem.amounts[choices.start]);
                }
            }
            nodes.push(node);
        }
        let keys = changes.rows().map(|change| change[LIMITS][band.rows[0]]);
        let mut sorted: Vec<(f64, usize)> = keys.zip(0..).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        Endings {
            problem,
            band,
            nodes,
            changes,
            sorted,
        }
    }

    pub fn count(&self) -> usize {
        self.sorted.len()
    }

    /// For a path with these totals that takes the nodes' first choices: the best ending that seems to fit, and its value.
    pub fn best_for(&self, totals: &[f64]) -> Option<(f64, usize)> {
        let columns = &self.problem.columns;
        let row = self.band.rows[0];
        let highest = columns.maxima[row] - totals[LIMITS][row];
        let first = self
            .sorted
            .partition_point(|own| own.0 < highest - self.band.width);
        let within = self.sorted[first..]
            .iter()
            .take_while(|own| own.0 <= highest);
        let fits = |&ending: &usize| {
            let changes = &self.changes[ending][LIMITS];
            columns
                .excesses(totals)
                .zip(changes)
                .all(|(excess, change)| excess + change <= 0.0)
        };
        let fitting = within
            .take(MOST_ENDINGS_TRIED)
            .map(|own| own.1)
            .filter(fits);
        let valued = fitting.map(|ending| (totals[VALUE] + self.changes[ending][VALUE], ending));
        valued.max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// The path of these picks, with the ending's choices put in.
    pub fn path(&self, mut picks: IdVec<NodeId, ChoiceId>, mut ending: usize) -> Path {
        let shape = &self.problem.shape;
        for &node in &self.nodes {
            let mut choices = shape.choices(node);
            let count = choices.len();
            picks[node] = choices.nth(ending % count).unwrap_or(picks[node]);
            ending /= count;
        }
        shape.path(|node| picks[node])
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use fastrand::Rng;

    use super::*;
    use crate::graph::Shape;
    use crate::solve::search::relaxation::PathDistribution;
    use crate::solve::search::testing::all_paths;

    #[test]
    fn the_best_ending_is_the_best_path_with_just_the_total_that_is_asked() {
        for seed in 0..100 {
            let mut random = Rng::with_seed(seed);
            let mut shape = Shape::default();
            let mut amounts = Vec::new();
            let mut total = 0.0;
            for _ in 0..5 {
                let prices = [0, 1, 2].map(|place| f64::from(1_000 * place + random.u32(..3)));
                total += prices[random.usize(..3)];
                for price in prices {
                    shape.add_choice([]);
                    amounts.extend([f64::from(random.u8(..)), price, -price]);
                }
                shape.close_node();
            }
            shape.add_choice(shape.nodes());
            shape.close_node();
            amounts.extend([0.0; 3]);
            let problem =
                PathProblem::new(Arc::new(shape), amounts, vec![total, -total], vec![2e4; 3]);
            let shape = &problem.shape;

            let distribution = PathDistribution::new(&problem, &[0.0; 2], 1.0);
            let order = DecisionOrder::by_impact(shape, &distribution, &[0.0; 2]);
            let endings = Endings::new(&problem, Band::narrowest(&problem).unwrap(), &order, 243);
            let picks: IdVec<NodeId, ChoiceId> = shape
                .nodes()
                .map(|node| shape.choices(node).start)
                .collect();
            let (value, ending) = endings
                .best_for(&problem.totals(&shape.path(|node| picks[node])))
                .unwrap();
            assert_eq!(
                problem.totals(&endings.path(picks, ending)),
                [value, total, -total]
            );
            let all = all_paths(shape)
                .into_iter()
                .map(|path| problem.totals(&path));
            let best = all
                .filter(|totals| totals[1] == total)
                .map(|totals| totals[VALUE])
                .reduce(f64::max);
            assert_eq!(Some(value), best, "seed {seed}");
        }
    }
}
