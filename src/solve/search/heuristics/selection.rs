//! Picks the candidates of lowest rank by a histogram, and drops duplicates among them.

use super::states::{MoveId, Moves, StateId, States};
use crate::model::Lists;
use crate::solve::tuning::beam::{BUCKETS, WORST_RANK};

/// The bucket past the last, for the candidates that are never kept.
const HOPELESS: usize = BUCKETS;
/// Marks a free place in the table of hashes. It is not 0, which is the hash of the first state.
const NO_HASH: u64 = 1;

pub struct Selection {
    width: usize,
    /// A table of the hashes kept. A collision overwrites, which at worst lets a duplicate through.
    seen: Vec<u64>,
    /// After the move in hand.
    kept: Vec<StateId>,
    parents: Lists<MoveId, StateId>,
}

impl Selection {
    pub fn new(width: usize) -> Selection {
        Selection {
            width,
            seen: Vec::new(),
            kept: Vec::new(),
            parents: Lists::default(),
        }
    }

    /// For each move, the states that are kept after it: at most the width in all. `ranks` go move by move.
    pub fn select(
        &mut self,
        states: &States,
        moves: &Moves,
        ranks: &[f32],
    ) -> &Lists<MoveId, StateId> {
        let mut cutoff = Cutoff::new(ranks, self.width);
        let places = (2 * self.width.min(ranks.len())).next_power_of_two();
        self.seen.clear();
        self.seen.resize(places, NO_HASH);
        self.parents.truncate(0);
        for (own, ranks) in moves.iter().zip(ranks.chunks_exact(states.len())) {
            self.kept.clear();
            for ((state, hash), &rank) in states.hashes.iter_enumerated().zip(ranks) {
                if cutoff.admits(rank, || insert(&mut self.seen, hash.wrapping_add(own.hash))) {
                    self.kept.push(state);
                }
            }
            self.parents.push(self.kept.iter().copied());
        }
        &self.parents
    }
}

/// Returns whether the hash is new to the table, whose length is a power of two.
#[inline]
fn insert(table: &mut [u64], hash: u64) -> bool {
    let place = (hash >> 32) as usize & (table.len() - 1);
    std::mem::replace(&mut table[place], hash) != hash
}

/// Equal ranges of ranks, from the best up to the worst that is worth keeping.
#[derive(Clone, Copy)]
struct Buckets {
    best: f32,
    per_unit: f32,
}

impl Buckets {
    fn new(ranks: &[f32]) -> Buckets {
        let lower = |best: f32, &rank: &f32| if rank < best { rank } else { best };
        let best = ranks.iter().fold(f32::INFINITY, lower);
        Buckets {
            best,
            per_unit: BUCKETS as f32 / (WORST_RANK + best),
        }
    }

    #[inline]
    fn of(self, rank: f32) -> usize {
        if rank < f32::INFINITY {
            (((rank - self.best) * self.per_unit) as usize).min(HOPELESS)
        } else {
            HOPELESS
        }
    }
}

/// Where the beam is full: all the buckets before the last fit in, and some candidates of that one.
struct Cutoff {
    buckets: Buckets,
    last_bucket: usize,
    room_in_last: usize,
}

impl Cutoff {
    fn new(ranks: &[f32], width: usize) -> Cutoff {
        let buckets = Buckets::new(ranks);
        let mut counts = [0u32; HOPELESS + 1];
        for &rank in ranks {
            counts[buckets.of(rank)] += 1;
        }
        let mut last_bucket = 0;
        let mut room = width;
        while last_bucket < BUCKETS - 1 && (counts[last_bucket] as usize) < room {
            room -= counts[last_bucket] as usize;
            last_bucket += 1;
        }
        Cutoff {
            buckets,
            last_bucket,
            room_in_last: room,
        }
    }

    /// Whether a candidate is kept. `is_new` is asked only if there is room for it.
    #[inline]
    fn admits(&mut self, rank: f32, is_new: impl FnOnce() -> bool) -> bool {
        let bucket = self.buckets.of(rank);
        let is_last = bucket == self.last_bucket;
        let has_room = bucket < self.last_bucket || (is_last && self.room_in_last > 0);
        if !has_room || !is_new() {
            return false;
        }
        self.room_in_last -= usize::from(is_last);
        true
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;

    #[test]
    fn the_cutoff_keeps_what_sorting_would_to_within_a_bucket() {
        for seed in 0..200 {
            let mut random = Rng::with_seed(seed);
            let width = random.usize(1..60);
            let count = random.usize(1..100);
            let mut ranks: Vec<f32> = (0..count).map(|_| 5.0 + 30.0 * random.f32()).collect();
            ranks.extend([f32::INFINITY, f32::NAN, 500.0]);
            random.shuffle(&mut ranks);

            let mut cutoff = Cutoff::new(&ranks, width);
            let mut kept = ranks.clone();
            kept.retain(|&rank| cutoff.admits(rank, || true));
            assert_eq!(kept.len(), width.min(count), "seed {seed}");
            ranks.sort_by(f32::total_cmp);
            kept.sort_by(f32::total_cmp);
            let bucket_size = (WORST_RANK + ranks[0]) / BUCKETS as f32;
            for (kept, sorted) in kept.iter().zip(ranks) {
                assert!(kept - sorted <= bucket_size, "seed {seed}");
            }
        }
    }
}
