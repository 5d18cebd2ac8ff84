//! Writes a workbook's value as the text that a table's reader takes, with all its digits.

use calamine::{DataRef, ExcelDateTime};

use super::format::NumberFormat;
use crate::formats::numbers::Amount;
use crate::formats::table::sheet::{Cell, CellKind};

/// The day after 31 December 9999, where a spreadsheet's calendar ends.
const END_OF_DAYS: f64 = 2_958_466.0;

/// `None` for an empty cell.
pub fn written(value: &DataRef, format: &NumberFormat) -> Option<Cell> {
    let cell = match value {
        DataRef::Empty => return None,
        DataRef::String(text) => Cell::new(text, CellKind::Text),
        DataRef::SharedString(text) => Cell::new(text, CellKind::Text),
        DataRef::Int(number) => Cell::new(&formatted(*number as f64, format), CellKind::Number),
        DataRef::Float(number) if number.is_finite() => {
            Cell::new(&formatted(*number, format), CellKind::Number)
        }
        DataRef::Float(_) => Cell::new("#NUM!", CellKind::Error),
        DataRef::Bool(truth) => Cell::new(&truth.to_string(), CellKind::Boolean),
        DataRef::DateTime(moment) => date(moment),
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            Cell::new(text.trim_end_matches("T00:00:00"), CellKind::Date)
        }
        DataRef::Error(error) => Cell::new(&error.to_string(), CellKind::Error),
    };
    Some(cell)
}

fn formatted(number: f64, format: &NumberFormat) -> String {
    let plain = digits(number);
    let shown = match format {
        NumberFormat::Plain => None,
        NumberFormat::Percent => Some(format!("{}%", digits(number * 100.0))),
        NumberFormat::Code(pattern) => padded(&plain, pattern),
        NumberFormat::Unit(unit) => with_unit(&plain, unit),
    };
    shown.unwrap_or(plain)
}

/// A spreadsheet keeps 15 digits. Those after them are the noise of binary fractions, as in 0.30000000000000004.
fn digits(number: f64) -> String {
    if number == 0.0 {
        return "0".to_owned();
    }
    let rounded = format!("{number:.14e}");
    match number.abs() {
        size if !(1e-20..1e21).contains(&size) => rounded,
        _ if number.fract() == 0.0 => number.to_string(),
        _ => rounded.parse().unwrap_or(number).to_string(),
    }
}

fn padded(digits: &str, pattern: &str) -> Option<String> {
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let mut rest = digits.chars().rev();
    let mut reversed: Vec<char> = pattern
        .chars()
        .rev()
        .map(|sign| {
            if sign == '0' {
                rest.next().unwrap_or('0')
            } else {
                sign
            }
        })
        .collect();
    reversed.extend(rest);
    Some(reversed.into_iter().rev().collect())
}

/// `None` if the words are no unit, or would make it another number.
fn with_unit(digits: &str, unit: &str) -> Option<String> {
    let text = format!("{digits} {unit}");
    let amount = Amount::read(&text)?;
    (amount.unit.is_some() || amount.currency.is_some()).then_some(text)
}

fn date(moment: &ExcelDateTime) -> Cell {
    let days = moment.as_f64();
    if !(0.0..END_OF_DAYS).contains(&days) {
        return Cell::new("#####", CellKind::Error);
    }
    let text = if moment.is_duration() || days < 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        format!(
            "{}:{:02}:{:02}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        )
    } else {
        match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}")
            }
        }
    };
    Cell::new(&text, CellKind::Date)
}

#[cfg(test)]
mod tests {
    use super::{NumberFormat, formatted};

    #[test]
    fn writes_the_number_that_was_meant() {
        let code = |pattern: &str| NumberFormat::Code(pattern.to_owned());
        let unit = |words: &str| NumberFormat::Unit(words.to_owned());
        let cases = [
            (0.1 + 0.2, NumberFormat::Plain, "0.3"),
            (1.1 * 3.0 - 0.3, NumberFormat::Plain, "3"),
            (-0.0, NumberFormat::Plain, "0"),
            (
                9_007_199_254_740_991.0,
                NumberFormat::Plain,
                "9007199254740991",
            ),
            (0.07, NumberFormat::Percent, "7%"),
            (123.0, code("00000"), "00123"),
            (123_456.0, code("00-00"), "1234-56"),
            (1.5, code("00"), "1.5"),
            (-1234.5, unit("€"), "-1234.5 €"),
            (12.0, unit("%"), "12"),
            (12.0, unit("or more"), "12"),
        ];
        for (number, format, expected) in cases {
            assert_eq!(formatted(number, &format), expected);
        }
    }
}
