//! Catalogues in our JSON: what their fields mean, how faults are told, and that both exports keep all of it.

use serde_json::{Value, json};

use crate::harness::{Server, Stored, strings};

fn group(kind: &str, features: Value) -> Value {
    json!([{"kind": kind, "features": features}])
}

/// It has 3 pairs of frame and fork. With a light or none, the steel frame takes 4 lengths of cable and the other 7.
fn bicycle() -> Value {
    let frames = json!([
        {"name": "Steel", "default": true, "attributes": {"price": 200, "sku": "F-1"}},
        {"name": "Carbon", "label": "Carbon fibre", "attributes": {"price": 900, "sku": "F-2"}},
    ]);
    let forks = json!([
        {"name": "Rigid", "attributes": {"price": 50}},
        {"name": "Sprung", "attributes": {"price": 120}},
    ]);
    let parts = json!([
        {"name": "Frame", "groups": group("alternative", frames)},
        {"name": "Fork", "groups": group("alternative", forks)},
        {"name": "Cable", "range": {"min": 1, "max": 4, "step": 0.5}, "default": 1.5,
         "per_unit": {"price": 3}, "attributes": {"price": 1, "sku": "C-1"}},
    ]);
    json!({
        "root": {"name": "Bicycle", "groups": [
            {"kind": "mandatory", "features": parts},
            {"kind": "optional", "features": [{"name": "Light", "attributes": {"price": 30}}]},
        ]},
        "constraints": [],
        "tables": [{"name": "Fit", "message": "It won't fit. /* */", "columns": ["Frame", "Fork"],
                    "allowed": [["Steel", null], ["Carbon", "Rigid"]]}],
        "rules": [{"rule": "Cable > 2.5 => Carbon", "message": "Long cables run inside the frame."}],
        "adjustments": [
            {"name": "Town set", "when": "Steel & Light", "attributes": {"price": -40}},
            {"name": "Reel", "when": "Cable >= 3", "per_unit": {"Cable": {"price": -1}}},
        ],
    })
}

/// The count, and the least and the greatest price.
fn extent(model: &Stored) -> Value {
    let answer = model.ask("propagate", "{}").expect(200);
    let price = &answer["ranges"]["price"];
    json!([answer["count"], price["min"], price["max"]])
}

fn changed(pointer: &str, value: Value) -> Value {
    let mut model = bicycle();
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    match model.pointer_mut(parent).unwrap() {
        Value::Array(items) => items[key.parse::<usize>().unwrap()] = value,
        object => object[key] = value,
    }
    model
}

const CABLE: &str = "/root/groups/0/features/2";

