//! Beam search over the core. It finds answers and proves nothing.
//!
//! A partial path is ranked by how little it has lost, and by how likely the undecided nodes are to fill the priced
//! limits without breaking any. States are stored column by column, so that ranking them uses vector instructions.

use std::rc::Rc;

use super::Search;
use super::ensemble::{Ensemble, whiten};
use super::outlook::{MOST_COUPLED, Outlook};
use super::problem::Problem;
use crate::model::NONE;

/// A state that ranks this much worse than the best is dropped, even if there is room for it.
const WORST_RANK: f32 = 32.0;
const BUCKETS: usize = 256;
/// Bounds the memory of the trail back to each state's choices.
const MOST_HISTORY: usize = 1 << 23;

/// The columns of a state's numbers. The expected excess over each limit follows them.
const SURPRISE: usize = 0;
const LOSS: usize = 1;
const VALUE: usize = 2;
const EXCESS: usize = 3;

/// What deciding a node adds to a state.
#[derive(Default)]
struct Move {
    choice: u32,
    numbers: Vec<f32>,
    hash: u64,
}

#[derive(Default)]
struct States {
    count: usize,
    /// Column by column.
    numbers: Vec<f32>,
    /// Equal for states with the same totals and the same nodes to come.
    hashes: Vec<u64>,
    /// State by state, a bit for each uncertain node that its path must still decide.
    pending: Vec<u64>,
}

impl States {
    fn column(&self, column: usize) -> &[f32] {
        &self.numbers[column * self.count..][..self.count]
    }
}

struct Beam<'a> {
    core: &'a Problem,
    ensemble: &'a Ensemble,
    outlook: Outlook,
    width: usize,
    slack: f32,
    /// For each uncertain node, its bit in `States::pending`.
    bits: Vec<u32>,
    words: usize,
    states: States,
    spare: States,
    /// The moves of the node in hand. The first is to pass it by.
    moves: Vec<Move>,
    /// Move by move, the rank of each state after it. Lower is better.
    ranks: Vec<f32>,
    factor: Vec<f64>,
    whitened: Vec<f32>,
    seen: Vec<u64>,
    /// For each state of each level, the state that it came from and the choice made.
    history: Vec<(u32, u32)>,
    level_starts: Vec<usize>,
}

impl Search<'_> {
    /// `slack` is the most that a better answer can lose. Returns false if no finished path was within the limits.
    pub(super) fn beam(
        &mut self,
        core: &Rc<Problem>,
        prices: &[f64],
        temperature: f64,
        width: usize,
        slack: f64,
    ) -> bool {
        let ensemble = Ensemble::new(core, prices, temperature);
        let width = width.min(MOST_HISTORY / (ensemble.order.len() + 1)).max(1);
        let mut beam = Beam::new(core, &ensemble, prices, temperature, width, slack);
        self.meter.spend(20 * core.pass_steps());
        for &node in &ensemble.order {
            self.meter.spend(beam.decide(node as usize));
            if beam.states.count == 0 || self.meter.is_interrupted() {
                return true;
            }
        }
        let states = &beam.states;
        // The states' numbers are rounded, so a few of the best that seem to fit are checked.
        let seems_to_fit = |&state: &usize| {
            (0..core.rows()).all(|row| {
                f64::from(states.column(EXCESS + row)[state])
                    < 0.5 + 1e-6 * core.frame.sizes[row + 1]
            })
        };
        let mut finalists: Vec<usize> = (0..states.count).filter(seems_to_fit).collect();
        finalists.sort_by(|&a, &b| states.column(VALUE)[b].total_cmp(&states.column(VALUE)[a]));
        finalists
            .into_iter()
            .take(8)
            .map(|state| beam.path(state))
            .any(|path| self.offer(core, &path, &core.totals(&path)))
    }
}

impl<'a> Beam<'a> {
    fn new(
        core: &'a Problem,
        ensemble: &'a Ensemble,
        prices: &[f64],
        temperature: f64,
        width: usize,
        slack: f64,
    ) -> Beam<'a> {
        let (shape, frame) = (&core.shape, &core.frame);
        let outlook = Outlook::new(core, ensemble, prices, temperature);

