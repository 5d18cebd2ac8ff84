//! A log that cannot be written costs nothing but its lines.
#![cfg(unix)]

use std::io::{BufRead, BufReader, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Stdio;
use std::time::Duration;

use crate::harness::{Server, binary, closed_pipe, eventually, example, exit_code};

/// A stream that takes no more, and the end that is not reading it.
fn stalled() -> (Stdio, UnixStream) {
    let (mut writer, reader) = UnixStream::pair().unwrap();
    writer.set_nonblocking(true).unwrap();
    while writer.write(b"\n").is_ok() {}
    writer.set_nonblocking(false).unwrap();
    (OwnedFd::from(writer).into(), reader)
}

fn for_each_broken_log(check: impl Fn(Stdio)) {
    check(closed_pipe());
    let (log, _reader) = stalled();
    check(log);
    #[cfg(target_os = "linux")]
    check(crate::harness::full_disk());
}

/// Logs 6 MB, which is more than the service keeps.
fn flood(server: &Server) {
    let path = format!("/{}", "x".repeat(30_000));
    (0..200).for_each(|_| assert_eq!(server.get(&path).status, 404));
}

fn works_and_ends(mut server: Server) {
    flood(&server);
    assert_eq!(
        server.upload(example()).solve(r#"{"minimize": "cost"}"#)["value"],
        85
    );
    server.terminate();
    assert_eq!(exit_code(&mut server.process), 0);
}

#[test]
fn the_service_starts_answers_and_ends_without_its_log() {
    for format in ["text", "json"] {
        for_each_broken_log(|log| {
            works_and_ends(Server::spawn(
                binary().env("FEATUREFIT_LOG_FORMAT", format).stderr(log),
            ));
        });
    }
}

#[test]
fn a_log_file_at_its_size_limit_does_not_end_the_service() {
    let log = tempfile::tempfile().unwrap();
    // At most 2 MiB, which leaves room for the database.
    let limited = [
        "-c",
        "ulimit -f 2048 && exec \"$0\"",
        env!("CARGO_BIN_EXE_featurefit"),
    ];
    let mut shell = std::process::Command::new("/bin/sh");
    works_and_ends(Server::spawn(
        shell
            .env_clear()
            .args(limited)
            .stderr(log.try_clone().unwrap()),
    ));
    assert!((1 << 20..=2 << 20).contains(&log.metadata().unwrap().len()));
}

#[test]
fn a_failure_to_start_keeps_its_exit_code_without_a_log() {
    let folder = tempfile::TempDir::new().unwrap();
    let url = format!("sqlite://{}/no/such/folder.db", folder.path().display());
    for_each_broken_log(|log| {
        let mut process = binary()
            .args(["serve", "--database-url", &url])
            .stderr(log)
            .spawn()
            .unwrap();
        assert_eq!(exit_code(&mut process), 1);
    });
}

#[test]
fn a_reader_that_comes_back_is_told_of_the_loss() {
    let (log, reader) = stalled();
    let server = Server::spawn(binary().stderr(log));
    flood(&server);
    reader
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    let mut lines = BufReader::new(reader).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("listening on")));
    assert!(lines.any(|line| line.contains("was dropped lines=")));
    server.get("/afterwards");
    assert!(lines.any(|line| line.contains("/afterwards")));
    drop(lines);
    server.get("/nowhere");
    eventually(|| server.get("/readyz").status == 200);
}
