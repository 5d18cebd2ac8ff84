//! Splits a problem in two, at the largest decision that the prices leave open.

use std::cmp::Ordering;
use std::rc::Rc;

use super::losses::Losses;
use super::pricing::Priced;
use super::problem::{Problem, add};

/// Only the open decisions nearest the root are sized up.
const MOST_CANDIDATES: usize = 24;

/// A part of the search that is still open: the paths of `base` that take or avoid some choices.
#[derive(Clone)]
pub struct Branch {
    pub base: Rc<Problem>,
    /// Each choice, and whether it is taken.
    pub decisions: Vec<(u32, bool)>,
    pub bound: f64,
    pub prices: Option<Vec<f64>>,
    pub depth: u32,
    /// The branches with the highest rank go first.
    pub rank: (f64, u64),
}

impl Branch {
    pub fn problem(&self) -> Option<Rc<Problem>> {
        if self.decisions.is_empty() {
            return Some(self.base.clone());
        }
        let shape = &self.base.shape;
        let (mut allowed, mut points) = (
            vec![true; shape.choice_count()],
            vec![0; shape.choice_count()],
        );
        for &(choice, is_taken) in &self.decisions {
            (allowed[choice as usize], points[choice as usize]) = (is_taken, is_taken.into());
        }
        let wanted = points.iter().sum();
        shape
            .demand(&mut allowed, points, wanted)
            .then(|| self.base.restrict(|choice| allowed[choice]))?
    }
}

impl Ord for Branch {
    fn cmp(&self, other: &Branch) -> Ordering {
        self.rank
            .0
            .total_cmp(&other.rank.0)
            .then(self.rank.1.cmp(&other.rank.1))
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Branch) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Branch) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch {}

pub struct Split {
    pub choice: u32,
    /// Whether the mix takes the choice more often than not.
    pub is_likely: bool,
    /// About how much priced use moves if the mix is forced one way or the other.
    pub size: f64,
}

/// `None` if the problem has only one path.
pub fn split(problem: &Problem, priced: &Priced, losses: &Losses) -> Option<Split> {
    let shape = &problem.shape;
    let mut shares = vec![0.0; shape.choice_count()];
    priced.mix.iter().for_each(|(weight, path)| {
        path.iter()
            .for_each(|&choice| shares[choice as usize] += weight)
    });
    let below = |top: usize| {
        let (mut totals, mut pending) = (vec![0.0; problem.width()], vec![top]);
        while let Some(choice) = pending.pop() {
            add(&mut totals, 1.0, problem.amounts(choice));
            pending.extend(
                shape
                    .children(choice)
                    .iter()
                    .map(|&child| losses.picks[child as usize] as usize),
            );
        }
        totals
    };
    // A limit without a price still counts a little, since it may be what stands in the way.
    let sizes = &problem.frame.sizes;
    let weights: Vec<f64> = priced
        .prices
        .iter()
        .zip(&sizes[1..])
        .map(|(price, size)| price + 0.01 * sizes[0].max(1.0) / size.max(1.0))
        .collect();
    let two_likeliest = |node: usize| {
        let likeliest = |except: Option<usize>| {
            let used = shape
                .choices(node)
                .filter(|&choice| shares[choice] > 1e-9 && Some(choice) != except);
            used.max_by(|&a, &b| shares[a].total_cmp(&shares[b]))
        };
        let first = likeliest(None)?;
        Some((first, likeliest(Some(first))?))
    };
    let size_up = |(first, second): (usize, usize)| {
        let (one, other) = (below(first), below(second));
        let distance: f64 = one[1..]
            .iter()
            .zip(&other[1..])
            .zip(&weights)
            .map(|((a, b), weight)| (a - b).abs() * weight)
            .sum();
        Split {
            choice: first as u32,
            is_likely: shares[first] >= 0.5,
            size: distance * (shares[first] * shares[second]).sqrt(),
        }
    };
    let open = (0..shape.node_count())
        .rev()
        .filter_map(two_likeliest)
        .take(MOST_CANDIDATES);
    open.map(size_up)
        .max_by(|a, b| a.size.total_cmp(&b.size))
        .or_else(|| {
            let path = shape.path(|node| losses.picks[node] as usize);
            let choice = path
                .into_iter()
                .find(|&choice| shape.choices(shape.node_of(choice as usize)).len() > 1)?;
            Some(Split {
                choice,
                is_likely: true,
                size: 0.0,
            })
        })
}
