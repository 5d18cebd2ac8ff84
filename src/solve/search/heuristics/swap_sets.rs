//! The cheapest sets of swaps that can be made together, each with what it adds to a path's totals.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::neighbourhood::Neighbourhood;
use crate::graph::{ChoiceId, NodeId};
use crate::model::{Id, IdVec, id_type};
use crate::solve::search::algebra::{Matrix, dot};
use crate::solve::search::problem::{LIMITS, VALUE};
use crate::solve::tuning::exchange::{GAIN_SHARE, MOST_SWAPS, SWAP_COST};

id_type! {
    /// One set of swaps. The first is empty.
    pub SetId
}

/// A bit for each node that may swap.
type NodeSet = u128;

/// The nodes that some swaps touch.
#[derive(Clone, Copy, Default)]
pub struct Footprint {
    swapped: NodeSet,
    /// Those nodes, and the ones that the path then no longer meets.
    blocked: NodeSet,
}

impl Footprint {
    /// The changes of swaps that do not clash add up.
    pub fn clashes_with(self, other: Footprint) -> bool {
        (self.swapped & other.blocked) | (self.blocked & other.swapped) != 0
    }

    fn with(self, other: Footprint) -> Footprint {
        Footprint {
            swapped: self.swapped | other.swapped,
            blocked: self.blocked | other.blocked,
        }
    }
}

struct Swap {
    node: NodeId,
    choice: ChoiceId,
    /// How unlikely it is to be part of a good answer. It is above 0.
    cost: f64,
    footprint: Footprint,
}

/// A set is an earlier one, and one more swap.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Growth {
    /// The bits of the set's cost, which order as it does.
    cost: u64,
    earlier: SetId,
    swap: u32,
}

pub struct SwapSets {
    /// The cheapest first.
    swaps: Vec<Swap>,
    growths: IdVec<SetId, Growth>,
    pub footprints: IdVec<SetId, Footprint>,
    pub changes: Matrix<SetId>,
}

impl SwapSets {
    /// Deals the path's nodes into two halves, and lists at most `count` sets for each.
    pub fn halves(
        around: &Neighbourhood,
        multipliers: &[f64],
        temperature: f64,
        count: usize,
    ) -> [SwapSets; 2] {
        let mut swaps = cheapest_first(around, multipliers, temperature);
        set_footprints(around, &mut swaps);
        let is_even = |swap: &Swap| swap.footprint.swapped.trailing_zeros().is_multiple_of(2);
        let (even, odd) = swaps.into_iter().partition(is_even);
        [even, odd].map(|half| SwapSets::new(around, half, count))
    }

    /// Each set leads to two dearer ones: with its last swap replaced by the next, and with the next added.
    fn new(around: &Neighbourhood, swaps: Vec<Swap>, count: usize) -> SwapSets {
        let mut sets = SwapSets {
            swaps,
            growths: vec![Growth::default()].into(),
            footprints: vec![Footprint::default()].into(),
            changes: Matrix::zeros(1, around.problem.width()),
        };
        let mut candidates = BinaryHeap::from_iter(sets.growth_of(SetId::default(), 0));
        while sets.len() < count
            && let Some(Reverse(growth)) = candidates.pop()
        {
            let swap = &sets.swaps[growth.swap as usize];
            let set = sets.growths.push_and_get_key(growth);
            let footprint = sets.footprints[growth.earlier].with(swap.footprint);
            sets.footprints.push(footprint);
            sets.changes.extend(around.change(swap.node, swap.choice));
            sets.changes.add_earlier_row(set, growth.earlier);
            candidates.extend(sets.growth_of(growth.earlier, growth.swap + 1));
            candidates.extend(sets.growth_of(set, growth.swap + 1));
        }
        sets
    }

