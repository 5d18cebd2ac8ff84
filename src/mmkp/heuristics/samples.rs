//! Small random knapsacks for the tests, solved by brute force, and what both heuristics must do on them.

use fastrand::Rng;

use super::knapsack::{Candidate, Knapsack, Picks};
use super::local_search::GoOn;
use crate::mmkp::items::SetId;
use crate::model::{Id, IdRange, IdVec};

type Heuristic = fn(&Knapsack, GoOn) -> Option<Picks>;

/// Whole numbers, some negative, so that every sum is exact.
pub struct Sample {
    sets: IdVec<SetId, IdRange<Candidate>>,
    /// The value, then the resources.
    amounts: IdVec<Candidate, Vec<f64>>,
    pub maxima: Vec<f64>,
}

impl Sample {
    pub fn new(seed: u64, resource_count: usize) -> Sample {
        let mut random = Rng::with_seed(seed);
        let mut sets = IdVec::new();
        let mut amounts: IdVec<Candidate, Vec<f64>> = IdVec::new();
        for _ in 0..5 {
            let first = amounts.next_key();
            for _ in 0..random.usize(1..=4) {
                let mut row = vec![f64::from(random.u8(..30))];
                row.extend((0..resource_count).map(|_| f64::from(random.i8(-5..20))));
                amounts.push(row);
            }
            sets.push(first.up_to(amounts.next_key()));
        }
        let maxima = (0..resource_count)
            .map(|_| f64::from(random.u8(15..50)))
            .collect();
        Sample {
            sets,
            amounts,
            maxima,
        }
    }

    pub fn knapsack(&self) -> Knapsack {
        Knapsack::new(self.sets.clone(), &self.amounts.raw.concat(), &self.maxima)
    }

    /// Column 0 is the value.
    pub fn total(&self, picks: &Picks, column: usize) -> f64 {
        picks.iter().map(|&pick| self.amounts[pick][column]).sum()
    }

    pub fn value(&self, picks: &Picks) -> f64 {
        self.total(picks, 0)
    }

    /// Whether they are one from each set, and within the maxima.
    pub fn fits(&self, picks: &Picks) -> bool {
        picks.len() == self.sets.len()
            && self
                .sets
                .iter()
                .zip(picks)
                .all(|(set, &pick)| set.contains(pick))
            && (1..)
                .zip(&self.maxima)
                .all(|(column, &max)| self.total(picks, column) <= max)
    }

    pub fn all_picks(&self) -> Vec<Picks> {
        let mut all = vec![Vec::new()];
        for set in &self.sets {
            all = all
                .iter()
                .flat_map(|start| set.clone().map(move |pick| [&start[..], &[pick]].concat()))
                .collect();
        }
        all.into_iter().map(Picks::from).collect()
    }

    pub fn optimum(&self) -> Option<f64> {
        let fitting = self
            .all_picks()
            .into_iter()
            .filter(|picks| self.fits(picks));
        fitting.map(|picks| self.value(&picks)).reduce(f64::max)
    }
}

/// The heuristic's values over the optima, on many samples. Its picks must fit, and finding none counts as 0.
pub fn share_of_optimum(heuristic: Heuristic, resource_count: usize) -> f64 {
    let mut found = 0.0;
    let mut possible = 0.0;
    for seed in 0..200 {
        let sample = Sample::new(seed, resource_count);
        if let Some(picks) = heuristic(&sample.knapsack(), &mut |_| true) {
            assert!(sample.fits(&picks), "seed {seed}");
            found += sample.value(&picks);
        }
        possible += sample.optimum().unwrap_or(0.0);
    }
    found / possible
}

pub fn check_limitless(heuristic: Heuristic) {
    for seed in 0..50 {
        let sample = Sample::new(seed, 0);
        let picks = heuristic(&sample.knapsack(), &mut |_| true).unwrap();
        assert_eq!(Some(sample.value(&picks)), sample.optimum(), "seed {seed}");
    }
}

/// Whenever it is stopped, its picks fit.
pub fn check_stopping(heuristic: Heuristic) {
    let mut cut_short = 0;
    for seed in 0..50 {
        let sample = Sample::new(seed, 2);
        for allowed in 0..12 {
            let mut scans = 0;
            let mut go_on = |_| {
                scans += 1;
                scans <= allowed
            };
            if let Some(picks) = heuristic(&sample.knapsack(), &mut go_on) {
                assert!(sample.fits(&picks), "seed {seed}, {allowed} scans");
                cut_short += usize::from(scans > allowed);
            }
        }
    }
    assert!(cut_short > 50, "only {cut_short} were cut short");
}
