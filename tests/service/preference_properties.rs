//! Holds wishes, baskets, tie-breaks, alternatives and previews against the oracle, on random models.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{Blame, assert_null, strings};
use crate::oracle::question::{Question, difference, tie_breaks};
use crate::oracle::random::{self, Mix, pick};
use crate::oracle::request::{Demand, Objective, meeting};
use crate::oracle::{ATTRIBUTES, Configuration, Model, hundredths, random_catalogue, tenths};
use crate::promises::{Case, Family, for_each_model};
use crate::{catalogue_properties, properties};

const PADDING: &str = "Padding";

#[test]
fn preferences_are_settled_exactly_on_feature_models() {
    examine(1_000_000, properties::FAMILY.mix, |random, mix| {
        with_defaults_and_ties(random::model(random, mix), random)
    });
}

#[test]
fn preferences_are_settled_exactly_with_nested_cardinalities() {
    examine(1_100_000, Mix::of, |random, mix| {
        with_defaults_and_ties(random::nested_model(random, mix), random)
    });
}

#[test]
fn preferences_are_settled_exactly_on_deep_trees() {
    examine(1_200_000, Mix::of, |random, mix| {
        with_defaults_and_ties(random::deep_model(random, mix), random)
    });
}

#[test]
fn preferences_are_settled_exactly_on_catalogues() {
    examine(
        1_300_000,
        catalogue_properties::FAMILY.mix,
        |random, mix| with_defaults_and_ties(random_catalogue::model(random, mix), random),
    );
}

/// Defaults may clash. Amounts are often made coarse, since fine ones would leave no ties to break.
fn with_defaults_and_ties(mut model: Model, random: &mut Rng) -> Model {
    let grains = [(); 3].map(|()| pick(random, &[1, 20, 40]));
    for feature in &mut model.features {
        for (amount, grain) in feature.tenths.iter_mut().zip(grains) {
            *amount = amount.map(|tenths| tenths / grain * grain);
        }
        feature.is_default = random.u8(..3) == 0;
        if let Some(range) = feature.range.filter(|_| feature.is_default) {
            feature.default_value = (random.u8(..4) > 0).then(|| pick(random, &range.values()));
        }
    }
    model
}

fn examine(first_seed: u64, mix: fn(u64) -> Mix, model: fn(&mut Rng, Mix) -> Model) {
    let family = Family { mix, model };
    for_each_model(family, first_seed, false, |server, case, random| {
        for _ in 0..5 {
            ask_to_solve(case, random);
        }
        ask_for_previews(case, 14, random);
        ask_for_a_tradeoff(case, random);
        // Padding that repeats takes seconds, so it is rare.
        let repeats = random.u8(..20) == 0;
        if random.u8(..5) == 0 && (repeats || !case.model.is_repeated(0)) {
            let upload = padded(case.model, repeats, random).to_string();
            let _blame = Blame(upload.clone());
            let stored = server.upload(upload);
            let case = Case { stored, ..*case };
            ask_to_solve(&case, random);
            ask_to_solve(&case, random);
            ask_for_previews(&case, 4, random);
        }
    });
}

/// The model with a large optional part, which every request then excludes. So the service treats it as large, and the
/// oracle can still list what is left. A part that repeats has more counts than the graph can tell apart.
fn padded(model: &Model, repeats: bool, random: &mut Rng) -> Value {
    let size = pick(random, &[20, 20, 20, 70]);
    let options: Value = (0..size)
        .map(|at| json!({"name": format!("P{at}")}))
        .collect();
    let padding = json!({
        "name": PADDING,
        "cardinality": repeats.then(|| json!({"min": 1, "max": 2})),
        "groups": [{"kind": "optional", "features": options}],
    });
    let mut upload = model.to_json();
    upload["name"] = json!(PADDING);
    let groups = upload["root"]["groups"].as_array_mut().unwrap();
    groups.insert(0, json!({"kind": "optional", "features": [padding]}));
    upload
}

fn is_padded(case: &Case) -> bool {
    case.stored.summary["name"] == PADDING
}

