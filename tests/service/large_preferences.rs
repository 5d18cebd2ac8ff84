//! Preferences and previews on models too large to list, their limits, and their errors.

use serde_json::{Value, json};

use crate::harness::{Server, Stored, eventually, example, flat_model, generated, number, strings};
use crate::overload::begin_work;

const RACK_OPTIONS: usize = 20;
const QUANTITIES: usize = 300;

/// Up to six nodes, each with any of twenty options. The first option rules out the second.
fn rack() -> String {
    let options = (0..RACK_OPTIONS).map(|at| format!("     O{at} {{price {}}}\n", 10 + at));
    format!(
        "features\n Rack\n  mandatory\n   Node cardinality [1..6] {{price 100}}\n    optional\n{}constraints\n O0 => !O1\n",
        options.collect::<String>()
    )
}

/// Four nodes, all with the first option, and from one to four of each other even option.
fn rack_basket() -> Value {
    let mut counts = json!({"Node": 4, "O0": 4});
    for at in (2..RACK_OPTIONS).step_by(2) {
        counts[format!("O{at}")] = json!(1 + at / 2 % 4);
    }
    let selected: Vec<&String> = counts.as_object().unwrap().keys().collect();
    json!({"selected": selected, "counts": counts})
}

/// Quantities from 1 to 100, and a crane that needs at least 60 of the first.
fn warehouse() -> String {
    let quantity = |at: usize| {
        let per_unit = json!({"price": 1 + at % 7});
        json!({"name": format!("Q{at}"), "range": {"min": 1, "max": 100}, "default": 1 + at % 50, "per_unit": per_unit})
    };
    let mut features: Vec<Value> = (0..QUANTITIES).map(quantity).collect();
    features.push(json!({"name": "Crane", "attributes": {"price": 1000}}));
    let root = json!({"name": "Warehouse", "groups": [{"kind": "optional", "features": features}]});
    json!({"root": root, "constraints": ["Crane => Q0 >= 60"]}).to_string()
}

fn warehouse_default_price() -> usize {
    (0..QUANTITIES).map(|at| (1 + at % 7) * (1 + at % 50)).sum()
}

fn changes(added: &[&str], changed: &[&str]) -> Value {
    json!({"added": added, "removed": [], "changed": changed, "unknown": []})
}

/// A knapsack that no search proves, and its request with every kind of preference that keeps it hard.
fn hard(server: &Server) -> (Stored<'_>, Value) {
    let problem = generated(&["--flat", "--resources", "25", "--correlated", "--unplanted"]);
    let mut request = problem["request"].clone();
    let resource = request["limits"]
        .as_object()
        .unwrap()
        .keys()
        .next()
        .cloned();
    request["gap"] = json!(0);
    request["then"] = json!([{"minimize": resource}]);
    request["alternatives"] = json!({"count": 20, "differ": 3});
    (server.upload(problem["model"].to_string()), request)
}

fn open_features(model: &Stored) -> Value {
    model.ask("propagate", "{}").expect(200)["open"].take()
}

#[track_caller]
fn assert_valid(model: &Stored, request: &Value, product: &Value) {
    let fields = ["selected", "values", "counts", "instances"].into_iter();
    let selection: Value = fields.map(|name| (name, product[name].clone())).collect();
    let verdict = model.ask("validate", selection).expect(200);
    assert_eq!(verdict["valid"], true, "{verdict}");
    assert_eq!(verdict["totals"], product["totals"]);
    for (attribute, most) in request["limits"].as_object().into_iter().flatten() {
        assert!(number(&product["totals"][attribute]) <= number(most));
    }
}

#[test]
fn a_click_on_a_repeated_feature_changes_only_what_it_must() {
    let server = Server::start(&[]);
    let model = server.upload(rack());
    // A feature that goes takes no steps, so the first option goes whole.
    let swap = json!({"added": ["O1"], "removed": ["O0"], "changed": [], "unknown": []});
    let stays = changes(&[], &[]);
    for (click, expected) in [("O2", stays), ("O3", changes(&["O3"], &[])), ("O1", swap)] {
        let request = json!({"near": rack_basket(), "include": [click], "minimize": "price"});
        let answer = model.solve(&request);
        assert_valid(&model, &request, &answer);
        assert_eq!(answer["changes"], expected, "{click}: {answer}");
    }
}

#[test]
fn a_limit_on_changes_holds_on_a_repeated_feature() {
    let server = Server::start(&[]);
    let model = server.upload(rack());
    let own = model.solve(json!({"near": rack_basket()}));
    assert_eq!(own["proven"], true);
    let request = json!({"near": rack_basket(), "max_changes": 1, "maximize": "price"});
    let answer = model.solve(&request);
    assert_valid(&model, &request, &answer);
    assert_eq!(answer["changes"], changes(&[], &["Node"]));
    assert_eq!(
        number(&answer["value"]),
        number(&own["totals"]["price"]) + 200.0
    );
}

