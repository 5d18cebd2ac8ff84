//! Reads a number as a spreadsheet shows it: with a currency, thousands separators, and a decimal point or comma.

use std::borrow::Cow;

use crate::model::Decimal;

const DASHES: [char; 3] = ['-', '–', '—'];
/// Longer ones first.
const CURRENCIES: [&str; 34] = [
    "US$", "CA$", "AU$", "EUR", "USD", "GBP", "CHF", "JPY", "CNY", "CAD", "AUD", "SEK", "NOK", "DKK", "PLN", "CZK",
    "INR", "BRL", "Fr.", "kr.", "R$", "kr", "zł", "Kč", "€", "$", "£", "¥", "￥", "₹", "₩", "₽", "₺", "₪",
];

/// Whether two signs or codes are known to be different currencies. `$` could be any dollar.
pub fn are_other_currencies(one: &str, other: &str) -> bool {
    let families = [
        &["€", "EUR"][..],
        &["£", "GBP"],
        &["$", "US$", "USD", "CA$", "CAD", "AU$", "AUD"],
        &["¥", "￥", "JPY", "CNY"],
        &["CHF", "Fr."],
    ];
    let family = |sign: &str| families.iter().position(|family| family.contains(&sign));
    family(one).zip(family(other)).is_some_and(|(one, other)| one != other)
}

/// Which sign is the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Point,
    Comma,
}

#[derive(Debug, PartialEq)]
pub struct Amount {
    with_point: Option<Decimal>,
    with_comma: Option<Decimal>,
    pub currency: Option<&'static str>,
}

impl Amount {
    /// `None` if the text is not a number either way.
    pub fn read(text: &str) -> Option<Amount> {
        let text = with_zero_cents(text);
        let (mut rest, mut minuses, mut currency) = (text.trim(), 0, None);
        // A sign may stand on either side of a currency.
        for _ in 0..2 {
            let bracketed = rest.strip_prefix('(').and_then(|inner| inner.strip_suffix(')'));
            let unsigned = bracketed.or_else(|| rest.strip_prefix(['-', '−', '–'])).or_else(|| rest.strip_suffix('-'));
            minuses += u32::from(unsigned.is_some());
            rest = unsigned.or_else(|| rest.strip_prefix('+')).unwrap_or(rest).trim();
            let without =
                |&sign: &&'static str| Some((sign, rest.strip_prefix(sign).or_else(|| rest.strip_suffix(sign))?));
            if currency.is_none() && !rest.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.') {
                (currency, rest) =
                    CURRENCIES.iter().find_map(without).map_or((None, rest), |(sign, bare)| (Some(sign), bare.trim()));
            }
        }
        let percentage = rest.strip_suffix('%').map(str::trim_end);
        let (digits, power) =
            percentage.unwrap_or(rest).split_once(['e', 'E']).unwrap_or((percentage.unwrap_or(rest), "0"));
        let power = power.parse::<i32>().ok()?.saturating_sub(if percentage.is_some() { 2 } else { 0 });
        let sign = ["", "-"].get(minuses as usize)?;
        let reading = |mark: char, other: char| {
            let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
            Decimal::parse(&format!("{sign}{}.{fraction}e{power}", ungrouped(whole, other)?))
        };
        let amount = Amount { with_point: reading('.', ','), with_comma: reading(',', '.'), currency };
        amount.with_point.or(amount.with_comma).map(|_| amount)
    }

    /// The mark, if only one makes sense of the text.
    pub fn mark(&self) -> Option<Mark> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(Mark::Point),
            (None, Some(_)) => Some(Mark::Comma),
            _ => None,
        }
    }

    /// The number, or its two readings if they differ and `mark` does not decide.
    pub fn value(&self, mark: Option<Mark>) -> Result<Decimal, [Decimal; 2]> {
        match (self.with_point, self.with_comma, mark) {
            (Some(point), Some(comma), None) if point != comma => Err([point, comma]),
            (Some(_), Some(comma), Some(Mark::Comma)) => Ok(comma),
            (point, comma, _) => Ok(point.or(comma).unwrap_or_default()),
        }
    }
}

/// In `1.299,-` and `30.–` the dash stands for no cents, and is no minus.
fn with_zero_cents(text: &str) -> Cow<'_, str> {
    let (number, after) = text.split_at(text.rfind(|next: char| next.is_ascii_digit()).map_or(0, |last| last + 1));
    match after.strip_prefix([',', '.']).filter(|cents| !number.is_empty() && cents.starts_with(DASHES)) {
        Some(cents) => format!("{number}{}00{}", &after[..1], cents.trim_start_matches(DASHES)).into(),
        None => text.into(),
    }
}

/// Accounting formats show a dash for nothing, with the currency or without.
pub fn is_dash(text: &str) -> bool {
    let bare = CURRENCIES.iter().find_map(|sign| text.strip_prefix(sign).or_else(|| text.strip_suffix(sign)));
    bare.unwrap_or(text).trim().strip_prefix(DASHES) == Some("")
}

/// The digits, if any separators among them mark thousands (or lakhs, as in 1,23,456).
fn ungrouped(whole: &str, separator: char) -> Option<String> {
    let groups: Vec<&str> =
        whole.split(|next: char| next == separator || next.is_whitespace() || matches!(next, '\'' | '’')).collect();
    let is_grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            let is_regular = middle.iter().all(|group| group.len() == 3)
                || (separator == ',' && middle.iter().all(|group| group.len() == 2));
            (1..=3).contains(&first.len()) && !first.starts_with('0') && is_regular && last.len() == 3
        }
        _ => true,
    };
    Some(groups.concat()).filter(|digits| is_grouped && digits.bytes().all(|byte| byte.is_ascii_digit()))
}

#[cfg(test)]
mod tests {
    use super::Amount;

    #[test]
    fn reads_numbers_as_spreadsheets_show_them() {
        let cases = [
            ("1,234.50", "1234.5"),
            ("1.234,50 €", "1234.5"),
            ("1\u{202f}234,5", "1234.5"),
            ("CHF 1'234.5", "1234.5"),
            ("0,125", "0.125"),
            ("1234,567", "1234.567"),
            ("1.234.567", "1234567"),
            ("₹1,23,456", "123456"),
            ("-$3", "-3"),
            ("$-3", "-3"),
            ("($3.50)", "-3.5"),
            ("$(3.00)", "-3"),
            ("(3 €)", "-3"),
            ("−2", "-2"),
            ("7-", "-7"),
            ("1.299,- €", "1299"),
            ("Fr. 30.–", "30"),
            ("-5,--", "-5"),
            ("12,5 %", "0.125"),
            ("1,5E+03", "1500"),
            ("5 EUR", "5"),
        ];
        for (text, expected) in cases {
            assert_eq!(Amount::read(text).unwrap().value(None).unwrap().to_string(), expected, "{text}");
        }
        for text in ["1,234", "12.345", "$1,000"] {
            assert!(Amount::read(text).unwrap().value(None).is_err(), "{text}");
        }
        for text in ["", "€", "-", "1.2.3", "12 34", "01.02.2024", "--1", "1e", "2024-01-02", "3 kg"] {
            assert_eq!(Amount::read(text), None, "{text}");
        }
    }
}
