//! Reads a number as people write it: with a unit or currency, thousands separators, and a decimal point or comma.

use std::borrow::Cow;

use super::unit::{CURRENCIES, looks_like_unit};
use crate::model::Decimal;

const DASHES: [char; 3] = ['-', '–', '—'];

/// Which sign is the decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Debug, PartialEq)]
pub struct Amount {
    with_point: Option<Decimal>,
    with_comma: Option<Decimal>,
    /// The digits after the last point or comma.
    pub last_digits: usize,
    pub currency: Option<&'static str>,
    /// Any other unit. A rate such as `€/month` is one, and then there is no `currency`.
    pub unit: Option<String>,
}

impl Amount {
    /// `None` if the text is not a number either way.
    pub fn read(text: &str) -> Option<Amount> {
        Amount::without_unit(text).or_else(|| Amount::with_unit(text.trim()))
    }

    fn with_unit(text: &str) -> Option<Amount> {
        let first_digit = text.find(|next: char| next.is_ascii_digit())?;
        let is_in_number =
            |next: char| next.is_ascii_digit() || next.is_whitespace() || ".,'’".contains(next);
        let run = text[first_digit..]
            .find(|next| !is_in_number(next))
            .map_or(text.len(), |end| first_digit + end);
        let (number, unit) =
            text.split_at(text[..run].rfind(|next: char| next.is_ascii_digit())? + 1);
        let unit = Some(unit.trim()).filter(|unit| looks_like_unit(unit))?;
        let amount = Amount::without_unit(number)?;
        let unit = match amount.currency {
            None => unit.to_owned(),
            Some(currency) if unit.starts_with('/') => format!("{currency}{unit}"),
            // As in `$1.2k`, which is not 1.2 of anything.
            Some(_) => return None,
        };
        Some(Amount {
            currency: None,
            unit: Some(unit),
            ..amount
        })
    }

    /// A number with at most a currency or a per cent sign.
    pub fn without_unit(text: &str) -> Option<Amount> {
        let text = with_zero_cents(text);
        let mut rest = text.trim();
        let mut minuses = 0;
        let mut currency = None;
        // A sign may stand on either side of a currency.
        for _ in 0..2 {
            let bracketed = rest
                .strip_prefix('(')
                .and_then(|inner| inner.strip_suffix(')'));
            let unsigned = bracketed
                .or_else(|| rest.strip_prefix(['-', '−', '–']))
                .or_else(|| rest.strip_suffix('-'));
            minuses += usize::from(unsigned.is_some());
            rest = unsigned
                .or_else(|| rest.strip_prefix('+'))
                .unwrap_or(rest)
                .trim();
            let is_plain = rest
                .bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b'.');
            if currency.is_none()
                && !is_plain
                && let Some((sign, bare)) = split_currency(rest)
            {
                currency = Some(sign);
                rest = bare;
            }
        }
        let percentage = rest.strip_suffix('%').map(str::trim_end);
        let rest = percentage.unwrap_or(rest);
        let scientific = rest.split_once(['e', 'E']);
        let (digits, power) = scientific.unwrap_or((rest, "0"));
        let power = power
            .parse::<i32>()
            .ok()?
            .saturating_sub(if percentage.is_some() { 2 } else { 0 });
        let sign = ["", "-"].get(minuses)?;
        let reading = |mark: char, other: char| {
            // Nobody groups thousands before an exponent.
            if scientific.is_some() && digits.contains(other) {
                return None;
            }
            let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
            Decimal::parse(&format!(
                "{sign}{}.{fraction}e{power}",
                ungrouped(whole, other)?
            ))
        };
        let amount = Amount {
            with_point: reading('.', ','),
            with_comma: reading(',', '.'),
            last_digits: digits
                .rsplit_once(['.', ','])
                .map_or(0, |(_, last)| last.len()),
            currency,
            unit: None,
        };
        amount.with_point.or(amount.with_comma).map(|_| amount)
    }

    /// For a number that a program wrote, whose point can only be the decimal mark.
    pub fn with_decimal_point(self) -> Amount {
        Amount {
            with_comma: self.with_point,
            ..self
        }
    }

    /// The mark, if only one makes sense of the text.
    pub fn mark(&self) -> Option<DecimalMark> {
        match (self.with_point, self.with_comma) {
            (Some(_), None) => Some(DecimalMark::Point),
            (None, Some(_)) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// The number, or its two readings if they differ and `mark` does not decide.
    pub fn value(&self, mark: Option<DecimalMark>) -> Result<Decimal, [Decimal; 2]> {
        match (self.with_point, self.with_comma, mark) {
            (Some(point), Some(comma), None) if point != comma => Err([point, comma]),
            (Some(_), Some(comma), Some(DecimalMark::Comma)) => Ok(comma),
            (point, comma, _) => Ok(point.or(comma).unwrap_or_default()),
        }
    }

    pub fn is_zero(&self) -> bool {
        self.value(None) == Ok(Decimal::default())
    }
}

/// The currency at either end of the text, and the rest.
fn split_currency(text: &str) -> Option<(&'static str, &str)> {
    CURRENCIES.iter().find_map(|&sign| {
        Some((
            sign,
            text.strip_prefix(sign)
                .or_else(|| text.strip_suffix(sign))?
                .trim(),
        ))
    })
}

/// In `1.299,-` and `30.–` the dash stands for no cents, and is no minus.
fn with_zero_cents(text: &str) -> Cow<'_, str> {
    let (number, after) = text.split_at(
        text.rfind(|next: char| next.is_ascii_digit())
            .map_or(0, |last| last + 1),
    );
    match after
        .strip_prefix([',', '.'])
        .filter(|cents| !number.is_empty() && cents.starts_with(DASHES))
    {
        Some(cents) => format!(
            "{number}{}00{}",
            &after[..1],
            cents.trim_start_matches(DASHES)
        )
        .into(),
        None => text.into(),
    }
}

