//! A line on a terminal that says what slow work is doing, and for how long it has.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

/// Work that ends sooner shows nothing. The line is also renewed this often.
const PATIENCE: Duration = Duration::from_millis(500);

/// Does the work. The line is gone before this returns.
pub fn with_progress<T>(activity: &str, work: impl FnOnce() -> T) -> T {
    if !io::stderr().is_terminal() {
        return work();
    }
    thread::scope(|scope| {
        let (_working, ended) = mpsc::channel();
        let display = move || show(io::stderr(), activity, &ended, PATIENCE);
        // Without a thread there is only no line.
        _ = thread::Builder::new().spawn_scoped(scope, display);
        work()
    })
}

/// Returns once the sender is dropped.
fn show(
    mut terminal: impl Write,
    activity: &str,
    ended: &Receiver<()>,
    patience: Duration,
) -> io::Result<()> {
    let started = Instant::now();
    let mut width = 0;
    while ended.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
        let line = format!("{activity}... {} s", started.elapsed().as_secs());
        width = line.len();
        terminal.write_all(format!("\r{line}").as_bytes())?;
    }
    if width > 0 {
        terminal.write_all(format!("\r{:width$}\r", "").as_bytes())?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The work ends as soon as something is written.
    struct Terminal {
        text: Vec<u8>,
        working: Option<mpsc::Sender<()>>,
    }

    impl Write for Terminal {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.working = None;
            self.text.write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    fn shown(is_slow: bool) -> String {
        let (working, ended) = mpsc::channel();
        let mut terminal = Terminal {
            text: Vec::new(),
            working: is_slow.then_some(working),
        };
        show(&mut terminal, "reading", &ended, Duration::ZERO).unwrap();
        String::from_utf8(terminal.text).unwrap()
    }

    #[test]
    fn slow_work_shows_a_line_and_wipes_it_and_quick_work_shows_none() {
        let text = shown(true);
        let line = text.split('\r').nth(1).unwrap();
        assert!(line.starts_with("reading... "), "{text:?}");
        assert_eq!(text, format!("\r{line}\r{}\r", " ".repeat(line.len())));
        assert_eq!(shown(false), "");
    }
}
