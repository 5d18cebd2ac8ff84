//! A Pareto front: the totals that some partial paths can have, without those that are dominated or cannot reach the target.

use super::bound_vector::{is_any_below, plus};
use crate::solve::search::algebra::{Matrix, add_scaled};
use crate::solve::search::problem::{LIMITS, Trace, Traces, VALUE, dominates};
use crate::solve::tuning::collapsing::{BOUNDS, CANDIDATES_AN_ENTRY, DOMINANCE_RIVALS};

/// How much some choices lower each of the bounds.
pub type Costs = [f32; BOUNDS];

/// The entries are in no order.
pub struct Front {
    pub totals: Matrix,
    costs: Vec<Costs>,
    pub traces: Vec<Trace>,
}

/// What a front must keep to, and what it has cost to make.
pub struct Limits {
    /// The least that the rest of a path costs.
    pub outside: Costs,
    pub headroom: Costs,
    pub most_entries: usize,
    pub steps: u64,
}

impl Front {
    pub fn empty(width: usize) -> Front {
        Front {
            totals: Matrix::zeros(0, width),
            costs: Vec::new(),
            traces: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.costs.len()
    }

    pub fn clear(&mut self) {
        self.totals.truncate(0);
        self.costs.clear();
        self.traces.clear();
    }

    pub fn push(&mut self, totals: &[f64], costs: Costs, trace: Trace) {
        self.totals.push(totals);
        self.costs.push(costs);
        self.traces.push(trace);
    }

    pub fn append(&mut self, other: &Front) {
        self.totals.push(other.totals.entries());
        self.costs.extend(&other.costs);
        self.traces.extend(&other.traces);
    }

    /// Becomes the sums of its entries and the other's. Returns false, in no useful state, if those are too many.
    pub fn multiply(&mut self, other: &Front, limits: &mut Limits, traces: &mut Traces) -> bool {
        let width = self.totals.width();
        if let [costs] = other.costs[..] {
            // Its costs are nearly always 0, since it is the only way.
            for (totals, (own, trace)) in self
                .totals
                .rows_mut()
                .zip(self.costs.iter_mut().zip(&mut self.traces))
            {
                add_scaled(totals, 1.0, &other.totals[0]);
                *own = plus(own, &costs);
                *trace = traces.join(*trace, other.traces[0]);
            }
            limits.steps += (4 + self.len() * (4 + width / 2)) as u64;
            return true;
        }
        let mut sums = Matrix::zeros(0, width);
        let mut pairs = Vec::new();
        for (second, costs) in other.costs.iter().enumerate() {
            let costs = plus(costs, &limits.outside);
            let fitting =
                |own: &(usize, &Costs)| !is_any_below(&limits.headroom, &plus(own.1, &costs));
            for (first, _) in self.costs.iter().enumerate().filter(fitting) {
                sums.push(&self.totals[first]);
                add_scaled(&mut sums[pairs.len()], 1.0, &other.totals[second]);
                pairs.push((first, second));
            }
            limits.steps += self.len() as u64;
            if pairs.len() > CANDIDATES_AN_ENTRY * limits.most_entries {
                return false;
            }
        }
        let Some(kept) = undominated(&sums, limits) else {
            return false;
        };
        let mut product = Front::empty(width);
        for place in kept {
            let (first, second) = pairs[place];
            let trace = traces.join(self.traces[first], other.traces[second]);
            product.push(
                &sums[place],
                plus(&self.costs[first], &other.costs[second]),
                trace,
            );
        }
        *self = product;
        true
    }

    /// Without its dominated entries. `None` if too many are left.
    pub fn pruned(&self, limits: &mut Limits) -> Option<Front> {
        let mut pruned = Front::empty(self.totals.width());
        for place in undominated(&self.totals, limits)? {
            pruned.push(&self.totals[place], self.costs[place], self.traces[place]);
        }
        Some(pruned)
    }
}

/// The places of the rows to keep, by falling value. `None` if they are too many.
///
/// A row is compared only with the last few that were kept. That finds every repeat, and with one limit all dominance.
fn undominated(totals: &Matrix, limits: &mut Limits) -> Option<Vec<usize>> {
    let key = |(place, row): (usize, &[f64])| (-row[VALUE], row[LIMITS].iter().sum::<f64>(), place);
    let mut order: Vec<(f64, f64, usize)> = totals.rows().enumerate().map(key).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let rivals = if totals.width() > 2 {
        DOMINANCE_RIVALS
    } else {
        1
    };
    limits.steps += (40 + order.len() * (12 + totals.width())) as u64;
    let mut kept: Vec<usize> = Vec::new();
    for (.., place) in order {
        let mut latest = kept.iter().rev().take(rivals);
        limits.steps += latest.len() as u64;
        if !latest.any(|&rival| dominates(&totals[rival], &totals[place])) {
            kept.push(place);
        }
        if kept.len() > limits.most_entries {
            return None;
        }
    }
    Some(kept)
}
