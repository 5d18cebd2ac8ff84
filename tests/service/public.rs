//! Public models, and what callers with no key may do and use up.

use std::io::Write;
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::harness::{Reply, Server, eventually, example, generated, gzip, number};
use crate::storage::on_both;

const KEYS: [&str; 2] = ["--admin-keys", "secret"];
const KEY: (&str, &str) = ("Authorization", "Bearer secret");
const NO_MODEL: &str = "/models/01a292aa-618c-76c1-8ae5-ab4dbaee14d2";
const CHEAPEST: &str = r#"{"minimize": "cost"}"#;

/// Every way to read or query a model: the method, the rest of the path, and a body.
const QUESTIONS: [(&str, &str, &str); 9] = [
    ("GET", "", ""),
    ("GET", "/export", ""),
    ("GET", "/export?format=uvl", ""),
    ("GET", "/mmkp", ""),
    ("POST", "/solve", CHEAPEST),
    ("POST", "/preview", r#"{"features": ["Zoom"]}"#),
    ("POST", "/propagate", "{}"),
    ("POST", "/validate", r#"{"selected": ["Zoom"]}"#),
    (
        "POST",
        "/tradeoff",
        r#"{"maximize": "accuracy", "vary": "cost"}"#,
    ),
];
/// A public model's routes refuse each of these for a reason of their own.
const MISTAKES: [(&str, &str, &str); 4] = [
    ("GET", "/export?format=pdf", ""),
    ("GET", "/solve", ""),
    ("POST", "/solve", "{"),
    ("POST", "/solve", r#"{"include": ["zoom"]}"#),
];

fn locked(flags: &[&str]) -> Server {
    Server::start(&[&KEYS, flags].concat())
}

fn with_key(server: &Server, method: &str, path: &str, body: &str) -> Reply {
    server.call(method, path, &[KEY], body.as_bytes())
}

/// Returns the model's path.
fn upload(server: &Server, query: &str, model: &str) -> String {
    let reply = with_key(server, "POST", &format!("/models?{query}"), model);
    reply.header("location").to_owned()
}

/// Everything in a reply that is the same each time.
fn all_of(mut reply: Reply) -> String {
    reply.headers.remove("date");
    reply.headers.remove("x-request-id");
    format!("{reply:?}")
}

fn has_warning(summary: &Value) -> bool {
    let warnings = summary["warnings"].as_array().unwrap();
    warnings.iter().any(|own| own["code"] == "not_public")
}

#[test]
fn public_is_a_field_a_parameter_or_a_part() {
    let server = Server::start(&[]);
    let source = example();
    let base = server.upload(&source).summary["id"].clone();
    let on_base = format!("/models?base={}", base.as_str().unwrap());
    let form = [
        ("model", "a.uvl", source.as_bytes()),
        ("public", "", b"true"),
    ];
    for reply in [
        server.post("/models?public=true", &source),
        server.post_form("/models", &form),
        server.post("/models", r#"{"public": true, "root": {"name": "R"}}"#),
        server.post(
            "/models",
            json!({"public": true, "source": source}).to_string(),
        ),
        server.post("/models", json!({"public": true, "base": base}).to_string()),
        server.post(&on_base, r#"{"public": true}"#),
        server.post(&format!("{on_base}&public=true"), ""),
    ] {
        let model = server.stored(reply.expect(201));
        assert_eq!(model.summary["public"], true);
        assert_eq!(model.get("").expect(200), model.summary);
    }
    for path in ["/models", "/models?public=false"] {
        assert_eq!(server.post(path, &source).expect(201)["public"], false);
    }
    let refused = server.post("/models?public=yes", &source);
    refused.problem(422, "invalid_request", "true or false");
}

#[test]
fn a_feature_named_public_takes_new_numbers() {
    let server = Server::start(&[]);
    let base = server.upload(r#"{"root": {"name": "public", "attributes": {"cost": 1}}}"#);
    let path = format!("/models?base={}", base.summary["id"].as_str().unwrap());
    let copy = server.stored(server.post(&path, r#"{"public": {"cost": 7}}"#).expect(201));
    assert_eq!(copy.summary["public"], false);
    assert_eq!(copy.solve(CHEAPEST)["value"], 7);
}

#[test]
fn public_is_neither_inherited_nor_exported_and_a_private_namesake_gets_a_warning() {
    let server = Server::start(&[]);
    assert!(!has_warning(&server.upload(example()).summary));
    let base = server.stored(server.post("/models?public=true", example()).expect(201));
    let id = &base.summary["id"];
    for body in [json!({"base": id}).to_string(), base.export("json")] {
        let copy = server.upload(body);
        assert_eq!(copy.summary["public"], false);
        assert!(has_warning(&copy.get("").expect(200)));
    }
    assert_eq!(server.upload(base.export("uvl")).summary["public"], false);
    for body in [
        json!({"base": id, "name": "Costs"}),
        json!({"base": id, "public": true}),
    ] {
        assert!(!has_warning(&server.upload(body.to_string()).summary));
    }
}

on_both!(
    only_public_models_answer_and_a_private_one_looks_like_none,
    only_public_models_are_listed_and_only_by_name,
    a_deleted_model_looks_like_none_on_every_replica
);

fn only_public_models_answer_and_a_private_one_looks_like_none(url: &str) {
    let first = Server::on(url, &KEYS);
    let public = upload(&first, "public=true", &example());
    let private = upload(&first, "", &example());
    // The second has neither model in memory.
    for server in [first, Server::on(url, &KEYS)] {
        for (method, rest, body) in QUESTIONS.into_iter().chain(MISTAKES) {
            let ask =
                |model: &str| server.call(method, &format!("{model}{rest}"), &[], body.as_bytes());
            let keyed = with_key(&server, method, &format!("{public}{rest}"), body);
            assert_eq!(
                keyed.status == 200,
                QUESTIONS.contains(&(method, rest, body))
            );
            assert_eq!(ask(&public).status, keyed.status, "{rest}");
            ask(&private).problem(401, "unauthorized", "send a key");
            for unknown in [NO_MODEL, "/models/not-an-id"] {
                assert_eq!(all_of(ask(&private)), all_of(ask(unknown)));
            }
        }
        let answer = server.post(&format!("{public}/solve"), CHEAPEST);
        assert_eq!(answer.expect(200)["value"], 85);
    }
}

fn only_public_models_are_listed_and_only_by_name(url: &str) {
    let server = Server::on(url, &KEYS);
    let paths = [
        "name=Shop&public=true",
        "name=Shop",
        "name=Other&public=true",
        "name=Shop&public=true",
        "name=Shop",
        "name=Costs",
    ]
    .map(|query| upload(&server, query, r#"{"root": {"name": "R"}}"#));
    let places = |page: &Value| {
        let models = page["models"].as_array().unwrap().iter();
        let ids = models.map(|model| model["id"].as_str().unwrap());
        let found = ids.map(|id| paths.iter().position(|path| path.ends_with(id)).unwrap());
        found.collect::<Vec<_>>()
    };
    let list = |query: &str| server.get(&format!("/models?{query}"));
    let keyed = with_key(&server, "GET", "/models?name=Shop", "");
    assert_eq!(places(&keyed.json), [4, 3, 1, 0]);
    assert_eq!(places(&list("name=Shop").json), [3, 0]);
    assert_eq!(all_of(list("name=Costs")), all_of(list("name=Nothing")));

    let newest = list("name=Shop&limit=1").expect(200);
    assert_eq!(places(&newest), [3]);
    assert_eq!(newest["next"], "2", "a cursor counts no other uploads");
    let last = list("name=Shop&limit=1&after=2").expect(200);
    assert_eq!((places(&last), &last["next"]), (vec![0], &Value::Null));

    for query in ["", "name=", "limit=1"] {
        list(query).problem(401, "unauthorized", "send a key");
    }
    list("name=&name=Shop").problem(422, "invalid_request", "twice");
}

fn a_deleted_model_looks_like_none_on_every_replica(url: &str) {
    let replicas = [Server::on(url, &KEYS), Server::on(url, &KEYS)];
    let path = upload(&replicas[0], "public=true", &example());
    let solve = |server: &Server, model: &str| server.post(&format!("{model}/solve"), CHEAPEST);
    for server in &replicas {
        solve(server, &path).expect(200);
    }
    with_key(&replicas[0], "DELETE", &path, "").expect(204);
    for server in &replicas {
        let refusal = all_of(solve(server, NO_MODEL));
        eventually(|| {
            let reply = solve(server, &path);
            let is_gone = reply.status != 200;
            assert!(!is_gone || all_of(reply) == refusal);
            is_gone
        });
    }
}

#[test]
fn a_public_model_opens_nothing_else_and_excuses_no_wrong_key() {
    let server = locked(&[]);
    let path = upload(&server, "public=true", &example());
    let copy = path.replace("/models/", "/models?name=Copy&base=");
    for (method, path) in [("DELETE", &*path), ("POST", &*copy), ("GET", "/metrics")] {
        let refused = server.call(method, path, &[], b"");
        refused.problem(401, "unauthorized", "send a key");
    }
    for credentials in ["Bearer wrong", "Basic c2VjcmV0"] {
        let refused = server.call("GET", &path, &[("Authorization", credentials)], b"");
        refused.problem(401, "unauthorized", "key");
    }
    server.get(&path).expect(200);
}

#[test]
fn a_listed_origin_loads_the_element_and_asks_and_no_other_does() {
    const SHOP: &str = "https://shop.example";
    let server = locked(&["--cors-origins", SHOP]);
    let public = upload(&server, "public=true", &example());
    let tag = server.get("/configurator.js").header("etag").to_owned();
    for (path, held, status) in [
        ("/configurator.js", "\"old\"", 200),
        ("/configurator.js", &tag, 304),
        ("/assets/configurator/element.js", "\"old\"", 200),
        (&public, "\"old\"", 200),
        (NO_MODEL, "\"old\"", 401),
    ] {
        let from = |origin| {
            server.call(
                "GET",
                path,
                &[("Origin", origin), ("If-None-Match", held)],
                b"",
            )
        };
        let reply = from(SHOP);
        assert_eq!(reply.status, status, "{path}");
        assert_eq!(reply.header("access-control-allow-origin"), SHOP);
        assert!(reply.header("vary").contains("origin"));
        from("https://other.example").problem(403, "forbidden", "origin");
    }
}

/// The path of a public model, and a request on it whose search would not end by itself.
fn endless(server: &Server, time_limit_ms: u64) -> (String, Value) {
    let mut problem = generated(&["--flat", "--resources", "25", "--correlated", "--unplanted"]);
    let path = upload(server, "public=true", &problem["model"].to_string());
    let mut request = problem["request"].take();
    request["gap"] = json!(0);
    request["time_limit_ms"] = json!(time_limit_ms);
    (path, request)
}

const NO_TIME_CAP: [&str; 4] = [
    "--public-time-limit-ms",
    "600000",
    "--max-time-limit-ms",
    "600000",
];
const NO_STEP_CAP: [&str; 2] = ["--public-steps", "1000000000000"];

#[test]
fn work_with_no_key_ends_at_its_cap_of_steps_with_the_same_answer_each_time() {
    let server = locked(&[&NO_TIME_CAP[..], &["--public-steps", "1000000"]].concat());
    let (model, mut request) = endless(&server, 600_000);
    let path = format!("{model}/solve");
    let [first, second] = [(); 2].map(|()| server.post(&path, request.to_string()).expect(200));
    assert_eq!(first["stats"]["stopped_by"], "steps");
    assert!(number(&first["stats"]["steps"]) < 2e6, "{}", first["stats"]);
    assert_eq!(first["stats"]["steps"], second["stats"]["steps"]);
    assert_eq!(first["selected"], second["selected"]);

    request["time_limit_ms"].take();
    let keyed = with_key(&server, "POST", &path, &request.to_string()).expect(200);
    assert!(number(&keyed["stats"]["steps"]) > 2e6, "{}", keyed["stats"]);
}

#[test]
fn every_route_answers_and_claims_nothing_false_when_its_steps_run_out_at_once() {
    let server = locked(&[&NO_TIME_CAP[..], &["--public-steps", "1"]].concat());
    let model = upload(&server, "public=true", &example());
    for (method, rest, body) in QUESTIONS {
        let reply = server.call(method, &format!("{model}{rest}"), &[], body.as_bytes());
        assert_eq!(reply.status, 200, "{rest}: {}", reply.text);
        assert!(reply.json["conflict"].is_null(), "{rest}: {}", reply.text);
        assert!(!reply.text.contains("infeasible"), "{rest}: {}", reply.text);
    }
    let answer = server.post(&format!("{model}/solve"), CHEAPEST).expect(200);
    assert!(number(&answer["bound"]) <= 85.0, "{answer}");
}

#[test]
fn work_with_no_key_ends_at_its_cap_of_time() {
    let server = locked(&[&NO_STEP_CAP[..], &["--public-time-limit-ms", "1"]].concat());
    let (model, mut request) = endless(&server, 60_000);
    // A machine that stalls gives a 503 instead. So does every try, if the longer limit is kept.
    eventually(|| {
        let reply = server.post(&format!("{model}/solve"), request.to_string());
        reply.json["stats"]["stopped_by"] == "time"
    });

    // With no time limit, an answer must not depend on the clock, so there is none.
    request["time_limit_ms"].take();
    request["vary"] = json!(request["limits"].as_object().unwrap().keys().next());
    request["points"] = json!(200);
    let refused = server.post(&format!("{model}/tradeoff"), request.to_string());
    refused.problem(503, "overloaded", "longer than one with no key may");
}

#[test]
fn a_body_with_no_key_is_small_even_once_unpacked() {
    let server = locked(&["--public-request-bytes", "1000"]);
    let path = upload(&server, "public=true", &example()) + "/solve";
    let padded = CHEAPEST.to_owned() + &" ".repeat(1000);
    server
        .post(&path, &padded)
        .problem(413, "too_large", "1000");
    let packed = gzip(padded.as_bytes());
    let refused = server.call("POST", &path, &[("Content-Encoding", "gzip")], &packed);
    refused.problem(413, "too_large", "after decompression");
    with_key(&server, "POST", &path, &padded).expect(200);
}

/// Sends a request with no key, or only its start, and reads no reply.
fn begin(server: &Server, path: &str, length: usize, body: &str) -> TcpStream {
    let mut stream = TcpStream::connect(&server.address).unwrap();
    let head = format!("POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}");
    write!(stream, "{head}\r\n\r\n{body}").unwrap();
    stream
}

fn await_gauge(server: &Server, name: &str, value: usize) {
    let line = format!("\nfeaturefit_{name} {value}\n");
    eventually(|| with_key(server, "GET", "/metrics", "").text.contains(&line));
}

#[test]
fn callers_with_no_key_take_no_worker_from_those_with_one() {
    let one_at_a_time = ["--workers", "1", "--queue-length", "0"];
    let server = locked(&[&one_at_a_time[..], &NO_TIME_CAP, &NO_STEP_CAP].concat());
    let quick = upload(&server, "public=true", &example()) + "/solve";
    let (model, request) = endless(&server, 600_000);
    let request = request.to_string();
    let long = begin(&server, &format!("{model}/solve"), request.len(), &request);
    await_gauge(&server, "public_workers_busy", 1);
    server
        .post(&quick, CHEAPEST)
        .problem(503, "overloaded", "busy");
    with_key(&server, "POST", &quick, CHEAPEST).expect(200);
    with_key(&server, "POST", "/models", &example()).expect(201);

    drop(long);
    await_gauge(&server, "public_workers_busy", 0);
    server.post(&quick, CHEAPEST).expect(200);
}

#[test]
fn callers_with_no_key_take_no_memory_for_bodies_from_those_with_one() {
    let server = locked(&["--max-request-bytes", "1000", "--read-timeout-ms", "60000"]);
    let path = upload(&server, "public=true", &example()) + "/solve";
    let unfinished = " ".repeat(999);
    let held = [(); 64].map(|()| begin(&server, &path, 1000, &unfinished));
    await_gauge(&server, "body_bytes", held.len() * unfinished.len());
    let padded = CHEAPEST.to_owned() + &" ".repeat(900);
    server
        .post(&path, &padded)
        .problem(503, "overloaded", "large requests");
    with_key(&server, "POST", &path, &padded).expect(200);
}
