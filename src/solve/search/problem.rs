//! A graph with an objective and limits laid over it, and the smaller problems cut from it.

use std::rc::Rc;
use std::sync::Arc;

use crate::graph::{Shape, Winners};
use crate::model::NONE;

/// Whole numbers up to this size are added exactly in an `f64`.
const EXACT: f64 = (1u64 << 52) as f64;
/// A choice is compared with this many others for dominance, which keeps a wide node linear.
const RIVALS: usize = 16;
/// A node with one choice is merged into its parents if that copies at most this many children: with several parents
/// and with one.
const MERGED_CHILDREN: [usize; 2] = [4, 256];

/// Maximise column 0 of a path's total, while each later column stays within its maximum. All amounts are whole.
pub struct Problem {
    pub shape: Arc<Shape>,
    /// Choice by choice, `width` amounts each.
    amounts: Vec<f64>,
    pub frame: Rc<Frame>,
    origin: Option<Origin>,
}

/// What all problems cut from one have in common.
pub struct Frame {
    pub maxima: Vec<f64>,
    /// For each column, at least the sum of the absolute amounts on any path.
    pub sizes: Vec<f64>,
    /// Every sum of amounts is free of rounding.
    pub is_exact: bool,
    /// At least the relative error of a pass and a few operations after it.
    error: f64,
}

struct Origin {
    parent: Rc<Problem>,
    /// For each choice, its number in the parent.
    choices: Vec<u32>,
    /// For each node of the parent that was merged away, its only choice.
    forced: Vec<u32>,
}

impl Frame {
    /// At least the rounding error of a pass that weighs the value by `weight` and the limits by `prices`.
    pub fn margin(&self, weight: f64, prices: &[f64]) -> f64 {
        let priced = prices
            .iter()
            .zip(&self.sizes[1..])
            .zip(&self.maxima)
            .map(|((price, size), max)| price * (size + max.abs()));
        self.error * (weight * self.sizes[0] + priced.sum::<f64>())
    }

    /// What the limits are worth at these prices.
    pub fn budget(&self, prices: &[f64]) -> f64 {
        dot(prices, &self.maxima)
    }

    /// Whether the totals may be within the limits. Unless sums are exact, only an exact check can tell for sure.
    pub fn may_fit(&self, totals: &[f64]) -> bool {
        self.maxima
            .iter()
            .enumerate()
            .all(|(row, max)| totals[row + 1] <= max + self.doubt(row + 1))
    }

