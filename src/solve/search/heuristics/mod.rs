//! Finds incumbents in the core, the few choices of lowest reduced cost: by beam search, and then by swaps from the
//! beam's best path. It proves nothing.

mod beam;
mod exchange;
mod kernels;
mod neighbourhood;
mod ranking;
mod selection;
mod states;
mod swap_sets;
mod tabu;
mod undecided;

use std::rc::Rc;

use beam::{BeamSettings, beam_search};
use exchange::exchange;
pub use kernels::Kernels;
use neighbourhood::{Neighbourhood, Picks};
use tabu::tabu_search;

use super::algebra::weighted_distance;
use super::incumbent::Incumbent;
use super::problem::{LIMITS, PathProblem};
use super::relaxation::{ReducedCosts, Relaxation};
use crate::graph::Meter;
use crate::model::Id;
use crate::solve::tuning::beam::{FIRST_WIDE_WIDTH, LARGEST_WIDTH, NARROW_WIDTH};
use crate::solve::tuning::core::{
    BASE_LIKELY_CHOICES, BASE_SIZE, CAUTION_GROWTH, LEAST_TEMPERATURE, LIKELY_CHOICES_PER_LIMIT,
    MOST_SLACK_SHARE, SAFETY_SHARE, SIZE_PER_LIMIT, WIDE_HEAT,
};
use crate::solve::tuning::exchange::{MOST_SETS, SETS_A_STATE};
use crate::solve::tuning::shares;
use crate::solve::tuning::tabu::SHARE_A_LIMIT;

/// Cuts cores out of one branch's problem, and searches them.
pub struct Core<'a> {
    problem: &'a Rc<PathProblem>,
    relaxation: &'a Relaxation,
    costs: &'a ReducedCosts,
    /// How many limits have a multiplier above 0.
    binding_limits: f64,
    /// A reduced cost this small is rounding. Such choices are always in the core.
    tie: f64,
    /// The other reduced costs, of the choices that are not their node's best.
    alternatives: Vec<f64>,
    /// Grows after a beam that ended outside the limits.
    caution: f64,
}

