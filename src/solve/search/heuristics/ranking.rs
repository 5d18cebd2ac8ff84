//! Ranks each state after each move, by how unlikely it is to become a good answer. Lower is better.
//!
//! What the undecided nodes add to the totals is taken as normally distributed. A rank is minus the logarithm of a
//! probability, and has three terms: for the choices made, for filling the coupled limits, and for breaking no limit.

use super::states::{Flag, Move, Moves, States};
use super::undecided::UndecidedTotals;
use crate::solve::search::algebra::Cholesky;
use crate::solve::tuning::beam::{LEAST_VARIANCE, MOST_COUPLED_LIMITS, SLACK_ALLOWANCE};

pub struct Ranking {
    /// A state of a higher reduced cost cannot beat the incumbent.
    slack: f32,
    factor: Cholesky,
    /// For each coupled limit, how far each state is from filling it, in uncorrelated standard deviations.
    misses: Vec<f32>,
    ranks: Vec<f32>,
}

impl Ranking {
    pub fn new(slack: f64) -> Ranking {
        Ranking {
            slack: slack as f32 * SLACK_ALLOWANCE,
            factor: Cholesky::default(),
            misses: Vec::new(),
            ranks: Vec::new(),
        }
    }

    /// Move by move, the rank of each state after it, or infinity if it is ruled out. `flag` is their node's.
    pub fn rank(
        &mut self,
        states: &States,
        moves: &Moves,
        flag: Option<Flag>,
        undecided: &UndecidedTotals,
    ) -> &[f32] {
        self.measure_misses(states, undecided);
        self.ranks.clear();
        for own in moves.iter() {
            let first = self.ranks.len();
            self.ranks.extend(surprisals(states, own, self.slack));
            let ranks = &mut self.ranks[first..];
            if let Some(flag) = flag {
                rule_out_unfit(ranks, states, own, flag);
            }
            add_misses(ranks, &self.misses, own, &self.factor, undecided);
            add_overshoots(ranks, states, own, undecided);
        }
        &self.ranks
    }

    fn measure_misses(&mut self, states: &States, undecided: &UndecidedTotals) {
        self.misses.clear();
        for limit in &undecided.coupled {
            let excesses = states.excesses(limit.row).iter();
            self.misses
                .extend(excesses.map(|excess| excess + limit.room as f32));
        }
        undecided.factorise(&mut self.factor);
        self.factor.solve_many(&mut self.misses, states.len());
    }
}

/// The surprisal of each state after the move, or infinity if that uses up the slack.
fn surprisals(states: &States, own: Move, slack: f32) -> impl Iterator<Item = f32> {
    let highest_cost = slack - own.reduced_cost();
    let added = own.surprisal();
    let before = states.surprisals().iter().zip(states.reduced_costs());
    before.map(move |(surprisal, &cost)| {
        if cost <= highest_cost {
            surprisal + added
        } else {
            f32::INFINITY
        }
    })
}

/// A state whose path meets the node must take a choice, and any other must pass it by.
fn rule_out_unfit(ranks: &mut [f32], states: &States, own: Move, flag: Flag) {
    for (rank, state) in ranks.iter_mut().zip(states.ids()) {
        if states.has_flag(state, flag) != own.choice.is_some() {
            *rank = f32::INFINITY;
        }
    }
}

/// Adds half the squared Mahalanobis distance from filling the coupled limits.
fn add_misses(
    ranks: &mut [f32],
    misses: &[f32],
    own: Move,
    factor: &Cholesky,
    undecided: &UndecidedTotals,
) {
    let shifts = &mut [0.0; MOST_COUPLED_LIMITS][..undecided.coupled.len()];
    for (shift, limit) in shifts.iter_mut().zip(&undecided.coupled) {
        *shift = f64::from(own.shift(limit.row));
    }
    factor.solve(shifts);
    for (misses, &shift) in misses.chunks_exact(ranks.len()).zip(&*shifts) {
        let shift = shift as f32;
        for (rank, miss) in ranks.iter_mut().zip(misses) {
            *rank += 0.5 * (miss + shift) * (miss + shift);
        }
    }
}

/// Adds half the square of each expected excess over a limit, in standard deviations.
fn add_overshoots(ranks: &mut [f32], states: &States, own: Move, undecided: &UndecidedTotals) {
    for (row, variance) in undecided.variances.iter().enumerate() {
        let shift = own.shift(row);
        let weight = (0.5 / (variance.max(0.0) + LEAST_VARIANCE)) as f32;
        for (rank, before) in ranks.iter_mut().zip(states.excesses(row)) {
            let excess = before + shift;
            let overshoot = if excess > 0.0 { excess } else { 0.0 };
            *rank += weight * overshoot * overshoot;
        }
    }
}
