//! The headers that mean something in a catalogue, and the other names that an upload gives them.

use super::directory::folded;
use super::page::Page;
use crate::formats::numbers::is_dash;
use crate::formats::table::sheet::Row;
use crate::model::{Error, Result, hint, listed, shown};

/// A header is looked for in this many rows that are not empty.
pub const TOP_ROWS: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Category,
    Option,
    Choose,
    Quantity,
    Default,
    Requires,
    Excludes,
    Id,
    Sku,
    Rule,
    Message,
    When,
    Name,
    Per,
}

const WORDS: [(&str, Role); 14] = [
    ("category", Role::Category),
    ("option", Role::Option),
    ("choose", Role::Choose),
    ("quantity", Role::Quantity),
    ("default", Role::Default),
    ("requires", Role::Requires),
    ("excludes", Role::Excludes),
    ("id", Role::Id),
    ("sku", Role::Sku),
    ("rule", Role::Rule),
    ("message", Role::Message),
    ("when", Role::When),
    ("name", Role::Name),
    ("per", Role::Per),
];

const MAIN_ROLES: [Role; 9] = [
    Role::Category,
    Role::Option,
    Role::Choose,
    Role::Quantity,
    Role::Default,
    Role::Requires,
    Role::Excludes,
    Role::Id,
    Role::Sku,
];

/// Headers that were probably meant for a role. Under its own header, such a column would bind nothing.
const LOOKALIKES: [(Role, &str); 5] = [
    (Role::Choose, "choice,choices,chose,select"),
    (Role::Quantity, "qty,quantities"),
    (Role::Default, "defaults,preselected"),
    (Role::Requires, "required,needs,depends on,requirements"),
    (Role::Excludes, "excluded,conflicts,incompatible,not with"),
];

impl Role {
    pub fn word(self) -> &'static str {
        let entry = WORDS.iter().find(|(_, role)| *role == self);
        entry.map_or("", |(word, _)| word)
    }

    fn named(word: &str) -> Option<Role> {
        let entry = WORDS.iter().find(|(known, _)| *known == word);
        entry.map(|&(_, role)| role)
    }
}

pub struct Headings {
    /// The headers that stand for a role in place of its own word.
    renamed: Vec<(Role, String)>,
}

impl Headings {
    /// Reads `option:Artikel,category:Gruppe`.
    pub fn new(columns: Option<&str>) -> Result<Headings> {
        let mut headings = Headings {
            renamed: Vec::new(),
        };
        let pairs = columns.unwrap_or_default().split(',');
        for pair in pairs.filter(|pair| !pair.trim().is_empty()) {
            headings
                .rename(pair)
                .map_err(|problem| Error::invalid_request(format!("in \"columns\", {problem}")))?;
        }
        Ok(headings)
    }

    fn rename(&mut self, pair: &str) -> std::result::Result<(), String> {
        let halves = pair.split_once(':');
        let Some((word, header)) = halves.filter(|(_, header)| !header.trim().is_empty()) else {
            return Err(format!(
                "{} is no pair, such as option:Artikel",
                shown(pair)
            ));
        };
        let Some(role) = Role::named(&folded(word)) else {
            let words = WORDS.map(|(word, _)| word);
            let advice = match Role::named(&folded(header)) {
                Some(role) => format!("; write {}:{}", role.word(), word.trim()),
                None => hint(word, words),
            };
            return Err(format!(
                "{} is none of {}{advice}",
                shown(word),
                words.join(", ")
            ));
        };
        if self.other_name(role).is_some() {
            return Err(format!("{} is given twice", shown(role.word())));
        }
        if self.renamed_role(&folded(header)).is_some() {
            return Err(format!("{} is given twice", shown(header)));
        }
        self.renamed.push((role, header.trim().to_owned()));
        Ok(())
    }

    fn other_name(&self, role: Role) -> Option<&str> {
        let entry = self.renamed.iter().find(|(renamed, _)| *renamed == role);
        entry.map(|(_, header)| header.as_str())
    }

    fn renamed_role(&self, cell: &str) -> Option<Role> {
        let mut renamed = self.renamed.iter();
        renamed
            .find(|(_, header)| folded(header) == cell)
            .map(|&(role, _)| role)
    }

    fn role(&self, cell: &str) -> Option<Role> {
        let cell = folded(cell);
        let own = || Role::named(&cell).filter(|&role| self.other_name(role).is_none());
        self.renamed_role(&cell).or_else(own)
    }

