//! Propagation against the list of all completions.

use super::*;
use crate::graph::Built;
use crate::mmkp::Flattening;
use crate::model::Caps;
use crate::solve::testing::{Case, Product, read};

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

/// Checks some requests, and returns their propagations.
fn ask(case: &mut Case) -> Vec<Propagation> {
    let mut all = Vec::new();
    for _ in 0..5 {
        let demands = case.demands();
        let decisions = demands.without_limits();
        let completions: Vec<&Product> = case.meeting(&decisions).collect();
        let outcome = propagate(&case.prepared, &demands, &Meter::default());
        assert_eq!(outcome.is_err(), completions.is_empty(), "{case}");
        if let Ok(found) = outcome {
            check(case, &demands, &completions, &found);
            all.push(found);
        }
    }
    all
}

#[test]
fn a_small_model_is_propagated_exactly() {
    let mut over_limit = 0;
    for mut case in Case::all(200).chain(Case::partly_compiled(80)) {
        for found in ask(&mut case) {
            assert!(found.count.is_some(), "{case}");
            over_limit += usize::from(found.states.contains(&State::OverLimit));
        }
    }
    assert!(over_limit > 10);
}

#[test]
fn what_is_reported_without_an_exact_graph_holds_for_the_completions() {
    let mut inexact = 0;
    for mut case in Case::all(100).chain(Case::partly_compiled(80)) {
        case.prepared.derived.exact = None;
        let all = ask(&mut case);
        inexact += all.iter().filter(|found| found.count.is_none()).count();
    }
    assert!(inexact > 100);
}

#[test]
fn clauses_that_are_too_hard_to_compile_are_listed() {
    let meter = Meter::default();
    for case in Case::partly_compiled(80) {
        let mut compiled = case.prepared.compiled().clone();
        let uncompiled = &mut compiled.remainder.as_mut().unwrap().uncompiled;
        uncompiled.steps = Caps::DEFAULT.compile_steps;
        let by_solver = uncompiled.listed(1 << 16, &meter);
        let rows = [&compiled.rows[..], &compiled.converses].concat();
        let by_solver = by_solver.and_then(|whole| whole.narrowed(&rows, false, &meter));
        for built in [by_solver, compiled.exact_graph(&meter)] {
            let Built::Graph(graph) = built else {
                panic!("{case}");
            };
            let count = graph.shape.path_counts()[graph.shape.root()];
            assert_eq!(count, case.products.len() as u64, "{case}");
        }
    }
}

/// Free options `O0`, `O1` and so on with these weights, in JSON. `more` are other members of the root's group.
fn options(weights: &[i64], more: &str, rest: &str) -> String {
    let option = |(at, weight)| format!(r#"{{"name": "O{at}", "attributes": {{"w": {weight}}}}}"#);
    let options: Vec<String> = weights.iter().enumerate().map(option).collect();
    format!(
        r#"{{"root": {{"name": "R", "groups": [{{"kind": "optional", "features": [{}{more}]}}]}}, {rest}}}"#,
        options.join(",")
    )
}

fn prepare(base: Option<&Prepared>, text: &str, caps: Caps) -> Prepared {
    let meter = Meter::default();
    Prepared::based_on(base, read(text), Flattening::default(), caps, &meter).unwrap()
}

fn unasked(prepared: &Prepared) -> Propagation {
    propagate(prepared, &Demands::default(), &Meter::default()).unwrap()
}

fn count(text: &str) -> Option<BigUint> {
    unasked(&prepare(None, text, Caps::DEFAULT)).count
}

fn large_weights(count: usize) -> Vec<i64> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..count).map(|_| random.i64(1 << 29..1 << 30)).collect()
}

/// The sum of each subset that has at most `most`.
fn sums(weights: &[i64], most: i64) -> Vec<i64> {
    let mut sums = vec![0];
    for weight in weights {
        let larger = sums.iter().map(|sum| sum + weight);
        sums.extend(Vec::from_iter(larger.filter(|&sum| sum <= most)));
    }
    sums
}

