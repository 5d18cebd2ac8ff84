//! A file's text, with the line and column of each offset.

use std::cell::OnceCell;

use crate::model::Place;

/// Further into a line than this, a column counts bytes. Counting characters anew for each place would be quadratic.
const LONGEST_COUNTED: usize = 4096;

/// A file's text. Lines may end in LF, CRLF or CR.
pub struct Source<'a> {
    pub text: &'a str,
    /// Whether a backslash in UVL's double quotes can be an escape.
    pub has_escapes: bool,
    line_starts: OnceCell<Vec<u32>>,
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str) -> Source<'a> {
        Source::with_escapes(text, true)
    }

    pub fn with_escapes(text: &'a str, has_escapes: bool) -> Source<'a> {
        Source {
            text,
            has_escapes,
            line_starts: OnceCell::new(),
        }
    }

    pub fn place(&self, offset: usize) -> Place {
        let bytes = self.text.as_bytes();
        let offset = offset.min(bytes.len());
        let starts = self.line_starts.get_or_init(|| line_starts(bytes));
        let line = starts.partition_point(|&start| start as usize <= offset);
        let line_start = starts[..line].last().map_or(0, |&start| start as usize);
        let before = &bytes[line_start..offset];
        let column = if before.len() > LONGEST_COUNTED {
            before.len()
        } else {
            before
                .iter()
                .filter(|&&byte| !continues_character(byte))
                .count()
        };
        Place::at(line + 1, column + 1)
    }

    /// The place of a slice of the text.
    pub fn place_of(&self, part: &str) -> Place {
        self.place((part.as_ptr() as usize).saturating_sub(self.text.as_ptr() as usize))
    }

    /// The lines that are not blank, trimmed.
    pub fn lines(&self) -> impl Iterator<Item = &'a str> + Clone + use<'a> {
        self.text
            .split(['\n', '\r'])
            .map(str::trim)
            .filter(|line| !line.is_empty())
    }
}

/// The offsets at which the lines after the first begin.
fn line_starts(bytes: &[u8]) -> Vec<u32> {
    let ends_line = |&at: &usize| {
        bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
    };
    (0..bytes.len())
        .filter(ends_line)
        .map(|at| at as u32 + 1)
        .collect()
}

fn continues_character(byte: u8) -> bool {
    byte & 0b1100_0000 == 0b1000_0000
}

#[cfg(test)]
mod tests {
    use super::Source;
    use crate::model::Place;

    #[test]
    fn counts_characters_and_every_kind_of_line_end() {
        let text = "a\r\nb\rc\n€é!";
        let source = Source::new(text);
        let place = |mark| source.place(text.find(mark).unwrap());
        assert_eq!(place('a'), Place::at(1, 1));
        assert_eq!(place('b'), Place::at(2, 1));
        assert_eq!(place('c'), Place::at(3, 1));
        assert_eq!(place('!'), Place::at(4, 3));
        assert_eq!(source.place(usize::MAX), Place::at(4, 4));
    }
}
