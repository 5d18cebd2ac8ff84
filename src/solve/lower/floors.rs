//! Puts a query's floors on a graph: as choices that are ruled out, and as inequalities for what that leaves open.

use super::goal::Floor;
use super::query::Query;
use crate::graph::{Allowed, ChoiceId, Graph, Meter, Row};
use crate::model::IdVec;

/// A column whose total may be at most `max`.
pub struct Inequality {
    pub column: IdVec<ChoiceId, f64>,
    pub max: f64,
    /// At least the sum of the absolute amounts on any path.
    pub size: f64,
}

impl Inequality {
    pub fn of_row(graph: &Graph, row: &Row) -> Inequality {
        let amounts = graph.marks.iter().map(|marks| row.sum(marks) as f64);
        Inequality {
            column: amounts.collect(),
            max: row.max as f64,
            size: row.size(),
        }
    }
}

impl Query<'_> {
    /// Forbids each choice whose every allowed path is under a floor, and returns the floors that some path can still
    /// break. `None` if no path is left.
    ///
    /// A floor at the best that any path reaches leaves only the best paths, and so needs no inequality. Without
    /// limits, that makes each criterion of a series two passes over the graph.
    pub(super) fn narrow_to_floors(
        &self,
        graph: &Graph,
        allowed: &mut Allowed,
        meter: &Meter,
    ) -> Option<Vec<Inequality>> {
        let mut open = Vec::new();
        for Floor { goal, least } in &self.floors {
            meter.spend(4 * graph.shape.size());
            let least = *least as f64;
            let column = goal.column(self.model, self.slots, graph);
            if goal.is_exact(self.model) {
                let through = graph.shape.best_scores_through(column.clone(), allowed);
                let best = through.last().copied().filter(|&best| best >= least)?;
                for (is_allowed, through) in allowed.iter_mut().zip(through) {
                    *is_allowed = through >= least;
                }
                if best == least {
                    continue;
                }
            }
            open.push(Inequality {
                column: column.into_iter().map(|amount| -amount).collect(),
                max: -least,
                size: goal.size(self.model),
            });
        }
        Some(open)
    }
}
