//! The whole search and each of its stages, against the list of all paths.

use super::testing::{Case, cases, hard_cases, lifted_paths};
use super::*;
use crate::graph::Path;
use crate::model::Stop;

const ENDLESS: Effort = Effort::Steps(u64::MAX);

/// Runs the search, and checks what must hold however it is stopped.
fn checked_search(case: &Case, aim: Aim, known: Option<i128>, meter: &Meter) -> SearchOutcome {
    let judge = case.judge();
    let outcome = search(
        case.problem.clone(),
        &judge,
        &|_| case.items(),
        aim,
        known,
        None,
        meter,
    );
    assert!(outcome.bound >= case.optimum, "{case}");
    if let Some(found) = &outcome.found {
        assert_eq!(case.value_of(&found.path), Some(found.value), "{case}");
        assert!(Some(found.value) > known, "{case}");
    }
    outcome
}

fn value(outcome: &SearchOutcome) -> Option<i128> {
    outcome.found.as_ref().map(|found| found.value)
}

#[test]
fn at_gap_zero_it_proves_the_optimum_or_that_there_is_none() {
    for case in cases(400) {
        for effort in [ENDLESS, Effort::Unlimited, Effort::Listing] {
            let aim = Aim { gap: 0.0, effort };
            let outcome = checked_search(&case, aim, None, &Meter::default());
            assert_eq!(value(&outcome), case.optimum, "{case}");
            assert_eq!(outcome.bound, case.optimum, "{case}");
            assert_eq!(outcome.stopped_by, StoppedBy::Exhausted, "{case}");
        }
    }
}

#[test]
fn branching_proves_the_optimum_of_problems_too_hard_to_exhaust() {
    let mut split_cases = 0;
    for case in hard_cases(15) {
        let meter = Meter::default();
        let judge = case.judge();
        let incumbent = Incumbent::new(&case.problem, &judge, 0.0, None);
        let items = |_: &[f64]| case.items();
        let mut search = BranchAndBound::new(incumbent, &items, ENDLESS, &meter);
        let cut_short = search.run(Branch::root(case.problem.clone(), None));
        split_cases += usize::from(search.tree.open.has_split());
        let outcome = search.into_outcome(cut_short);
        assert_eq!(value(&outcome), case.optimum, "{case}");
        assert_eq!(outcome.bound, case.optimum, "{case}");
    }
    assert!(split_cases >= 5, "only {split_cases} cases were split");
}

/// Runs one stage alone, so that no other can make up for it. `stage` returns the paths that it leaves open.
fn check_stage(stage: impl Fn(&Case, &mut BranchAndBound, &Relaxation) -> Vec<Path>) {
    for case in cases(300) {
        let Some(optimum) = case.optimum else {
            continue;
        };
        let meter = Meter::default();
        let judge = case.judge();
        let mut unused = Incumbent::new(&case.problem, &judge, 0.0, None);
        let relaxation = relax(&case.problem, None, &mut unused, &meter);
        for gap in [0.0, 0.2] {
            let incumbent = Incumbent::new(&case.problem, &judge, gap, Some(optimum - 1));
            let mut search =
                BranchAndBound::new(incumbent, &|_| Items::default(), Effort::Unlimited, &meter);
            let left = stage(&case, &mut search, &relaxation);
            let bound = search.into_outcome(None).bound;
            assert!(bound.max(case.best_of(&left)) >= Some(optimum), "{case}");
        }
    }
}

#[test]
fn fixing_keeps_the_optimum_or_counts_it_in_the_bound() {
    check_stage(|case, search, relaxation| {
        let costs = ReducedCosts::new(&case.problem, &relaxation.multipliers);
        let reduced = search.fix_by_reduced_cost(&case.problem, relaxation, &costs);
        lifted_paths(reduced.as_deref())
    });
}

#[test]
fn exhausting_finds_the_optimum_or_counts_it_in_the_bound() {
    check_stage(|case, search, relaxation| {
        assert!(search.exhaust(&case.problem, relaxation, relaxation.bound));
        Vec::new()
    });
}

#[test]
fn collapsing_keeps_the_optimum_or_counts_it_in_the_bound() {
    check_stage(|case, search, relaxation| {
        search.tree.collapsing.start_from(&case.problem, relaxation);
        match search
            .tree
            .collapsing
            .try_if_due(1_000_000, &mut search.incumbent, search.meter)
        {
            None => case.paths.clone(),
            Some(Collapsed::Solved) => Vec::new(),
            Some(Collapsed::Smaller(root)) => lifted_paths(Some(&root.base)),
        }
    });
}

#[test]
fn a_kernel_gives_its_own_optimum_and_leaves_the_proof_to_the_whole() {
    for case in cases(200) {
        let Some(kernel) = case.problem.restrict(|choice| usize::from(choice) % 5 > 0) else {
            continue;
        };
        let meter = Meter::default();
        let judge = case.judge();
        let incumbent = Incumbent::new(&case.problem, &judge, 0.0, None);
        let items = |_: &[f64]| case.items();
        let mut search = BranchAndBound::new(incumbent, &items, ENDLESS, &meter);
        search.search_kernel(kernel.clone(), &case.random_multipliers(), u64::MAX);
        assert_eq!(
            search.incumbent.value(),
            case.best_of(&lifted_paths(Some(&kernel))),
            "{case}"
        );
        let cut_short = search.run(Branch::root(case.problem.clone(), None));
        assert_eq!(search.into_outcome(cut_short).bound, case.optimum, "{case}");
    }
}

#[test]
fn the_answer_is_within_the_gap_of_a_true_bound() {
    for case in cases(300).chain(hard_cases(5)) {
        for gap in [0.001, 0.05, 0.3] {
            let aim = Aim {
                gap,
                effort: ENDLESS,
            };
            let outcome = checked_search(&case, aim, None, &Meter::default());
            assert_eq!(outcome.bound.is_some(), case.optimum.is_some(), "{case}");
            assert_eq!(outcome.found.is_some(), case.optimum.is_some(), "{case}");
            if let Some((value, bound)) = value(&outcome).zip(outcome.bound) {
                assert!(relative_gap(value as f64, bound as f64) <= gap, "{case}");
            }
        }
    }
}

#[test]
fn only_a_path_that_beats_the_known_value_is_found() {
    let aim = Aim {
        gap: 0.0,
        effort: ENDLESS,
    };
    for case in cases(200) {
        let Some(optimum) = case.optimum else {
            continue;
        };
        let beaten = checked_search(&case, aim, Some(optimum - 1), &Meter::default());
        assert_eq!(value(&beaten), Some(optimum), "{case}");
        let unbeaten = checked_search(&case, aim, Some(optimum), &Meter::default());
        assert_eq!(unbeaten.bound, Some(optimum), "{case}");
    }
}

#[test]
fn a_search_that_is_cut_short_says_why_and_keeps_a_true_bound() {
    for case in cases(200).chain(hard_cases(5)) {
        let stopped = Meter::new(Stop::when(|| true));
        for (effort, meter, reason) in [
            (Effort::Bound, Meter::default(), StoppedBy::Steps),
            (Effort::Steps(0), Meter::default(), StoppedBy::Steps),
            (Effort::Unlimited, stopped, StoppedBy::Time),
        ] {
            let outcome = checked_search(&case, Aim { gap: 0.0, effort }, None, &meter);
            let is_proven = outcome.bound == value(&outcome);
            let expected = if is_proven {
                StoppedBy::Exhausted
            } else {
                reason
            };
            assert_eq!(outcome.stopped_by, expected, "{case}");
        }
    }
}