    /// The set with the first swap from `first_swap` on that does not clash with it.
    fn growth_of(&self, earlier: SetId, first_swap: u32) -> Option<Reverse<Growth>> {
        let mut later = (first_swap..).zip(&self.swaps[first_swap as usize..]);
        let footprint = self.footprints[earlier];
        let (swap, own) = later.find(|(_, own)| !own.footprint.clashes_with(footprint))?;
        let cost = f64::from_bits(self.growths[earlier].cost) + own.cost;
        Some(Reverse(Growth {
            cost: cost.to_bits(),
            earlier,
            swap,
        }))
    }

    pub fn len(&self) -> usize {
        self.growths.len()
    }

    pub fn apply(&self, mut set: SetId, around: &mut Neighbourhood) {
        while set.index() > 0 {
            let growth = self.growths[set];
            let swap = &self.swaps[growth.swap as usize];
            around.swap(swap.node, swap.choice);
            set = growth.earlier;
        }
    }
}

/// The swaps that can be of use, with no footprint yet.
fn cheapest_first(around: &Neighbourhood, multipliers: &[f64], temperature: f64) -> Vec<Swap> {
    let mut swaps = Vec::new();
    let mut change = Vec::new();
    for node in around.nodes() {
        for choice in around.alternatives(node) {
            change.clear();
            change.extend(around.change(node, choice));
            let loss = dot(&change[LIMITS], multipliers) - change[VALUE];
            if loss < 0.0 || change[LIMITS].iter().any(|&amount| amount != 0.0) {
                swaps.push(Swap {
                    node,
                    choice,
                    cost: loss.max(-GAIN_SHARE * loss) + SWAP_COST * temperature,
                    footprint: Footprint::default(),
                });
            }
        }
    }
    swaps.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    swaps.truncate(MOST_SWAPS);
    swaps
}

/// The nodes of the first swaps get the bits of a [`NodeSet`]. The swaps of any others are dropped.
fn set_footprints(around: &Neighbourhood, swaps: &mut Vec<Swap>) {
    let shape = &around.problem.shape;
    let mut bits: IdVec<NodeId, NodeSet> = shape.for_each_node(0);
    let mut unused = (0..NodeSet::BITS).map(|place| 1 << place);
    for swap in swaps.iter() {
        if bits[swap.node] == 0 {
            bits[swap.node] = unused.next().unwrap_or(0);
        }
    }
    swaps.retain(|swap| bits[swap.node] != 0);

    let below = |choice: ChoiceId, met: &IdVec<NodeId, NodeSet>| {
        let children = shape.children(choice).iter();
        children.fold(0, |set, &child| set | met[child])
    };
    let mut met: IdVec<NodeId, NodeSet> = IdVec::with_capacity(shape.node_count());
    for node in shape.nodes() {
        met.push(bits[node] | below(around.pick(node), &met));
    }
    for swap in swaps {
        swap.footprint = Footprint {
            swapped: bits[swap.node],
            blocked: met[swap.node] & !below(swap.choice, &met),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::algebra::add_scaled;
    use crate::solve::search::testing::cases;

    #[test]
    fn the_changes_of_sets_that_do_not_clash_add_up_and_cheaper_sets_come_first() {
        let mut pairs = 0;
        for case in cases(300).filter(|case| case.problem.columns.is_exact) {
            let start = || Neighbourhood::new(&case.problem, case.random_picks());
            let [left, right] = SwapSets::halves(&start(), &case.random_multipliers(), 1.0, 12);
            assert!(left.growths.iter().is_sorted_by_key(|own| own.cost));
            for (one, footprint) in left.footprints.iter_enumerated() {
                for other in right.footprints.keys() {
                    if footprint.clashes_with(right.footprints[other]) {
                        continue;
                    }
                    let mut around = start();
                    let mut expected = around.totals().to_vec();
                    add_scaled(&mut expected, 1.0, &left.changes[one]);
                    add_scaled(&mut expected, 1.0, &right.changes[other]);
                    left.apply(one, &mut around);
                    right.apply(other, &mut around);
                    assert_eq!(case.problem.totals(&around.path()), expected, "{case}");
                    pairs += usize::from(one.index() > 0 && other.index() > 0);
                }
            }
        }
        assert!(pairs > 300, "{pairs}");
    }
}
