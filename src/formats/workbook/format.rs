//! What a cell's number format adds to its meaning: per cent, a currency or unit, or the leading zeros of a code.

use calamine::Style;

/// Excel's own limit.
const LONGEST_FORMAT: usize = 255;
/// These built-in formats show the currency of whoever opens the file.
const LOCAL_CURRENCIES: [u32; 6] = [5, 6, 7, 8, 42, 44];

#[derive(Debug, Default, PartialEq)]
pub enum NumberFormat {
    #[default]
    Plain,
    Percent,
    /// Zeros that digits replace, perhaps with hyphens: `00000` or `000-00`.
    Code(String),
    /// The words or signs beside the number.
    Unit(String),
}

impl NumberFormat {
    pub fn of(style: Option<&Style>) -> NumberFormat {
        let Some(format) = style.and_then(|style| style.number_format.as_ref()) else {
            return NumberFormat::Plain;
        };
        let is_local = format
            .format_id
            .is_some_and(|id| LOCAL_CURRENCIES.contains(&id));
        if is_local || format.format_code.chars().count() > LONGEST_FORMAT {
            return NumberFormat::Plain;
        }
        NumberFormat::read(&format.format_code)
    }

    fn read(code: &str) -> NumberFormat {
        let Section { pattern, words } = Section::first_of(code);
        let words = words.trim_matches([' ', '-', '\u{a0}']);
        // A comma at the end shows thousands, so the words are not the stored number's unit.
        let is_scaled = pattern.ends_with(',');
        if pattern.contains('%') {
            NumberFormat::Percent
        } else if !words.is_empty() && !is_scaled {
            NumberFormat::Unit(words.to_owned())
        } else if pattern.len() > 1
            && pattern.starts_with('0')
            && pattern.ends_with('0')
            && pattern.chars().all(|next| "0-".contains(next))
        {
            NumberFormat::Code(pattern)
        } else {
            NumberFormat::Plain
        }
    }
}

/// The part of a format that is for positive numbers.
#[derive(Default)]
struct Section {
    /// The signs that stand for digits or change them, and hyphens.
    pattern: String,
    words: String,
}

impl Section {
    fn first_of(code: &str) -> Section {
        let code = code.replace("General", "#").replace("GENERAL", "#");
        let mut section = Section::default();
        let mut rest = code.chars();
        while let Some(next) = rest.next() {
            match next {
                ';' => break,
                '"' => section
                    .words
                    .extend(rest.by_ref().take_while(|&next| next != '"')),
                '\\' => match rest.next() {
                    Some('-') => section.pattern.push('-'),
                    escaped => section.words.extend(escaped),
                },
                // Each pads with the next character.
                '_' | '*' => _ = rest.next(),
                '[' => {
                    let inner: String = rest.by_ref().take_while(|&next| next != ']').collect();
                    // `[$€-407]` is a currency and a language. Any other is a colour or a condition.
                    let currency = inner
                        .strip_prefix('$')
                        .and_then(|rest| rest.split('-').next());
                    section.words.extend(currency);
                }
                '0' | '#' | '?' | '.' | ',' | '%' | '-' | '+' | 'E' | 'e' | '/' | '@' => {
                    section.pattern.push(next)
                }
                _ => section.words.push(next),
            }
        }
        section
    }
}

#[cfg(test)]
mod tests {
    use super::NumberFormat::{self, Code, Percent, Plain, Unit};

    #[test]
    fn finds_what_a_format_means() {
        let unit = |words: &str| Unit(words.to_owned());
        let cases = [
            ("General", Plain),
            ("0", Plain),
            ("#,##0.00;[Red]-#,##0.00", Plain),
            ("0.00E+00", Plain),
            ("#,##0,\" k€\"", Plain),
            ("0.0%", Percent),
            ("00000", Code("00000".to_owned())),
            ("000\\-00", Code("000-00".to_owned())),
            ("#,##0.00\\ [$€-407];[RED]\\-#,##0.00\\ [$€-407]", unit("€")),
            ("_-\"£\"* #,##0.00_-;\\-\"£\"* #,##0.00_-", unit("£")),
            ("$#,##0", unit("$")),
            ("General\" GB\"", unit("GB")),
        ];
        for (code, expected) in cases {
            assert_eq!(NumberFormat::read(code), expected, "{code}");
        }
    }
}