    /// How far a total of this column may be off.
    pub fn doubt(&self, column: usize) -> f64 {
        if self.is_exact {
            0.0
        } else {
            self.error * self.sizes[column]
        }
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

pub fn add(sum: &mut [f64], factor: f64, amounts: &[f64]) {
    sum.iter_mut()
        .zip(amounts)
        .for_each(|(sum, amount)| *sum += factor * amount);
}

/// Runs `$body` on the choices' own scores. A width known at compile time lets the inner loop unroll.
macro_rules! with_scores {
    ($problem:expr, $weight:expr, $prices:expr, |$scores:ident| $body:expr) => {
        with_scores!($problem, $weight, $prices, |$scores| $body, 2 3 4 5 6)
    };
    ($problem:expr, $weight:expr, $prices:expr, |$scores:ident| $body:expr, $($width:literal)*) => {
        let weights: Vec<f64> = std::iter::once($weight).chain($prices.iter().map(|price| -price)).collect();
        match weights.len() {
            $($width => {
                let weights: [f64; $width] = std::array::from_fn(|column| weights[column]);
                let $scores = $problem.amounts.as_chunks::<$width>().0.iter().map(move |choice| dot(choice, &weights));
                $body
            })*
            width => {
                let $scores = $problem.amounts.chunks_exact(width).map(|choice| dot(choice, &weights));
                $body
            }
        }
    };
}

impl Problem {
    pub fn new(shape: Arc<Shape>, amounts: Vec<f64>, maxima: Vec<f64>, sizes: Vec<f64>) -> Problem {
        // A sum of n terms is off by at most n half-ulps of the sum of their sizes. Some tests chain three such sums.
        let error = 2.0 * (shape.size() as usize + 2 * sizes.len() + 300) as f64 * f64::EPSILON;
        let frame = Frame {
            is_exact: sizes.iter().all(|&size| size <= EXACT),
            maxima,
            sizes,
            error,
        };
        Problem {
            shape,
            amounts,
            frame: Rc::new(frame),
            origin: None,
        }
    }

    pub fn width(&self) -> usize {
        self.frame.sizes.len()
    }

    pub fn rows(&self) -> usize {
        self.width() - 1
    }

    #[inline]
    pub fn amounts(&self, choice: usize) -> &[f64] {
        &self.amounts[choice * self.width()..][..self.width()]
    }

    pub fn all_amounts(&self) -> &[f64] {
        &self.amounts
    }

    /// The steps of one priced pass.
    pub fn pass_steps(&self) -> u64 {
        self.shape.size() + self.amounts.len() as u64 / 4 + 20
    }

    pub fn totals(&self, path: &[u32]) -> Vec<f64> {
        let mut totals = vec![0.0; self.width()];
        path.iter()
            .for_each(|&choice| add(&mut totals, 1.0, self.amounts(choice as usize)));
        totals
    }

    /// For each choice, `weight` times its value, less its use at these prices.
    pub fn score(&self, weight: f64, prices: &[f64], scores: &mut Vec<f64>) {
        scores.clear();
        with_scores!(self, weight, prices, |own| scores.extend(own));
    }

    /// Finds each node's best choice at these prices.
    pub fn elect(&self, prices: &[f64], winners: &mut Winners) {
        with_scores!(self, 1.0, prices, |own| self.shape.elect(own, winners));
    }

    /// The choice's number in `ancestor`, a problem that this one was cut from.
    pub fn choice_in(&self, ancestor: &Problem, mut choice: u32) -> u32 {
        let mut problem = self;
        while let Some(origin) = problem
            .origin
            .as_ref()
            .filter(|_| !std::ptr::eq(problem, ancestor))
        {
            (problem, choice) = (&origin.parent, origin.choices[choice as usize]);
        }
        choice
    }

    /// The path in the first problem that this path stands for.
    pub fn lift(&self, mut path: Vec<u32>) -> Vec<u32> {
        let mut problem = self;
        while let Some(Origin {
            parent,
            choices,
            forced,
        }) = &problem.origin
        {
            let mut picks = forced.clone();
            for choice in path.into_iter().map(|choice| choices[choice as usize]) {
                picks[parent.shape.node_of(choice as usize)] = choice;
            }
            (problem, path) = (parent, parent.shape.path(|node| picks[node] as usize));
        }
        path
    }

    /// The problem of the paths that use only kept choices, or `None` if there is none.
    ///
    /// Forced choices are folded into their parents, and a choice that another beats in every column is dropped.
    pub fn restrict(self: &Rc<Problem>, keep: impl Fn(usize) -> bool) -> Option<Rc<Problem>> {
        let (shape, width) = (&self.shape, self.width());
        let mut parents = vec![0u32; shape.node_count()];
        parents[shape.root()] = 1;
        let mut reached = Vec::new();
        for node in (0..shape.node_count()).rev() {
            if parents[node] > 0 {
                reached.push(node);
                let kept = shape.choices(node).filter(|&choice| keep(choice));
                kept.flat_map(|choice| shape.children(choice))
                    .for_each(|&child| parents[child as usize] += 1);
            }
        }

        let (mut cut, mut amounts, mut origins) = (Shape::default(), Vec::new(), Vec::new());
        let mut forced = vec![NONE; shape.node_count()];
        // What stands in for each node that has a path: the amounts folded out of it, and the nodes left of it.
        let (mut stand_ins, mut folded) = (vec![NONE; shape.node_count()], Drafts::new(width));
        let mut drafts = Drafts::new(width);
        for node in reached.into_iter().rev() {
            drafts.clear();
            for choice in shape.choices(node).filter(|&choice| keep(choice)) {
                let children = shape
                    .children(choice)
                    .iter()
                    .map(|&child| stand_ins[child as usize]);
                if children.clone().all(|child| child != NONE) {
                    drafts.open(choice as u32, self.amounts(choice));
                    children.for_each(|child| {
                        drafts.extend(
                            folded.amounts(child as usize),
                            folded.children(child as usize),
                        )
                    });
                    drafts.close(self.frame.is_exact);
                }
            }
            let mut survivors = drafts.survivors();
            let Some(first) = survivors.next() else {
                continue;
            };
            stand_ins[node] = folded.entries.len() as u32;
            let is_small =
                drafts.children(first).len() <= MERGED_CHILDREN[usize::from(parents[node] == 1)];
            if survivors.next().is_none() && is_small && node != shape.root() {
                forced[node] = drafts.entries[first].origin;
                folded.open(NONE, drafts.amounts(first));
                folded.extend(&[], drafts.children(first));
                continue;
            }
            for survivor in drafts.survivors() {
                cut.add_choice(drafts.children(survivor).iter().copied());
                amounts.extend_from_slice(drafts.amounts(survivor));
                origins.push(drafts.entries[survivor].origin);
            }
            folded.open(NONE, &[]);
            folded.extend(&[], &[cut.close_node()]);
        }
        let origin = Some(Origin {
            parent: self.clone(),
            choices: origins,
            forced,
        });
        (stand_ins[shape.root()] != NONE).then(|| {
            Rc::new(Problem {
                shape: Arc::new(cut),
                amounts,
                frame: self.frame.clone(),
                origin,
            })
        })
    }
}

struct Entry {
    /// `NONE` once another dominates it.
    origin: u32,
    children: std::ops::Range<u32>,
}

/// Choices under construction.
struct Drafts {
    width: usize,
    entries: Vec<Entry>,
    amounts: Vec<f64>,
    children: Vec<u32>,
}

impl Drafts {
    fn new(width: usize) -> Drafts {
        Drafts {
            width,
            entries: Vec::new(),
            amounts: Vec::new(),
            children: Vec::new(),
        }
    }

    fn clear(&mut self) {
        self.entries.clear();
        self.amounts.clear();
        self.children.clear();
    }

    fn amounts(&self, entry: usize) -> &[f64] {
        &self.amounts[entry * self.width..][..self.width]
    }

    fn children(&self, entry: usize) -> &[u32] {
        let range = &self.entries[entry].children;
        &self.children[range.start as usize..range.end as usize]
    }

    fn open(&mut self, origin: u32, amounts: &[f64]) {
        self.entries.push(Entry {
            origin,
            children: self.children.len() as u32..self.children.len() as u32,
        });
        self.amounts.extend_from_slice(amounts);
        self.amounts.resize(self.entries.len() * self.width, 0.0);
    }

    fn extend(&mut self, amounts: &[f64], children: &[u32]) {
        let last = self.entries.len() - 1;
        add(&mut self.amounts[last * self.width..], 1.0, amounts);
        self.children.extend_from_slice(children);
        self.entries[last].children.end = self.children.len() as u32;
    }

    /// Compares the last entry with those before it. Rounded amounts cannot show dominance.
    fn close(&mut self, is_exact: bool) {
        let last = self.entries.len() - 1;
        let beats = |winner: &[f64], loser: &[f64]| {
            winner[0] >= loser[0] && winner[1..].iter().zip(&loser[1..]).all(|(a, b)| a <= b)
        };
        for rival in last.saturating_sub(if is_exact { RIVALS } else { 0 })..last {
            // Not `!=`: that calls `memcmp`, which is very slow on some processors if the list was never allocated.
            if self.entries[rival].origin == NONE
                || self.children(rival).iter().ne(self.children(last))
            {
                continue;
            } else if beats(self.amounts(rival), self.amounts(last)) {
                self.entries.pop();
                self.amounts.truncate(last * self.width);
                return;
            } else if beats(self.amounts(last), self.amounts(rival)) {
                self.entries[rival].origin = NONE;
            }
        }
    }

    fn survivors(&self) -> impl Iterator<Item = usize> {
        (0..self.entries.len()).filter(|&entry| self.entries[entry].origin != NONE)
    }
}