#[test]
fn a_rule_that_only_sometimes_applies_counts_no_configuration_twice() {
    let weights = [1, 2, 3, 4, 5, 6, 7, 8];
    let rules = (0..6).map(|at| format!(r#""O{at} => sum(w) <= {}""#, 20 + at));
    let rules = format!(r#""constraints": [{}]"#, Vec::from_iter(rules).join(","));
    let is_valid = |bits: &u32| {
        let chosen = (0..8).filter(|at| bits >> at & 1 == 1);
        let sum: u32 = chosen.clone().map(|at| at + 1).sum();
        chosen.filter(|&at| at < 6).all(|at| sum <= 20 + at)
    };
    let expected = (0..256).filter(is_valid).count();
    for compile_steps in [0, Caps::DEFAULT.compile_steps] {
        let mut caps = Caps::DEFAULT;
        caps.compile_steps = compile_steps;
        let prepared = prepare(None, &options(&weights, "", &rules), caps);
        assert_eq!(unasked(&prepared).count, Some(expected.into()));
    }
}

#[test]
fn a_model_that_is_small_only_by_its_rows_is_exact() {
    let weights = large_weights(60);
    let most = 19 << 27;
    let expected = sums(&weights, most).len();
    assert!((20_000..65_536).contains(&expected), "{expected}");
    let rules = format!(r#""constraints": ["sum(w) <= {most}"]"#);
    assert_eq!(count(&options(&weights, "", &rules)), Some(expected.into()));

    let weights = &weights[..20];
    let wanted: i64 = weights.iter().step_by(2).sum();
    let mut equal = sums(weights, wanted);
    equal.retain(|&sum| sum == wanted);
    let rules = format!(r#""constraints": ["sum(w) == {wanted}"]"#);
    assert_eq!(
        count(&options(weights, "", &rules)),
        Some(equal.len().into())
    );
}

#[test]
fn a_large_model_holds_a_narrow_sum_in_its_graph() {
    let text = options(&[1; 100], "", r#""constraints": ["sum(w) <= 4"]"#);
    let expected: u32 = 1 + 100 + 4_950 + 161_700 + 3_921_225;
    assert_eq!(count(&text), Some(expected.into()));

    let watts: Vec<i64> = (0..100).map(|at| 5 + at * 37 % 90).collect();
    assert!(count(&options(&watts, "", r#""constraints": ["sum(w) <= 750"]"#)).is_some());
}

#[test]
fn the_exact_graph_follows_new_numbers_and_what_is_in_stock() {
    let weights = large_weights(60);
    let most = 1 << 33;
    let text = |unavailable: std::ops::Range<usize>, price: u32| {
        let names = Vec::from_iter(unavailable.map(|at| format!(r#""O{at}""#))).join(",");
        let rest = format!(r#""constraints": ["sum(w) <= {most}"], "unavailable": [{names}]"#);
        let priced = format!(r#", {{"name": "P", "attributes": {{"price": {price}}}}}"#);
        options(&weights, &priced, &rest)
    };
    let base = prepare(None, &text(0..0, 5), Caps::DEFAULT);
    assert_eq!(unasked(&base).count, None);

    let expected = Some((2 * sums(&weights[..14], most).len()).into());
    let cut = prepare(Some(&base), &text(14..60, 5), Caps::DEFAULT);
    assert_eq!(unasked(&cut).count, expected);

    let repriced = unasked(&prepare(Some(&cut), &text(14..60, 7), Caps::DEFAULT));
    assert_eq!(repriced.count, expected);
    assert!(repriced.ranges.contains(&(0, 7)));

    let restocked = prepare(Some(&cut), &text(0..0, 5), Caps::DEFAULT);
    assert_eq!(unasked(&restocked).count, None);
}

#[test]
fn searches_tighten_what_a_wide_sum_leaves_loose() {
    // No one rule shows that N stays below 4, or that X is impossible.
    let more = r#", {"name": "N", "range": {"min": 1, "max": 9}, "per_unit": {"w": 1000000000}},
        {"name": "X", "attributes": {"w": 9000000000}}"#;
    let rest = r#""constraints": ["sum(w) <= 20000000000",
        "N => sum(w) >= 16000000000 + 2 * N * 600000000", "X => sum(w) > 20000000000"]"#;
    let prepared = prepare(
        None,
        &options(&large_weights(60), more, rest),
        Caps::DEFAULT,
    );
    let found = unasked(&prepared);
    assert_eq!(found.count, None);
    assert!(found.ranges.raw[0].1 <= 20_000_000_000);
    let values = found.values[&FeatureId::from(61)];
    assert_eq!(values, (Decimal::new(1, 0), Decimal::new(3, 0)));
    assert_eq!(found.states[FeatureId::from(62)], State::Deselected);
}
