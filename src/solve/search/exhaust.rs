//! Depth-first search of every path that could beat the target. It proves a small problem closed.
//!
//! Deciding a node lowers all lanes by one vector subtraction, and a branch ends when any lane falls below the target:
//! nearly the pruning of fresh prices, at the cost of a few instructions.

use std::rc::Rc;

use super::ensemble::Ensemble;
use super::lanes::Lanes;
use super::pricing::Priced;
use super::problem::Problem;
use super::{Effort, Search};

/// Up to these many choices, a problem is tried for these many steps: before it is priced, and after.
const TINY: (usize, u64) = (48, 6_000);
const SMALL: (usize, u64) = (200, 50_000);
const FEW_PATHS: u64 = 1 << 16;
/// Paths that few others branch from are long, so a listing gets the steps of this many.
const LISTED_PATHS: u64 = 1 << 21;
const STEPS_A_PATH: u64 = 200;
const TINY_LANES: usize = 8;
const SMALL_LANES: usize = 32;
/// Polling the clock at every node would cost more than the node.
const POLL_STEPS: u64 = 20_000;

/// One node on the current path.
struct Level<const N: usize> {
    position: usize,
    /// The next of its options to try.
    next: usize,
    /// Before the node is decided.
    headroom: [f32; N],
}

impl Search<'_> {
    /// Whether the optimum is now known. Pricing a tiny problem would take longer than searching it.
    pub(super) fn exhaust_if_tiny(&mut self, problem: &Rc<Problem>) -> bool {
        let shape = &problem.shape;
        if shape.choice_count() > TINY.0 || problem.rows() + 2 > TINY_LANES || self.aim.gap > 0.0 {
            return false;
        }
        let order: Vec<u32> = (0..shape.node_count() as u32).rev().collect();
        let is_certain: Vec<bool> = (0..shape.node_count())
            .map(|node| node == shape.root())
            .collect();
        self.exhaust(
            problem,
            &order,
            &is_certain,
            Lanes::<TINY_LANES>::guessed(problem, self.target()),
            TINY.1,
        )
    }

    /// Whether every path that reaches the target was found or ruled out.
    pub(super) fn exhaust_if_small(&mut self, problem: &Rc<Problem>, priced: &Priced) -> bool {
        // Where there must be an end, listing few paths is sure to reach it, while branching may peel off one at a time.
        let paths = || problem.shape.path_counts()[problem.shape.root()];
        let few_paths = match self.aim.effort {
            Effort::Listing if self.branches == 0 => Some(paths().min(LISTED_PATHS)),
            Effort::Listing | Effort::Unlimited => {
                Some(paths()).filter(|&paths| paths <= FEW_PATHS)
            }
            _ => None,
        };
        if problem.shape.choice_count() > SMALL.0 && few_paths.is_none() {
            return false;
        }
        let slack = (priced.bound - self.target()).max(1.0);
        let ensemble = Ensemble::new(problem, &priced.prices, 0.3 * slack);
        let lanes =
            Lanes::<SMALL_LANES>::around(problem, &ensemble, &priced.prices, slack, self.target());
        self.meter.spend(50 * problem.pass_steps());
        self.exhaust(
            problem,
            &ensemble.order,
            &ensemble.is_certain,
            lanes,
            SMALL.1 + STEPS_A_PATH * few_paths.unwrap_or(0),
        )
    }

    /// Whether the search ended within `steps`. Each find raises the target.
    ///
    /// `order` has parents first. It may leave out the nodes that are certain and have one choice.
    fn exhaust<const N: usize>(
        &mut self,
        problem: &Rc<Problem>,
        order: &[u32],
        is_certain: &[bool],
        lanes: Lanes<N>,
        steps: u64,
    ) -> bool {
        let (
            shape,
            target,
            Lanes {
                losses,
                start,
                rates,
            },
        ) = (&problem.shape, self.target(), lanes);
        let mut positions = vec![0; shape.node_count()];
        order
            .iter()
            .enumerate()
            .for_each(|(position, &node)| positions[node as usize] = position);
        // Each node's choices, the least loss first, so that the first lane can end a node early.
        let mut options: Vec<usize> = (0..shape.choice_count()).collect();
        order.iter().for_each(|&node| {
            options[shape.choices(node as usize)]
                .sort_by(|&a, &b| losses[a][0].total_cmp(&losses[b][0]))
        });
        let mut pending = Pending(vec![0; order.len().div_ceil(64)]);
        order
            .iter()
            .enumerate()
            .filter(|(_, node)| is_certain[**node as usize])
            .for_each(|(position, _)| pending.flip(position));
        let flip_children = |pending: &mut Pending, choice: usize| {
            shape
                .children(choice)
                .iter()
                .for_each(|&child| pending.flip(positions[child as usize]));
        };
        let level = |position: usize, headroom| Level {
            position,
            next: shape.choices(order[position] as usize).start,
            headroom,
        };

        let mut picks: Vec<usize> = (0..shape.node_count())
            .map(|node| shape.choices(node).start)
            .collect();
        let mut floor = [0.0f32; N];
        let mut stack =
            Vec::from_iter(pending.first_from(0).map(|position| level(position, start)));
        let (mut spent, mut unpolled) = (0, 0);
        let mut is_leaf = stack.is_empty();
        loop {
            if std::mem::take(&mut is_leaf) {
                let path = shape.path(|node| picks[node]);
                unpolled += 40 + (path.len() * problem.width()) as u64;
                self.offer(problem, &path, &problem.totals(&path));
                let raised = (self.target() - target).max(0.0) * (1.0 - 1e-6);
                floor = rates.map(|rate| (raised * rate) as f32);
            }
            let Some(top) = stack
                .last_mut()
                .filter(|_| unpolled < POLL_STEPS.min(steps))
            else {
                self.meter.spend(unpolled);
                spent += std::mem::take(&mut unpolled);
                if stack.is_empty() || spent >= steps || self.meter.is_interrupted() {
                    return stack.is_empty();
                }
                continue;
            };
            unpolled += 2 + N as u64 / 8;
            let node = order[top.position] as usize;
            let Some(&choice) = options[..shape.choices(node).end]
                .get(top.next)
                .filter(|&&choice| top.headroom[0] - losses[choice][0] >= floor[0])
            else {
                stack.pop();
                stack
                    .last()
                    .iter()
                    .for_each(|parent| flip_children(&mut pending, options[parent.next - 1]));
                continue;
            };
            top.next += 1;
            let headroom: [f32; N] =
                std::array::from_fn(|lane| top.headroom[lane] - losses[choice][lane]);
            if headroom
                .iter()
                .zip(&floor)
                .fold(false, |is_cut, (room, floor)| is_cut | (room < floor))
            {
                continue;
            }
            picks[node] = choice;
            flip_children(&mut pending, choice);
            match pending.first_from(top.position + 1) {
                Some(position) => stack.push(level(position, headroom)),
                None => {
                    flip_children(&mut pending, choice);
                    is_leaf = true;
                }
            }
        }
    }
}

/// The positions in the order that the current path meets.
struct Pending(Vec<u64>);

impl Pending {
    fn flip(&mut self, position: usize) {
        self.0[position / 64] ^= 1 << (position % 64);
    }

    fn first_from(&self, position: usize) -> Option<usize> {
        let mut index = position / 64;
        let mut word = self.0.get(index)? & (u64::MAX << (position % 64));
        while word == 0 {
            index += 1;
            word = *self.0.get(index)?;
        }
        Some(index * 64 + word.trailing_zeros() as usize)
    }
}
