//! Which files are read without escapes. UVL's own grammar has none, so there a name may end in a backslash.

use std::collections::HashMap;

use crate::formats::text::Source;

/// Each costs another reading of the whole model.
const MOST_SINGLE_FILES: usize = 4;

#[derive(Default)]
pub struct Escapes {
    /// By path. The model's own is empty.
    off_in: Vec<String>,
    is_off_everywhere: bool,
}

impl Escapes {
    fn are_on_in(&self, path: &str) -> bool {
        !self.is_off_everywhere && !self.off_in.iter().any(|file| file == path)
    }

    pub fn source<'a>(&self, path: &str, text: &'a str) -> Source<'a> {
        Source::with_escapes(text, self.are_on_in(path))
    }

    /// Turns them off in the file that failed, or else everywhere. Returns whether that changes anything.
    pub fn turn_off(
        &mut self,
        failed: &str,
        text: &str,
        imported: &HashMap<String, String>,
    ) -> bool {
        let affected: Vec<&str> = imported
            .iter()
            .map(|(path, text)| (path.as_str(), text.as_str()))
            .chain([("", text)])
            .filter(|(path, text)| self.are_on_in(path) && has_escape(text))
            .map(|(path, _)| path)
            .collect();
        if affected.contains(&failed) && self.off_in.len() < MOST_SINGLE_FILES {
            self.off_in.push(failed.to_owned());
        } else {
            self.is_off_everywhere = true;
        }
        !affected.is_empty()
    }
}

fn has_escape(text: &str) -> bool {
    text.contains(r#"\""#) || text.contains(r"\\")
}
