//! Units and currencies beside a number: which there are, and when two spellings mean the same.

use crate::model::{Draft, shown};

/// Longer ones first.
pub const CURRENCIES: [&str; 34] = [
    "US$", "CA$", "AU$", "EUR", "USD", "GBP", "CHF", "JPY", "CNY", "CAD", "AUD", "SEK", "NOK",
    "DKK", "PLN", "CZK", "INR", "BRL", "Fr.", "kr.", "R$", "kr", "zł", "Kč", "€", "$", "£", "¥",
    "￥", "₹", "₩", "₽", "₺", "₪",
];

/// Each sign with the codes that it can stand for.
const SIGNS: [(&str, &[&str]); 15] = [
    ("€", &["EUR"]),
    ("£", &["GBP"]),
    ("$", &["USD", "CAD", "AUD"]),
    ("US$", &["USD"]),
    ("CA$", &["CAD"]),
    ("AU$", &["AUD"]),
    ("R$", &["BRL"]),
    ("¥", &["JPY", "CNY"]),
    ("￥", &["JPY", "CNY"]),
    ("Fr.", &["CHF"]),
    ("kr", &["SEK", "NOK", "DKK"]),
    ("kr.", &["SEK", "NOK", "DKK"]),
    ("zł", &["PLN"]),
    ("Kč", &["CZK"]),
    ("₹", &["INR"]),
];

/// Words after a number that scale it, as in `1.2k`.
const MULTIPLIERS: [&str; 9] = [
    "k", "m", "mn", "bn", "mio", "mrd", "tsd", "million", "thousand",
];
const LONGEST_UNIT: usize = 16;

pub fn is_currency(unit: &str) -> bool {
    CURRENCIES
        .iter()
        .any(|currency| currency.eq_ignore_ascii_case(unit))
}

pub fn may_be_multiplier(unit: &str) -> bool {
    MULTIPLIERS
        .iter()
        .any(|word| word.eq_ignore_ascii_case(unit.trim_end_matches('.')))
}

/// Whether the text after a number looks like a unit: `GB`, `m²`, `€/month`, `l/100km`, `"`.
pub fn looks_like_unit(text: &str) -> bool {
    let letters = text
        .replace("/100", "/")
        .replace("m2", "m")
        .replace("m3", "m");
    let is_allowed = |next: char| next.is_alphabetic() || "/.°²³·\"″'′€$£¥".contains(next);
    (1..=LONGEST_UNIT).contains(&text.chars().count())
        && !text.starts_with('.')
        && letters.chars().all(is_allowed)
}

/// Whether two spellings can name one unit: `€` and `EUR`, `kg` and `KG`, `core` and `cores`.
pub fn are_same(one: &str, other: &str) -> bool {
    if is_currency(one) && is_currency(other) {
        return codes(one).iter().any(|code| codes(other).contains(code));
    }
    one == other || (singular(one) == singular(other) && !case_matters(one, other))
}

/// Keeps the first unit of an attribute, and warns of a different one.
pub fn set_unit(draft: &mut Draft, attribute: &str, unit: &str) {
    let first = draft
        .units
        .entry(attribute.to_owned())
        .or_insert_with(|| unit.to_owned());
    if !are_same(first, unit) {
        let both = format!("{} and {}", shown(first), shown(unit));
        let message = format!(
            "{} is in both {both}; its numbers are added as they stand",
            shown(attribute)
        );
        draft.warn("mixed_units", message);
    }
}

fn codes(currency: &str) -> Vec<String> {
    match SIGNS
        .iter()
        .find(|(sign, _)| sign.eq_ignore_ascii_case(currency))
    {
        Some((_, codes)) => codes.iter().map(|&code| code.to_owned()).collect(),
        None => vec![currency.to_uppercase()],
    }
}

/// In lower case. A short word keeps its `s`, which is for seconds.
fn singular(unit: &str) -> String {
    let word = unit.trim_end_matches('.').to_lowercase();
    match word.strip_suffix('s') {
        Some(stem) if stem.len() >= 3 => stem.to_owned(),
        _ => word,
    }
}

/// Milli against mega, and bits against bytes.
fn case_matters(one: &str, other: &str) -> bool {
    let differ_in_prefix = |milli: &str, mega: &str| {
        milli
            .strip_prefix('m')
            .is_some_and(|rest| mega.strip_prefix('M') == Some(rest))
    };
    let differ_in_size =
        |bits: &str, bytes: &str| bits.contains('b') && bits.replacen('b', "B", 1) == bytes;
    [(one, other), (other, one)]
        .into_iter()
        .any(|(a, b)| differ_in_prefix(a, b) || differ_in_size(a, b))
}

#[cfg(test)]
mod tests {
    use super::are_same;

    #[test]
    fn tells_spellings_from_other_units() {
        for (one, other) in [
            ("€", "EUR"),
            ("$", "CAD"),
            ("kW", "KW"),
            ("GB", "gb"),
            ("year", "Years"),
            ("eur", "€"),
        ] {
            assert!(are_same(one, other), "{one} {other}");
        }
        for (one, other) in [
            ("USD", "CAD"),
            ("€", "$"),
            ("mW", "MW"),
            ("Gb", "GB"),
            ("m", "ms"),
            ("Mb/s", "MB/s"),
        ] {
            assert!(!are_same(one, other), "{one} {other}");
        }
    }
}
