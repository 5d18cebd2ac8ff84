//! The small languages of a catalogue's cells: how many to choose, a quantity, and a mark.

use super::directory::folded;
use crate::formats::numbers::{Amount, is_dash};
use crate::formats::table::sheet::Separator;
use crate::formats::text::parse_count;
use crate::model::{Bounds, Decimal, Error, GroupKind, Result, ValueRange, shown};

/// Spreadsheets write true and false in their user's language, and turn three dots into one sign.
const YES: &str = "x yes y true 1 × ✓ ✔ ✔\u{fe0f} ☑ ✅ ● • ja j wahr oui vrai sí si verdadero vero waar sim verdadeiro";
const NO: &str = "no n false 0 ☐ nein falsch non faux falso nee onwaar não";
const BETWEEN_ENDS: [&str; 6] = ["...", "..", "…", " to ", "–", "-"];
const MONTHS: &str =
    "jan feb fév mar mär mrz apr avr may mai jun jui jul aug aoû sep oct okt nov dec dez déc";
/// The numbers that spreadsheets keep for the days from 2000 to 2050.
const DAY_NUMBERS: std::ops::Range<u32> = 36_526..54_789;

const AT_MOST_ONE: GroupKind = GroupKind::Cardinality(Bounds { min: 0, max: 1 });

/// Whether the cell says yes, or `None` if it says neither yes nor no.
pub fn mark(text: &str) -> Option<bool> {
    let word = folded(text);
    let is_among = |words: &str| words.split(' ').any(|known| known == word);
    if is_among(YES) {
        return Some(true);
    }
    (word.is_empty() || is_dash(text) || is_among(NO)).then_some(false)
}

pub fn choice(text: &str) -> Result<GroupKind> {
    let bounds = match folded(text).as_str() {
        "one" => return Ok(GroupKind::Alternative),
        "optional" => return Ok(AT_MOST_ONE),
        "any" => return Ok(GroupKind::Optional),
        "some" => return Ok(GroupKind::Or),
        _ if is_date(text) => return Err(became_date(text)),
        words => counts(words),
    };
    let problem = match bounds {
        None => {
            "says nothing that is known; write one, optional, any, some, or a span such as 2..4"
        }
        Some(Bounds { min, max }) if min > max => "has its minimum above its maximum; swap them",
        Some(Bounds { max: 0, .. }) => "allows no option; write optional for at most one",
        Some(bounds) => return Ok(kind_of(bounds)),
    };
    Err(Error::invalid_model(format!("{} {problem}", shown(text))))
}

/// One kind for each meaning, so that `1` does not contradict `one`.
fn kind_of(bounds: Bounds) -> GroupKind {
    match (bounds.min, bounds.max) {
        (1, 1) => GroupKind::Alternative,
        (0, u32::MAX) => GroupKind::Optional,
        (1, u32::MAX) => GroupKind::Or,
        _ => GroupKind::Cardinality(bounds),
    }
}

/// `2`, `2..4` or `2..*`.
fn counts(text: &str) -> Option<Bounds> {
    let (min, max) = ends(text).unwrap_or((text, text));
    let max = if max == "*" {
        u32::MAX
    } else {
        parse_count(max)?
    };
    let min = parse_count(min)?;
    Some(Bounds { min, max })
}

fn ends(text: &str) -> Option<(&str, &str)> {
    BETWEEN_ENDS.iter().find_map(|between| {
        // A dash at the start is a minus.
        let (at, _) = text.match_indices(between).find(|&(at, _)| at > 0)?;
        Some((text[..at].trim(), text[at + between.len()..].trim()))
    })
}

/// `1..24` or `0.5..10 step 0.5`. A plain `1` is what every option has, and so no range.
pub fn quantity(text: &str, separator: Separator) -> Result<Option<ValueRange>> {
    if text == "1" {
        return Ok(None);
    }
    if is_date(text) {
        return Err(became_date(text));
    }
    let words = folded(text);
    let (span, step) = words.split_once("step").unwrap_or((&words, "1"));
    let Some((min, max)) = ends(span.trim().trim_end_matches(',')) else {
        return Err(Error::invalid_model(format!(
            "{} is no range; write both ends, as in 1..24, 4..4 or 0.5..10 step 0.5, or give the column another \
             header if it counts the stock",
            shown(text)
        )));
    };
    let min = number(min, separator)?;
    let max = number(max, separator)?;
    let step = number(step.trim(), separator)?;
    ValueRange::new(min, max, step).map(Some)
}

