//! Propagation against the list of all completions.

use super::*;
use crate::solve::testing::{Case, Product};

fn true_state(
    case: &Case,
    completions: &[&Product],
    limits: &[Limit],
    feature: FeatureId,
) -> State {
    let mut with_it = completions.to_vec();
    with_it.retain(|product| product.count(feature) > 0);
    let is_always_broken = |limit: &Limit| {
        let allowed = limit.units(case.model());
        let mut totals = with_it
            .iter()
            .map(|product| product.totals[limit.attribute]);
        allowed.is_empty()
            || totals.clone().all(|total| total < *allowed.start())
            || totals.all(|total| total > *allowed.end())
    };
    if with_it.is_empty() {
        State::Deselected
    } else if with_it.len() == completions.len() {
        State::Selected
    } else if limits.iter().any(is_always_broken) {
        State::OverLimit
    } else {
        State::Open
    }
}

/// An inexact propagation may leave open what is settled, and its ranges may be too wide.
fn check(case: &Case, demands: &Demands, completions: &[&Product], found: &Propagation) {
    let is_exact = found.count.is_some();
    for (feature, &state) in found.states.iter_enumerated() {
        let truth = true_state(case, completions, &demands.limits, feature);
        let is_only_weaker = match state {
            State::Open => true,
            State::OverLimit => truth != State::Open,
            State::Selected | State::Deselected => false,
        };
        let is_right = state == truth || (!is_exact && is_only_weaker);
        assert!(
            is_right,
            "{feature:?} is {state:?} under {demands:?} on {case}"
        );
    }
    for (attribute, &(least, most)) in found.ranges.iter_enumerated() {
        let totals = completions.iter().map(|product| product.totals[attribute]);
        let true_least = totals.clone().min().unwrap();
        let true_most = totals.max().unwrap();
        assert!(least <= true_least && true_most <= most, "{case}");
        assert!(
            !is_exact || (least, most) == (true_least, true_most),
            "{case}"
        );
    }
    if let Some(count) = &found.count {
        assert_eq!(*count, completions.len().into(), "{case}");
    }
}

#[test]
fn what_is_reported_holds_for_the_completions() {
    let mut exact = 0;
    let mut over_limit = 0;
    for mut case in Case::all(100).chain(Case::partly_compiled(40)) {
        for _ in 0..5 {
            let demands = case.demands();
            let decisions = demands.without_limits();
            let completions: Vec<&Product> = case.meeting(&decisions).collect();
            let outcome = propagate(&case.prepared, &demands, &Meter::default());
            assert_eq!(outcome.is_err(), completions.is_empty(), "{case}");
            if let Ok(found) = outcome {
                check(&case, &demands, &completions, &found);
                exact += usize::from(found.count.is_some());
                over_limit += usize::from(found.states.contains(&State::OverLimit));
            }
        }
    }
    assert!(exact > 100 && over_limit > 10);
}