        // A node's bit is used again once the node is decided.
        let (mut bits, mut free, mut bit_count) = (vec![NONE; shape.node_count()], Vec::new(), 0);
        for node in ensemble.order.iter().map(|&node| node as usize) {
            for &child in shape
                .choices(node)
                .flat_map(|choice| shape.children(choice))
            {
                if bits[child as usize] == NONE {
                    bit_count += u32::from(free.is_empty());
                    bits[child as usize] = free.pop().unwrap_or(bit_count - 1);
                }
            }
            free.extend(Some(bits[node]).filter(|&bit| bit != NONE));
        }
        let words = (bit_count as usize).div_ceil(64);
        let excesses = ensemble.mean[1..]
            .iter()
            .zip(&frame.maxima)
            .map(|(mean, max)| (mean - max) as f32);
        let states = States {
            count: 1,
            numbers: [0.0; EXCESS].into_iter().chain(excesses).collect(),
            hashes: vec![0],
            pending: vec![0; words],
        };
        let (spare, moves, ranks, factor, whitened, seen, history, level_starts) =
            Default::default();
        Beam {
            core,
            ensemble,
            outlook,
            width,
            slack: slack as f32 * 1.001,
            bits,
            words,
            states,
            spare,
            moves,
            ranks,
            factor,
            whitened,
            seen,
            history,
            level_starts,
        }
    }

    fn is_pending(&self, state: usize, node: usize) -> bool {
        let bit = self.bits[node] as usize;
        self.ensemble.is_certain[node]
            || (bit != NONE as usize
                && self.states.pending[state * self.words + bit / 64] >> (bit % 64) & 1 == 1)
    }

    /// Returns the steps taken.
    fn decide(&mut self, node: usize) -> u64 {
        let choices = self.core.shape.choices(node);
        self.outlook.include(self.ensemble, choices.clone(), -1.0);
        if !(0..self.states.count).any(|state| self.is_pending(state, node)) {
            return 20 + self.states.count as u64;
        }
        let move_count = self.list_moves(node);
        self.rank(node, move_count);
        self.select(node);
        let rows = self.core.rows();
        (150 + 10 * rows * move_count
            + self.states.count * (6 + rows + move_count * (2 + rows / 4))) as u64
    }

    fn list_moves(&mut self, node: usize) -> usize {
        let (shape, ensemble) = (&self.core.shape, self.ensemble);
        let mixed = |seed: u64| fastrand::Rng::with_seed(seed).u64(..);
        let passing = (!ensemble.is_certain[node]).then_some(None);
        let options = passing.into_iter().chain(shape.choices(node).map(Some));
        let count = options.clone().count();
        self.moves
            .resize_with(self.moves.len().max(count), Move::default);
        for (entry, option) in self.moves.iter_mut().zip(options) {
            entry.numbers.clear();
            (entry.choice, entry.hash) = (NONE, 0);
            if let Some(choice) = option {
                let own = [ensemble.surprises[choice], ensemble.losses[choice]];
                entry.numbers.extend(
                    own.iter()
                        .chain(ensemble.shift(choice))
                        .map(|&number| number as f32),
                );
                let totals = (1..)
                    .zip(self.core.amounts(choice))
                    .map(|(column, &amount)| mixed(!column).wrapping_mul(amount as i64 as u64));
                let nodes = shape
                    .children(choice)
                    .iter()
                    .map(|&child| mixed(child.into()));
                (entry.choice, entry.hash) = (
                    choice as u32,
                    totals
                        .chain(nodes)
                        .fold(mixed(node as u64).wrapping_neg(), u64::wrapping_add),
                );
            }
            entry.numbers.resize(EXCESS + self.core.rows(), 0.0);
        }
        count
    }

    fn rank(&mut self, node: usize, move_count: usize) {
        let (states, count, coupled) = (&self.states, self.states.count, &self.outlook.coupled);
        let size = coupled.len();
        self.outlook.factor(&mut self.factor);
        self.whitened.clear();
        for (at, &(row, room)) in coupled.iter().enumerate() {
            self.whitened.extend(
                states
                    .column(EXCESS + row)
                    .iter()
                    .map(|excess| excess + room as f32),
            );
            let (earlier, own) = self.whitened.split_at_mut(at * count);
            for (column, &weight) in earlier.chunks_exact(count).zip(&self.factor[at * size..]) {
                own.iter_mut()
                    .zip(column)
                    .for_each(|(own, known)| *own -= weight as f32 * known);
            }
            let scale = self.factor[at * size + at] as f32;
            own.iter_mut().for_each(|own| *own *= scale);
        }
        self.ranks.clear();
        for entry in &self.moves[..move_count] {
            let (first, room) = (self.ranks.len(), self.slack - entry.numbers[LOSS]);
            let bases = states.column(SURPRISE).iter().zip(states.column(LOSS));
            self.ranks.extend(bases.map(|(surprise, &loss)| {
                if loss <= room {
                    surprise + entry.numbers[SURPRISE]
                } else {
                    f32::INFINITY
                }
            }));
            if !self.ensemble.is_certain[node] {
                for state in 0..count {
                    if self.is_pending(state, node) == (entry.choice == NONE) {
                        self.ranks[first + state] = f32::INFINITY;
                    }
                }
            }
            let ranks = &mut self.ranks[first..];
            let mut shift = [0.0; MOST_COUPLED];
            shift
                .iter_mut()
                .zip(coupled)
                .for_each(|(shift, &(row, _))| *shift = entry.numbers[EXCESS + row].into());
            whiten(&self.factor, &mut shift[..size]);
            for (column, shift) in self
                .whitened
                .chunks_exact(count)
                .zip(shift.map(|shift| shift as f32))
            {
                ranks
                    .iter_mut()
                    .zip(column)
                    .for_each(|(rank, own)| *rank += 0.5 * (own + shift) * (own + shift));
            }
            for (row, variance) in self.outlook.variances.iter().enumerate() {
                let (shift, weight) = (
                    entry.numbers[EXCESS + row],
                    (0.5 / (variance.max(0.0) + 0.05)) as f32,
                );
                for (rank, excess) in ranks.iter_mut().zip(states.column(EXCESS + row)) {
                    let over = if excess + shift > 0.0 {
                        excess + shift
                    } else {
                        0.0
                    };
                    *rank += weight * over * over;
                }
            }
        }
    }

    /// Keeps the best `width` distinct candidates, found by a histogram of their ranks.
    fn select(&mut self, node: usize) {
        let best = self.ranks.iter().fold(
            f32::INFINITY,
            |best, &rank| if rank < best { rank } else { best },
        );
        let fineness = BUCKETS as f32 / (WORST_RANK + best);
        let bucket = |rank: f32| {
            if rank < f32::INFINITY {
                (((rank - best) * fineness) as usize).min(BUCKETS)
            } else {
                BUCKETS
            }
        };
        let mut histogram = [0u32; BUCKETS + 1];
        self.ranks
            .iter()
            .for_each(|&rank| histogram[bucket(rank)] += 1);
        let (mut last, mut room) = (0, self.width);
        while last < BUCKETS - 1 && (histogram[last] as usize) < room {
            room -= histogram[last] as usize;
            last += 1;
        }

        let (old, new, words) = (&self.states, &mut self.spare, self.words);
        let first = self.history.len();
        self.level_starts.push(first);
        self.seen.clear();
        self.seen.resize(
            (2 * self.width.min(self.ranks.len())).next_power_of_two(),
            1,
        );
        new.hashes.clear();
        for ((index, entry), ranks) in (0..)
            .zip(&self.moves)
            .zip(self.ranks.chunks_exact(old.count))
        {
            for (state, own) in ranks.iter().map(|&rank| bucket(rank)).enumerate() {
                if own < last || (own == last && room > 0) {
                    let hash = old.hashes[state].wrapping_add(entry.hash);
                    let place = (hash >> 32) as usize & (self.seen.len() - 1);
                    if std::mem::replace(&mut self.seen[place], hash) != hash {
                        room -= usize::from(own == last);
                        new.hashes.push(hash);
                        self.history.push((state as u32, index));
                    }
                }
            }
        }
        let kept = &mut self.history[first..];
        new.count = kept.len();
        new.numbers.clear();
        new.numbers
            .resize(new.count * (EXCESS + self.core.rows()), 0.0);
        new.pending.clear();
        let mut start = 0;
        for run in kept.chunk_by_mut(|a, b| a.1 == b.1) {
            let entry = &self.moves[run[0].1 as usize];
            for (column, added) in entry.numbers.iter().enumerate() {
                let (from, to) = (
                    old.column(column),
                    &mut new.numbers[column * new.count + start..],
                );
                to.iter_mut()
                    .zip(&*run)
                    .for_each(|(number, &(state, _))| *number = from[state as usize] + added);
            }
            start += run.len();
            for (state, choice) in run {
                *choice = entry.choice;
                if words > 0 {
                    let at = new.pending.len();
                    new.pending
                        .extend_from_slice(&old.pending[*state as usize * words..][..words]);
                    if entry.choice != NONE {
                        let toggled = self
                            .core
                            .shape
                            .children(entry.choice as usize)
                            .iter()
                            .map(|&child| self.bits[child as usize]);
                        for bit in toggled.chain(Some(self.bits[node]).filter(|&bit| bit != NONE)) {
                            new.pending[at + bit as usize / 64] ^= 1 << (bit % 64);
                        }
                    }
                }
            }
        }
        std::mem::swap(&mut self.states, &mut self.spare);
    }

    fn path(&self, mut state: usize) -> Vec<u32> {
        let shape = &self.core.shape;
        let mut picks: Vec<usize> = (0..shape.node_count())
            .map(|node| shape.choices(node).start)
            .collect();
        for &start in self.level_starts.iter().rev() {
            let (before, choice) = self.history[start + state];
            if choice != NONE {
                picks[shape.node_of(choice as usize)] = choice as usize;
            }
            state = before as usize;
        }
        shape.path(|node| picks[node])
    }
}
