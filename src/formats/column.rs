//! One column of an attribute table: whether it holds numbers, in which unit, and with which decimal mark.

use csv::StringRecord;

use super::cell::{Amount, Mark, are_other_currencies, is_dash};
use super::json_string;
use crate::model::{Draft, Error, Result, shown};

/// Headers of codes, which are text even when they are all digits.
const CODE_HEADERS: [&str; 7] = ["sku", "id", "code", "ean", "gtin", "upc", "isbn"];

pub fn agreed_mark<'a>(mut marks: impl Iterator<Item = &'a Mark>) -> Option<Mark> {
    let first = *marks.next()?;
    marks.all(|mark| *mark == first).then_some(first)
}

/// Typed by hand, a quoted cell may follow a space, and then keeps its quotes.
pub fn tidy(cell: &str) -> &str {
    let unquoted = cell.trim().strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    unquoted.filter(|_| cell.starts_with(' ')).unwrap_or(cell).trim()
}

#[derive(Default)]
pub struct Column {
    pub index: usize,
    pub name: String,
    unit: Option<String>,
    /// The model already has numbers for it, or computes with it.
    pub is_known: bool,
    is_text: bool,
    numbers: usize,
    words: usize,
    /// The decimal marks that some cell can only be read with.
    pub marks: Vec<Mark>,
    currency: Option<&'static str>,
}

impl Column {
    /// A header such as `cost (€)` or `memory [MB]` gives a unit too.
    pub fn new(index: usize, header: &str, draft: &Draft) -> Column {
        let known = |name: &str| {
            let mut names = draft.attribute_names();
            names
                .find(|known| *known == name)
                .or_else(|| draft.attribute_names().find(|known| known.to_lowercase() == name.to_lowercase()))
        };
        let split = header.strip_suffix([')', ']', '）']).and_then(|rest| rest.rsplit_once(['(', '[', '（']));
        let split =
            split.filter(|(name, unit)| !name.trim().is_empty() && !unit.trim().is_empty() && known(header).is_none());
        let (name, unit) = split.map_or((header, None), |(name, unit)| (name.trim(), Some(unit.trim().to_owned())));
        let is_text = CODE_HEADERS.iter().chain(&["label", "description"]).any(|code| name.eq_ignore_ascii_case(code));
        Column {
            index,
            name: known(name).unwrap_or(name).to_owned(),
            unit,
            is_known: known(name).is_some(),
            is_text,
            ..Column::default()
        }
    }

    pub fn cell<'a>(&self, record: &'a StringRecord) -> Option<&'a str> {
        record.get(self.index).map(tidy).filter(|text| !text.is_empty() && !is_dash(text))
    }

    /// In a column of per cent, `12%` is 12.
    fn amount(&self, text: &str) -> Option<Amount> {
        Amount::read(self.unit.as_deref().and_then(|unit| text.strip_suffix(unit)).unwrap_or(text))
    }

    pub fn count(&mut self, text: &str) {
        let Some(amount) = self.amount(text) else {
            self.words += 1;
            return;
        };
        self.numbers += 1;
        self.is_text |= text.len() > 1 && text.starts_with('0') && text.bytes().all(|byte| byte.is_ascii_digit());
        self.currency = self.currency.or(amount.currency);
        self.marks.extend(amount.mark().filter(|mark| !self.marks.contains(mark)));
    }

    pub fn is_numeric(&self) -> bool {
        self.is_known || (!self.is_text && self.numbers >= self.words)
    }

    pub fn set(
        &self,
        feature: u32,
        text: &str,
        shared_mark: Option<Mark>,
        separator: u8,
        draft: &mut Draft,
    ) -> Result<()> {
        let name = &self.name;
        if !self.is_numeric() {
            match name.to_lowercase().as_str() {
                "label" => draft.display(feature).label = Some(text.to_owned()),
                "description" => draft.display(feature).description = Some(text.to_owned()),
                _ => draft.set_extra(feature, name, json_string(text)),
            }
            return Ok(());
        }
        let invalid =
            |problem: String| Error::invalid_model(format!("{} under {} {problem}", shown(text), shown(name)));
        let amount = self
            .amount(text)
            .ok_or_else(|| invalid("is not a number; leave the cell empty if there is none".to_owned()))?;
        if let Some(first) = self.currency.filter(|first| amount.currency.is_some_and(|own| own != *first)) {
            return Err(invalid(format!("is not in {first}, as the cells above are")));
        }
        if let Some(unit) =
            self.unit.as_ref().filter(|unit| amount.currency.is_some_and(|own| are_other_currencies(own, unit)))
        {
            return Err(invalid(format!("is not in {unit}, as the header says")));
        }
        let value = match amount.value(if self.marks.is_empty() { shared_mark } else { agreed_mark(self.marks.iter()) })
        {
            Ok(value) if self.marks.is_empty() && amount.value(None).is_err() => {
                let reading = format!("{} under {} was read as {value}", shown(text), shown(name));
                draft.warn("decimal_mark", format!("{reading}, by the decimal mark of the other columns"));
                value
            }
            Ok(value) => value,
            // Where the comma separates cells, the point is nearly always the decimal mark.
            Err([with_point, _]) if separator == b',' && text.contains('.') && self.marks.is_empty() => {
                draft.warn(
                    "decimal_point",
                    format!("{} under {} was read as {with_point}, not as thousands", shown(text), shown(name)),
                );
                with_point
            }
            Err([one, other]) => {
                return Err(invalid(format!(
                    "could be {one} or {other}; leave out the thousands separator, or add a trailing 0 to the decimals"
                )));
            }
        };
        draft.set_number(feature, name, value)
    }

    pub fn finish(self, draft: &mut Draft) {
        if !self.is_numeric() {
            if self.numbers > 0 && self.words > 0 && !self.is_text {
                draft.warn(
                    "not_a_number",
                    format!("most cells under {} are not numbers, so the column was read as text", shown(&self.name)),
                );
            }
            return;
        }
        if let Some(unit) = self.unit.as_deref().or(self.currency) {
            draft.set_unit(&self.name, unit);
        }
        draft.caseless.extend((!self.is_known).then_some(self.name));
    }
}
