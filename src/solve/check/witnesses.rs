//! Settles what the graph alone cannot, by searching for valid configurations that each refute many suspicions.

use std::collections::HashSet;
use std::rc::Rc;

use super::suspicion::{Refutation, Suspicion, Verdicts};
use crate::graph::Meter;
use crate::model::FeatureId;
use crate::solve::lower::{Goal, Measure};
use crate::solve::optimise::{Feasibility, Progress, WarmStart, optimise};
use crate::solve::prepared::Prepared;
use crate::solve::propagate::{State, propagate};
use crate::solve::request::{Demands, Objective};
use crate::solve::search::{Aim, Effort};
use crate::solve::tuning::checking::WITNESS_GAP;
use crate::solve::tuning::explaining::QUESTION_STEPS;

/// What the steps do not settle stays open.
pub fn settle_by_search(prepared: &Prepared, verdicts: &mut Verdicts, steps: u64, meter: &Meter) {
    if verdicts.open.is_empty() {
        return;
    }
    settle_by_propagation(prepared, verdicts, meter);
    let last_step = meter.steps() + steps;
    let mut dead = verdicts.dead();
    let mut waiting = std::mem::take(&mut verdicts.open);
    // Parents are taken before their children, and dead features before forced ones.
    waiting.sort_unstable_by(|first, second| second.cmp(first));
    while let Some(suspicion) = waiting.pop() {
        let verdict = match suspicion {
            _ if !suspicion.is_moot(&prepared.model, |feature| dead.contains(&feature)) => {
                refute(prepared, suspicion, &mut waiting, last_step, meter)
            }
            Suspicion::Dead(_) => Feasibility::Infeasible,
            _ => continue,
        };
        match verdict {
            Feasibility::Feasible => {}
            Feasibility::Unknown => verdicts.open.push(suspicion),
            Feasibility::Infeasible => {
                dead.extend(suspicion.dead_feature());
                verdicts.proven.push(suspicion);
            }
        }
    }
}

impl Suspicion {
    fn dead_feature(self) -> Option<FeatureId> {
        match self {
            Suspicion::Dead(feature) => Some(feature),
            _ => None,
        }
    }
}

impl Verdicts {
    pub fn dead(&self) -> HashSet<FeatureId> {
        let proven = self.proven.iter();
        proven.filter_map(|own| own.dead_feature()).collect()
    }
}

/// One propagation finds the features that are in no configuration, or in all.
fn settle_by_propagation(prepared: &Prepared, verdicts: &mut Verdicts, meter: &Meter) {
    let Ok(found) = propagate(prepared, &Demands::default(), meter) else {
        return;
    };
    let is_proven = |suspicion: &mut Suspicion| match *suspicion {
        Suspicion::Dead(feature) => found.states[feature] == State::Deselected,
        // Under a repeated parent, one instance may have the feature while another lacks it.
        Suspicion::Forced(feature) => {
            found.states[feature] == State::Selected && !prepared.model.is_repeated(feature)
        }
        Suspicion::Idle(_) => false,
    };
    let proven = verdicts.open.extract_if(.., is_proven);
    verdicts.proven.extend(proven);
}

/// Whether a configuration refutes the suspicion. The others that it refutes leave `waiting`.
fn refute(
    prepared: &Prepared,
    suspicion: Suspicion,
    waiting: &mut Vec<Suspicion>,
    last_step: u64,
    meter: &Meter,
) -> Feasibility {
    let slots = &prepared.slots;
    let mut verdict = Feasibility::Infeasible;
    for refutation in suspicion.refutations(slots) {
        if meter.steps() >= last_step || meter.is_interrupted() {
            return Feasibility::Unknown;
        }
        meter.spend(20 * (waiting.len() + slots.len()) as u64);
        let progress = search(prepared, refutation, waiting, meter);
        if progress.feasibility() == Feasibility::Unknown {
            verdict = Feasibility::Unknown;
        }
        if let Some(mut witness) = progress.incumbent {
            witness.marks.sort_unstable();
            let is_met = |other: Refutation| other.is_met_by(&witness.marks);
            waiting.retain(|other| !other.refutations(slots).any(is_met));
            return Feasibility::Feasible;
        }
    }
    verdict
}

/// Seeks a configuration that meets the refutation, and many of those like it.
fn search(
    prepared: &Prepared,
    refutation: Refutation,
    others: &[Suspicion],
    meter: &Meter,
) -> Progress {
    let compiled = prepared.compiled();
    let objective = Objective::default();
    let Some(mut query) = prepared.lower(&objective, &Demands::default()) else {
        return Progress::INFEASIBLE;
    };
    query.included.push(refutation.with);
    query.excluded.extend(refutation.without);
    if let Some(clauses) = query.pinned_clauses(compiled, meter)
        && clauses.is_consistent() == Some(false)
    {
        return Progress::INFEASIBLE;
    }
    // Wanting a feature and wanting its parent without it would cancel out, so only one kind counts at a time.
    let all = others
        .iter()
        .flat_map(|own| own.refutations(&prepared.slots));
    let mut met = Measure::default();
    for other in all.filter(|other| other.without.is_some() == refutation.without.is_some()) {
        met.add(other.with, 1);
        if let Some(without) = other.without {
            met.add(without, -1);
        }
    }
    query.goal = Goal::Marks(Rc::new(met));
    let aim = Aim {
        gap: WITNESS_GAP,
        effort: Effort::Steps(QUESTION_STEPS),
    };
    optimise(compiled, &query, aim, WarmStart::default(), meter)
}
