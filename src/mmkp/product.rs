//! The paper's filtered Cartesian products (section 5.3), for the filters that judge an item by itself.

use fastrand::Rng;

use super::Filter;
use super::set::{Set, View};
use crate::model::{NONE, Stop};

/// A product is enumerated whole up to this many times `k` pairs, and sampled past that.
const WHOLE_PRODUCT: usize = 4;

/// Partial configurations. `ratio` and `value` keep them best first.
#[derive(Default)]
struct Items {
    amounts: Vec<f32>,
    cells: Vec<u32>,
}

struct Flattener<'a> {
    filter: Filter,
    k: usize,
    width: usize,
    random: &'a mut Rng,
    /// Items share their parts. A cell is `(choice, NONE)` or a pair of earlier cells.
    cells: Vec<(u32, u32)>,
}

/// At most `k` paths.
pub fn keep(
    set: &Set,
    view: &View,
    k: usize,
    filter: Filter,
    random: &mut Rng,
    stop: &Stop,
) -> Vec<Vec<u32>> {
    let shape = &set.shape;
    let mut uses = vec![0u32; shape.node_count()];
    (0..shape.choice_count())
        .flat_map(|choice| shape.children(choice))
        .for_each(|&child| uses[child as usize] += 1);
    let mut flattener = Flattener {
        filter,
        k,
        width: view.width,
        random,
        cells: Vec::new(),
    };
    let mut lists: Vec<Items> = Vec::with_capacity(shape.node_count());
    let mut collect_at = 1 << 22;
    for node in 0..shape.node_count() {
        let mut union = Items::default();
        for choice in shape.choices(node) {
            let mut items = Items {
                amounts: view.of(set.origins[choice]).to_vec(),
                cells: vec![flattener.cell(choice as u32, NONE)],
            };
            for &child in shape.children(choice) {
                if stop.is_requested() {
                    return Vec::new();
                }
                items = flattener.multiply(&items, &lists[child as usize]);
                uses[child as usize] -= 1;
                if uses[child as usize] == 0 {
                    lists[child as usize] = Items::default();
                }
                if flattener.cells.len() > collect_at {
                    let live = lists.iter_mut().chain([&mut items, &mut union]);
                    flattener.collect_garbage(live.collect());
                    collect_at = collect_at.max(2 * flattener.cells.len());
                }
            }
            union.amounts.append(&mut items.amounts);
            union.cells.append(&mut items.cells);
        }
        let kept = flattener.select(&union.amounts);
        let amounts = kept
            .iter()
            .flat_map(|&item| &union.amounts[item * view.width..][..view.width])
            .copied()
            .collect();
        lists.push(Items {
            amounts,
            cells: kept.iter().map(|&item| union.cells[item]).collect(),
        });
    }
    lists[shape.root()]
        .cells
        .iter()
        .map(|&cell| flattener.path(cell))
        .collect()
}

impl Flattener<'_> {
    fn cell(&mut self, first: u32, second: u32) -> u32 {
        self.cells.push((first, second));
        self.cells.len() as u32 - 1
    }

    fn path(&self, cell: u32) -> Vec<u32> {
        let (mut path, mut pending) = (Vec::new(), vec![cell]);
        while let Some(cell) = pending.pop() {
            match self.cells[cell as usize] {
                (choice, NONE) => path.push(choice),
                (left, right) => pending.extend([right, left]),
            }
        }
        path
    }

    fn collect_garbage(&mut self, mut live: Vec<&mut Items>) {
        let mut numbers = vec![NONE; self.cells.len()];
        live.iter()
            .flat_map(|items| &items.cells)
            .for_each(|&cell| numbers[cell as usize] = 0);
        for (cell, &(left, right)) in self.cells.iter().enumerate().rev() {
            if numbers[cell] != NONE && right != NONE {
                (numbers[left as usize], numbers[right as usize]) = (0, 0);
            }
        }
        for (cell, (left, right)) in std::mem::take(&mut self.cells).into_iter().enumerate() {
            if numbers[cell] != NONE {
                numbers[cell] = if right == NONE {
                    self.cell(left, NONE)
                } else {
                    self.cell(numbers[left as usize], numbers[right as usize])
                };
            }
        }
        live.iter_mut()
            .flat_map(|items| &mut items.cells)
            .for_each(|cell| *cell = numbers[*cell as usize]);
    }

    fn multiply(&mut self, left: &Items, right: &Items) -> Items {
        let (pairs, width) = (self.pairs(left.cells.len(), right.cells.len()), self.width);
        let mut sums = Vec::with_capacity(pairs.len() * width);
        for &(first, second) in &pairs {
            sums.extend(
                left.amounts[first * width..][..width]
                    .iter()
                    .zip(&right.amounts[second * width..])
                    .map(|(a, b)| a + b),
            );
        }
        let kept = self.select(&sums);
        Items {
            amounts: kept
                .iter()
                .flat_map(|&pair| &sums[pair * width..][..width])
                .copied()
                .collect(),
            cells: kept
                .iter()
                .map(|&pair| self.cell(left.cells[pairs[pair].0], right.cells[pairs[pair].1]))
                .collect(),
        }
    }

    /// The pairs worth weighing. All `k²` would take too long for the `k` of the paper's experiments.
    fn pairs(&mut self, left: usize, right: usize) -> Vec<(usize, usize)> {
        let most = WHOLE_PRODUCT * self.k;
        if left * right <= most {
            return (0..left)
                .flat_map(|first| (0..right).map(move |second| (first, second)))
                .collect();
        } else if matches!(self.filter, Filter::Ratio | Filter::Value) {
            // A pair that `k` others beat on both sides is left out. For `value` this loses nothing.
            return (0..left)
                .flat_map(|first| {
                    (0..right.min(self.k / (first + 1))).map(move |second| (first, second))
                })
                .collect();
        }
        let mut pairs: Vec<_> = (0..most)
            .map(|_| {
                (
                    self.random.u32(..left as u32) as usize,
                    self.random.u32(..right as u32) as usize,
                )
            })
            .collect();
        pairs.extend([(0, 0), (left - 1, right - 1)]);
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }

    /// Which of the items with these amounts to keep.
    fn select(&mut self, amounts: &[f32]) -> Vec<usize> {
        let length = |resources: &[f32]| {
            resources
                .iter()
                .map(|amount| amount * amount)
                .sum::<f32>()
                .sqrt()
        };
        let rank = |item: &[f32]| match self.filter {
            // An item that uses nothing is the paper's empty item, which every optional set keeps.
            Filter::Ratio if item.len() > 1 && length(&item[1..]) == 0.0 => f32::NEG_INFINITY,
            Filter::Ratio if item.len() > 1 => -item[0] / length(&item[1..]),
            Filter::Random => self.random.f32(),
            Filter::Even if item.len() > 1 => length(&item[1..]),
            _ => -item[0],
        };
        let mut ranked: Vec<(f32, u32)> = amounts.chunks(self.width).map(rank).zip(0..).collect();
        let order = |a: &(f32, u32), b: &(f32, u32)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if ranked.len() > self.k && self.filter != Filter::Even {
            ranked.select_nth_unstable_by(self.k, order);
            ranked.truncate(self.k);
        }
        ranked.sort_unstable_by(order);
        let (last, kept) = (ranked.len() - 1, ranked.len().min(self.k));
        (0..kept)
            .map(|at| ranked[at * last / (kept - 1).max(1)].1 as usize)
            .collect()
    }
}
