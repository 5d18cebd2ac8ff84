//! A graph with an objective and limits laid over it, and the smaller problems cut from it.

mod band;
mod columns;
mod items;
mod restrict;
mod traces;

use std::cell::OnceCell;
use std::rc::Rc;
use std::sync::Arc;

pub use band::Band;
pub use columns::{Columns, LARGEST_EXACT, LIMITS, VALUE};
pub use items::{ItemSet, ItemSource, Items, MOST_ITEMS};
pub(super) use restrict::dominates;
pub(super) use traces::{Trace, Traces};

use super::algebra::{Matrix, add_scaled, dot};
use crate::graph::{BestChoices, ChoiceId, NodeId, Path, Shape};
use crate::model::{Id, IdVec, Packed};

/// Find the path with the highest total in the first column, whose totals in the others stay within their maxima.
pub struct PathProblem {
    pub shape: Arc<Shape>,
    /// What each choice adds to each column. All are whole numbers.
    pub(super) amounts: Matrix<ChoiceId>,
    pub(super) columns: Rc<Columns>,
    /// `None` for the original problem.
    origin: Option<Origin>,
    items: OnceCell<IdVec<ChoiceId, ItemSet>>,
}

/// The problem that another was made of, and how that maps back to it.
struct Origin {
    parent: Rc<PathProblem>,
    mapping: Mapping,
}

enum Mapping {
    Restricted {
        /// For each choice, the same choice in the parent.
        choices: IdVec<ChoiceId, ChoiceId>,
        /// For each node of the parent that was merged away, its only choice.
        forced: IdVec<NodeId, Packed<ChoiceId>>,
    },
    Collapsed {
        /// For each choice, the parent's choices that it stands for.
        choices: IdVec<ChoiceId, Trace>,
        traces: Traces,
    },
}

/// Runs `$body` with a function that scores a choice. A width known at compile time lets its loop unroll.
macro_rules! with_score {
    ($amounts:expr, $weights:expr, |$score:ident| $body:expr) => {
        with_score!($amounts, $weights, |$score| $body, 2 3 4 5 6 7)
    };
    ($amounts:expr, $weights:expr, |$score:ident| $body:expr, $($width:literal)*) => {
        match $weights.len() {
            $($width => {
                let weights: [f64; $width] = std::array::from_fn(|column| $weights[column]);
                let (rows, _) = $amounts.entries().as_chunks::<$width>();
                let $score = move |choice: ChoiceId| dot(&rows[choice.index()], &weights);
                $body
            })*
            _ => {
                let $score = |choice: ChoiceId| dot(&$amounts[choice], &$weights);
                $body
            }
        }
    };
}

/// What each column counts for in a score.
fn column_weights(value_weight: f64, multipliers: &[f64]) -> Vec<f64> {
    let limits = multipliers.iter().map(|multiplier| -multiplier);
    std::iter::once(value_weight).chain(limits).collect()
}

impl PathProblem {
    /// `amounts` go choice by choice: the value, then one for each of the `maxima`. For each of those columns, `sizes`
    /// has at least the sum of the absolute amounts on any path.
    pub fn new(
        shape: Arc<Shape>,
        amounts: Vec<f64>,
        maxima: Vec<f64>,
        sizes: Vec<f64>,
    ) -> PathProblem {
        let amounts = Matrix::new(sizes.len(), amounts);
        let bands = Band::all(&amounts, &maxima, &sizes[LIMITS]);
        PathProblem {
            amounts,
            columns: Rc::new(Columns::new(maxima, sizes, bands, shape.size())),
            shape,
            origin: None,
            items: OnceCell::new(),
        }
    }

    /// Says that no path within the limits is worth less. That lets a search prune before it has an answer.
    pub fn worth_at_least(mut self, value: i128) -> PathProblem {
        let nearest = value as f64;
        let rounded_down = match nearest as i128 > value {
            true => nearest.next_down(),
            false => nearest,
        };
        let columns = Rc::make_mut(&mut self.columns);
        columns.lowest_value = columns.lowest_value.max(rounded_down);
        self
    }

    /// A problem of the same columns, each of whose choices stands for several of this one's.
    pub(super) fn collapsed(
        self: &Rc<Self>,
        shape: Shape,
        amounts: Matrix<ChoiceId>,
        choices: IdVec<ChoiceId, Trace>,
        traces: Traces,
    ) -> Rc<PathProblem> {
        self.derived(shape, amounts, Mapping::Collapsed { choices, traces })
    }

    fn derived(
        self: &Rc<Self>,
        shape: Shape,
        amounts: Matrix<ChoiceId>,
        mapping: Mapping,
    ) -> Rc<PathProblem> {
        let parent = self.clone();
        Rc::new(PathProblem {
            shape: Arc::new(shape),
            amounts,
            columns: self.columns.clone(),
            origin: Some(Origin { parent, mapping }),
            items: OnceCell::new(),
        })
    }

    /// The number of columns.
    pub(super) fn width(&self) -> usize {
        self.amounts.width()
    }

    /// The number of limits.
    pub fn rows(&self) -> usize {
        self.width() - 1
    }

