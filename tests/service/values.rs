//! `values` in each request, and `values` and `adjustments` in each answer.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Server, assert_null, run, strings};

/// A desk costs 300 or 420, and 80 for each metre of its top. Drawers are 45 each, or 35 from three on.
pub fn desk() -> Value {
    json!({
        "name": "Desk",
        "units": {"price": "€"},
        "root": {"name": "Desk", "groups": [
            {"kind": "mandatory", "features": [
                {"name": "Frame", "groups": [{"kind": "alternative", "features": [
                    {"name": "Fixed", "default": true, "attributes": {"price": 300, "sku": "F-1"}},
                    {"name": "Lifting", "attributes": {"price": 420, "sku": "F-2"}}]}]},
                {"name": "Wood", "groups": [{"kind": "alternative", "features": [
                    {"name": "Ash", "attributes": {"price": 0, "sku": "W-1"}},
                    {"name": "Oak", "attributes": {"price": 60, "sku": "W-2"}}]}]},
                {"name": "Top", "range": {"min": 1, "max": 2.5, "step": 0.5}, "default": 1.5,
                 "per_unit": {"price": 80, "room": 2}}]},
            {"kind": "optional", "features": [
                {"name": "Drawers", "range": {"min": 1, "max": 4}, "attributes": {"sku": "D-1"},
                 "per_unit": {"price": 45, "room": 1}}]}]},
        "tables": [{"name": "Loads", "columns": ["Frame", "Wood"], "forbidden": [["Lifting", "Oak"]]}],
        "rules": [{"rule": "Top > 2 => Fixed", "message": "A long top is too heavy to lift."}],
        "adjustments": [
            {"name": "Three drawers", "when": "Drawers >= 3", "per_unit": {"Drawers": {"price": -10}}},
            {"name": "Oak offer", "when": "Oak & Drawers", "attributes": {"price": -25}}],
    })
}

#[test]
fn a_value_is_exact_or_a_span_in_which_unselected_counts_as_zero() {
    let server = Server::start(&[]);
    let model = server.upload(desk().to_string());
    let cases = [
        (json!({}), 380, json!({"Top": 1})),
        (json!({"Top": 1.5}), 420, json!({"Top": 1.5})),
        (json!({"Top": {"min": 1.6}}), 460, json!({"Top": 2})),
        (json!({"Drawers": 0}), 380, json!({"Top": 1})),
        (json!({"Drawers": {"max": 2}}), 380, json!({"Top": 1})),
        (
            json!({"Drawers": {"min": 2}}),
            470,
            json!({"Top": 1, "Drawers": 2}),
        ),
    ];
    for (values, price, expected) in cases {
        for algorithm in ["auto", "mmkp-exact"] {
            let request = json!({"minimize": "price", "values": values, "algorithm": algorithm});
            let answer = model.solve(&request);
            assert_eq!(answer["value"], price, "{request}");
            assert_eq!(answer["values"], expected, "{request}");
            assert_eq!(answer["adjustments"], json!([]), "{request}");
        }
    }
}

#[test]
fn an_answer_lists_its_adjustments_and_validates_as_it_is() {
    let server = Server::start(&[]);
    let model = server.upload(desk().to_string());
    let answer =
        model.solve(json!({"minimize": "price", "include": ["Oak"], "values": {"Drawers": 4}}));
    let applied = json!([
        {"name": "Three drawers", "totals": {"price": -40}},
        {"name": "Oak offer", "totals": {"price": -25}},
    ]);
    assert_eq!(answer["adjustments"], applied);
    assert_eq!(answer["totals"], json!({"price": 555, "room": 6}));
    assert_eq!(
        strings(&answer["selected"]),
        ["Desk", "Frame", "Fixed", "Wood", "Oak", "Top", "Drawers"]
    );

    let verdict = |values: &Value| {
        let order = json!({"selected": answer["selected"], "values": values});
        model.ask("validate", order).expect(200)
    };
    assert_eq!(
        verdict(&answer["values"]),
        json!({"valid": true, "violations": [], "totals": answer["totals"], "adjustments": applied})
    );
    for wrong in [json!({"Drawers": 4}), json!({"Drawers": 4, "Top": 1.2})] {
        let violations = verdict(&wrong)["violations"].take();
        assert_eq!(violations.as_array().unwrap().len(), 1, "{violations}");
        assert_eq!(violations[0]["features"], json!(["Top"]));
    }
}

#[test]
fn a_value_that_cannot_be_had_is_a_conflict() {
    let server = Server::start(&[]);
    let model = server.upload(desk().to_string());
    for value in [
        json!(1.2),
        json!(0),
        json!(1e30),
        json!({"min": 2, "max": 1}),
    ] {
        let answer = model.solve(json!({"minimize": "price", "values": {"Top": value}}));
        assert_eq!(answer["status"], "infeasible", "{value}");
        assert_eq!(answer["conflict"]["values"], json!(["Top"]));
        assert_null(&answer, "values");
        assert_null(&answer, "adjustments");
    }
    let clash = json!({"include": ["Lifting"], "values": {"Top": 2.5}});
    let answer = model.ask("propagate", clash).expect(200);
    assert_null(&answer, "values");
    let rules = answer["conflict"]["rules"].as_array().unwrap();
    assert!(
        rules
            .iter()
            .any(|rule| rule["message"] == "A long top is too heavy to lift."),
        "{answer}"
    );
}

