//! Depth-first search of every path that could beat the target. It proves a small problem closed.
//!
//! Each lane holds the bound at one price vector. Deciding a node lowers all lanes by one vector subtraction, and a
//! branch ends when any lane falls below the target: nearly the pruning of fresh prices, at the cost of a few instructions.

use std::rc::Rc;

use super::Search;
use super::ensemble::{Ensemble, factorise};
use super::knob;
use super::problem::{Problem, add};

const LANES: usize = 32;
/// At most this many lanes watch one limit each, regardless of value.
const LIMIT_LANES: usize = 12;
/// Polling the clock at every node would cost more than the node.
const POLL_STEPS: u64 = 20_000;

type Lanes = [f32; LANES];

/// One node on the current path.
struct Level {
    position: usize,
    /// The next of its options to try.
    next: usize,
    /// Before the node is decided.
    headroom: Lanes,
}

impl Search<'_> {
    /// Whether, within `steps`, every path worth `target` or more was found or ruled out. Finds raise the target.
    pub(super) fn exhaust(
        &mut self,
        problem: &Rc<Problem>,
        prices: &[f64],
        bound: f64,
        target: f64,
        steps: u64,
    ) -> bool {
        let shape = &problem.shape;
        let slack = (bound - target).max(1.0);
        let ensemble = Ensemble::new(problem, prices, knob(20, 0.3) * slack);
        let lanes = lanes(problem, &ensemble, prices, slack);
        let (losses, start, rates) = lane_losses(problem, &lanes, target);
        self.meter.spend(50 * problem.pass_steps());
        let order = &ensemble.order;
        let mut positions = vec![0; shape.node_count()];
        order.iter().enumerate().for_each(|(position, &node)| positions[node as usize] = position);
        // Each node's choices, the least loss first, so that the first lane can end a node early.
        let mut options: Vec<usize> = (0..shape.choice_count()).collect();
        order.iter().for_each(|&node| {
            options[shape.choices(node as usize)].sort_by(|&a, &b| losses[a][0].total_cmp(&losses[b][0]))
        });
        let mut pending = Pending(vec![0; order.len().div_ceil(64)]);
        order
            .iter()
            .enumerate()
            .filter(|(_, node)| ensemble.is_certain[**node as usize])
            .for_each(|(position, _)| pending.flip(position));
        let flip_children = |pending: &mut Pending, choice: usize| {
            shape.children(choice).iter().for_each(|&child| pending.flip(positions[child as usize]));
        };
        let level = |position: usize, headroom| Level {
            position,
            next: shape.choices(order[position] as usize).start,
            headroom,
        };

        let mut picks: Vec<usize> = (0..shape.node_count()).map(|node| shape.choices(node).start).collect();
        let mut floor = [0.0f32; LANES];
        let mut stack = Vec::from_iter(pending.first_from(0).map(|position| level(position, start)));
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
            let Some(top) = stack.last_mut().filter(|_| unpolled < POLL_STEPS.min(steps)) else {
                self.meter.spend(unpolled);
                spent += std::mem::take(&mut unpolled);
                if stack.is_empty() || spent >= steps || self.meter.is_interrupted() {
                    return stack.is_empty();
                }
                continue;
            };
            unpolled += 6;
            let node = order[top.position] as usize;
            let Some(&choice) = options[..shape.choices(node).end]
                .get(top.next)
                .filter(|&&choice| top.headroom[0] - losses[choice][0] >= floor[0])
            else {
                stack.pop();
                stack.last().iter().for_each(|parent| flip_children(&mut pending, options[parent.next - 1]));
                continue;
            };
            top.next += 1;
            let headroom: Lanes = std::array::from_fn(|lane| top.headroom[lane] - losses[choice][lane]);
            if headroom.iter().zip(&floor).fold(false, |is_cut, (room, floor)| is_cut | (room < floor)) {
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

/// Each lane's weight of the value, 1 or 0, and its prices. Any that are not negative give true bounds.
fn lanes(problem: &Problem, ensemble: &Ensemble, prices: &[f64], slack: f64) -> Vec<(f64, Vec<f64>)> {
    let rows = problem.rows();
    let mut watched: Vec<usize> = (0..rows).collect();
    let fullness =
        |row: usize| (ensemble.mean[row + 1] - problem.frame.maxima[row]) / problem.frame.sizes[row + 1].max(1.0);
    watched.sort_by(|&a, &b| fullness(b).total_cmp(&fullness(a)));
    watched.truncate(LIMIT_LANES);
    let size = watched.len();
    let mut lanes = vec![(1.0, prices.to_vec())];
    lanes.extend(watched.iter().map(|&row| (0.0, (0..rows).map(|other| f64::from(other == row)).collect())));

    // The other lanes surround the best prices, furthest out where a change of price flips the fewest choices.
    let mut factor = vec![0.0; size * size];
    for (choice, chance) in ensemble.chances.iter().enumerate() {
        let shift: Vec<f64> = watched.iter().map(|&row| ensemble.shift(choice)[row + 1]).collect();
        factor.chunks_mut(size.max(1)).zip(&shift).for_each(|(row, own)| add(row, chance * own, &shift));
    }
    (0..size).for_each(|at| factor[at * size + at] = factor[at * size + at] * 1.01 + 0.1);
    factorise(&mut factor, size);
    let mut random = fastrand::Rng::with_seed(1);
    while lanes.len() < LANES {
        let mut step: Vec<f64> = (0..size).map(|_| random.f64() - 0.5).collect();
        let length = step.iter().map(|part| part * part).sum::<f64>().sqrt().max(1e-9);
        let radius = slack * knob(21, 2.0) * (0.5 + random.f64()) / length;
        for at in (0..size).rev() {
            step[at] = (step[at] - (at + 1..size).map(|later| factor[later * size + at] * step[later]).sum::<f64>())
                * factor[at * size + at];
        }
        for sign in [radius, -radius] {
            let mut moved = prices.to_vec();
            watched
                .iter()
                .zip(&step)
                .for_each(|(&row, step)| moved[row] = (moved[row] + sign * step).clamp(0.0, 1e30).max(0.0));
            lanes.push((1.0, moved));
        }
    }
    lanes.truncate(LANES);
    lanes
}

/// What each choice takes from each lane, how far each lane starts above the target, and what a unit of value is in
/// each. Lanes are scaled to start near 1, so that no size of number overflows them.
fn lane_losses(problem: &Problem, lanes: &[(f64, Vec<f64>)], target: f64) -> (Vec<Lanes>, Lanes, [f64; LANES]) {
    let (shape, frame) = (&problem.shape, &problem.frame);
    let (mut losses, mut start, mut scores) = (vec![[0.0; LANES]; shape.choice_count()], [0.0; LANES], Vec::new());
    let mut rates = [0.0; LANES];
    // Each subtraction on a living path is off by less than one part in 2^23 of the lane's start.
    let inflation = 1.0 + (shape.node_count() + 4) as f64 * 2.0 * f64::from(f32::EPSILON);
    for (lane, (weight, prices)) in lanes.iter().enumerate() {
        problem.score(*weight, prices, &mut scores);
        let best = shape.maximise(&mut scores);
        let headroom = best[shape.root()] + frame.budget(prices) + frame.margin(*weight, prices) - weight * target;
        let scale = headroom.abs().max(1e-100).recip();
        for (node, top) in best.iter().enumerate() {
            shape.choices(node).for_each(|choice| losses[choice][lane] = ((top - scores[choice]) * scale) as f32);
        }
        (start[lane], rates[lane]) = ((headroom * scale * inflation) as f32, weight * scale);
    }
    (losses, start, rates)
}
