//! Tightens a propagation with short searches, where the graph has paths that break a row.

use std::rc::Rc;

use super::{Propagation, State};
use crate::graph::Meter;
use crate::model::{AttributeId, FeatureId, IdVec, filled};
use crate::solve::lower::{Goal, Measure};
use crate::solve::optimise::{Progress, WarmStart, optimise};
use crate::solve::prepared::Prepared;
use crate::solve::request::{Demands, Objective};
use crate::solve::search::{Aim, Effort};
use crate::solve::tuning::propagation::{END_STEPS, FEATURE_STEPS, PARTS_OF_FEATURE_STEPS};

/// A search has proven that there is no completion.
pub struct Inconsistent;

/// An end moves only to a proven bound, and a feature is settled only by a proof.
pub fn tighten(
    found: &mut Propagation,
    prepared: &Prepared,
    decisions: &Demands,
    meter: &Meter,
) -> Result<(), Inconsistent> {
    let features = found.states.len();
    let mut probing = Probing {
        prepared,
        decisions,
        meter,
        last_step: meter.steps() + END_STEPS,
        ends_left: 2 * (found.ranges.len() + found.values.len()) as u64,
        seen_with: filled(false, features),
        seen_without: filled(false, features),
    };
    for (attribute, (least, most)) in found.ranges.iter_mut_enumerated() {
        *least = probing.end_of_total(attribute, false, *least)?;
        *most = probing.end_of_total(attribute, true, *most)?;
    }
    for (&feature, (least, most)) in &mut found.values {
        let range = &prepared.model.catalogue.ranges[&feature];
        let [fewest_steps, most_steps] = [-1, 1].map(|sign| probing.end_of_steps(feature, sign));
        *least = fewest_steps.map_or(*least, |steps| range.value(steps).max(*least));
        *most = most_steps.map_or(*most, |steps| range.value(steps).min(*most));
    }
    probing.last_step = meter.steps() + FEATURE_STEPS;
    for (feature, state) in found.states.iter_mut_enumerated() {
        if matches!(state, State::Open | State::OverLimit) {
            *state = probing.settled(feature).unwrap_or(*state);
        }
    }
    // Ends that have crossed prove that no completion has the feature.
    for (&feature, (least, most)) in &found.values {
        if least > most {
            if found.states[feature] == State::Selected {
                return Err(Inconsistent);
            }
            found.states[feature] = State::Deselected;
        }
    }
    let states = &found.states;
    (found.values).retain(|&feature, _| states[feature] != State::Deselected);
    match found.ranges.iter().all(|(least, most)| least <= most) {
        true => Ok(()),
        false => Err(Inconsistent),
    }
}

struct Probing<'a> {
    prepared: &'a Prepared,
    decisions: &'a Demands,
    meter: &'a Meter,
    /// No search starts after this.
    last_step: u64,
    ends_left: u64,
    /// What the completions found so far show, which then takes no search.
    seen_with: IdVec<FeatureId, bool>,
    seen_without: IdVec<FeatureId, bool>,
}

impl Probing<'_> {
    fn steps_left(&self) -> Option<u64> {
        let left = self.last_step.checked_sub(self.meter.steps());
        left.filter(|_| !self.meter.is_interrupted())
    }

    /// The ends share the steps evenly, and what one leaves goes to the rest.
    fn steps_for_an_end(&mut self) -> Option<u64> {
        let share = self.steps_left()? / self.ends_left;
        self.ends_left -= 1;
        Some(share)
    }

    fn end_of_total(
        &mut self,
        attribute: AttributeId,
        maximises: bool,
        known: i64,
    ) -> Result<i64, Inconsistent> {
        let Some(steps) = self.steps_for_an_end() else {
            return Ok(known);
        };
        let objective = Objective::total(&self.prepared.model, attribute, maximises);
        let progress = self.search(Goal::Totals(&objective), self.decisions, steps);
        let sign = if maximises { 1 } else { -1 };
        let bound = progress.bound.ok_or(Inconsistent)?;
        let end = sign * bound.min(sign * i128::from(known));
        Ok(end.try_into().unwrap_or(known))
    }

    /// A bound on the steps of a selected feature's value: from above if `sign` is 1, and from below if it is -1.
    fn end_of_steps(&mut self, feature: FeatureId, sign: i64) -> Option<u32> {
        let steps = self.steps_for_an_end()?;
        let Prepared { model, slots, .. } = self.prepared;
        let mut measure = Measure::default();
        for (digit, weight) in slots.catalogue.values[&feature].weighted_digits() {
            measure.add(digit, sign * i64::from(weight));
        }
        let demands = self.deciding(feature, true);
        let progress = self.search(Goal::Marks(Rc::new(measure)), &demands, steps);
        let last = model.catalogue.ranges[&feature].last_step();
        Some((i128::from(sign) * progress.bound?).clamp(0, last.into()) as u32)
    }

    fn settled(&mut self, feature: FeatureId) -> Option<State> {
        if !self.seen_with[feature] && self.is_ruled_out(feature, true) {
            Some(State::Deselected)
        } else if !self.seen_without[feature] && self.is_ruled_out(feature, false) {
            Some(State::Selected)
        } else {
            None
        }
    }

    fn is_ruled_out(&mut self, feature: FeatureId, is_selected: bool) -> bool {
        let Some(left) = self.steps_left() else {
            return false;
        };
        let demands = self.deciding(feature, is_selected);
        let steps = left.min(FEATURE_STEPS / PARTS_OF_FEATURE_STEPS);
        let progress = self.search(Goal::Totals(&Objective::NONE), &demands, steps);
        progress.bound.is_none()
    }

    fn deciding(&self, feature: FeatureId, is_selected: bool) -> Demands {
        let mut demands = self.decisions.clone();
        match is_selected {
            true => demands.include.push(feature),
            false => demands.exclude.push(feature),
        }
        demands
    }

    fn search(&mut self, goal: Goal, demands: &Demands, steps: u64) -> Progress {
        let Prepared { model, slots, .. } = self.prepared;
        let none = Objective::NONE;
        let Some(mut query) = self.prepared.lower(&none, demands) else {
            return Progress::INFEASIBLE;
        };
        query.goal = goal;
        let aim = Aim {
            gap: 0.0,
            effort: Effort::Steps(steps),
        };
        let compiled = self.prepared.compiled();
        let progress = optimise(compiled, &query, aim, WarmStart::default(), self.meter);
        if let Some(solution) = &progress.incumbent {
            let mut has: IdVec<FeatureId, bool> = filled(false, model.features.len());
            for &mark in &solution.marks {
                if let Some(feature) = slots.feature_of_mark(mark) {
                    has[feature] = true;
                }
            }
            for (feature, &is_selected) in has.iter_enumerated() {
                self.seen_with[feature] |= is_selected;
                self.seen_without[feature] |= !is_selected;
            }
        }
        progress
    }
}