/// Accounting formats show a dash for nothing, with the currency or without.
pub fn is_dash(text: &str) -> bool {
    let text = text.trim();
    text.contains(DASHES)
        && split_currency(text)
            .map_or(text, |(_, bare)| bare)
            .strip_prefix(DASHES)
            == Some("")
}

/// The digits, if any separators among them mark thousands (or lakhs, as in 1,23,456).
fn ungrouped(whole: &str, separator: char) -> Option<String> {
    let groups: Vec<&str> = whole
        .split(|next: char| next == separator || next.is_whitespace() || matches!(next, '\'' | '’'))
        .collect();
    let is_grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            let is_regular = middle.iter().all(|group| group.len() == 3)
                || (separator == ',' && middle.iter().all(|group| group.len() == 2));
            (1..=3).contains(&first.len())
                && !first.starts_with('0')
                && is_regular
                && last.len() == 3
        }
        _ => true,
    };
    Some(groups.concat())
        .filter(|digits| is_grouped && digits.bytes().all(|byte| byte.is_ascii_digit()))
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
            assert_eq!(
                Amount::read(text).unwrap().value(None).unwrap().to_string(),
                expected,
                "{text}"
            );
        }
        for text in ["1,234", "12.345", "$1,000"] {
            assert!(Amount::read(text).unwrap().value(None).is_err(), "{text}");
        }
        for text in [
            "",
            "€",
            "-",
            "1.2.3",
            "12 34",
            "01.02.2024",
            "--1",
            "2024-01-02",
            "3 or more",
            "2x4",
            "$1.2k",
        ] {
            assert_eq!(Amount::read(text), None, "{text}");
        }
    }

    #[test]
    fn keeps_the_unit_after_a_number() {
        let cases = [
            ("8 GB", "8", "GB"),
            ("65W", "65", "W"),
            ("3,5 GHz", "3.5", "GHz"),
            ("-5 °C", "-5", "°C"),
            ("1 200 m2", "1200", "m2"),
            ("15.6\"", "15.6", "\""),
            ("6.1 l/100km", "6.1", "l/100km"),
            ("€5/month", "5", "€/month"),
            ("5 €/month", "5", "€/month"),
            ("2 EB", "2", "EB"),
        ];
        for (text, number, unit) in cases {
            let amount = Amount::read(text).unwrap();
            assert_eq!(amount.value(None).unwrap().to_string(), number, "{text}");
            assert_eq!(amount.unit.as_deref(), Some(unit), "{text}");
        }
    }
}