#[test]
fn a_click_among_hundreds_of_quantities_moves_one_by_the_fewest_steps() {
    let server = Server::start(&[]);
    let model = server.upload(warehouse());
    let request = json!({"near": {"default": true}, "minimize": "price"});
    let price = warehouse_default_price();
    let mut click = request.clone();
    click["include"] = json!(["Crane"]);
    let answer = model.solve(&click);
    assert_eq!(answer["changes"], changes(&["Crane"], &["Q0"]));
    assert_eq!(answer["value"], price + 1059);
    assert_eq!(answer["status"], "optimal");
    assert_eq!(answer["proven"], true);

    let mut both = request;
    both["features"] = json!(["Q7", "Crane"]);
    let previews = model.ask("preview", both).expect(200)["previews"].take();
    assert_eq!(previews[0]["value"], price);
    assert_eq!(previews[1]["value"], price + 1059);
}

#[test]
fn a_budget_among_hundreds_of_quantities_takes_one_change() {
    let server = Server::start(&[]);
    let model = server.upload(warehouse());
    let budget = warehouse_default_price() - 100;
    let request = json!({"near": {"default": true}, "limits": {"price": budget}});
    let answer = model.solve(&request);
    assert_valid(&model, &request, &answer);
    let lists = ["added", "removed", "changed"].map(|list| strings(&answer["changes"][list]));
    assert_eq!(lists.concat().len(), 1, "{lists:?}");
}

#[test]
fn two_services_give_the_same_answers() {
    let mut problem = generated(&[]);
    let [first, second] = [(); 2].map(|()| {
        let server = Server::start(&[]);
        let model = server.upload(problem["model"].to_string());
        let open = open_features(&model);
        let open = strings(&open);
        let request = &mut problem["request"];
        let wishes = open.iter().step_by(7).take(10);
        request["prefer"] = wishes.map(|name| json!({"include": [name]})).collect();
        request["near"] = json!({"selected": open.iter().step_by(5).collect::<Vec<_>>()});
        request["alternatives"] = json!({"count": 2, "differ": 2});
        let mut answer = model.solve(&request);
        assert_valid(&model, request, &answer);
        let steps = answer["stats"].take()["steps"].take();
        let mut request = request.clone();
        request["features"] = json!(open[..4]);
        (answer, steps, model.ask("preview", request).expect(200))
    });
    assert_eq!(first, second);
}

#[test]
fn when_work_runs_out_the_answer_is_valid_and_not_proven() {
    let server = Server::start(&[]);
    let (model, mut request) = hard(&server);
    // The usual effort for each search, so that it is the series that runs out.
    request["gap"] = Value::Null;
    let answer = model.solve(&request);
    assert_eq!(answer["status"], "feasible");
    assert_eq!(answer["proven"], false);
    let alternatives = answer["alternatives"].as_array().unwrap();
    for product in [&answer].into_iter().chain(alternatives) {
        assert_valid(&model, &request, product);
        assert!(number(&product["value"]) <= number(&answer["bound"]));
    }
}

#[test]
fn a_wish_that_there_was_no_time_for_is_not_dropped_if_the_product_meets_it() {
    let server = Server::start(&[]);
    let model = server.upload(flat_model(&[[1, 1, 1]; 40]));
    let wishes = json!([{"exclude": ["F1"]}, {"include": ["F2"]}]);
    let answer = model.solve(json!({"prefer": wishes, "minimize": "v", "time_limit_ms": 0}));
    assert_eq!(answer["selected"], json!(["R"]));
    assert_eq!(answer["dropped"], json!([1]));
    assert_eq!(answer["proven"], false);
}

/// With the whole limit for each search, the previews would outlast the caller's guard against hanging.
#[test]
fn one_time_limit_covers_all_the_searches() {
    let server = Server::start(&[]);
    let (model, mut request) = hard(&server);
    request["time_limit_ms"] = json!(1_000);
    let answer = model.solve(&request);
    assert_eq!(answer["stats"]["stopped_by"], "time");
    assert_eq!(answer["proven"], false);

    request["features"] = open_features(&model);
    let answer = model.ask("preview", &request).expect(200);
    let previews = answer["previews"].as_array().unwrap();
    assert_eq!(previews.len(), strings(&request["features"]).len());
    assert!(previews.iter().any(|preview| preview["proven"] == false));
}