    pub(super) fn has(&self, row: Row, role: Role) -> bool {
        row.filled().any(|(_, cell)| self.role(cell) == Some(role))
    }

    pub(super) fn heads_options(&self, row: Row) -> bool {
        self.has(row, Role::Category) && self.has(row, Role::Option)
    }

    pub(super) fn heads_formulas(&self, row: Row) -> bool {
        self.has(row, Role::Rule) || self.has(row, Role::When)
    }

    pub(super) fn main_row<'a>(&self, page: &'a Page) -> Option<Row<'a>> {
        let mut top = page.sheet.rows_from(0).take(TOP_ROWS);
        top.find(|&row| self.heads_options(row))
    }

    /// Whether the upload gave other headers, and so was meant as a catalogue.
    pub fn are_renamed(&self) -> bool {
        !self.renamed.is_empty()
    }

    /// The error for an upload in which no sheet has a catalogue's header.
    pub fn missing(&self) -> Error {
        let spelt = |role: Role| self.other_name(role).unwrap_or(role.word());
        let headers = listed([Role::Category, Role::Option].map(spelt));
        Error::invalid_model(format!(
            "this is no catalogue, since none of the first {TOP_ROWS} rows of a sheet has the headers {headers}; add \
             them, or name yours as in columns=category:Group,option:Item. A price list for another model goes beside \
             that as \"attributes\""
        ))
    }

    pub(super) fn main_header<'a>(&self, row: Row<'a>) -> Result<Header<'a>> {
        let header = self.header(row, &MAIN_ROLES)?;
        let is_missing = |role: Role| MAIN_ROLES.contains(&role) && header.column(role).is_none();
        match self.renamed.iter().find(|(role, _)| is_missing(*role)) {
            Some((role, name)) => {
                let detail = format!(
                    "\"columns\" gives {} for {}, but this row has no such header{}",
                    shown(name),
                    role.word(),
                    hint(name, row.filled().map(|(_, cell)| cell))
                );
                Err(row.blame(0, Error::invalid_model(detail)))
            }
            None => Ok(header),
        }
    }

    /// Finds the columns of these roles.
    pub(super) fn header<'a>(&self, row: Row<'a>, roles: &[Role]) -> Result<Header<'a>> {
        let mut header = Header {
            row,
            columns: Vec::new(),
        };
        for (column, cell) in row.filled() {
            let Some(role) = self.role(cell).filter(|role| roles.contains(role)) else {
                continue;
            };
            if let Some(first) = header.column(role) {
                let detail = format!(
                    "{} is in cell {} already; keep one such column",
                    shown(cell),
                    row.address(first)
                );
                return Err(row.blame(column, Error::invalid_model(detail)));
            }
            header.columns.push((role, column));
        }
        Ok(header)
    }
}

/// A header row, and which of its columns have a role.
pub struct Header<'a> {
    pub row: Row<'a>,
    columns: Vec<(Role, usize)>,
}

impl<'a> Header<'a> {
    pub fn column(&self, role: Role) -> Option<usize> {
        let entry = self.columns.iter().find(|(own, _)| *own == role);
        entry.map(|&(_, column)| column)
    }

    pub fn role_of(&self, column: usize) -> Option<Role> {
        let entry = self.columns.iter().find(|(_, own)| *own == column);
        entry.map(|&(role, _)| role)
    }

    pub fn role_columns(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|&(_, column)| column)
    }

    /// The row's cell for the role and its column, unless it is empty or a dash.
    pub fn cell(&self, row: Row<'a>, role: Role) -> Option<(usize, &'a str)> {
        let column = self.column(role)?;
        let text = row.cell(column);
        (!text.is_empty() && !is_dash(text)).then_some((column, text))
    }

    /// The columns without a role, and their headers.
    pub fn others(&self) -> impl Iterator<Item = (usize, &'a str)> {
        let cells = self.row.filled();
        cells.filter(|&(column, _)| self.role_of(column).is_none())
    }

    /// The missing role that this header was probably meant for.
    pub fn lookalike(&self, text: &str) -> Option<Role> {
        let text = folded(text);
        let resembles = |role: Role, others: &str| {
            let is_misspelt = text.len() <= 10 && strsim::osa_distance(&text, role.word()) == 1;
            is_misspelt || others.split(',').any(|other| other == text)
        };
        let mut lookalikes = LOOKALIKES.into_iter();
        lookalikes
            .find(|&(role, others)| self.column(role).is_none() && resembles(role, others))
            .map(|(role, _)| role)
    }
}
