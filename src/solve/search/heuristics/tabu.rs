//! Tabu search: walks from a path by single swaps, in and out of the limits.
//!
//! With many limits, nearly every swap from a good answer breaks one. So breaking a limit only has a penalty, which
//! rises while it stays broken. A choice that was just left is tabu, so that the walk does not turn straight back.

use fastrand::Rng;

use super::neighbourhood::Neighbourhood;
use crate::graph::{ChoiceId, Meter, NodeId};
use crate::model::IdVec;
use crate::solve::search::incumbent::Incumbent;
use crate::solve::search::problem::{Columns, LIMITS, VALUE};
use crate::solve::tuning::tabu as tuning;

/// Keeps the penalty of a limit that the walk can never meet finite.
const LARGEST_PENALTY: f64 = 1e100;

/// Offers each better answer that it meets in about these steps.
pub fn tabu_search(
    around: Neighbourhood,
    multipliers: &[f64],
    steps: u64,
    incumbent: &mut Incumbent,
    meter: &Meter,
) {
    let problem = around.problem;
    let last_step = meter.steps() + steps;
    let mut walk = Walk {
        charges: Charges::new(&problem.columns, multipliers),
        free_from: problem.shape.for_each_choice(0),
        round: 0,
        random: Rng::with_seed(steps),
        around,
    };
    while meter.steps() < last_step && !meter.is_interrupted() {
        meter.spend(walk.advance(incumbent));
    }
}

/// What using a limit costs the walk.
struct Charge {
    /// For each unit used.
    price: f64,
    /// For each unit over the limit, on top of the price.
    penalty: f64,
    least_penalty: f64,
}

struct Charges(Vec<Charge>);

impl Charges {
    fn new(columns: &Columns, multipliers: &[f64]) -> Charges {
        let sizes = &columns.sizes[LIMITS];
        let worths = multipliers.iter().zip(sizes).map(|(own, size)| own * size);
        let mean_worth = worths.sum::<f64>() / sizes.len() as f64;
        let charge = |(multiplier, size): (&f64, &f64)| {
            let scale = multiplier + tuning::SLACK_LIMIT_SHARE * mean_worth / size.max(1.0);
            Charge {
                price: tuning::PRICE_SHARE * multiplier,
                penalty: tuning::FIRST_PENALTY * scale,
                least_penalty: tuning::LEAST_PENALTY * scale,
            }
        };
        Charges(multipliers.iter().zip(sizes).map(charge).collect())
    }

    fn adapt(&mut self, excesses: &[f64]) {
        let fits = excesses.iter().all(|&excess| excess <= 0.0);
        for (charge, &excess) in self.0.iter_mut().zip(excesses) {
            let factor = match excess > 0.0 {
                true => tuning::PENALTY_GROWTH,
                false if fits => tuning::PENALTY_GROWTH.recip(),
                false => tuning::PENALTY_DECAY,
            };
            charge.penalty = (factor * charge.penalty)
                .max(charge.least_penalty)
                .min(LARGEST_PENALTY);
        }
    }

    #[inline]
    fn of(&self, excesses: impl Iterator<Item = f64>) -> f64 {
        let cost = |(own, excess): (&Charge, f64)| {
            let overshoot = if excess > 0.0 { excess } else { 0.0 };
            own.price * excess + own.penalty * overshoot
        };
        self.0.iter().zip(excesses).map(cost).sum()
    }
}

struct Walk<'a> {
    around: Neighbourhood<'a>,
    charges: Charges,
    /// For each choice, the round in which it stops being tabu.
    free_from: IdVec<ChoiceId, u32>,
    round: u32,
    random: Rng,
}

impl Walk<'_> {
    /// Offers the path if it is a better answer, and makes the best swap. Returns the steps taken.
    fn advance(&mut self, incumbent: &mut Incumbent) -> u64 {
        let problem = self.around.problem;
        let totals = self.around.totals();
        let mut steps = 50;
        if totals[VALUE] >= incumbent.least_improvement() && problem.columns.may_fit(totals) {
            self.around.offer(incumbent);
            steps += problem.pass_steps();
        }
        let excesses: Vec<f64> = problem.columns.excesses(totals).collect();
        self.charges.adapt(&excesses);
        self.round += 1;

        let nodes = self.around.nodes();
        let choices = nodes.iter().map(|&node| problem.shape.choices(node).len());
        let mut lines: usize = choices.sum();
        let least_gain = incumbent.least_improvement() - totals[VALUE];
        if let Some((node, choice)) = self.best_swap(&nodes, &excesses, least_gain) {
            let tenure = self.random.u32(1..=tuning::LONGEST_TENURE);
            self.free_from[self.around.pick(node)] = self.round + tenure;
            lines += self.around.swap(node, choice);
        }
        steps + (lines * (2 + problem.width() / 4)) as u64
    }

    /// A swap that gains `least_gain` within the limits is a better answer, and comes first even if it is tabu.
    fn best_swap(
        &self,
        nodes: &[NodeId],
        excesses: &[f64],
        least_gain: f64,
    ) -> Option<(NodeId, ChoiceId)> {
        let mut best = None;
        let mut best_rank = (false, f64::NEG_INFINITY);
        for &node in nodes {
            let old = self.around.totals_from(self.around.pick(node));
            for choice in self.around.alternatives(node) {
                let new = self.around.totals_from(choice);
                let limits = excesses.iter().zip(&old[LIMITS]).zip(&new[LIMITS]);
                let after = limits.map(|((excess, old), new)| excess - old + new);
                let gain = new[VALUE] - old[VALUE];
                let rank = if gain >= least_gain && after.clone().all(|excess| excess <= 0.0) {
                    (true, gain)
                } else if self.free_from[choice] <= self.round {
                    (false, gain - self.charges.of(after))
                } else {
                    continue;
                };
                if rank > best_rank {
                    best_rank = rank;
                    best = Some((node, choice));
                }
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::testing::cases;

    #[test]
    fn from_a_random_path_it_mostly_reaches_the_optimum() {
        let mut tried = 0;
        let mut reached = 0;
        for case in cases(300).filter(|case| case.optimum.is_some() && case.paths.len() > 20) {
            let judge = case.judge();
            let mut incumbent = Incumbent::new(&case.problem, &judge, 0.0, None);
            let around = Neighbourhood::new(&case.problem, case.random_picks());
            let multipliers = case.random_multipliers();
            tabu_search(
                around,
                &multipliers,
                50_000,
                &mut incumbent,
                &Meter::default(),
            );
            tried += 1;
            reached += usize::from(incumbent.value() == case.optimum);
            if let Some(answer) = incumbent.into_found() {
                assert_eq!(case.value_of(&answer.path), Some(answer.value), "{case}");
            }
        }
        assert!(tried > 50 && 2 * reached > tried, "{reached} of {tried}");
    }
}
