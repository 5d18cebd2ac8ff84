//! Each limit admits what is at it and refuses what is past it.

use serde_json::json;

use crate::harness::{Server, example, flat_model, gzip};

fn nested_json(depth: usize) -> String {
    let open: String = (0..depth)
        .map(|at| format!(r#"{{"name":"F{at}","groups":[{{"kind":"optional","features":["#))
        .collect();
    format!(
        r#"{{"root":{open}{{"name":"Leaf","attributes":{{"v":1}}}}{}}}"#,
        "]}]}".repeat(depth)
    )
}

#[test]
fn nesting_a_thousand_deep_works_and_one_more_is_refused() {
    let server = Server::start(&[]);
    let deep = server.upload(nested_json(1000));
    for format in ["json", "uvl"] {
        let copy = server.upload(deep.export(format));
        assert_eq!(
            copy.solve(r#"{"maximize": "v"}"#)["selected"]
                .as_array()
                .unwrap()
                .len(),
            1001
        );
    }
    let with = |constraint: String| format!("features\n R\nconstraints\n {constraint}");
    server.upload(with(format!("{}R{}", "(".repeat(1000), ")".repeat(1000))));
    server.upload(with(vec!["R"; 5000].join(" | ")));
    let too_deep = [
        nested_json(1001),
        "[".repeat(1_000_000),
        with(format!("{}R{}", "(".repeat(1001), ")".repeat(1001))),
        with(format!("{}R", "!".repeat(1_000_000))),
        with(vec!["R"; 5000].join(" => ")),
        format!("features\n R {{a {}", "[".repeat(1_000_000)),
        format!(
            "<featureModel><struct>{}",
            (0..2000)
                .map(|at| format!("<and name='F{at}'>"))
                .collect::<String>()
        ),
    ];
    for text in too_deep {
        server
            .post("/models", text)
            .problem(422, "limit_exceeded", "deep");
    }
    deep.ask("solve", "[".repeat(1_000_000))
        .problem(422, "limit_exceeded", "deep");
}

#[test]
fn what_expands_past_a_limit_is_refused() {
    let server = Server::start(&["--max-features", "5000"]);
    let repeated =
        "features\n R cardinality [1..4000000000]\n  optional\n   A cardinality [1..4000000000]";
    server
        .post("/models", repeated)
        .problem(422, "limit_exceeded", "5000 features");
    server
        .post("/models", "p cnf 4000000000 0")
        .problem(422, "limit_exceeded", "5000 features");
    let doubling = |level: usize| {
        format!(
            "imports\n L{0} as a\n L{0} as b\nfeatures\n R\n  optional\n   a.R\n   b.R",
            level + 1
        )
    };
    let imports: serde_json::Value = (1..40)
        .map(|level| (format!("L{level}.uvl"), doubling(level)))
        .chain([("L40.uvl".into(), "features\n R".into())])
        .collect();
    server
        .post(
            "/models",
            json!({"source": doubling(0), "imports": imports}).to_string(),
        )
        .problem(422, "limit_exceeded", "5000 features");
    server.upload("features\n R cardinality [10] {v 100000000000000000}");
    server
        .post(
            "/models",
            "features\n R cardinality [11] {v 100000000000000000}",
        )
        .problem(422, "limit_exceeded", "10^18");
    server
        .post(
            "/models",
            "features\n R {v 2000000000}\n  optional\n   A {v 0.000000001}",
        )
        .problem(422, "limit_exceeded", "10^18");
}

#[test]
fn each_limit_is_a_setting() {
    let flags = [
        "--max-model-bytes",
        "3000",
        "--max-request-bytes",
        "100",
        "--max-attributes",
        "5",
        "--max-k",
        "7",
        "--max-points",
        "3",
        "--max-time-limit-ms",
        "9",
    ];
    let server = Server::start(&flags);
    let (model, large) = (server.upload(example()), flat_model(&[[1; 3]; 150]));
    for body in [
        large.clone().into_bytes(),
        gzip(large.as_bytes()),
        vec![b' '; 20_000_000],
    ] {
        server
            .post("/models", body)
            .problem(413, "too_large", "larger than");
    }
    server
        .call(
            "POST",
            "/models",
            &[("Content-Encoding", "gzip")],
            &gzip(&[b' '; 1_000_000]),
        )
        .problem(413, "too_large", "larger than");
    server
        .post("/models", "features\n R {a 1, b 1, c 1, d 1, e 1, f 1}")
        .problem(422, "limit_exceeded", "5 numeric attributes");
    server
        .post("/models", r#"{"root": {"name": "R"}, "flatten": {"k": 8}}"#)
        .problem(422, "limit_exceeded", "at most 7");
    model
        .ask("solve", " ".repeat(101))
        .problem(413, "too_large", "100 bytes");
    model
        .ask("solve", r#"{"maximize": "cost", "time_limit_ms": 10}"#)
        .problem(422, "invalid_request", "at most 9");
    model
        .ask(
            "tradeoff",
            r#"{"maximize": "cost", "vary": "cpu", "points": 4}"#,
        )
        .problem(422, "invalid_request", "at most 3");
    model
        .ask(
            "validate",
            r#"{"selected": [], "counts": {"Camera": 4000000000}}"#,
        )
        .problem(422, "limit_exceeded", "instances");
}
