//! The parts of a line of SXFM.

use std::borrow::Cow;

use quick_xml::escape::unescape;

use crate::formats::text::parse_count;
use crate::model::Bounds;

/// Those that are neither blank nor comments, with their indentation.
pub fn lines(section: &str) -> impl Iterator<Item = &str> {
    section
        .split(['\n', '\r'])
        .map(str::trim_end)
        .filter(|line| !line.is_empty() && !line.trim_start().starts_with('#'))
}

/// In columns, of which a tab has four.
pub fn indentation(line: &str) -> usize {
    let spaces = line.chars().take_while(|next| next.is_whitespace());
    spaces.map(|space| if space == '\t' { 4 } else { 1 }).sum()
}

/// Trimmed, and with its entities resolved if they all can be.
pub fn plain(text: &str) -> Cow<'_, str> {
    unescape(text.trim()).unwrap_or(text.trim().into())
}

/// `Store front (store_front)`
pub struct Title<'a> {
    pub label: Cow<'a, str>,
    pub id: Option<Cow<'a, str>>,
}

impl Title<'_> {
    pub fn read(text: &str) -> Title<'_> {
        let Some(opening) = last_bracket_start(text) else {
            return Title {
                label: plain(text),
                id: None,
            };
        };
        let id = plain(&text[opening + 1..text.len() - 1]);
        Title {
            label: plain(&text[..opening]),
            id: Some(id).filter(|id| !id.is_empty()),
        }
    }
}

/// Where the bracket that ends the text opens. FeatureIDE writes a name as its own id, brackets and all.
fn last_bracket_start(text: &str) -> Option<usize> {
    let mut depth = 0;
    text.strip_suffix(')')?.rfind(|next| {
        depth += i32::from(next == ')') - i32::from(next == '(');
        depth < 0
    })
}

/// The last `[1,*]` or the like.
pub fn group_bounds(text: &str) -> Option<Bounds> {
    let (_, opened) = text.rsplit_once('[')?;
    let (inside, _) = opened.split_once(']')?;
    let (min, max) = inside.split_once(',')?;
    let min = parse_count(min.trim())?;
    let max = match max.trim() {
        "*" | "-1" => u32::MAX,
        digits => parse_count(digits)?,
    };
    Some(Bounds { min, max })
}
