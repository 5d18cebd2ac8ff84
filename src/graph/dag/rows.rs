//! The graph of the paths that meet some rows: by sorting where that stays small, or by listing where they are few.

use std::ops::RangeInclusive;

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::Graph;
use super::builder::Built;
use super::listing::Census;
use super::sums::{Sorter, SumCase};
use crate::graph::mark::Mark;
use crate::graph::meter::Meter;
use crate::graph::row::Row;
use crate::graph::tuning::{
    GROWTH_FOR_A_TRY, GROWTH_IF_NARROW, GROWTH_IF_PERHAPS_SMALL, MOST_NARROW_SUMS,
    MOST_SORTING_PASS_STEPS, SMALL,
};

/// The sums that one row allows, or two rows that bound the same sum from both sides.
struct Span<'a> {
    terms: &'a [(Mark, i64)],
    sums: RangeInclusive<i64>,
}

impl Graph {
    /// How much the graph may grow for the sake of these rows. It is little if they are unlikely to fit.
    pub fn growth_for(&self, rows: &[Row]) -> u64 {
        if partial_sums(rows) <= MOST_NARROW_SUMS {
            GROWTH_IF_NARROW + 2 * self.shape.size()
        } else {
            GROWTH_FOR_A_TRY
        }
    }

    /// The graph of the paths that meet the rows.
    ///
    /// Sorting may add `growth` to the size. If that is not enough, `census` is asked whether the paths are few enough
    /// for a small model, which is worth more work.
    pub fn meeting(
        &self,
        rows: &[Row],
        growth: u64,
        census: impl FnOnce() -> Census,
        meter: &Meter,
    ) -> Built {
        let spans = spans(rows);
        let sorted_at_length = || self.sorted(&spans, GROWTH_IF_PERHAPS_SMALL, meter);
        self.sorted(&spans, growth, meter)
            .or_else(|| match census() {
                Census::Many => Built::TooHard,
                Census::Unknown => sorted_at_length(),
                Census::Few => self
                    .listed(SMALL, rows, |_| true, meter)
                    .or_else(sorted_at_length),
            })
    }

    fn sorted(&self, spans: &[Span], growth: u64, meter: &Meter) -> Built {
        let mut sorter = Sorter::new(self);
        let largest = sorter.size() + growth;
        let mut pass_steps = 0;
        for span in spans {
            let case = SumCase {
                sums: span.sums.clone(),
                labels: Vec::new(),
                first_twin: None,
            };
            pass_steps += sorter.size();
            let room = largest.saturating_sub(sorter.size());
            if pass_steps > MOST_SORTING_PASS_STEPS
                || sorter.sort(span.terms, &[case], room, meter).is_err()
            {
                return Built::TooHard;
            }
        }
        sorter.finish().map_or(Built::Empty, Built::Graph)
    }
}

/// Those with two ends come first, since they leave the fewest paths.
fn spans(rows: &[Row]) -> Vec<Span<'_>> {
    let mut spans: Vec<Span> = Vec::new();
    let mut places: FxHashMap<&[(Mark, i64)], usize> = FxHashMap::default();
    for row in rows {
        if let Some(&place) = places.get(&row.negated().terms[..]) {
            let sums = &mut spans[place].sums;
            *sums = (-row.max).max(*sums.start())..=*sums.end();
        } else {
            places.insert(&row.terms, spans.len());
            spans.push(Span {
                terms: &row.terms,
                sums: i64::MIN..=row.max,
            });
        }
    }
    spans.sort_by_key(|span| *span.sums.start() == i64::MIN);
    spans
}

/// An estimate of how many sums so far a sort must tell apart, over all marks. Rows that share a mark multiply there.
fn partial_sums(rows: &[Row]) -> u64 {
    // A switch is its row's last term. Rows that differ only in that and in their signs are about the same sum.
    let mut widths: FxHashMap<Vec<(Mark, i64)>, u64> = FxHashMap::default();
    for row in rows {
        let terms = row.terms.iter().rev().skip(1);
        let sizes: Vec<(Mark, i64)> = terms.map(|&(mark, factor)| (mark, factor.abs())).collect();
        let divisor = sizes.iter().fold(0, |gcd: i64, (_, size)| gcd.gcd(size));
        let undecided = row.excess().min(row.max - row.least_sum()).max(0);
        let by_subsets = 2u64.saturating_pow(row.terms.len() as u32 / 2);
        let width = by_subsets.min((undecided / divisor.max(1)) as u64 + 1);
        let least = widths.entry(sizes).or_insert(width);
        *least = width.min(*least);
    }
    let mut at_marks: FxHashMap<Mark, u64> = FxHashMap::default();
    for (sizes, width) in widths {
        for (mark, _) in sizes {
            let sums = at_marks.entry(mark).or_insert(1);
            *sums = sums.saturating_mul(width);
        }
    }
    at_marks.into_values().fold(0, u64::saturating_add)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::testing::{random_graph, random_row, selections};

    #[test]
    fn keeps_each_path_that_meets_the_rows_once() {
        for seed in 0..400 {
            let mut random = fastrand::Rng::with_seed(seed);
            let graph = random_graph(8, &mut random);
            let mut rows = vec![random_row(8, &mut random), random_row(8, &mut random)];
            let mut other_side = rows[1].negated();
            other_side.max += random.i64(0..6);
            rows.push(other_side);
            let mut expected = selections(&graph);
            expected.retain(|marks| rows.iter().all(|row| row.is_met_by(marks)));
            for (growth, census) in [
                (graph.growth_for(&rows), Census::Many),
                (0, Census::Few),
                (0, Census::Unknown),
            ] {
                let found = match graph.meeting(&rows, growth, || census, &Meter::default()) {
                    Built::Graph(kept) => selections(&kept),
                    Built::Empty => Vec::new(),
                    Built::TooHard => panic!("seed {seed}"),
                };
                assert_eq!(found, expected, "seed {seed}");
            }
        }
    }
}
