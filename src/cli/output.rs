//! Writing to the terminal and to files.

use std::io::{self, Write};
use std::path::Path;

use crate::model::{Error, Result, Warning};

/// Control characters in a name could move the cursor or fake a line.
pub fn printable(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if character.is_control() {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped
}

/// A line for standard error.
pub fn complaint(kind: &str, message: &str) -> String {
    format!("{kind}: {}\n", printable(message))
}

pub fn complain(kind: &str, message: &str) {
    _ = io::stderr().write_all(complaint(kind, message).as_bytes());
}

pub fn warn<'a>(warnings: impl IntoIterator<Item = &'a Warning>) {
    for warning in warnings {
        complain("warning", &warning.message);
    }
}

/// Writes to the file, or to standard output. A reader that stops early, such as `head`, is no error.
pub fn write(path: Option<&Path>, text: &str) -> Result<()> {
    let written = match path {
        Some(path) => std::fs::write(path, text),
        None => print(text),
    };
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let target = path.map_or("the output".into(), Path::to_string_lossy);
            let detail = format!("{target} cannot be written: {error}");
            Err(Error::invalid_request(detail))
        }
        _ => Ok(()),
    }
}

/// Without the flush, a failure to write the last line could pass unseen.
fn print(text: &str) -> io::Result<()> {
    let mut output = io::stdout().lock();
    output.write_all(text.as_bytes())?;
    output.flush()
}
