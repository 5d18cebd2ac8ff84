//! Finds incumbents, by beam search over the core: the few choices of lowest reduced cost. It proves nothing.

mod band;
mod beam;
mod kernels;
mod ranking;
mod selection;
mod states;
mod undecided;

use std::rc::Rc;

use beam::{BeamSettings, beam_search};
pub use kernels::Kernels;

use super::algebra::weighted_distance;
use super::incumbent::Incumbent;
use super::problem::{LIMITS, PathProblem};
use super::relaxation::{ReducedCosts, Relaxation};
use crate::graph::Meter;
use crate::model::Id;
use crate::solve::tuning::beam::{
    FIRST_WIDE_WIDTH, LARGEST_WIDTH, MANY_LIMITS, NARROW_WIDTH, WIDE_SHARE,
    WIDE_SHARE_FOR_MANY_LIMITS,
};
use crate::solve::tuning::core::{
    BASE_LIKELY_CHOICES, BASE_SIZE, CAUTION_GROWTH, LEAST_TEMPERATURE, LIKELY_CHOICES_PER_LIMIT,
    MOST_SLACK_SHARE, SAFETY_SHARE, SIZE_PER_LIMIT,
};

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
        if !beam_search(&core, settings, incumbent, meter) {
            self.caution *= CAUTION_GROWTH;
        }
    }

    /// Hot enough to leave the beam some choices, and for it to aim within the limits by as much as it may miss.
    fn temperature(&mut self, core: &PathProblem, growth: f64, slack: f64) -> f64 {
        let likely_choices = BASE_LIKELY_CHOICES + LIKELY_CHOICES_PER_LIMIT * self.binding_limits;
        let for_variety = self.cost_above(likely_choices);
        let for_safety = SAFETY_SHARE * self.caution * self.typical_decision(core) / growth.sqrt();
        for_variety
            .max(for_safety)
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

/// The beams of growing width that all branches of a search share.
#[derive(Default)]
pub struct WideBeams {
    last_width: usize,
    steps: u64,
}

impl WideBeams {
    /// Whether they are within their share of all the steps `spent`.
    pub fn is_due(&self, spent: u64, core: &Core) -> bool {
        let share = match core.binding_limits > MANY_LIMITS {
            true => WIDE_SHARE_FOR_MANY_LIMITS,
            false => WIDE_SHARE,
        };
        self.steps as f64 <= share * spent as f64
    }

    /// Runs one that is twice as wide as the last.
    pub fn search(&mut self, core: &mut Core, incumbent: &mut Incumbent, meter: &Meter) {
        let before = meter.steps();
        self.last_width = (2 * self.last_width).clamp(FIRST_WIDE_WIDTH, LARGEST_WIDTH);
        core.search(self.last_width, incumbent, meter);
        self.steps += meter.steps() - before;
    }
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
            WideBeams::default().search(&mut core, &mut incumbent, &meter);
            found += usize::from(incumbent.value() == case.optimum);
            if let Some(answer) = incumbent.into_found() {
                assert_eq!(case.value_of(&answer.path), Some(answer.value), "{case}");
            }
        }
        assert!(missed >= 50, "only {missed} were missed");
        assert!(4 * found >= 3 * missed, "{found} of {missed}");
    }
}
