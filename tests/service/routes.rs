//! The routes' plain behaviour, their errors, and the spec.

use serde_json::json;

use crate::harness::{Server, example, project_file, strings};

#[test]
fn an_upload_is_summarised_read_and_deleted() {
    let server = Server::start(&[]);
    let created = server.post("/models", example());
    let location = created.header("location").to_owned();
    let summary = created.expect(201);
    assert_eq!(
        location,
        format!("/models/{}", summary["id"].as_str().unwrap())
    );
    assert_eq!(
        [
            &summary["name"],
            &summary["format"],
            &summary["features"],
            &summary["constraints"]
        ],
        [
            &json!("Face recognition"),
            &json!("uvl"),
            &json!(19),
            &json!(3)
        ]
    );
    assert_eq!(
        strings(&summary["attributes"]),
        ["accuracy", "cost", "cpu", "memory", "staff"]
    );
    assert_eq!(
        (&summary["units"]["cost"], &summary["mmkps"][0]["filter"]),
        (&json!("€"), &json!("spread"))
    );
    assert_eq!(server.get(&location).expect(200), summary);

    server.call("DELETE", &location, &[], b"").expect(204);
    server.get(&location).problem(404, "not_found", "no model");
    server
        .post(&format!("{location}/solve"), r#"{"maximize": "cost"}"#)
        .problem(404, "not_found", "no model");
    server
        .call("DELETE", &location, &[], b"")
        .problem(404, "not_found", "no model");
}

#[test]
fn a_refused_upload_stores_nothing() {
    let server = Server::start(&[]);
    server
        .post(
            "/models",
            "features\n R\n  mandatory\n   A\nconstraints\n !A",
        )
        .problem(422, "void_model", r#"!A; "R" always comes with "A""#);
    server.post("/models?nmae=x", example()).problem(
        422,
        "invalid_request",
        r#"did you mean "name""#,
    );
    server
        .post(
            "/models",
            json!({"source": example(), "flatten": {"value": "acuracy"}}).to_string(),
        )
        .problem(422, "unknown_attribute", "accuracy");
    assert_eq!(
        server.get("/models").expect(200),
        json!({"models": [], "next": null})
    );
}

#[test]
fn the_frameworks_own_errors_are_problem_documents() {
    let server = Server::start(&[]);
    server.get("/nowhere").problem(404, "not_found", "/nowhere");
    server
        .get("/models/not-a-uuid")
        .problem(404, "not_found", "not-a-uuid");
    server
        .get("/models?limit=0")
        .problem(422, "invalid_request", "limit");
    let refused = server.call("PUT", "/models", &[], b"x");
    assert!(refused.header("allow").contains("POST"));
    refused.problem(405, "method_not_allowed", "PUT");
    server
        .call("POST", "/models", &[("Content-Encoding", "br")], b"x")
        .problem(400, "malformed_request", "gzip");
}

#[test]
fn a_bad_request_is_told_where_and_the_likely_name() {
    let server = Server::start(&[]);
    let model = server.upload(example());
    let cases = [
        (
            r#"{"maximize": "acuracy"}"#,
            "unknown_attribute",
            "/maximize",
            r#"did you mean "accuracy""#,
        ),
        (
            r#"{"maximize": "Cost"}"#,
            "unknown_attribute",
            "/maximize",
            r#"did you mean "cost""#,
        ),
        (
            r#"{"maximize": "cost", "include": ["RAW", "zoom"]}"#,
            "unknown_feature",
            "/include/1",
            r#"did you mean "Zoom""#,
        ),
        (
            r#"{"maximize": "cost", "limit": {}}"#,
            "invalid_request",
            "/limit",
            r#"did you mean "limits""#,
        ),
        (
            r#"{"maximize": "cost", "limits": {"a/b~": 1}}"#,
            "unknown_attribute",
            "/limits/a~1b~0",
            "a/b~",
        ),
        (
            r#"{"maximize": "cost", "limits": {"cpu": {"max": "9"}}}"#,
            "invalid_request",
            "/limits/cpu/max",
            "expected a number",
        ),
        (
            r#"{"maximize": "cost", "limits": {"cpu": 1, "cpu": 2}}"#,
            "invalid_request",
            "/limits/cpu",
            "twice",
        ),
        (
            r#"{"maximize": "cost", "minimize": "cpu"}"#,
            "invalid_request",
            "/minimize",
            "exactly one",
        ),
        (
            r#"{"maximize": "cost", "algorithm": "mheu"}"#,
            "invalid_request",
            "/algorithm",
            r#"did you mean "m-heu""#,
        ),
        (
            r#"{"maximize": "cost", "filter": "ratio"}"#,
            "invalid_request",
            "/filter",
            r#"only with "spread""#,
        ),
        (
            r#"{"maximize": "cost", "gap": -1}"#,
            "invalid_request",
            "/gap",
            "0 or more",
        ),
        (
            r#"{"maximize": "cost", "time_limit_ms": 60001}"#,
            "invalid_request",
            "/time_limit_ms",
            "60000",
        ),
        (
            r#"{"maximize": "cost", "counts": {"Camera": 1.5}}"#,
            "invalid_request",
            "/counts/Camera",
            "whole number",
        ),
        ("[]", "invalid_request", "", "expected an object"),
    ];
    for (request, code, pointer, words) in cases {
        assert_eq!(
            model.ask("solve", request).problem(422, code, words)["pointer"],
            pointer
        );
    }
    let problem = model.ask("solve", "{\n  \"maximize\": cost}").problem(
        400,
        "malformed_request",
        "not valid JSON",
    );
    assert_eq!(
        (&problem["line"], &problem["column"]),
        (&json!(2), &json!(15))
    );
}

/// To accept a change, run with `FEATUREFIT_UPDATE_SPEC=1`.
#[test]
fn the_committed_spec_is_the_served_one() {
    let (served, path) = (
        Server::start(&[]).get("/openapi.yaml").text,
        project_file("openapi.yaml"),
    );
    if std::env::var_os("FEATUREFIT_UPDATE_SPEC").is_some() {
        std::fs::write(&path, &served).unwrap();
    }
    assert!(
        served.contains("/models/{id}/solve:") && std::fs::read_to_string(path).unwrap() == served,
        "openapi.yaml is out of date"
    );
}

#[test]
fn the_spec_names_its_enums_and_every_reference_has_a_target() {
    let text = Server::start(&[]).get("/openapi.json").text;
    let spec: serde_json::Value = serde_json::from_str(&text).unwrap();
    let schemas = &spec["components"]["schemas"];
    assert_eq!(
        schemas["Status"]["enum"],
        json!(["optimal", "feasible", "infeasible", "unknown"])
    );
    assert!(
        !text.contains(r#""pattern":"^("#),
        "words belong in an enum"
    );
    for after in text.split(r#""$ref":"#).skip(1) {
        let target = after
            .strip_prefix("\"#")
            .and_then(|path| path.split('"').next());
        assert!(
            target.and_then(|path| spec.pointer(path)).is_some(),
            "{after:.80}"
        );
    }
}

#[test]
fn every_part_of_a_form_is_a_file_in_the_spec() {
    let spec: serde_json::Value =
        yaml_serde::from_str(&Server::start(&[]).get("/openapi.yaml").text).unwrap();
    let parts = &spec["components"]["schemas"]["FormUpload"]["properties"];
    for part in [
        &parts["model"],
        &parts["attributes"],
        &parts["import"]["items"],
    ] {
        assert_eq!(part["format"], "binary", "{parts}");
    }
}

#[test]
fn requests_have_ids_metrics_and_json_logs() {
    let server = Server::start(&["--log-format", "json"]);
    let model = server.upload(example());
    model.solve(r#"{"maximize": "cost"}"#);
    assert_eq!(
        server.metric(r#"answers_total{algorithm="auto",status="optimal"}"#),
        1.0
    );
    assert_eq!(
        server.metric(r#"request_duration_seconds_count{route="/models/{id}/solve",method="POST",status="200"}"#),
        1.0
    );
    assert_eq!(
        (server.metric("cache_models"), server.metric("queue_length")),
        (1.0, 0.0)
    );
    assert_eq!(
        server
            .call("GET", "/models", &[("X-Request-Id", "order-17")], b"")
            .header("x-request-id"),
        "order-17"
    );
    assert_eq!(
        server
            .call("GET", "/models", &[("X-Request-Id", "a \"b\"")], b"")
            .header("x-request-id")
            .len(),
        32
    );
    crate::harness::eventually(|| server.log.lock().unwrap().contains("order-17"));
    let lines: Vec<serde_json::Value> = server
        .log
        .lock()
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    assert!(
        lines
            .iter()
            .any(|line| line["span"]["request_id"] == "order-17" && line["path"] == "/models")
    );
}

#[test]
fn a_file_is_not_sent_again_to_a_browser_that_has_it() {
    let server = Server::start(&[]);
    let other_tag = server.get("/assets/style.css").header("etag").to_owned();
    for path in ["/", "/configurator.js", "/assets/shared/dom.js"] {
        let first = server.get(path);
        let tag = first.header("etag");
        let holding = |tags: &str| server.call("GET", path, &[("If-None-Match", tags)], b"");
        assert_eq!(server.call("HEAD", path, &[], b"").header("etag"), tag);
        assert_eq!(holding(&other_tag).text, first.text);
        for tags in [tag, &format!("{other_tag}, W/{tag}"), "*"] {
            let again = holding(tags);
            assert_eq!((again.status, again.text.as_str()), (304, ""), "{tags}");
            assert_eq!(again.header("etag"), tag);
            assert_eq!(again.header("cache-control"), "no-cache");
        }
    }
}
