//! Looks through a workbook's zip archive before it is parsed, so that a small file cannot take much memory or time.

use std::collections::HashSet;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use super::damaged;
use crate::model::{Caps, Code, Draft, Error, Result};

const MOST_PARTS: usize = 20_000;
const MOST_SHEETS: usize = 1_000;
/// Styles, their fonts, fills and borders, defined names and links. Excel itself stops at 65,490 styles.
const MOST_DEFINITIONS: usize = 300_000;
const DEEPEST: usize = 200;
/// What the parser copies into each style that uses it.
const STYLE_PARTS: [&str; 4] = ["numFmt", "font", "fill", "border"];

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

/// What all the parts hold together.
#[derive(Default)]
pub struct Contents {
    pub merges: usize,
    pub has_formulas: bool,
    pub has_hidden_lines: bool,
    /// Some formula has a stored value other than 0.
    has_results: bool,
    asks_for_recalculation: bool,
    strings: usize,
    styles: usize,
    longest_style_part: usize,
    definitions: usize,
    sheet_ids: HashSet<String>,
    sheet_files: HashSet<String>,
}

/// Takes the unpacked size from `room`.
pub fn survey(bytes: &[u8], room: &mut usize, draft: &Draft) -> Result<Contents> {
    check_count(part_count(bytes), MOST_PARTS, "parts")?;
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    *room -= unpacked_size(&mut archive, *room, draft)?;
    let mut contents = Contents::default();
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        contents.add_part(BufReader::new(part), draft)?;
    }
    contents.check(&draft.caps)?;
    Ok(contents)
}

/// The entries of the archive's directory, or as many as it claims. Opening it takes memory for them all.
fn part_count(bytes: &[u8]) -> usize {
    let entries = bytes.windows(4).filter(|window| window == b"PK\x01\x02");
    let zip64_ends = bytes
        .windows(40)
        .filter(|window| window.starts_with(b"PK\x06\x06"));
    let claims = zip64_ends.filter_map(|end| Some(u64::from_le_bytes(*end.last_chunk()?) as usize));
    claims.fold(entries.count(), usize::max)
}

/// The sizes that an archive states are believed only when they are too large.
fn unpacked_size(archive: &mut Archive, most: usize, draft: &Draft) -> Result<usize> {
    let too_large = || {
        let detail =
            format!("the workbook unpacks to more than the {most} bytes that the service takes");
        Error::new(Code::TooLarge, detail)
    };
    if archive
        .decompressed_size()
        .is_some_and(|stated| stated > most as u128)
    {
        return Err(too_large());
    }
    let mut size = 0;
    for index in 0..archive.len() {
        draft.poll(0)?;
        let part = archive.by_index(index).map_err(damaged)?;
        let mut limited = part.take((most - size) as u64 + 1);
        size += io::copy(&mut limited, &mut io::sink()).map_err(damaged)? as usize;
        if size > most {
            return Err(too_large());
        }
    }
    Ok(size)
}

fn check_count(count: usize, most: usize, what: &str) -> Result<()> {
    if count <= most {
        return Ok(());
    }
    Err(Error::limit_exceeded(format!(
        "the workbook has more than {most} {what}"
    )))
}

/// The attribute of this name, with any prefix.
fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let mut attributes = element.attributes();
    // Looking for repeated attributes is quadratic.
    attributes.with_checks(false);
    let found = attributes
        .map_while(|found| found.ok())
        .find(|found| found.key.local_name().as_ref() == name)?;
    Some(
        found
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .into_owned(),
    )
}

fn is_set(element: &BytesStart, name: &str) -> bool {
    matches!(attribute(element, name).as_deref(), Some("1" | "true"))
}

impl Contents {
    /// Programs that cannot compute store 0 for every formula, and ask the next program to compute them.
    pub fn has_placeholders(&self) -> bool {
        self.asks_for_recalculation && !self.has_results
    }

    /// Any part can be named as a sheet, so each is read for as long as it is XML.
    fn add_part(&mut self, part: impl BufRead, draft: &Draft) -> Result<()> {
        let mut reader = Reader::from_reader(part);
        reader.config_mut().check_end_names = false;
        reader.config_mut().expand_empty_elements = true;
        let mut buffer = Vec::new();
        let mut depth = 0usize;
        let mut style_part_starts = [None; STYLE_PARTS.len()];
        let style_part = |name: &str| STYLE_PARTS.iter().position(|part| *part == name);
        let mut follows_formula = false;
        for count in 0.. {
            draft.poll(count)?;
            buffer.clear();
            let offset = reader.buffer_position() as usize;
            match reader.read_event_into(&mut buffer) {
                Ok(Event::Start(element)) => {
                    depth += 1;
                    check_count(depth, DEEPEST, "levels of XML")?;
                    if let Some(part) = style_part(element.local_name().as_ref()) {
                        style_part_starts[part].get_or_insert(offset);
                    }
                    follows_formula &= element.local_name().as_ref() == "v";
                    self.add_element(&element)?;
                    self.check(&draft.caps)?;
                }
                Ok(Event::End(element)) => {
                    depth = depth.saturating_sub(1);
                    let name = element.local_name();
                    follows_formula = name.as_ref() == "f";
                    if let Some(start) =
                        style_part(name.as_ref()).and_then(|part| style_part_starts[part].take())
                    {
                        self.longest_style_part = self.longest_style_part.max(offset - start);
                    }
                }
                Ok(Event::Text(text)) if follows_formula => {
                    self.has_results |= !matches!(text.xml10_content().trim(), "" | "0");
                }
                Ok(Event::Eof) | Err(_) => break,
                Ok(_) => {}
            }
        }
        Ok(())
    }

    fn add_element(&mut self, element: &BytesStart) -> Result<()> {
        match element.local_name().as_ref() {
            "si" => self.strings += 1,
            "mergeCell" => self.merges += 1,
            "f" => self.has_formulas = true,
            "row" | "col" => self.has_hidden_lines |= is_set(element, "hidden"),
            "calcPr" => self.asks_for_recalculation |= is_set(element, "fullCalcOnLoad"),
            "xf" => self.styles += 1,
            "numFmt" | "font" | "fill" | "stop" | "border" | "definedName" => self.definitions += 1,
            "sheet" => add_sheet(&mut self.sheet_ids, attribute(element, "id"))?,
            "Relationship" => {
                self.definitions += 1;
                if attribute(element, "Type").is_some_and(|kind| kind.ends_with("worksheet")) {
                    let target = attribute(element, "Target")
                        .unwrap_or_default()
                        .to_lowercase();
                    add_sheet(
                        &mut self.sheet_files,
                        target.rsplit(['/', '\\']).next().map(str::to_owned),
                    )?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn check(&self, caps: &Caps) -> Result<()> {
        check_count(self.strings, caps.table_cells() / 8, "different texts")?;
        check_count(self.merges, caps.table_cells() / 8, "merged ranges")?;
        check_count(
            self.styles + self.definitions,
            MOST_DEFINITIONS,
            "styles, names and links",
        )?;
        let copied = self.styles.saturating_mul(self.longest_style_part);
        check_count(copied, caps.formula_size(), "bytes of styles")
    }
}

/// One part listed as many sheets would be read as many times.
fn add_sheet(seen: &mut HashSet<String>, sheet: Option<String>) -> Result<()> {
    if sheet.is_some_and(|sheet| !seen.insert(sheet)) {
        return Err(damaged("a sheet is listed twice"));
    }
    check_count(seen.len(), MOST_SHEETS, "sheets")
}