#[test]
fn ranges_tables_rules_and_adjustments_all_count() {
    let server = Server::start(&[]);
    let model = server.upload(bicycle().to_string());
    assert_eq!(extent(&model), json!(["30", 244, 989]));
    let dearest = model.solve(r#"{"maximize": "price"}"#);
    assert_eq!(dearest["values"], json!({"Cable": 4}));
    assert_eq!(
        dearest["adjustments"],
        json!([{"name": "Reel", "totals": {"price": -4}}])
    );
}

#[test]
fn a_range_is_its_value_in_a_comparison_and_its_selection_elsewhere() {
    let server = Server::start(&[]);
    let features = json!([{"name": "N", "range": {"min": 0, "max": 3}}, {"name": "B"}]);
    for (constraint, count) in [
        ("N", "8"),
        ("!N", "2"),
        ("N == 0", "4"),
        ("N & 2 * N < 3 => B", "8"),
    ] {
        let root = json!({"name": "R", "groups": group("optional", features.clone())});
        let model = server.upload(json!({"root": root, "constraints": [constraint]}).to_string());
        assert_eq!(extent(&model)[0], count, "{constraint}");
    }
}

#[test]
fn a_cell_goes_by_name_and_else_by_label() {
    let server = Server::start(&[]);
    let by_label = changed("/tables/0/allowed/1/0", json!(["Carbon fibre"]));
    assert_eq!(extent(&server.upload(by_label.to_string()))[0], "30");
    let label = "/root/groups/0/features/0/groups/0/features/0/label";
    let misleading = changed(label, json!("Carbon"));
    assert_eq!(extent(&server.upload(misleading.to_string()))[0], "30");
    let mut shared = changed(label, json!("Carbon fibre"));
    shared["tables"] = by_label["tables"].clone();
    let reply = server.post("/models", shared.to_string());
    reply.problem(
        422,
        "invalid_model",
        r#"is the label of "Steel" and "Carbon""#,
    );
}

#[test]
fn an_envelope_adds_to_its_source() {
    let server = Server::start(&[]);
    let envelope = json!({
        "source": bicycle().to_string(),
        "tables": [{"columns": ["Fork"], "forbidden": [["Sprung"]]}],
        "rules": [{"rule": "Light"}],
        "adjustments": [{"when": "true", "attributes": {"price": 1000}}],
        "per_unit": {"Cable": {"price": 5}},
        "attributes": {"Cable": {"price": 2}},
    });
    assert_eq!(
        extent(&server.upload(envelope.to_string())),
        json!(["11", 1247, 1998])
    );
}

#[test]
fn overlays_go_by_a_key_and_may_skip_unknown_rows() {
    let server = Server::start(&[]);
    let mut model = changed("/key", json!("sku"));
    model["attributes"] = json!({"F-1": {"price": 100}});
    model["per_unit"] = json!({"C-1": {"price": 5}, "C-9": {"price": 1}});
    let refused = server.post("/models", model.to_string());
    assert_eq!(
        refused.problem(422, "unknown_feature", "C-9")["pointer"],
        "/per_unit/C-9"
    );
    model["unknown_rows"] = json!("skip");
    let skipped = server.upload(model.to_string());
    assert_eq!(extent(&skipped), json!(["30", 146, 997]));
    assert_eq!(skipped.summary["warnings"][0]["code"], "unknown_row");
}

#[test]
fn an_attribute_table_in_json_gives_a_range_its_amounts_per_unit() {
    let server = Server::start(&[]);
    let model = bicycle().to_string();
    let upload = |table: &str| {
        let parts = [
            ("model", "m.json", model.as_bytes()),
            ("attributes", "a.json", table.as_bytes()),
        ];
        server.post_form("/models", &parts)
    };
    let summary = upload(r#"{"Cable": {"price": 5, "colour": "red"}}"#).expect(201);
    assert_eq!(extent(&server.stored(summary)), json!(["30", 246, 997]));
    upload(r#"{"Cable": {"price": "5"}}"#).problem(422, "invalid_model", "expected a number");
}

#[test]
fn a_range_below_a_repeated_feature_is_unsupported() {
    let server = Server::start(&[]);
    let model = changed("/root/cardinality", json!({"max": 2}));
    let refused = server.post("/models", model.to_string());
    refused.problem(422, "unsupported", r#""Cable" has a range"#);
}

#[test]
fn attributes_named_like_the_fields_stay_attributes() {
    let server = Server::start(&[]);
    let uvl = "features\n R {range 400, default true, per_unit {price 2}}";
    let attributes = json!({"range": 400, "default": true, "per_unit": {"price": 2}});
    let model = json!({"root": {"name": "R", "attributes": attributes}, "constraints": []});
    for text in [uvl.to_owned(), model.to_string()] {
        let again = server.upload(server.upload(text).export("uvl"));
        assert_eq!(again.get("/export").json, model);
    }
}

#[test]
fn a_fault_is_told_with_its_place_and_the_likely_fix() {
    let server = Server::start(&[]);
    let cable = |field: &str| format!("{CABLE}/{field}");
    let cases = [
        (cable("range/step"), json!(0), "must be above 0"),
        (cable("range"), json!({"min": 5, "max": 4}), "swap them"),
        (cable("range"), json!({"min": 5}), r#""max" is missing"#),
        (cable("default"), json!(1.7), "write 1.5 or 2"),
        (cable("default"), json!("yes"), "expected true, or a value"),
        (cable("per_unit/price"), json!("3 €"), "expected a number"),
        (
            "/root/per_unit".into(),
            json!({"price": 1}),
            "give it a range",
        ),
        ("/root/default".into(), json!(2), "write true"),
        (
            "/tables/0/allowed/0/0".into(),
            json!("Stel"),
            r#"did you mean "Steel"?"#,
        ),
        (
            "/tables/0/allowed/0/0".into(),
            json!("Rigid"),
            r#"which has "Steel" and "Carbon""#,
        ),
        ("/tables/0/allowed/0/0".into(), json!(1), "in quotes"),
        ("/tables/0/allowed/1".into(), json!(["Steel"]), "write null"),
        (
            "/tables/0/allowed/1".into(),
            json!([null, "Rigid", "Sprung"]),
            "in a list",
        ),
        (
            "/tables/0/allowed/1".into(),
            json!("Steel"),
            "expected a row",
        ),
        ("/tables/0/forbidden".into(), json!([]), "not both"),
        (
            "/tables/0".into(),
            json!({"columns": ["Fork"]}),
            "needs its rows",
        ),
        (
            "/tables/0/columns/1".into(),
            json!("Frok"),
            r#"did you mean "Fork"?"#,
        ),
        (
            "/tables/0/columns".into(),
            json!(["Fork", "Light"]),
            "has no children",
        ),
        (
            "/rules/0/rule".into(),
            json!("Cable > 2 => Carbn"),
            "at character 14",
        ),
        (
            "/rules/0/rule".into(),
            json!("sum(prise) < 9"),
            r#"did you mean "price"?"#,
        ),
        (
            "/adjustments/0/when".into(),
            json!("Lite & Light"),
            r#"no feature "Lite""#,
        ),
        (
            "/adjustments/1/per_unit/price".into(),
            json!(2),
            "goes by feature",
        ),
        (
            "/adjustments/1".into(),
            json!({"name": "Town set", "when": "Light"}),
            "its own name",
        ),
        (
            "/unknown_rows".into(),
            json!("skp"),
            r#"did you mean "skip"?"#,
        ),
    ];
    for (pointer, value, words) in cases {
        let text = serde_json::to_string_pretty(&changed(&pointer, value)).unwrap();
        let problem = server
            .post("/models", text)
            .problem(422, "invalid_model", words);
        assert_eq!(problem["pointer"], pointer);
        assert!(problem["line"].as_u64().unwrap() > 1, "{problem}");
        assert_eq!(problem["errors"].as_array().unwrap().len(), 1, "{problem}");
    }
}

#[test]
fn a_condition_that_cannot_be_expressed_is_never_skipped() {
    let server = Server::start(&[]);
    let path = "/models?skip_unsupported=true";
    let rule = changed("/rules/0/rule", json!("Light > 1"));
    let skipped = server.stored(server.post(path, rule.to_string()).expect(201));
    assert_eq!(extent(&skipped)[0], "42");
    let condition = changed("/adjustments/0/when", json!("Light > 1"));
    server
        .post(path, condition.to_string())
        .problem(422, "unsupported", "has no range");
}

#[test]
fn a_refusal_lists_the_faults_of_every_part() {
    let server = Server::start(&[]);
    let pointers = |model: &Value| {
        let problem = server.post("/models", model.to_string()).expect(422);
        let errors = problem["errors"].as_array().unwrap().iter();
        Value::from_iter(errors.map(|error| error["pointer"].clone()))
    };
    let step = format!("{CABLE}/range/step");
    let mut model = changed(&step, json!(0));
    model["constraints"] = json!(["Light", "Bell"]);
    model["rules"][0]["rule"] = json!("Light &");
    model["tables"][0]["allowed"] = json!([["Wood", ["Rigid", "Soft"]], []]);
    model["adjustments"][0]["when"] = json!("Bell");
    model["attributes"] = json!({"Bell": {"price": 1}});
    model["per_unit"] = json!({"Light": {"price": 1}});
    let expected = [
        step.as_str(),
        "/constraints/1",
        "/rules/0/rule",
        "/tables/0/allowed/0/0",
        "/tables/0/allowed/0/1/1",
        "/tables/0/allowed/1",
        "/adjustments/0/when",
        "/attributes/Bell",
        "/per_unit/Light",
    ];
    assert_eq!(strings(&pointers(&model)), expected);

    let many = changed("/tables/0/allowed", json!(vec![["Wood", "Soft"]; 80]));
    assert_eq!(strings(&pointers(&many)).len(), 100);

    let mut misspelt = changed(&format!("{CABLE}/rang"), json!(1));
    misspelt["root"]["lable"] = json!("Bike");
    let expected = ["/root/lable".to_owned(), format!("{CABLE}/rang")];
    assert_eq!(strings(&pointers(&misspelt)), expected);
}

#[test]
fn both_exports_keep_the_whole_catalogue() {
    let server = Server::start(&[]);
    let mut model = bicycle();
    model["unavailable"] = json!(["Sprung"]);
    model["constraints"] = json!(["Light => Fork.price == 0"]);
    let tables = model["tables"].as_array_mut().unwrap();
    tables.push(json!({"columns": ["Fork", "Frame"], "forbidden": [[[], ["Steel", "Carbon"]]]}));
    let adjustments = model["adjustments"].as_array_mut().unwrap();
    adjustments.push(
        json!({"name": "Mount", "when": "Carbon", "owner": "Light", "attributes": {"price": 7}}),
    );
    let stored = server.upload(model.to_string());
    assert_eq!(extent(&stored), json!(["22", 244, 996]));
    assert_eq!(stored.get("/export").json, model);

    let again = server.upload(stored.export("uvl"));
    assert_eq!(extent(&again), extent(&stored));
    assert_eq!(again.summary["warnings"], stored.summary["warnings"]);
    assert_eq!(again.export("uvl"), stored.export("uvl"));
    model["constraints"] = json!(["Light => Fork.price + 0 == 0"]);
    assert_eq!(again.get("/export").json, model);
}

#[test]
fn a_comparison_with_a_missing_attribute_is_exported_as_no_definition() {
    let server = Server::start(&[]);
    let features = json!([{"name": "A", "attributes": {"price": 5}}, {"name": "B"}]);
    let root = json!({"name": "R", "groups": group("optional", features)});
    for (constraint, expected) in [
        ("A => B.price == 5", json!(["2", 0, 0])),
        ("B.price == A.price", json!(["2", 0, 0])),
        ("B.price == 0", json!(["4", 0, 5])),
    ] {
        let model = server.upload(json!({"root": root, "constraints": [constraint]}).to_string());
        assert_eq!(extent(&model), expected, "{constraint}");
        assert_eq!(
            extent(&server.upload(model.export("uvl"))),
            expected,
            "{constraint}"
        );
    }
}

#[test]
fn an_exported_uvl_file_can_be_edited() {
    let server = Server::start(&[]);
    let uvl = server.upload(bicycle().to_string()).export("uvl");
    assert_eq!(extent(&server.upload(format!("{uvl}\tLight\n")))[0], "15");
    assert_eq!(extent(&server.upload(uvl.replace('\n', "\r\n")))[0], "30");

    let loosened = server.upload(uvl.replacen("Cable > 2.5", "Cable > 9", 1));
    assert_eq!(extent(&loosened)[0], "42");
    assert_eq!(loosened.summary["warnings"][0]["code"], "message_dropped");

    let renamed = server.post("/models", uvl.replacen("Rigid", "Stiff", 1));
    let line = uvl
        .lines()
        .position(|line| line.contains("\"Rigid\""))
        .unwrap()
        + 1;
    assert_eq!(renamed.problem(422, "invalid_model", "Rigid")["line"], line);

    let importer = "imports\n bike\nfeatures\n Shop\n  optional\n   bike.Bicycle";
    let envelope = json!({"source": importer, "imports": {"bike.uvl": uvl}});
    server
        .post("/models", envelope.to_string())
        .problem(422, "unsupported", "an imported file");
}

#[test]
fn a_name_cannot_pass_for_the_comment_of_an_export() {
    let server = Server::start(&[]);
    let name = "\n/* featurefit catalogue\n{} */";
    let model = json!({"root": {"name": name, "default": true}, "constraints": []});
    let again = server.upload(server.upload(model.to_string()).export("uvl"));
    assert_eq!(again.get("/export").json, model);
}
