//! The words of conflicts and violations.

use serde_json::json;

use crate::harness::{Server, assert_null, example};

#[test]
fn a_conflict_quotes_the_rules_as_written_and_no_others() {
    let server = Server::start(&[]);
    let model = server.upload(example());
    let answer = model
        .ask(
            "propagate",
            r#"{"include": ["Bayesian", "Zoom"], "exclude": ["Preprocessing"]}"#,
        )
        .expect(200);
    let rules = json!([{"kind": "constraint", "text": "Bayesian => Alignment", "message": null, "features": ["Bayesian", "Alignment"]}]);
    let message = r#"No valid configuration includes "Bayesian" and excludes "Preprocessing", because of this rule: Bayesian => Alignment."#;
    let conflict = json!({"include": ["Bayesian"], "exclude": ["Preprocessing"], "counts": [], "values": [], "limits": [], "max_changes": null, "minimal": true, "rules": rules, "message": message});
    assert_eq!(answer["conflict"], conflict);
    assert_null(&answer, "selected");
    let rules =
        &model.solve(r#"{"maximize": "cost", "include": ["RAW", "Fine"]}"#)["conflict"]["rules"];
    assert_eq!(
        *rules,
        json!([{"kind": "group", "text": r#""Image format" takes exactly one of "JPEG" and "RAW""#, "message": null, "features": ["Format", "JPEG", "RAW"]}])
    );
}

#[test]
fn a_conflict_says_how_far_a_limit_must_move() {
    let server = Server::start(&[]);
    let model = server.upload(example());
    let message = |request: &str| {
        model.solve(request)["conflict"]["message"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    // A camera at 45, and PCA at 40.
    assert!(
        message(r#"{"maximize": "cpu", "limits": {"cost": 80.5, "staff": 9}}"#).contains(
            r#"at most 80.5 €. The maximum of "cost" must rise by 4.5 €, to 85 €. That is because of"#
        )
    );
    assert!(
        message(r#"{"maximize": "cpu", "limits": {"staff": {"min": 5}}}"#)
            .ends_with(r#"The minimum of "staff" must fall by 2, to 3."#)
    );
    assert!(
        message(r#"{"maximize": "cpu", "limits": {"cost": 100, "accuracy": {"min": 0.8}}}"#)
            .contains(". Or the ")
    );
    assert!(
        message(r#"{"maximize": "cpu", "counts": {"Camera": 4}}"#)
            .contains(r#""Camera" comes 1 to 3 times"#)
    );
}

#[test]
fn a_tradeoff_spends_its_points_where_the_value_changes() {
    let server = Server::start(&[]);
    let model = server
        .upload("features\n R\n  optional\n   A {v 4, w 2}\n   B {v 3, w 8}\n   Ballast {w 10000}");
    let curve = |extra: &str| {
        let answer = model
            .ask(
                "tradeoff",
                format!(r#"{{"maximize": "v", "vary": "w"{extra}}}"#),
            )
            .expect(200);
        json!(Vec::from_iter(
            answer["points"]
                .as_array()
                .unwrap()
                .iter()
                .map(|point| &point["totals"])
        ))
    };
    assert_eq!(
        curve(""),
        json!([{"v": 0, "w": 0}, {"v": 4, "w": 2}, {"v": 7, "w": 10}])
    );
    assert_eq!(
        curve(r#", "points": 2"#),
        json!([{"v": 0, "w": 0}, {"v": 7, "w": 10}])
    );
}

#[test]
fn violations_are_in_plain_words() {
    let server = Server::start(&[]);
    let request = json!({"selected": ["System", "Format", "JPEG", "Coarse", "Fine", "Algorithm", "Zoom", "Preprocessing", "Liveness"], "limits": {"cost": 80}});
    let verdict = server
        .upload(example())
        .ask("validate", request)
        .expect(200);
    let mut messages: Vec<&str> = verdict["violations"]
        .as_array()
        .unwrap()
        .iter()
        .map(|violation| violation["message"].as_str().unwrap())
        .collect();
    messages.sort_unstable();
    let expected = [
        r#""Algorithm" takes exactly one of "PCA", "LDA" and "Bayesian", but none is selected."#,
        r#""JPEG" takes exactly one of "Coarse" and "Fine", but has 2: "Coarse" and "Fine"."#,
        r#""System" always comes with "Camera", which is not selected."#,
        r#""Zoom lens" is part of "Camera", and cannot be selected without it."#,
        r#"The rule Liveness => "Infrared lamp" is broken with "Liveness" and without "Infrared lamp"."#,
        r#"The total "cost" is 85 €, above the maximum of 80 €."#,
    ];
    assert_eq!(messages, expected);
}

#[test]
fn counts_must_agree_with_instances() {
    let server = Server::start(&[]);
    let model = server.upload(example());
    let mut request = json!({"selected": ["System", "Camera", "Zoom", "Format", "RAW", "Algorithm", "PCA"], "counts": {"Camera": 2},
        "instances": {"Camera": [{"selected": ["Zoom"]}, {"selected": []}]}});
    assert_eq!(model.ask("validate", &request).expect(200)["valid"], true);
    request["counts"]["Zoom"] = json!(2);
    assert_eq!(
        model.ask("validate", &request).expect(200)["violations"][0]["message"],
        r#"The count of "Zoom lens" is given as 2, but the selection has 1."#
    );
    let denied = json!({"selected": request["selected"], "counts": {"Zoom": 0}});
    assert_eq!(model.ask("validate", denied).expect(200)["valid"], false);
    request["instances"]["Camera"][1]["selected"] = json!(["RAW"]);
    assert_eq!(
        model
            .ask("validate", &request)
            .problem(422, "invalid_request", "is not below")["pointer"],
        "/instances/Camera/1"
    );
}

#[test]
fn a_tradeoff_that_finds_nothing_and_proves_nothing_says_so() {
    let server = Server::start(&[]);
    let root = json!({"name": "R", "groups": [{"kind": "alternative", "features": [
        {"name": "A", "attributes": {"v": 9, "w": 1}}, {"name": "B", "attributes": {"v": 1, "w": 2}}]}]});
    let model = server.upload(
        json!({"root": root, "flatten": {"k": 1, "filter": "value", "value": "v"}}).to_string(),
    );
    let request = r#"{"maximize": "v", "vary": "w", "include": ["B"], "algorithm": "m-heu"}"#;
    let answer = model.ask("tradeoff", request).expect(200);
    assert_eq!(answer["points"], json!([]));
    assert_null(&answer, "conflict");
    assert_eq!(answer["warnings"][0]["code"], "no_point");
}

#[test]
fn slips_in_rules_are_named() {
    let server = Server::start(&[]);
    server
        .post("/models", "features\n R {c 1}\nconstraints\n R.c = 1")
        .problem(422, "invalid_model", r#"did you mean "==""#);
    server
        .post("/models", "p cnf 1 2\n1 0\n0\n")
        .problem(422, "void_model", "an empty clause");
}
