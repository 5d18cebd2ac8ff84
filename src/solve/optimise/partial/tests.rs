//! The search on partly compiled models, against the list of all configurations.

use super::*;
use crate::model::assess;
use crate::solve::Request;
use crate::solve::testing::Case;

/// It also checks that the incumbent is a valid configuration that meets the demands.
fn search(case: &Case, request: &Request, aim: Aim) -> Progress {
    let Some(query) = case.prepared.lower(&request.objective, &request.demands) else {
        return Progress::INFEASIBLE;
    };
    let compiled = case.prepared.compiled();
    let progress = search_partly_compiled(
        &compiled.graph,
        compiled.remainder.as_ref().unwrap(),
        &query,
        aim,
        WarmStart::default(),
        &Meter::default(),
    );
    if let Some(incumbent) = &progress.incumbent {
        let configuration = case.slots().configuration(case.model(), &incumbent.marks);
        assert_eq!(
            assess(case.model(), &configuration).violations,
            [],
            "{case}"
        );
        let mut meeting = case.meeting(&request.demands);
        let product = meeting.find(|product| product.configuration == configuration);
        let value = product.map(|product| request.objective.of(&product.totals));
        assert_eq!(value, Some(incumbent.value), "{case}");
    }
    progress
}

#[test]
fn an_unlimited_search_proves_the_optimum() {
    let aim = Aim {
        gap: 0.0,
        effort: Effort::Unlimited,
    };
    for mut case in Case::partly_compiled(150) {
        let request = case.request();
        let best = case.best(&request.objective, &request.demands);
        let progress = search(&case, &request, aim);
        assert_eq!(progress.value(), best, "{case}");
        assert_eq!(progress.bound, best, "{case}");
    }
}

#[test]
fn a_search_that_stops_early_still_gives_a_true_bound() {
    let aims = [
        (0.0, Effort::Bound),
        (0.0, Effort::Steps(0)),
        (0.0, Effort::Steps(2_000)),
        (0.5, Effort::Usual),
    ];
    let mut unfinished = 0;
    for mut case in Case::partly_compiled(80) {
        let request = case.request();
        let best = case.best(&request.objective, &request.demands);
        for (gap, effort) in aims {
            let progress = search(&case, &request, Aim { gap, effort });
            assert!(progress.bound >= best, "{case}");
            unfinished += usize::from(progress.value() < best);
        }
    }
    assert!(unfinished > 0);
}
