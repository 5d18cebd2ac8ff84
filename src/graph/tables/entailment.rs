//! Tells whether a relation holds whatever else is chosen, so that it can be dropped.

use super::relation::Relation;
use crate::graph::tuning::MOST_MARKED_COMBINATIONS;

/// What is left of a relation: its live rows, and for each column the values that some live row has.
pub struct Remains<'a> {
    pub relation: &'a Relation,
    pub rows: &'a [u32],
    pub domains: &'a [Vec<u32>],
}

impl Remains<'_> {
    /// Whether the rows are known to have every combination of the domains. It adds its work to `steps`.
    ///
    /// `is_plain` is [`Relation::is_plain`]. Each row is then one combination of its own, and counting them is enough.
    pub fn is_entailed(&self, is_plain: bool, steps: &mut u64) -> bool {
        let mut open: Vec<usize> = (0..self.domains.len()).collect();
        open.retain(|&position| self.domains[position].len() > 1);
        if open.len() <= 1 {
            return true;
        }
        let combinations = product(open.iter().map(|&position| self.domains[position].len()));
        if is_plain {
            return self.rows.len() == combinations;
        }
        let mut volume = 0usize;
        for &row in self.rows {
            for &position in &open {
                *steps += 3 * self.relation.cell(row, position).len() as u64;
            }
            let own = product(
                open.iter()
                    .map(|&position| self.places(row, position).count()),
            );
            if own == combinations && own < usize::MAX {
                return true;
            }
            volume = volume.saturating_add(own);
        }
        if volume < combinations || volume > MOST_MARKED_COMBINATIONS {
            return false;
        }
        *steps += 3 * volume as u64;
        let mut is_covered = vec![false; combinations];
        for &row in self.rows {
            for combination in self.combinations_of(row, &open) {
                is_covered[combination] = true;
            }
        }
        !is_covered.contains(&false)
    }

    /// Where the cell's values stand in their column's domain.
    fn places(&self, row: u32, position: usize) -> impl Iterator<Item = usize> {
        let cell = self.relation.cell(row, position).iter();
        cell.filter_map(move |value| self.domains[position].binary_search(value).ok())
    }

    /// The row's combinations over the open columns, each as a number with a digit for each column.
    fn combinations_of(&self, row: u32, open: &[usize]) -> Vec<usize> {
        let mut numbers = vec![0];
        for &position in open {
            let base = self.domains[position].len();
            for start in std::mem::take(&mut numbers) {
                numbers.extend(self.places(row, position).map(|place| start * base + place));
            }
        }
        numbers
    }
}

fn product(factors: impl Iterator<Item = usize>) -> usize {
    factors.fold(1, usize::saturating_mul)
}
