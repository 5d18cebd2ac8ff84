//! The queue, callers that hang up or stall, and shutdown. Nothing here is judged by how long it takes.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::json;

use crate::harness::{Server, Stored, eventually, example, generated};

/// A model, and a request on it that uses all of its time.
fn endless(server: &Server, time_limit_ms: u64) -> (Stored<'_>, String) {
    let mut problem = generated(&["--flat", "--resources", "25", "--correlated", "--unplanted"]);
    (
        problem["request"]["gap"],
        problem["request"]["time_limit_ms"],
    ) = (json!(0), json!(time_limit_ms));
    (
        server.upload(problem["model"].to_string()),
        problem["request"].to_string(),
    )
}

fn begin(server: &Server, path: &str, length: usize, body: &str) -> TcpStream {
    let mut stream = TcpStream::connect(&server.address).unwrap();
    write!(
        stream,
        "POST {path} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\nContent-Length: {length}\r\n\r\n{body}"
    )
    .unwrap();
    stream
}

/// Returns once the only worker is busy.
pub fn begin_work(server: &Server, model: &Stored, route: &str, request: &str) -> TcpStream {
    let path = format!("{}/{route}", model.path);
    let stream = begin(server, &path, request.len(), request);
    eventually(|| server.metric("workers_busy") == 1.0);
    stream
}

fn begin_solve(server: &Server, (model, request): &(Stored, String)) -> TcpStream {
    begin_work(server, model, "solve", request)
}

fn finish(mut stream: TcpStream) -> String {
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

#[test]
fn a_long_search_lets_short_work_pass_and_ends_when_its_caller_hangs_up() {
    let server = Server::start(&["--workers", "1", "--max-time-limit-ms", "600000"]);
    let long = begin_solve(&server, &endless(&server, 600_000));
    assert_eq!(
        server.upload(example()).solve(r#"{"minimize": "cost"}"#)["value"],
        85
    );
    eventually(|| server.metric("workers_busy") == 1.0);
    drop(long);
    eventually(|| server.metric("workers_busy") == 0.0);
}

#[test]
fn a_full_queue_is_overloaded_while_health_still_answers() {
    let server = Server::start(&["--workers", "1", "--queue-length", "0"]);
    let work = endless(&server, 60_000);
    let _long = begin_solve(&server, &work);
    let refused = work.0.ask("solve", r#"{"maximize": "value"}"#);
    assert_eq!(refused.header("retry-after"), "1");
    refused.problem(503, "overloaded", "busy");
    server.get("/healthz").expect(200);
}

#[test]
fn work_that_waits_too_long_in_all_is_overloaded() {
    let server = Server::start(&["--workers", "1", "--queue-wait-ms", "200"]);
    let work = endless(&server, 60_000);
    let streams = [begin_solve(&server, &work), begin_solve(&server, &work)];
    eventually(|| {
        let refusals = r#"request_duration_seconds_count{route="/models/{id}/solve",method="POST",status="503"}"#;
        server
            .try_metric(refusals)
            .is_some_and(|count| count >= 1.0)
    });
    drop(streams);
}

#[test]
fn a_sender_that_stalls_is_timed_out() {
    let server = Server::start(&["--read-timeout-ms", "200"]);
    assert!(finish(begin(&server, "/models", 100, "feat")).starts_with("HTTP/1.1 408"));
    let mut silent = TcpStream::connect(&server.address).unwrap();
    silent.write_all(b"GET /healthz HT").unwrap();
    assert_eq!(finish(silent), "", "half a head is hung up on");
}

#[test]
fn bodies_in_memory_are_bounded_and_uploads_do_not_lock_out_solves() {
    let server = Server::start(&[
        "--max-model-bytes",
        "4000",
        "--buffered-bodies",
        "1",
        "--read-timeout-ms",
        "60000",
    ]);
    let model = server.upload(example());
    let held = begin(&server, "/models", 8000, &" ".repeat(7999));
    eventually(|| server.metric("body_bytes") == 7999.0);
    server
        .post("/models", example())
        .problem(503, "overloaded", "large requests");
    model.solve(r#"{"minimize": "cost"}"#);
    drop(held);
    eventually(|| server.post("/models", example()).status == 201);
}

#[cfg(unix)]
#[test]
fn sigterm_finishes_what_is_running() {
    let mut server = Server::start(&[]);
    let running = begin_solve(&server, &endless(&server, 1_500));
    server.terminate();
    assert!(finish(running).contains(r#""stopped_by":"time""#));
    assert!(server.process.wait().unwrap().success());
}
