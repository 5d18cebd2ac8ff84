//! Splits text into a sheet: at a separator as in CSV, or at runs of spaces as research tools write.

use csv::{ReaderBuilder, StringRecord};

use super::header::is_type;
use super::sheet::{Separator, Sheet};
use crate::formats::numbers::Amount;
use crate::formats::text::Source;
use crate::model::{Error, Result};

/// The separators to try. Where two fit equally well, the later one holds.
pub const SEPARATORS: [Separator; 5] = [
    Separator::Spaces,
    Separator::Character(b','),
    Separator::Character(b';'),
    Separator::Character(b'\t'),
    Separator::Character(b'|'),
];

/// Reads up to `most_rows` rows. More than `most_cells` cells are an error.
pub fn split(
    source: &Source,
    separator: Separator,
    most_rows: usize,
    most_cells: usize,
) -> Result<Sheet> {
    let mut sheet = Sheet::new(separator);
    let mut add_row = |start: &str, cells: &[&str]| {
        if sheet.cell_count() + cells.len() > most_cells {
            return Err(Error::limit_exceeded(format!(
                "the table has more than {most_cells} cells"
            )));
        }
        sheet.push(
            source.place_of(start).line.unwrap_or(1),
            cells.iter().copied(),
        );
        Ok(sheet.row_count() < most_rows)
    };
    match separator {
        Separator::Character(character) => {
            split_csv(source.text, character, most_cells, &mut add_row)?
        }
        Separator::Spaces | Separator::Cells => {
            let header = marked_header(source);
            let is_remark = |line: &str| {
                is_marked(line) && header.is_none_or(|header| !std::ptr::eq(header, line))
            };
            for line in source.lines().filter(|line| !is_remark(line)) {
                let line = if is_marked(line) { &line[1..] } else { line };
                if !add_row(line, &words(line, most_cells))? {
                    break;
                }
            }
        }
    }
    Ok(sheet)
}

/// `add_row` gets the text from the row's start and the row's cells, and says whether to go on.
fn split_csv(
    text: &str,
    separator: u8,
    most_cells: usize,
    add_row: &mut impl FnMut(&str, &[&str]) -> Result<bool>,
) -> Result<()> {
    // The parser takes eight bytes for each cell of a row, before any can be counted.
    if text.split(['\n', '\r']).any(|line| line.len() > most_cells) {
        return Err(Error::limit_exceeded(format!(
            "a row of the table is longer than {most_cells} bytes"
        )));
    }
    let mut reader = ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let mut record = StringRecord::new();
    while let Ok(true) = reader.read_record(&mut record) {
        let offset = record
            .position()
            .map_or(0, |position| position.byte() as usize);
        let start = text[offset..].trim_start_matches(['\n', '\r']);
        let joined = if separator == b',' {
            with_typed_headers_joined(&record)
        } else {
            None
        };
        let cells: Vec<&str> = joined.as_ref().unwrap_or(&record).iter().collect();
        if !add_row(start, &cells)? {
            break;
        }
    }
    Ok(())
}

/// The comma in a header such as `(Price,Float)` separates no cells. `None` if the row has no such header.
fn with_typed_headers_joined(record: &StringRecord) -> Option<StringRecord> {
    let is_closing = |cell: &str| cell.trim().strip_suffix(')').is_some_and(is_type);
    if !record.iter().any(is_closing) {
        return None;
    }
    let mut joined = StringRecord::new();
    let mut cells = record.iter().peekable();
    while let Some(cell) = cells.next() {
        match cells.next_if(|next| cell.trim_start().starts_with('(') && is_closing(next)) {
            Some(rest) => joined.push_field(&format!("{cell},{rest}")),
            None => joined.push_field(cell),
        }
    }
    Some(joined)
}

fn is_marked(line: &str) -> bool {
    line.starts_with('#')
}

/// Of the lines that begin with `#`, the header: the last above the data that has as many words as the data.
fn marked_header<'a>(source: &Source<'a>) -> Option<&'a str> {
    const MOST_WORDS: usize = 1 << 12;
    let data = words(source.lines().find(|line| !is_marked(line))?, MOST_WORDS);
    let has_number = data.iter().any(|word| Amount::without_unit(word).is_some());
    let marked = source
        .lines()
        .take_while(|line| is_marked(line))
        .filter(|_| has_number);
    let fitting = marked
        .clone()
        .filter(|line| words(&line[1..], MOST_WORDS).len() == data.len());
    fitting.last().or_else(|| marked.last())
}

/// A word may be in double quotes. A remark in brackets, as in `cost (EUR)`, stays with the word before it.
fn words(line: &str, most: usize) -> Vec<&str> {
    let mut rest = line.trim_start();
    let mut words = Vec::new();
    while !rest.is_empty() && words.len() <= most {
        let (word, after) = match rest
            .strip_prefix('"')
            .and_then(|quoted| quoted.split_once('"'))
        {
            Some(split) => split,
            None => rest.split_at(word_length(rest)),
        };
        words.push(word);
        rest = after.trim_start();
    }
    words
}

fn word_length(text: &str) -> usize {
    let end_from = |start: usize| {
        text[start..]
            .find([' ', '\t'])
            .map_or(text.len(), |length| start + length)
    };
    let end = end_from(0);
    let next = text.len() - text[end..].trim_start().len();
    let following = &text[next..end_from(next)];
    let is_open_pair = text.starts_with('(') && text[..end].ends_with(',');
    let is_remark = following.starts_with(['(', '['])
        && following.ends_with([')', ']'])
        && !following.contains(|next: char| next == ',' || next.is_ascii_digit());
    if is_open_pair || is_remark {
        end_from(next)
    } else {
        end
    }
}

#[cfg(test)]
mod tests {
    use super::words;

    #[test]
    fn keeps_quoted_words_and_remarks_together() {
        assert_eq!(
            words(" name  cost (Min)\tram [GB]", 9),
            ["name", "cost (Min)", "ram [GB]"]
        );
        assert_eq!(words("\"Oak veneer\" (3) 4", 9), ["Oak veneer", "(3)", "4"]);
        assert_eq!(
            words("name (Price, Float) (Size,Int)", 9),
            ["name", "(Price, Float)", "(Size,Int)"]
        );
    }
}