impl<'a> Core<'a> {
    pub fn new(
        problem: &'a Rc<PathProblem>,
        relaxation: &'a Relaxation,
        costs: &'a ReducedCosts,
    ) -> Core<'a> {
        let multipliers = &relaxation.multipliers;
        let tie = problem.columns.margin(1.0, multipliers);
        let mut alternatives = costs.of_choice.clone();
        for &best in &costs.best_choices {
            alternatives[best] = 0.0;
        }
        alternatives.retain(|&cost| cost > tie && cost < f64::INFINITY);
        Core {
            problem,
            relaxation,
            costs,
            binding_limits: multipliers.iter().filter(|&&own| own > 0.0).count() as f64,
            tie,
            alternatives: alternatives.into(),
            caution: 1.0,
        }
    }

    pub fn search_narrowly(&mut self, incumbent: &mut Incumbent, meter: &Meter) {
        self.search(NARROW_WIDTH, incumbent, meter);
    }

    /// The share of the work that wide beams should have.
    pub fn wide_share(&self) -> f64 {
        match self.binding_limits > shares::MANY_LIMITS {
            true => shares::WIDE_BEAMS_FOR_MANY_LIMITS,
            false => shares::WIDE_BEAMS,
        }
    }

    /// Runs a beam that is twice as wide as the `last_width`, which it updates.
    pub fn search_widely(
        &mut self,
        last_width: &mut usize,
        incumbent: &mut Incumbent,
        meter: &Meter,
    ) {
        *last_width = (2 * *last_width).clamp(FIRST_WIDE_WIDTH, LARGEST_WIDTH);
        self.search(*last_width, incumbent, meter);
    }

    fn search(&mut self, width: usize, incumbent: &mut Incumbent, meter: &Meter) {
        if meter.is_interrupted() {
            return;
        }
        let slack = self.relaxation.bound - incumbent.least_improvement();
        // A wider beam can handle a somewhat larger core.
        let growth = (width as f64 / NARROW_WIDTH as f64).sqrt().sqrt();
        let size = (BASE_SIZE + SIZE_PER_LIMIT * self.binding_limits) * growth * self.caution;
        let highest_cost = self.cost_above(size).min(slack).max(self.tie);
        meter.spend(2 * self.problem.pass_steps());
        let costs = &self.costs.of_choice;
        let Some(core) = self.problem.restrict(|at| costs[at] <= highest_cost) else {
            return;
        };
        let settings = BeamSettings {
            multipliers: &self.relaxation.multipliers,
            temperature: self.temperature(&core, growth, slack),
            width,
            slack,
        };
        let first_step = meter.steps();
        let outcome = beam_search(&core, settings, incumbent, meter);
        let beam_steps = meter.steps() - first_step;
        let has_landed = self.swap_from(
            &core,
            outcome.leader,
            settings,
            beam_steps,
            incumbent,
            meter,
        );
        if outcome.has_missed && !has_landed {
            self.caution *= CAUTION_GROWTH;
        }
    }

    /// Goes on from a beam's leader, with work in proportion to the beam's. Returns whether that has hit the bands.
    fn swap_from(
        &self,
        core: &Rc<PathProblem>,
        leader: Picks,
        beam: BeamSettings,
        beam_steps: u64,
        incumbent: &mut Incumbent,
        meter: &Meter,
    ) -> bool {
        let has_bands = !core.columns.bands.is_empty();
        if meter.is_interrupted() || (beam.width == NARROW_WIDTH && !has_bands) {
            return false;
        }
        let around = Neighbourhood::new(core, leader);
        if has_bands {
            let count = (SETS_A_STATE * beam.width).min(MOST_SETS);
            return exchange(
                around,
                beam.multipliers,
                beam.temperature,
                count,
                incumbent,
                meter,
            );
        }
        let steps = SHARE_A_LIMIT * self.binding_limits * beam_steps as f64;
        tabu_search(around, beam.multipliers, steps as u64, incumbent, meter);
        false
    }

    /// Hot enough to leave the beam some choices, and for it to aim within the limits by as much as it may miss.
    fn temperature(&mut self, core: &PathProblem, growth: f64, slack: f64) -> f64 {
        let likely_choices = BASE_LIKELY_CHOICES + LIKELY_CHOICES_PER_LIMIT * self.binding_limits;
        let for_variety = self.cost_above(likely_choices);
        let for_safety = SAFETY_SHARE * self.caution * self.typical_decision(core) / growth.sqrt();
        let heat = if growth > 1.0 { WIDE_HEAT } else { 1.0 };
        (heat * for_variety.max(for_safety))
            .min(MOST_SLACK_SHARE * slack)
            .max(LEAST_TEMPERATURE)
    }

    /// The reduced cost that has `count` alternatives below it, or the highest.
    fn cost_above(&mut self, count: f64) -> f64 {
        nth_lowest(&mut self.alternatives, count as usize)
    }

    /// How far the median decision between childless choices moves the priced totals, for each binding limit.
    fn typical_decision(&self, core: &PathProblem) -> f64 {
        let shape = &core.shape;
        let mut distances = Vec::new();
        for node in shape.nodes() {
            let mut choices = shape.choices(node);
            let first = choices.start;
            if choices.len() > 1 && choices.all(|choice| shape.children(choice).is_empty()) {
                distances.push(weighted_distance(
                    &core.amounts[first][LIMITS],
                    &core.amounts[first.next()][LIMITS],
                    &self.relaxation.multipliers,
                ));
            }
        }
        let middle = distances.len() / 2;
        nth_lowest(&mut distances, middle) / self.binding_limits.max(1.0)
    }
}

/// Counts from 0. It is the highest if there are too few numbers, and 0 if there are none.
fn nth_lowest(numbers: &mut [f64], place: usize) -> f64 {
    let Some(last) = numbers.len().checked_sub(1) else {
        return 0.0;
    };
    let (_, number, _) = numbers.select_nth_unstable_by(place.min(last), f64::total_cmp);
    *number
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::search::relaxation::relax;
    use crate::solve::search::testing::cases;

    #[test]
    fn the_beams_mostly_find_an_optimum_that_the_relaxation_missed() {
        let mut missed = 0;
        let mut found = 0;
        for case in cases(500) {
            let meter = Meter::default();
            let judge = case.judge();
            let mut incumbent = Incumbent::new(&case.problem, &judge, 0.0, None);
            let relaxation = relax(&case.problem, None, &mut incumbent, &meter);
            if incumbent.value() == case.optimum {
                continue;
            }
            missed += 1;
            let costs = ReducedCosts::new(&case.problem, &relaxation.multipliers);
            let mut core = Core::new(&case.problem, &relaxation, &costs);
            core.search_narrowly(&mut incumbent, &meter);
            core.search_widely(&mut 0, &mut incumbent, &meter);
            found += usize::from(incumbent.value() == case.optimum);
            if let Some(answer) = incumbent.into_found() {
                assert_eq!(case.value_of(&answer.path), Some(answer.value), "{case}");
            }
        }
        assert!(missed >= 50, "only {missed} were missed");
        assert!(4 * found >= 3 * missed, "{found} of {missed}");
    }
}