#[test]
fn a_series_and_previews_end_when_their_caller_hangs_up() {
    let server = Server::start(&["--workers", "1", "--max-time-limit-ms", "600000"]);
    let (model, mut request) = hard(&server);
    request["time_limit_ms"] = json!(600_000);
    let solve = request.to_string();
    request["features"] = open_features(&model);
    for (route, body) in [("solve", solve), ("preview", request.to_string())] {
        drop(begin_work(&server, &model, route, &body));
        eventually(|| server.metric("workers_busy") == 0.0);
    }
}

#[track_caller]
fn assert_refused(model: &Stored, route: &str, request: Value, pointer: &str, words: &str) {
    let problem = model.ask(route, &request).expect(422);
    assert_eq!(problem["pointer"], pointer, "{problem}");
    let detail = problem["detail"].as_str().unwrap();
    assert!(detail.contains(words), "{problem}");
}

#[test]
fn each_list_may_reach_its_limit_and_no_more() {
    let server = Server::start(&[]);
    let model = server.upload(example());
    let wish = |at: usize| json!({["include", "exclude"][at % 2]: ["Zoom"]});
    let wishes = |count: usize| json!({"prefer": (0..count).map(wish).collect::<Value>()});
    let odd: Value = (1..200).step_by(2).collect();
    assert_eq!(model.solve(wishes(200))["dropped"], odd);
    assert_refused(&model, "solve", wishes(201), "/prefer", "200");

    let then = |count: usize| json!({"then": vec![json!({"minimize": "cost"}); count]});
    assert_eq!(model.solve(then(8))["totals"]["cost"], 85);
    assert_refused(&model, "solve", then(9), "/then", "8");

    let others = |count: usize| json!({"alternatives": {"count": count}});
    let answer = model.solve(others(20));
    assert_eq!(answer["alternatives"].as_array().unwrap().len(), 20);
    assert_refused(&model, "solve", others(21), "/alternatives/count", "20");

    let features = |count: usize| json!({"features": vec!["Zoom"; count]});
    let answer = model.ask("preview", features(20_000)).expect(200);
    assert_eq!(answer["previews"][19_999]["status"], "optimal");
    assert_refused(&model, "preview", features(20_001), "/features", "20000");
}

#[test]
fn a_fault_in_a_preference_is_told_with_its_place() {
    let server = Server::start(&[]);
    let model = server.upload(example());
    let faults = json!([
        [{"prefer": [{}, {"include": ["Zoom", "Zom"]}]}, "/prefer/1/include/1", "Zom"],
        [{"prefer": [{"limits": {"cots": 1}}]}, "/prefer/0/limits/cots", "cots"],
        [{"prefer": [{"values": {"Zoom": 1}}]}, "/prefer/0/values/Zoom", "range"],
        [{"prefer": [{"maximize": "cost"}]}, "/prefer/0/maximize", "maximize"],
        [{"near": {"default": true, "selected": []}}, "/near/default", "either"],
        [{"near": {"counts": {"Zoom": -1}}}, "/near/counts/Zoom", "-1"],
        [{"max_changes": 1}, "/max_changes", "near"],
        [{"then": [{"minimize": "cost"}, {}]}, "/then/1", "exactly one"],
        [{"then": [{"minimize": "cots"}]}, "/then/0/minimize", "cots"],
        [{"alternatives": {"count": 1, "differ": 0}}, "/alternatives/differ", "1 or more"],
    ]);
    for fault in faults.as_array().unwrap() {
        let [pointer, words] = [1, 2].map(|at| fault[at].as_str().unwrap());
        let mut request = fault[0].clone();
        assert_refused(&model, "solve", request.clone(), pointer, words);
        request["features"] = json!(["Zoom"]);
        assert_refused(&model, "preview", request, pointer, words);
    }
    let request = json!({"features": ["Zoom", "Zom"]});
    assert_refused(&model, "preview", request, "/features/1", "Zom");
}

#[test]
fn the_cached_algorithms_refuse_each_preference_by_name() {
    let server = Server::start(&[]);
    let model = server.upload(example());
    let fields = json!({"prefer": [], "near": {}, "max_changes": 1, "then": [], "alternatives": {"count": 1}});
    for algorithm in ["m-heu", "c-heu", "mmkp-exact", "portfolio"] {
        for (field, value) in fields.as_object().unwrap() {
            let request = json!({"minimize": "cost", "algorithm": algorithm, field: value});
            assert_refused(&model, "solve", request, &format!("/{field}"), algorithm);
        }
        let request = json!({"minimize": "cost", "algorithm": algorithm, "features": ["Zoom"]});
        let answer = model.ask("preview", request).expect(200);
        assert!(number(&answer["previews"][0]["value"]) >= 85.0);
    }
}
