//! Counts the paths of a graph.

use num_bigint::BigUint;

use super::shape::{ChoiceId, NodeId, Shape};
use crate::graph::meter::Meter;
use crate::model::{IdSlice, IdVec};

impl Shape {
    /// For each node, its number of paths, or `u64::MAX` if there are more.
    pub fn path_counts(&self) -> IdVec<NodeId, u64> {
        let mut counts: IdVec<NodeId, u64> = IdVec::with_capacity(self.node_count());
        for node in self.nodes() {
            let product = |choice| {
                self.children(choice)
                    .iter()
                    .map(|&child| counts[child])
                    .fold(1, u64::saturating_mul)
            };
            counts.push(self.choices(node).map(product).fold(0, u64::saturating_add));
        }
        counts
    }

    /// The number of paths that use only allowed choices, each of which must lie on such a path.
    pub fn count_paths(&self, allowed: &IdSlice<ChoiceId, bool>, meter: &Meter) -> BigUint {
        let mut uses = self.for_each_node(0u32);
        for choice in self.all_choices().filter(|&choice| allowed[choice]) {
            self.children(choice)
                .iter()
                .for_each(|&child| uses[child] += 1);
        }
        let mut counts: IdVec<NodeId, Tally> = IdVec::with_capacity(self.node_count());
        let mut product = Product {
            small: 1,
            large: Vec::new(),
        };
        for node in self.nodes() {
            let mut sum = Tally::Small(0);
            for choice in self
                .choices(node)
                .filter(|&choice| allowed[choice] && !meter.is_interrupted())
            {
                for &child in self.children(choice) {
                    uses[child] -= 1;
                    // The last use takes the number, so that a long chain holds only one large one.
                    product.multiply(match uses[child] {
                        0 => std::mem::replace(&mut counts[child], Tally::Small(0)),
                        _ => counts[child].clone(),
                    });
                }
                sum = product.move_into(sum, meter);
            }
            counts.push(sum);
        }
        counts.pop().map(Tally::into_large).unwrap_or_default()
    }
}

/// Most counts are small, and then need no allocation.
#[derive(Clone)]
enum Tally {
    Small(u64),
    Large(BigUint),
}

impl Tally {
    fn into_large(self) -> BigUint {
        match self {
            Tally::Small(count) => count.into(),
            Tally::Large(count) => count,
        }
    }
}

/// `small` times all the `large` factors.
struct Product {
    small: u64,
    large: Vec<BigUint>,
}

impl Product {
    fn multiply(&mut self, factor: Tally) {
        match factor {
            Tally::Small(count) if let Some(both) = self.small.checked_mul(count) => {
                self.small = both
            }
            Tally::Small(count) => self
                .large
                .push(std::mem::replace(&mut self.small, count).into()),
            Tally::Large(count) => self.large.push(count),
        }
    }

    /// Adds the product to `sum`, and starts again from 1.
    fn move_into(&mut self, sum: Tally, meter: &Meter) -> Tally {
        let small = std::mem::replace(&mut self.small, 1);
        if let Tally::Small(before) = sum
            && self.large.is_empty()
            && let Some(both) = before.checked_add(small)
        {
            return Tally::Small(both);
        }
        // Pairwise, so that the factors stay of like size.
        while self.large.len() > 1 {
            self.large = self
                .large
                .chunks(2)
                .map(|pair| pair.iter().product())
                .collect();
        }
        let total = sum.into_large() + self.large.pop().unwrap_or_else(|| 1u8.into()) * small;
        meter.spend(total.bits() / 16);
        Tally::Large(total)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::dag::{Builder, Part};
    use crate::graph::testing::{paths, random_graph};

    fn count(shape: &Shape) -> BigUint {
        shape.count_paths(&shape.for_each_choice(true), &Meter::default())
    }

    #[test]
    fn counts_the_listed_paths() {
        for seed in 0..100 {
            let graph = random_graph(8, &mut fastrand::Rng::with_seed(seed));
            let listed = paths(&graph).len() as u64;
            assert_eq!(graph.shape.path_counts()[graph.shape.root()], listed);
            assert_eq!(count(&graph.shape), listed.into());
        }
    }

    #[test]
    fn counts_past_64_bits() {
        let mut builder = Builder::default();
        let mut options = Part::default();
        (0..200).for_each(|mark| options.add(&builder.optional(&Part::mark(mark.into()))));
        let root = builder.optional(&options);
        let shape = builder.finish(&root).shape;
        assert_eq!(count(&shape), BigUint::from(2u8).pow(200) + 1u8);
        assert_eq!(shape.path_counts()[shape.root()], u64::MAX);
    }
}
