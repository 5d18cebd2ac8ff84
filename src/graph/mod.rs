//! Compiles a model to an AND/OR graph whose paths are its valid configurations, and passes over that graph.

mod analysis;
mod backbone;
mod builder;
mod cnf;
mod compiled;
mod compiler;
mod components;
mod count;
mod counting;
mod encoding;
mod meter;
mod order;
mod pieces;
mod propagator;
mod rows;
mod sat;
mod shape;
mod slots;
mod tangle;
mod terms;
mod tree;

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

pub use backbone::Logic;
pub use cnf::{Lit, Rule};
pub use compiled::{Compiled, Remainder, compile};
pub use encoding::{Encoding, Focus};
pub use meter::Meter;
pub use rows::Row;
pub use sat::Sat;
use shape::Score;
pub use shape::{Shape, Winners};
pub use slots::Slots;
pub use tangle::{Built, Held, Tangle};

use crate::model::{Lists, Model};

/// The root has one choice, whose children are the independent parts of the model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Graph {
    pub shape: Arc<Shape>,
    /// What each choice selects: slots, and after them the marks of helper variables. No path has a mark twice.
    pub marks: Lists<u32>,
    /// Each attribute's column, made on first use.
    #[serde(skip)]
    attributes: OnceLock<Vec<OnceLock<Vec<i64>>>>,
}

impl Graph {
    pub fn marks_on(&self, path: &[u32]) -> Vec<u32> {
        path.iter()
            .flat_map(|&choice| self.marks.get(choice as usize))
            .copied()
            .collect()
    }

    /// For each choice, the attribute's total over what it selects.
    pub fn attribute(&self, model: &Model, slots: &Slots, attribute: usize) -> &[i64] {
        let amount = |mark| {
            slots
                .feature_of_mark(mark)
                .and_then(|feature| model.attributes.get(feature, attribute))
        };
        let columns = self
            .attributes
            .get_or_init(|| vec![OnceLock::new(); model.attributes.len()]);
        columns[attribute].get_or_init(|| {
            // Choices name slots in no order. Reading the model in order first saves two cache misses for each.
            let amounts: Vec<i64> = (0..slots.len() as u32)
                .map(|slot| amount(slot).unwrap_or(0))
                .collect();
            self.column(|mark| amounts.get(mark as usize).copied().unwrap_or(0))
        })
    }

    /// Which choices lie on a path with all the `included` marks and none of the `excluded`. `None` if no path does.
    pub fn pinned(&self, included: &[u32], excluded: &[u32]) -> Option<Vec<bool>> {
        let mut roles = vec![
            0i8;
            included
                .iter()
                .chain(excluded)
                .max()
                .map_or(0, |&mark| mark as usize + 1)
        ];
        let wanted = included
            .iter()
            .filter(|&&mark| std::mem::replace(&mut roles[mark as usize], 1) == 0)
            .count();
        excluded.iter().for_each(|&mark| roles[mark as usize] = -1);
        let (mut allowed, mut points) = (vec![true; self.marks.len()], vec![0; self.marks.len()]);
        for (choice, marks) in self.marks.iter().enumerate() {
            for role in marks
                .iter()
                .filter_map(|&mark| roles.get(mark as usize))
                .filter(|&&role| role != 0)
            {
                allowed[choice] &= *role > 0;
                points[choice] += 1;
            }
        }
        self.shape
            .demand(&mut allowed, points, wanted as i64)
            .then_some(allowed)
    }

    /// For each choice, the sum of `amount` over its marks.
    pub fn column(&self, amount: impl Fn(u32) -> i64) -> Vec<i64> {
        self.marks
            .iter()
            .map(|marks| marks.iter().map(|&mark| amount(mark)).sum())
            .collect()
    }
}
