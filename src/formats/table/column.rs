//! One column of an attribute table: whether it holds numbers, in which unit, and with which decimal mark.
//!
//! A column is read twice. The survey sees every cell and settles what the column holds; then each cell is set.

use super::header::{Declared, Header};
use super::names::loose;
use super::sheet::{CellKind, Row, Separator};
use crate::formats::json;
use crate::formats::numbers::{
    Amount, DecimalMark, are_same, is_currency, is_dash, may_be_multiplier, names_codes, set_unit,
};
use crate::model::{Decimal, Draft, Error, FeatureId, Result, shown};

/// The attribute that the model already has numbers for or computes with, if the header names one.
pub fn known_attribute<'a>(header: &str, draft: &'a Draft) -> Option<&'a str> {
    let known = |name: &str| {
        let folded = loose(name).to_lowercase();
        let exact = draft.attribute_names().find(|known| *known == name);
        exact.or_else(|| {
            draft
                .attribute_names()
                .find(|known| loose(known).to_lowercase() == folded)
        })
    };
    known(header).or_else(|| known(Header::read(header).name))
}

fn agreed(mut marks: impl Iterator<Item = DecimalMark>) -> Option<DecimalMark> {
    let first = marks.next()?;
    marks.all(|mark| mark == first).then_some(first)
}

/// What the rest of the table says about a number such as `1.234`.
#[derive(Clone, Copy)]
pub struct Convention {
    separator: Separator,
    mark: Option<DecimalMark>,
}

impl Convention {
    pub fn of(columns: &[Column], separator: Separator) -> Convention {
        let numeric = columns
            .iter()
            .filter(|column| column.insists_on_numbers() || column.has_only_amounts());
        let mark = agreed(numeric.flat_map(|column| column.survey.marks.iter().copied()));
        // Semicolons go with a decimal comma, so a point in another column is likelier a date's or a version's.
        let mark = mark
            .filter(|&mark| mark == DecimalMark::Comma || separator != Separator::Character(b';'));
        Convention { separator, mark }
    }
}

/// A cell to quote in a message.
#[derive(Clone, Copy)]
struct Example<'a> {
    row: Row<'a>,
    text: &'a str,
}

#[derive(Default)]
struct Survey<'a> {
    /// Cells that are numbers with no unit but a currency or the header's.
    plain: usize,
    with_unit: usize,
    words: usize,
    first_word: Option<Example<'a>>,
    /// The first number with no unit, other than 0.
    first_bare: Option<Example<'a>>,
    leading_zero: Option<Example<'a>>,
    /// The first cell that could be read two ways.
    ambiguous: Option<Example<'a>>,
    /// The decimal marks that some cell can only be read with.
    marks: Vec<DecimalMark>,
    /// Some cell that can be read only one way has three decimals or more.
    has_long_decimals: bool,
    currency: Option<&'static str>,
    unit: Option<String>,
    /// The first cell in another unit than the header's or the first cell's, with that unit.
    other_unit: Option<(Example<'a>, String)>,
}

pub struct Column<'a> {
    pub index: usize,
    pub name: String,
    /// The model already has numbers for it, or computes with it.
    pub is_known: bool,
    header_unit: Option<&'a str>,
    declared: Option<Declared>,
    survey: Survey<'a>,
    /// Set once the survey is over, if the column holds numbers.
    convention: Option<Convention>,
}

