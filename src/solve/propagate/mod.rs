//! What a partial selection forces and forbids, in a few passes over the graph.

mod completions;
mod probing;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::explain::Conflict;
use super::prepared::Prepared;
use super::request::{Demands, Limit, Side};
use crate::graph::Meter;
use crate::model::{AttributeId, Decimal, FeatureId, IdVec};
use completions::Completions;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Selected,
    Deselected,
    Open,
    /// Open, but there is a minimum or a maximum that every completion with the feature breaks.
    OverLimit,
}

pub struct Propagation {
    pub states: IdVec<FeatureId, State>,
    /// Each attribute's least and greatest total.
    pub ranges: IdVec<AttributeId, (i64, i64)>,
    /// For each feature with a range that can be selected, its least and greatest value when it is.
    pub values: BTreeMap<FeatureId, (Decimal, Decimal)>,
    /// The number of completions. It is known exactly when all the rest is exact.
    pub count: Option<BigUint>,
}

/// The limits only mark open features as over them. They force nothing, and are never part of the conflict.
pub fn propagate(
    prepared: &Prepared,
    demands: &Demands,
    meter: &Meter,
) -> Result<Propagation, Box<Conflict>> {
    let decisions = demands.without_limits();
    let Some(completions) = Completions::new(prepared, &decisions, meter) else {
        return Err(prepared.explain(&decisions, meter).into());
    };
    let mut states = states(&completions);
    let ranges = completions.ranges();
    for limit in &demands.limits {
        mark_over_limit(&mut states, &completions, limit, ranges[limit.attribute]);
    }
    let mut found = Propagation {
        states,
        ranges,
        values: completions.values(meter),
        count: completions.count(meter),
    };
    if completions.has_rows && probing::tighten(&mut found, prepared, &decisions, meter).is_err() {
        return Err(prepared.explain(&decisions, meter).into());
    }
    Ok(found)
}

fn states(completions: &Completions) -> IdVec<FeatureId, State> {
    let state = |(is_forced, is_possible)| match (is_forced, is_possible) {
        (true, _) => State::Selected,
        (false, true) => State::Open,
        (false, false) => State::Deselected,
    };
    let forced = completions.forced().into_iter();
    forced.zip(completions.possible()).map(state).collect()
}

fn mark_over_limit(
    states: &mut IdVec<FeatureId, State>,
    completions: &Completions,
    limit: &Limit,
    (least, most): (i64, i64),
) {
    for (side, worst_total) in [(Side::Maximum, most), (Side::Minimum, least)] {
        let Some(fitting) = completions.possible_within(limit, side, worst_total) else {
            continue;
        };
        for (state, fits) in states.iter_mut().zip(fitting) {
            if *state == State::Open && !fits {
                *state = State::OverLimit;
            }
        }
    }
}