#[test]
fn every_route_refuses_a_value_that_names_no_range() {
    let server = Server::start(&[]);
    let model = server.upload(desk().to_string());
    let requests = [
        ("solve", json!({"minimize": "price"})),
        ("tradeoff", json!({"maximize": "room", "vary": "price"})),
        ("propagate", json!({})),
        ("validate", json!({"selected": ["Desk"]})),
    ];
    let faults = [
        ("Oak", json!(1), "invalid_request", "has no range"),
        ("Drawer", json!(1), "unknown_feature", "\"Drawers\""),
        ("Top", json!("2"), "invalid_request", "expected a number"),
    ];
    for (route, mut request) in requests {
        for (name, value, code, words) in &faults {
            request["values"] = json!({*name: value});
            let problem = model.ask(route, &request).problem(422, code, words);
            assert_eq!(problem["pointer"], format!("/values/{name}"));
            assert_eq!(problem.get("errors"), None);
        }
    }
}

#[test]
fn propagate_narrows_the_values_of_what_can_still_be_selected() {
    let server = Server::start(&[]);
    let model = server.upload(desk().to_string());
    let cases = [
        (
            json!({}),
            "55",
            json!({"Top": {"min": 1, "max": 2.5}, "Drawers": {"min": 1, "max": 4}}),
        ),
        (
            json!({"include": ["Lifting"], "exclude": ["Drawers"]}),
            "3",
            json!({"Top": {"min": 1, "max": 2}}),
        ),
        (
            json!({"values": {"Top": 2.5, "Drawers": {"max": 2}}}),
            "6",
            json!({"Top": {"min": 2.5, "max": 2.5}, "Drawers": {"min": 1, "max": 2}}),
        ),
    ];
    for (request, count, values) in cases {
        let answer = model.ask("propagate", &request).expect(200);
        assert_eq!(answer["count"], count, "{request}");
        assert_eq!(answer["values"], values, "{request}");
    }
}

#[test]
fn each_point_of_a_tradeoff_keeps_the_values_and_has_its_own() {
    let server = Server::start(&[]);
    let model = server.upload(desk().to_string());
    let request = json!({"maximize": "room", "vary": "price", "values": {"Top": 1}});
    let answer = model.ask("tradeoff", request).expect(200);
    let points = answer["points"].as_array().unwrap();
    assert!(points.iter().all(|point| point["values"]["Top"] == 1));
    assert_eq!(points[0]["adjustments"], json!([]));
    let last = points.last().unwrap();
    assert_eq!(last["values"]["Drawers"], 4);
    assert_eq!(last["adjustments"][0]["name"], "Three drawers");
}

#[test]
fn the_summary_and_the_items_show_only_what_the_author_wrote() {
    let server = Server::start(&[]);
    let model = server.upload(desk().to_string());
    assert_eq!(model.summary["features"], 9);
    assert_eq!(model.summary["constraints"], 1);
    assert_eq!(
        model.summary["catalogue"],
        json!({"tables": 1, "ranges": 2, "adjustments": 2, "unavailable": 0})
    );
    let page = model.get("/mmkp").expect(200);
    let items = page["items"].as_array().unwrap();
    let valued = |name: &str| {
        let values = items
            .iter()
            .filter_map(|item| item["values"][name].as_f64());
        let mut values: Vec<f64> = values.collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values
    };
    assert_eq!(valued("Top"), [1.0, 1.5, 2.0, 2.5]);
    assert_eq!(valued("Drawers"), [1.0, 2.0, 3.0, 4.0]);
    for item in items {
        assert_eq!(item["counts"], json!({}));
    }
}

#[test]
fn the_command_line_takes_values_and_prints_them_with_the_adjustments() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("desk.json");
    std::fs::write(&path, desk().to_string()).unwrap();
    let flags = "--minimize price --value Drawers=3 --value Top=1.2.. --unavailable Ash";
    let mut arguments = vec!["solve", path.to_str().unwrap()];
    arguments.extend(flags.split(' '));
    let (code, output, errors) = run(&arguments);
    let expected = "\
Desk
├─ Frame
│  └─ Fixed
├─ Wood
│  └─ Oak
├─ Top = 1.5
└─ Drawers = 3

Three drawers: price -30 €
Oak offer: price -25 €

attribute  total  limit
price (€)    560
room           6

optimal: 560
";
    assert_eq!((code, output.as_str()), (0, expected), "{errors}");
}