fn request_for(case: &Case, question: &Question) -> Value {
    let mut request = question.to_json();
    if is_padded(case) {
        let excluded = request["exclude"].as_array_mut().unwrap();
        excluded.push(json!(PADDING));
        request["gap"] = json!(0);
    }
    request
}

/// Only on a small model must it be so.
fn is_exact(case: &Case, answer: &Value) -> bool {
    let is_exact = answer["proven"] == true && answer["bound"] == answer["value"];
    assert!(is_exact || is_padded(case), "not exact");
    is_exact
}

fn ask_to_solve(case: &Case, random: &mut Rng) {
    let question = Question::random(case.model, case.all, random);
    let mut request = request_for(case, &question);
    let count = pick(random, &[0, 0, 0, 1, 3, 6]);
    let differ = pick(random, &[None, Some(1), Some(2), Some(4)]);
    if count > 0 {
        request["alternatives"] = json!({"count": count, "differ": differ});
    }
    let _blame = Blame(request.to_string());
    let answer = case.stored.solve(&request);
    let _blame = Blame(answer.to_string());
    if !is_exact(case, &answer) {
        return check_unproven(case, &question, &answer);
    }
    let mut field = question.field(case.all, &[]);
    if field.left.is_empty() {
        return check_infeasible(case, &question, &answer);
    }
    assert_eq!(answer["status"], "optimal");
    assert_eq!(answer["dropped"], json!(field.dropped));
    let alternatives = answer["alternatives"].as_array().unwrap();
    for product in [&answer].into_iter().chain(alternatives) {
        let told = check_best(&question, product, &field.left);
        let is_far = |known: &&Configuration| difference(known, &told) >= differ.unwrap_or(1);
        field.left.retain(is_far);
    }
    let is_exhausted = alternatives.len() < count && field.left.is_empty();
    assert!(alternatives.len() == count || is_exhausted);
}

/// The product is allowed, and the bound holds among those that keep the same wishes and are as near.
fn check_unproven(case: &Case, question: &Question, answer: &Value) {
    if answer["status"] == "unknown" {
        return assert_null(answer, "value");
    }
    let dropped = answer["dropped"].as_array().unwrap();
    let places = (0..question.wishes.len()).filter(|&place| !dropped.contains(&json!(place)));
    let kept: Vec<Demand> = places.flat_map(|at| question.wishes[at].clone()).collect();
    let told = case.model.read_answer(answer);
    let mut rivals = meeting(case.all, &[&question.demands[..], &kept].concat());
    rivals.retain(|known| question.allows_changes_to(known));
    assert!(rivals.iter().any(|known| known.roots == told.roots));
    rivals.retain(|known| question.nearness(known) == question.nearness(&told));
    let objective = question.first_objective();
    let bound = objective.sign * hundredths(&answer["bound"]);
    assert!(
        rivals
            .iter()
            .all(|known| 10 * objective.merit(known) <= bound)
    );
}

/// The product must be one of the best among these.
fn check_best(question: &Question, product: &Value, among: &[&Configuration]) -> Configuration {
    let told = question.model.read_answer(product);
    let is_among = among.iter().any(|known| known.roots == told.roots);
    assert!(is_among, "not allowed: {product}");
    let best = question.best(among)[0];
    let _blame = Blame(format!("best: {}", question.model.selection_json(best)));
    assert_eq!(question.rank(&told), question.rank(best), "{product}");
    let objective = question.first_objective();
    assert_eq!(
        objective.merit_of(&product["value"]),
        objective.merit(&told)
    );
    assert_eq!(product["changes"], question.changes_json(&told));
    told
}