    /// The steps of one pass that scores every choice.
    pub(super) fn pass_steps(&self) -> u64 {
        self.shape.size() + self.amounts.entries().len() as u64 / 4 + 20
    }

    pub(super) fn totals(&self, path: &[ChoiceId]) -> Vec<f64> {
        let mut totals = vec![0.0; self.width()];
        for &choice in path {
            add_scaled(&mut totals, 1.0, &self.amounts[choice]);
        }
        totals
    }

    /// For each choice, `value_weight` times its value, less its other amounts times their multipliers.
    pub(super) fn scores(&self, value_weight: f64, multipliers: &[f64]) -> IdVec<ChoiceId, f64> {
        let weights = column_weights(value_weight, multipliers);
        let choices = self.shape.all_choices();
        with_score!(self.amounts, weights, |score| choices.map(score).collect())
    }

    /// Finds each node's best choice at these multipliers.
    pub fn find_best_choices(&self, multipliers: &[f64], best: &mut BestChoices) {
        let weights = column_weights(1.0, multipliers);
        let shape = &self.shape;
        with_score!(self.amounts, weights, |score| shape
            .find_best_choices(score, best));
    }

    /// Of all that [`Self::find_best_choices`] reads.
    pub fn checksum(&self) -> u64 {
        let amounts = self.amounts.entries().iter();
        amounts.fold(self.shape.checksum().into(), |sum, own| sum ^ own.to_bits())
    }

    /// The same choice in `ancestor`, which is this problem or one that it was cut from.
    pub(super) fn choice_in(&self, ancestor: &PathProblem, mut choice: ChoiceId) -> ChoiceId {
        let mut problem = self;
        while let Some(Origin { parent, mapping }) = &problem.origin
            && let Mapping::Restricted { choices, .. } = mapping
            && !std::ptr::eq(problem, ancestor)
        {
            choice = choices[choice];
            problem = parent;
        }
        choice
    }

    /// The path of the original problem that this path stands for.
    pub(super) fn lift(&self, mut path: Path) -> Path {
        let mut problem = self;
        while let Some(Origin { parent, mapping }) = &problem.origin {
            let shape = &parent.shape;
            let (mut picks, taken) = match mapping {
                Mapping::Restricted { choices, forced } => (
                    forced.clone(),
                    path.iter().map(|&own| choices[own]).collect(),
                ),
                Mapping::Collapsed { choices, traces } => {
                    let taken = traces.choices(path.iter().map(|&own| choices[own]));
                    (shape.for_each_node(Packed::none()), taken)
                }
            };
            for choice in taken {
                picks[shape.node_of(choice)] = Packed::some(choice);
            }
            path = shape.path(|node| picks[node].get().unwrap_or_default());
            problem = parent;
        }
        path
    }
}

#[cfg(test)]
mod tests {
    use num_bigint::BigInt;
    use num_rational::BigRational;
    use num_traits::Signed;

    use super::*;
    use crate::solve::search::testing::{Case, Scale, cases};

    fn exact(number: f64) -> BigRational {
        BigRational::from_float(number).unwrap()
    }

    /// The highest score of a path, with the priced maxima, and with no rounding.
    fn exact_lagrangian(case: &Case, multipliers: &[f64]) -> BigRational {
        // Multipliers of the tests' size are whole numbers of this unit.
        let unit = 2f64.powi(100);
        let score = |path: &Path| {
            let totals = case.exact_totals(path);
            let mut score = BigInt::from(totals[VALUE]) * (unit as i128);
            for (row, multiplier) in multipliers.iter().enumerate() {
                let room = case.maxima[row] - totals[LIMITS][row];
                score += BigInt::from(room) * ((multiplier * unit) as i128);
            }
            score
        };
        BigRational::from(case.paths.iter().map(score).max().unwrap()) / exact(unit)
    }

    #[test]
    fn the_margin_covers_the_rounding_of_a_pass() {
        for case in cases(300) {
            let problem = &case.problem;
            let multipliers = case.random_multipliers();
            let mut best = BestChoices::default();
            problem.find_best_choices(&multipliers, &mut best);
            let top = best.scores[problem.shape.root()];
            let rounded = top + problem.columns.priced_maxima(&multipliers);
            let error = (exact(rounded) - exact_lagrangian(&case, &multipliers)).abs();
            let margin = problem.columns.margin(1.0, &multipliers);
            assert!(error <= exact(margin), "{case}");
        }
    }

    #[test]
    fn totals_are_within_their_stated_error() {
        for case in cases(200) {
            let columns = &case.problem.columns;
            if case.scale == Scale::NearlyInexact {
                assert!(columns.is_exact, "{case}");
            }
            for path in &case.paths {
                let totals = case.problem.totals(path);
                for (column, exact) in case.exact_totals(path).into_iter().enumerate() {
                    let error = (totals[column] as i128 - exact).abs();
                    assert!(error as f64 <= columns.total_error(column), "{case}");
                }
                let fits = case.value_of(path).is_some();
                assert!(columns.may_fit(&totals) || !fits, "{case}");
            }
        }
    }
}
