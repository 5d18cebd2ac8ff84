//! Counts the paths of a graph.

use num_bigint::BigUint;

use super::{Graph, Meter, Row, Shape};

/// Enumerating to learn whether a model is small takes at most this many steps.
const ENUMERATION_STEPS: usize = 300_000_000;
/// It holds a number for each row and choice, and at most this many.
const MOST_COSTS: usize = 30_000_000;

impl Shape {
    /// For each node, its number of paths, or `u64::MAX` if there are more.
    pub fn path_counts(&self) -> Vec<u64> {
        let mut counts: Vec<u64> = Vec::with_capacity(self.node_count());
        for node in 0..self.node_count() {
            let product = |choice| {
                self.children(choice)
                    .iter()
                    .map(|&child| counts[child as usize])
                    .fold(1, u64::saturating_mul)
            };
            counts.push(self.choices(node).map(product).fold(0, u64::saturating_add));
        }
        counts
    }

    /// The number of paths that use only allowed choices, each of which must lie on such a path.
    pub fn count_paths(&self, allowed: &[bool], meter: &Meter) -> BigUint {
        let mut uses = vec![0u32; self.node_count()];
        (0..self.choice_count())
            .filter(|&choice| allowed[choice])
            .flat_map(|choice| self.children(choice))
            .for_each(|&child| uses[child as usize] += 1);
        let mut counts: Vec<Tally> = Vec::with_capacity(self.node_count());
        let mut factors = Vec::new();
        for node in 0..self.node_count() {
            let mut sum = Tally::Small(0);
            for choice in self
                .choices(node)
                .filter(|&choice| allowed[choice] && !meter.is_interrupted())
            {
                let mut product = 1u64;
                for child in self.children(choice).iter().map(|&child| child as usize) {
                    uses[child] -= 1;
                    // The last use takes the number, so that a long chain holds only one large one.
                    match if uses[child] == 0 {
                        std::mem::replace(&mut counts[child], Tally::Small(0))
                    } else {
                        counts[child].clone()
                    } {
                        Tally::Small(count) if let Some(both) = product.checked_mul(count) => {
                            product = both
                        }
                        Tally::Small(count) => {
                            factors.push(std::mem::replace(&mut product, count).into())
                        }
                        Tally::Large(count) => factors.push(count),
                    }
                }
                sum = match sum {
                    Tally::Small(small)
                        if let Some(both) =
                            small.checked_add(product).filter(|_| factors.is_empty()) =>
                    {
                        Tally::Small(both)
                    }
                    _ => {
                        let large = sum.into_large() + multiply(&mut factors) * product;
                        meter.spend(large.bits() / 16);
                        Tally::Large(large)
                    }
                };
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

/// Empties the list. Pairwise, so that the factors stay of like size.
fn multiply(factors: &mut Vec<BigUint>) -> BigUint {
    while factors.len() > 1 {
        *factors = factors
            .chunks(2)
            .map(|pair| pair.iter().product())
            .collect();
    }
    factors.pop().unwrap_or_else(|| 1u8.into())
}

impl Graph {
    /// Whether at most `most` paths are proven to meet the rows.
    pub fn has_at_most(&self, most: u64, rows: &[Row], meter: &Meter) -> bool {
        let shape = &self.shape;
        if shape.path_counts()[shape.root()] <= most {
            return true;
        } else if rows.is_empty() || rows.len() * shape.choice_count() > MOST_COSTS {
            return false;
        }
        // For each row, how far the least total is below the maximum, and what each choice adds to the least.
        let (mut rooms, mut costs) = (Vec::new(), Vec::new());
        for row in rows {
            let mut scores = self.column(|mark| -row.factor(mark));
            let best = shape.maximise(&mut scores);
            (0..shape.node_count()).for_each(|node| {
                shape
                    .choices(node)
                    .for_each(|choice| scores[choice] = best[node] - scores[choice])
            });
            rooms.push(i128::from(row.max) + i128::from(best[shape.root()]));
            costs.push(scores);
        }
        let charge = |rooms: &mut [i128], choice: usize, sign: i128| {
            rooms
                .iter_mut()
                .zip(&costs)
                .for_each(|(room, costs)| *room -= sign * i128::from(costs[choice]));
        };
        let (mut pending, mut taken, mut count) =
            (vec![shape.root() as u32], Vec::<(usize, usize)>::new(), 0);
        for round in 0..ENUMERATION_STEPS / (rows.len() + 4) {
            if round % 4096 == 0 && meter.stop.is_requested() {
                break;
            }
            let fits = rooms.iter().all(|&room| room >= 0);
            count += u64::from(fits && pending.is_empty());
            let mut next = pending
                .pop_if(|_| fits)
                .map(|node| (node as usize, shape.choices(node as usize).start));
            while next.is_none() {
                let Some((node, choice)) = taken.pop().filter(|_| count <= most) else {
                    return count <= most;
                };
                charge(&mut rooms, choice, -1);
                pending.truncate(pending.len() - shape.children(choice).len());
                next = Some((node, choice + 1)).filter(|_| choice + 1 < shape.choices(node).end);
                pending.extend(next.is_none().then_some(node as u32));
            }
            if let Some((node, choice)) = next {
                charge(&mut rooms, choice, 1);
                pending.extend(shape.children(choice));
                taken.push((node, choice));
            }
        }
        false
    }
}