/// A number without a unit, with a decimal point or comma.
pub fn number(text: &str, separator: Separator) -> Result<Decimal> {
    let is_bare = |amount: &Amount| amount.currency.is_none() && !text.contains(['%', '(']);
    let amount = Amount::without_unit(text).filter(is_bare);
    // Where commas may be decimal marks, or the zeros serve no purpose, a point may well mark thousands.
    let is_point_sure =
        separator != Separator::Character(b';') && !text.contains(',') && !text.ends_with('0');
    let problem = match amount.map(|amount| amount.value(None)) {
        Some(Ok(value)) => return Ok(value),
        Some(Err([with_point, _])) if is_point_sure => return Ok(with_point),
        Some(Err([one, other])) => format!(
            "could be {one} or {other}; leave out the thousands separator, or add a trailing 0 to the decimals"
        ),
        None => "is not a number; write digits only, with no unit".to_owned(),
    };
    Err(Error::invalid_model(format!("{} {problem}", shown(text))))
}

/// What a spreadsheet makes of `2-4`: `04-Feb`, `2026-02-04`, `2/4/2026`, `04.02.`, or the day's number.
fn is_date(text: &str) -> bool {
    let text = folded(text);
    if text.contains("..") || text.contains("step") {
        return false;
    }
    let mut words = text.split(|next: char| !next.is_alphabetic());
    let has_month = words.any(|word| MONTHS.split(' ').any(|month| word.starts_with(month)));
    let has_digit = text.contains(|next: char| next.is_ascii_digit());
    let day = text.split([' ', 't']).next().unwrap_or_default();
    let is_numeric_date = |between: char| {
        let parts: Vec<&str> = day.split_terminator(between).take(4).collect();
        let is_padded = |part: &&str| part.len() == 2 && part.starts_with('0');
        let is_short = parts.len() == 2 && (between == '/' || parts.iter().all(is_padded));
        (parts.len() == 3 || is_short) && parts.iter().all(|part| parse_count(part).is_some())
    };
    (has_month && has_digit)
        || ['-', '/', '.'].into_iter().any(is_numeric_date)
        || parse_count(&text).is_some_and(|day| DAY_NUMBERS.contains(&day))
}

fn became_date(text: &str) -> Error {
    Error::invalid_model(format!(
        "{} seems to be a date, which is what a spreadsheet makes of a span such as 2-4; type it with two dots, as 2..4",
        shown(text)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    const COMMA: Separator = Separator::Character(b',');

    #[test]
    fn reads_quantities_as_people_type_them() {
        let cases = [
            ("1..24", "1 to 24"),
            ("1 - 24", "1 to 24"),
            ("1…24", "1 to 24"),
            ("1 TO 24", "1 to 24"),
            ("-5..-1", "-5 to -1"),
            ("0,5..10 Step 0,5", "0.5 to 10 in steps of 0.5"),
            ("0.5-1.5 step 0.5", "0.5 to 1.5 in steps of 0.5"),
            ("1.125..2 step 0.125", "1.125 to 2 in steps of 0.125"),
        ];
        for (text, expected) in cases {
            let range = quantity(text, COMMA).unwrap().unwrap();
            assert_eq!(range.to_string(), expected, "{text}");
        }
        for text in [
            "4",
            "1..",
            "1..1,000",
            "1..1.000",
            "1..5 m",
            "1..5%",
            "1..4 step 0",
        ] {
            assert!(quantity(text, COMMA).is_err(), "{text}");
        }
    }

    #[test]
    fn knows_a_span_that_became_a_date() {
        let dates = "04-Feb|2-Apr|02. Apr|Jan-24|2026-02-04|2026-02-04T00:00:00|2/4/2026|2/4|04.02.2026|04.02.|02-04|46057";
        for text in dates.split('|') {
            assert!(is_date(text), "{text}");
        }
        for text in [
            "2-4", "2..4", "0.5-1.5", "10-20", "1 to 3", "12", "optional",
        ] {
            assert!(!is_date(text), "{text}");
        }
    }
}
