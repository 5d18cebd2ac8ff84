//! Each kind of preference against the list of all configurations.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::graph::Meter;
use crate::model::{Configuration, FeatureId, IdVec, Stop, Totals};
use crate::solve::testing::{Case, Product};
use crate::solve::{Alternatives, Basket, ChangeLimit, Demands, Request, Status, preview, solve};

fn request(case: &mut Case) -> Request {
    let mut request = case.request();
    if case.random.bool() {
        request.demands = Demands::default();
    }
    for _ in 0..case.random.u8(..4) {
        request.preferences.wishes.push(case.demands());
    }
    for _ in 0..case.random.u8(..3) {
        request.preferences.then.push(case.objective());
    }
    let features = case.model().feature_ids();
    let counts: IdVec<FeatureId, u32> = features
        .map(|_| case.random.u32(..6).saturating_sub(2))
        .collect();
    let basket = Basket::new(case.model(), counts, BTreeMap::new(), Vec::new());
    let basket = Arc::new(basket);
    match case.random.u8(..4) {
        0 => {}
        1 => {
            let most = case.random.u32(..8);
            request.demands.changes = Some(ChangeLimit { basket, most });
        }
        _ => request.preferences.near = Some(basket),
    }
    request
}

/// The products that meet the demands and the wishes that can be kept, and the places of the others.
fn candidates<'a>(case: &'a Case, request: &Request) -> (Vec<&'a Product>, Vec<usize>) {
    let mut products: Vec<&Product> = case.meeting(&request.demands).collect();
    if let Some(ChangeLimit { basket, most }) = &request.demands.changes {
        products.retain(|own| basket.changes_to(&own.configuration).count() <= *most as usize);
    }
    let mut dropped = Vec::new();
    for (place, wish) in request.preferences.wishes.iter().enumerate() {
        match products.iter().any(|product| case.meets(product, wish)) {
            true => products.retain(|product| case.meets(product, wish)),
            false => dropped.push(place),
        }
    }
    (products, dropped)
}

/// Higher is better.
fn score(request: &Request, configuration: &Configuration, totals: &Totals) -> Vec<i128> {
    let mut score = Vec::new();
    if let Some(basket) = &request.preferences.near {
        let staying = configuration.counts().into_iter();
        let staying = staying.filter(|&(feature, _)| basket.counts[feature] > 0);
        let steps = staying.map(|(feature, count)| count.abs_diff(basket.counts[feature]));
        score.push(-(basket.changes_to(configuration).count() as i128));
        score.push(-i128::from(steps.sum::<u32>()));
    }
    let objectives = std::iter::once(&request.objective).chain(&request.preferences.then);
    score.extend(objectives.map(|objective| objective.of(totals)));
    score
}

fn best_score(request: &Request, products: &[&Product]) -> Option<Vec<i128>> {
    let scores = products.iter();
    scores
        .map(|product| score(request, &product.configuration, &product.totals))
        .max()
}

fn cases() -> impl Iterator<Item = Case> {
    Case::all(120).chain(Case::partly_compiled(40))
}

#[test]
fn each_product_is_the_best_that_keeps_the_wishes_and_differs_from_the_earlier_ones() {
    let mut alternatives = 0;
    let mut drops = 0;
    for mut case in cases() {
        for _ in 0..3 {
            let mut request = request(&mut case);
            let differ = case.random.u32(1..4);
            request.preferences.alternatives = Some(Alternatives { count: 3, differ });
            let answer = solve(&case.prepared, &request, &Meter::default()).unwrap();
            let (mut products, dropped) = candidates(&case, &request);
            if products.is_empty() {
                assert_eq!(answer.status, Status::Infeasible, "{case}");
                continue;
            }
            assert_eq!(answer.status, Status::Optimal, "{request:?}{case}");
            assert_eq!(answer.dropped, dropped, "{request:?}{case}");
            assert!(answer.is_proven, "{request:?}{case}");
            for found in answer.found.iter().chain(&answer.alternatives) {
                let ours = score(&request, &found.configuration, &found.totals);
                assert_eq!(
                    Some(ours),
                    best_score(&request, &products),
                    "{request:?}{case}"
                );
                products.retain(|product| {
                    let has = |feature| found.configuration.features().contains(&feature);
                    let differs =
                        |&feature: &FeatureId| has(feature) != (product.count(feature) > 0);
                    case.model().feature_ids().filter(differs).count() >= differ as usize
                });
            }
            assert!(
                answer.alternatives.len() == 3 || products.is_empty(),
                "{case}"
            );
            alternatives += answer.alternatives.len();
            drops += dropped.len();
        }
    }
    assert!(alternatives > 200 && drops > 50);
}

#[test]
fn a_preview_is_as_good_as_a_solve_that_includes_its_feature() {
    for mut case in cases() {
        for is_plain in [true, false] {
            let request = match is_plain {
                true => case.request(),
                false => request(&mut case),
            };
            let features: Vec<FeatureId> = case.model().feature_ids().collect();
            let previews = preview(&case.prepared, &request, &features, &Meter::default());
            for (feature, preview) in features.into_iter().zip(previews.unwrap()) {
                let mut request = request.clone();
                request.demands.include.push(feature);
                let (products, dropped) = candidates(&case, &request);
                let Some(best) = best_score(&request, &products) else {
                    assert_eq!(preview.status, Status::Infeasible, "{case}");
                    continue;
                };
                assert_eq!(preview.status, Status::Optimal, "{request:?}{case}");
                assert_eq!((preview.dropped, preview.is_proven), (dropped, true));
                let is_shown = |product: &&&Product| {
                    let changes = request
                        .basket()
                        .map(|own| own.changes_to(&product.configuration));
                    Some(&product.totals) == preview.totals.as_ref() && changes == preview.changes
                };
                let shown: Vec<&Product> = products.iter().filter(is_shown).copied().collect();
                assert_eq!(
                    best_score(&request, &shown),
                    Some(best),
                    "{request:?}{case}"
                );
            }
        }
    }
}

#[test]
fn a_stopped_series_claims_no_more_than_it_has_proven() {
    let stop = Stop::when(|| true);
    let mut unproven = 0;
    for mut case in Case::all(100) {
        let request = request(&mut case);
        let answer = solve(&case.prepared, &request, &Meter::new(stop.clone())).unwrap();
        let (products, dropped) = candidates(&case, &request);
        assert!(answer.status != Status::Infeasible || products.is_empty());
        if let Some(found) = &answer.found
            && answer.is_proven
            && answer.status == Status::Optimal
        {
            let ours = score(&request, &found.configuration, &found.totals);
            assert_eq!(Some(ours), best_score(&request, &products), "{case}");
            assert_eq!(answer.dropped, dropped, "{case}");
        }
        unproven += usize::from(!answer.is_proven);
    }
    assert!(unproven > 20);
}