impl<'a> Column<'a> {
    pub fn new(index: usize, text: &'a str, draft: &Draft) -> Column<'a> {
        let known = known_attribute(text, draft);
        let is_whole_name = known.is_some_and(|known| known.to_lowercase() == text.to_lowercase());
        let header = if is_whole_name {
            Header {
                name: text,
                unit: None,
                declared: None,
            }
        } else {
            Header::read(text)
        };
        let is_display = ["label", "description"]
            .iter()
            .any(|name| header.name.eq_ignore_ascii_case(name));
        let is_text = is_display || names_codes(header.name);
        Column {
            index,
            name: known.unwrap_or(header.name).to_owned(),
            is_known: known.is_some(),
            header_unit: header.unit,
            declared: if is_text {
                Some(Declared::Text)
            } else {
                header.declared
            },
            survey: Survey::default(),
            convention: None,
        }
    }

    fn text_in(&self, row: Row<'a>) -> Option<&'a str> {
        Some(row.cell(self.index)).filter(|text| !text.is_empty() && !is_dash(text))
    }

    /// In a column of per cent, `12%` is 12.
    fn amount(&self, Example { row, text }: Example) -> Option<Amount> {
        let bare = self
            .header_unit
            .and_then(|unit| Amount::without_unit(text.strip_suffix(unit)?));
        let amount = bare.or_else(|| Amount::read(text))?;
        match row.kind(self.index) {
            CellKind::Text => Some(amount),
            CellKind::Number => Some(amount.with_decimal_point()),
            _ => None,
        }
    }

    fn unit(&self) -> Option<&str> {
        self.header_unit
            .or(self.survey.unit.as_deref())
            .or(self.survey.currency)
    }

    /// Takes note of the row's cell.
    pub fn survey(&mut self, row: Row<'a>) {
        let Some(text) = self.text_in(row) else {
            return;
        };
        // A cell with no value says nothing about the column, so a column of such cells is refused.
        if row.value(self.index).is_err() {
            return;
        }
        let example = Example { row, text };
        let Some(amount) = self.amount(example) else {
            self.survey.words += 1;
            self.survey.first_word.get_or_insert(example);
            return;
        };
        self.survey_unit(&amount, example);
        let survey = &mut self.survey;
        if text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit())
        {
            survey.leading_zero.get_or_insert(example);
        }
        if amount.value(None).is_err() {
            survey.ambiguous.get_or_insert(example);
        }
        if let Some(mark) = amount.mark() {
            survey.has_long_decimals |= amount.last_digits >= 3;
            if !survey.marks.contains(&mark) {
                survey.marks.push(mark);
            }
        }
    }

    fn survey_unit(&mut self, amount: &Amount, example: Example<'a>) {
        let own = amount.unit.as_deref().or(amount.currency);
        // A second currency is an error in its own right.
        let is_other = |own: &str, first: &str| {
            !are_same(own, first) && (amount.unit.is_some() || self.survey.unit.is_some())
        };
        if let Some(own) = own.filter(|own| self.unit().is_some_and(|first| is_other(own, first))) {
            self.survey
                .other_unit
                .get_or_insert((example, own.to_owned()));
        } else if self.survey.unit.is_none() {
            self.survey.unit.clone_from(&amount.unit);
        }
        let survey = &mut self.survey;
        survey.currency = survey.currency.or(amount.currency);
        match amount.unit {
            Some(_) => survey.with_unit += 1,
            None => survey.plain += 1,
        }
        if own.is_none() && !amount.is_zero() {
            survey.first_bare.get_or_insert(example);
        }
    }

    fn is_code(&self) -> bool {
        self.declared == Some(Declared::Text)
            || (self.declared.is_none() && self.survey.leading_zero.is_some())
    }

    /// Whether a cell that is no number is an error, and no reason to read the column as text.
    fn insists_on_numbers(&self) -> bool {
        let Survey {
            plain,
            with_unit,
            words,
            ..
        } = self.survey;
        let is_mostly_numbers = !self.is_code() && plain >= words + with_unit;
        self.is_known || self.declared == Some(Declared::Number) || is_mostly_numbers
    }

    fn has_only_amounts(&self) -> bool {
        !self.is_code() && self.survey.words == 0
    }

    /// Why the column's numbers cannot be added up, if they are not all in one unit.
    fn clash_of_units(&self, draft: &Draft) -> Option<(Example<'a>, String)> {
        let unit = self.unit()?;
        if let Some((example, other)) = &self.survey.other_unit {
            return Some((
                *example,
                format!("has both {} and {}", shown(unit), shown(other)),
            ));
        }
        // A unit in the header has always been taken as the author's last word.
        let in_cells = self
            .survey
            .unit
            .as_deref()
            .filter(|_| self.header_unit.is_none())?;
        let bare = self
            .survey
            .first_bare
            .filter(|_| may_be_multiplier(in_cells))?;
        let is_settled = draft
            .units
            .get(&self.name)
            .is_some_and(|known| are_same(known, in_cells));
        (!is_settled).then(|| {
            (
                bare,
                format!("has numbers both with {} and with no unit", shown(in_cells)),
            )
        })
    }

    /// Ends the survey: decides between numbers and text, and warns of what is in doubt.
    pub fn settle(&mut self, convention: Convention, draft: &mut Draft) -> Result<()> {
        let name = shown(&self.name);
        if !self.insists_on_numbers() && !self.has_only_amounts() {
            self.explain_text(draft);
            return Ok(());
        }
        if let Some((example, clash)) = self.clash_of_units(draft) {
            if self.is_known {
                let error = Error::invalid_model(format!(
                    "{name} {clash}; write all its cells in one unit"
                ));
                return Err(example.row.blame(self.index, error));
            }
            draft.warn(
                "mixed_units",
                format!("{name} {clash}, so the column was read as text"),
            );
            return Ok(());
        }
        if let Some(example) = self.survey.ambiguous {
            match self.number(example, convention, draft) {
                Ok(value) => self.explain_reading(example, value, convention, draft),
                // Each such cell is refused when it is set.
                Err(_) if self.insists_on_numbers() => {}
                Err(error) => {
                    draft.warn(
                        "not_a_number",
                        format!("{}; the column was read as text", error.detail),
                    );
                    return Ok(());
                }
            }
        }
        if let (Some(bare), Some(unit), None) =
            (self.survey.first_bare, &self.survey.unit, self.header_unit)
        {
            let text = shown(bare.text);
            let unit = shown(unit);
            draft.warn(
                "unit_assumed",
                format!("{text} under {name} has no unit, and was taken to be in {unit}"),
            );
        }
        self.convention = Some(convention);
        Ok(())
    }

    fn explain_text(&self, draft: &mut Draft) {
        let has_numbers = self.survey.plain + self.survey.with_unit > 0;
        let cause = match (self.survey.leading_zero, self.survey.first_word) {
            _ if self.declared.is_some() => return,
            (Some(code), _) => format!("{} begins with 0, as a code does", shown(code.text)),
            (_, Some(word)) if has_numbers => format!("{} is not a number", shown(word.text)),
            _ => return,
        };
        draft.warn(
            "not_a_number",
            format!(
                "under {}, {cause}, so the column was read as text",
                shown(&self.name)
            ),
        );
    }

    /// Warns that a cell such as `1.000` was read as `value`, unless the column itself leaves no doubt.
    fn explain_reading(
        &self,
        example: Example,
        value: Decimal,
        convention: Convention,
        draft: &mut Draft,
    ) {
        let reading = format!(
            "{} under {} was read as {value}",
            shown(example.text),
            shown(&self.name)
        );
        let Some(Err(readings)) = self.amount(example).map(|amount| amount.value(None)) else {
            return;
        };
        let other = if readings[0] == value {
            readings[1]
        } else {
            readings[0]
        };
        let is_fraction = value.floor(Decimal::PLACES).abs() < other.floor(Decimal::PLACES).abs();
        let (code, reason) = match (self.survey.marks.is_empty(), convention.mark) {
            (true, Some(_)) => ("decimal_mark", "by the decimal mark of the other columns"),
            (true, None) => ("decimal_point", "not as thousands"),
            (false, _) if is_fraction && !self.survey.has_long_decimals => {
                ("decimal_mark", "by the decimal mark of the other cells")
            }
            (false, _) => return,
        };
        let advice = if is_fraction {
            "leave out the thousands separator"
        } else {
            "add a 0 to its decimals"
        };
        draft.warn(
            code,
            format!(
                "{reading}, {reason}, and so was any cell like it; if it means {other}, {advice}"
            ),
        );
    }

    fn number(&self, example: Example, convention: Convention, draft: &Draft) -> Result<Decimal> {
        let text = example.text;
        let invalid = |problem: &str| {
            Error::invalid_model(format!(
                "{} under {} {problem}",
                shown(text),
                shown(&self.name)
            ))
        };
        let amount = self
            .amount(example)
            .ok_or_else(|| match example.row.kind(self.index) {
                CellKind::Date => {
                    invalid("is a date or a time; format the cell as a number, and type it again")
                }
                _ => invalid("is not a number; leave the cell empty if there is none"),
            })?;
        if let Some(problem) = self.wrong_unit(&amount, draft) {
            return Err(invalid(&problem));
        }
        let marks = &self.survey.marks;
        let mark = if marks.is_empty() {
            convention.mark
        } else {
            agreed(marks.iter().copied())
        };
        // Where commas or spaces separate the cells, the point is nearly always the decimal mark.
        let prefers_point = matches!(
            convention.separator,
            Separator::Character(b',') | Separator::Spaces
        );
        match amount.value(mark) {
            Ok(value) => Ok(value),
            Err([with_point, _]) if prefers_point && marks.is_empty() && !text.contains(',') => {
                Ok(with_point)
            }
            Err([one, other]) => Err(invalid(&format!(
                "could be {one} or {other}; leave out the thousands separator, or add a trailing 0 to the decimals"
            ))),
        }
    }

    /// How the amount's unit or currency differs from the column's, if it does.
    fn wrong_unit(&self, amount: &Amount, draft: &Draft) -> Option<String> {
        if let Some(own) = amount.currency {
            if let Some(first) = self.survey.currency
                && !are_same(own, first)
            {
                return Some(format!("is not in {first}, as the cells above are"));
            }
            if let Some(unit) = self.header_unit
                && is_currency(unit)
                && !are_same(own, unit)
            {
                return Some(format!("is not in {unit}, as the header says"));
            }
        }
        let own = amount.unit.as_deref()?;
        let unit = draft.units.get(&self.name)?;
        let differs = self.is_known && self.header_unit.is_none() && !are_same(own, unit);
        differs.then(|| format!("is not in {}, as the model's numbers are", shown(unit)))
    }

    /// The row's number, once the survey is over. `None` if the cell is empty, or the column holds text.
    pub fn number_in(&self, row: Row<'a>, draft: &Draft) -> Result<Option<Decimal>> {
        let (Some(text), Some(convention)) = (self.text_in(row), self.convention) else {
            return Ok(None);
        };
        row.value(self.index)?;
        let number = self.number(Example { row, text }, convention, draft);
        number
            .map(Some)
            .map_err(|error| row.blame(self.index, error))
    }

    /// Gives the feature what the row's cell holds. A number is per unit if the feature has a range.
    pub fn set(&self, feature: FeatureId, row: Row<'a>, draft: &mut Draft) -> Result<()> {
        if let Some(number) = self.number_in(row, draft)? {
            let set = match draft.range_of(feature) {
                Some(_) => draft.set_per_unit(feature, &self.name, number),
                None => draft.set_number(feature, &self.name, number),
            };
            return set.map_err(|error| row.blame(self.index, error));
        }
        if let Err(error) = row.value(self.index) {
            let message = format!(
                "under {}, a cell was left out: {}",
                shown(&self.name),
                error.detail
            );
            draft.warn("no_value", message);
            return Ok(());
        }
        match (self.text_in(row), self.convention) {
            (Some(text), None) if self.name.eq_ignore_ascii_case("label") => {
                draft.display(feature).label = Some(text.to_owned());
            }
            (Some(text), None) if self.name.eq_ignore_ascii_case("description") => {
                draft.display(feature).description = Some(text.to_owned());
            }
            (Some(text), None) => draft.set_extra(feature, &self.name, json::quoted(text)),
            (_, Some(_)) => draft.note_empty_cell(feature, &self.name),
            (None, None) => {}
        }
        Ok(())
    }

    pub fn finish(self, draft: &mut Draft) {
        if self.convention.is_none() {
            return;
        }
        if let Some(unit) = self.unit() {
            set_unit(draft, &self.name, unit);
        }
        if !self.is_known {
            draft.caseless.push(self.name);
        }
    }
}