/// Wishes are never to blame. The limit on changes may be, as one demand among the others.
fn check_infeasible(case: &Case, question: &Question, answer: &Value) {
    assert_eq!(answer["status"], "infeasible");
    assert_null(answer, "changes");
    let conflict = &answer["conflict"];
    if conflict["max_changes"].is_null() {
        case.check_answer(answer, question.first_objective(), &question.demands);
        return;
    }
    assert_eq!(conflict["max_changes"], json!(question.max_changes));
    assert_eq!(conflict["minimal"], true);
    let can_hold = |demands: &[Demand]| {
        let mut left = meeting(case.all, demands).into_iter();
        left.any(|known| question.allows_changes_to(known))
    };
    let is_named = |demand: &Demand| {
        let (field, name) = demand.place(case.model);
        strings(&conflict[field]).contains(&name)
    };
    let part: Vec<Demand> = question.demands.iter().copied().filter(is_named).collect();
    assert!(!can_hold(&part), "not a conflict");
    assert!(!meeting(case.all, &part).is_empty(), "not minimal");
    for dropped in 0..part.len() {
        let rest = [&part[..dropped], &part[dropped + 1..]].concat();
        assert!(can_hold(&rest), "not minimal");
    }
}

fn ask_for_previews(case: &Case, most: usize, random: &mut Rng) {
    let question = Question::random(case.model, case.all, random);
    // Some come twice.
    let features: Vec<usize> = (0..random.usize(..=most))
        .map(|_| random.usize(..case.model.features.len()))
        .collect();
    let mut request = request_for(case, &question);
    request["features"] = json!(case.model.names(features.clone()));
    let _blame = Blame(request.to_string());
    let answer = case.stored.ask("preview", &request).expect(200);
    let previews = answer["previews"].as_array().unwrap();
    assert_eq!(previews.len(), features.len());
    for (preview, feature) in previews.iter().zip(features) {
        let _blame = Blame(preview.to_string());
        assert_eq!(preview["feature"], case.model.features[feature].name);
        if is_exact(case, preview) {
            check_preview(case, &question, feature, preview);
        }
    }
}

fn check_preview(case: &Case, question: &Question, feature: usize, preview: &Value) {
    let field = question.field(case.all, &[Demand::Include(feature)]);
    if field.left.is_empty() {
        assert_eq!(preview["status"], "infeasible");
        for absent in ["value", "totals", "values", "changes"] {
            assert_null(preview, absent);
        }
        return;
    }
    assert_eq!(preview["status"], "optimal");
    assert_eq!(preview["dropped"], json!(field.dropped));
    let objective = question.first_objective();
    let totals = ATTRIBUTES.map(|name| tenths(&preview["totals"][name]));
    let names = case.model.names(0..case.model.features.len());
    let value_of = |name: &&str| preview["values"].get(name).map(tenths);
    let values: Vec<Option<i64>> = names.iter().map(value_of).collect();
    let is_told = |best: &&Configuration| {
        best.tenths == totals
            && best.values == values
            && objective.merit(best) == objective.merit_of(&preview["value"])
            && question.changes_json(best) == preview["changes"]
    };
    let best = question.best(&field.left);
    let example = case.model.selection_json(best[0]);
    assert!(best.iter().any(is_told), "one of the best is {example}");
}

fn ask_for_a_tradeoff(case: &Case, random: &mut Rng) {
    let question = Question {
        wishes: Vec::new(),
        basket: None,
        max_changes: None,
        objective: Some(Objective::random(random)),
        then: tie_breaks(random),
        ..Question::random(case.model, case.all, random)
    };
    let varied = random.usize(..3);
    let mut request = question.to_json();
    request["vary"] = json!(ATTRIBUTES[varied]);
    request["points"] = json!(4);
    let _blame = Blame(request.to_string());
    let answer = case.stored.ask("tradeoff", &request).expect(200);
    let points = answer["points"].as_array().unwrap();
    let is_infeasible = question.field(case.all, &[]).left.is_empty();
    assert_eq!(points.is_empty(), is_infeasible, "{answer}");
    for point in points {
        let limit = hundredths(&point["limit"]).div_euclid(10);
        let swept = Demand::Limit(varied, None, Some(limit));
        assert_eq!(point["status"], "optimal", "{point}");
        check_best(&question, point, &question.field(case.all, &[swept]).left);
    }
}
