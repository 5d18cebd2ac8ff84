//! The log. Lines wait in memory for a thread of their own, so a standard error that fails or blocks costs only lines.

use std::collections::VecDeque;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tracing_subscriber::EnvFilter;

use crate::http::settings::LogFormat;

/// The most that waits for a slow reader. Further lines are dropped.
const BACKLOG_BYTES: usize = 4 << 20;
/// How long the last lines may delay the exit.
const LAST_WAIT: Duration = Duration::from_secs(2);

/// Dropping it waits briefly for the lines that are not yet written.
pub struct Log(Arc<Backlog>);

impl Log {
    /// Sends all events and panics of the process to standard error.
    pub fn start(format: LogFormat) -> io::Result<Log> {
        let backlog = Arc::new(Backlog::default());
        let source = backlog.clone();
        std::thread::Builder::new()
            .name("log".into())
            .spawn(move || source.copy_to(io::stderr()))?;
        // At info, sqlx repeats Postgres's notices and this crate logs each request.
        let filter =
            EnvFilter::try_from_default_env().unwrap_or_else(|_| EnvFilter::new("info,sqlx=warn"));
        let logs = tracing_subscriber::fmt()
            .with_env_filter(filter)
            .with_writer(backlog.clone())
            .with_ansi(io::stderr().is_terminal());
        match format {
            LogFormat::Text => logs.init(),
            LogFormat::Json => logs.json().flatten_event(true).with_span_list(false).init(),
        }
        std::panic::set_hook(Box::new(
            |panic| tracing::error!(panic = ?panic.to_string(), "a request panicked"),
        ));
        Ok(Log(backlog))
    }

    /// Adds a line as it is, whatever the log's level and format.
    pub fn add(&self, line: &str) {
        self.0.push(line.as_bytes());
    }
}

impl Drop for Log {
    fn drop(&mut self) {
        let Log(backlog) = self;
        let is_pending = |waiting: &mut Waiting| waiting.bytes > 0;
        drop(
            backlog
                .written
                .wait_timeout_while(backlog.lock(), LAST_WAIT, is_pending),
        );
    }
}

#[derive(Default)]
struct Backlog {
    waiting: Mutex<Waiting>,
    added: Condvar,
    written: Condvar,
}

#[derive(Default)]
struct Waiting {
    lines: VecDeque<Vec<u8>>,
    /// Includes the line that is being written.
    bytes: usize,
    lost: usize,
}

impl Backlog {
    fn lock(&self) -> MutexGuard<'_, Waiting> {
        self.waiting.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn push(&self, line: &[u8]) {
        let mut waiting = self.lock();
        if waiting.bytes >= BACKLOG_BYTES {
            waiting.lost += 1;
            return;
        }
        waiting.bytes += line.len();
        waiting.lines.push_back(line.to_vec());
        self.added.notify_one();
    }

    fn next_line(&self) -> Vec<u8> {
        let waiting = self
            .added
            .wait_while(self.lock(), |waiting| waiting.lines.is_empty());
        waiting
            .unwrap_or_else(PoisonError::into_inner)
            .lines
            .pop_front()
            .unwrap_or_default()
    }

    /// Takes the line out of the count. Once the log has caught up, returns how many lines were lost meanwhile.
    fn settle(&self, line: &[u8], is_written: bool) -> usize {
        let mut waiting = self.lock();
        waiting.bytes -= line.len();
        waiting.lost += usize::from(!is_written);
        let has_recovered = is_written && waiting.bytes < BACKLOG_BYTES / 2;
        if has_recovered {
            std::mem::take(&mut waiting.lost)
        } else {
            0
        }
    }

    fn copy_to(&self, sink: impl Write) {
        let mut sink = WholeLines {
            sink,
            is_inside_line: false,
        };
        loop {
            let line = self.next_line();
            let is_written = sink.write_line(&line).is_ok();
            let lost = self.settle(&line, is_written);
            if lost > 0 {
                tracing::warn!(
                    lines = lost,
                    "some of the log could not be written, and was dropped"
                );
            }
            self.written.notify_all();
        }
    }
}

/// The subscriber writes each event in one call. It would answer an error with `eprintln!`, which panics.
impl Write for &Backlog {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        self.push(line);
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Ends a line that a failure cut short, so that it does not spoil the next.
struct WholeLines<Sink> {
    sink: Sink,
    is_inside_line: bool,
}

impl<Sink: Write> WholeLines<Sink> {
    fn write_line(&mut self, line: &[u8]) -> io::Result<()> {
        if self.is_inside_line {
            self.write_all(b"\n")?;
        }
        self.write_all(line)
    }
}

impl<Sink: Write> Write for WholeLines<Sink> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.sink.write(bytes)?;
        if let Some(&last) = bytes[..count].last() {
            self.is_inside_line = last != b'\n';
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.flush()
    }
}

#[cfg(test)]
mod tests {
    use std::process::{Command, Stdio};

    use super::*;

    #[test]
    fn a_line_cut_short_does_not_spoil_the_next() {
        let mut small = [0; 3];
        let mut large = [0; 5];
        let mut lines = WholeLines {
            sink: &mut small[..],
            is_inside_line: false,
        };
        assert!(lines.write_line(b"first\n").is_err());
        lines.sink = &mut large[..];
        lines.write_line(b"two\n").unwrap();
        assert_eq!([&small[..], &large[..]].concat(), b"fir\ntwo\n");
    }

    /// The hook and standard error belong to the process, so the test runs itself again in another.
    #[test]
    fn a_panic_is_logged_and_is_survived_without_a_log() {
        const IS_CHILD: &str = "FEATUREFIT_TEST_PANICS";
        if std::env::var_os(IS_CHILD).is_some() {
            let _log = Log::start(LogFormat::Text).unwrap();
            assert!(std::panic::catch_unwind(|| panic!("on purpose")).is_err());
            return;
        }
        let run = |log: Stdio| {
            let mut child = Command::new(std::env::current_exe().unwrap());
            child
                .args(["--nocapture", "a_panic_is_logged"])
                .env(IS_CHILD, "1")
                .env_remove("RUST_LOG");
            let output = child.stderr(log).output().unwrap();
            assert!(
                String::from_utf8_lossy(&output.stdout).contains("ok. 1 passed"),
                "{output:?}"
            );
            String::from_utf8(output.stderr).unwrap()
        };
        assert!(run(Stdio::piped()).contains("on purpose"));
        let (reader, closed) = io::pipe().unwrap();
        drop(reader);
        run(closed.into());
    }
}
