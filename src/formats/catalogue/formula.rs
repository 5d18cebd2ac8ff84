//! Reads a rule or a condition from a cell. It has the syntax of any constraint, but names options as the other cells
//! do: by label too, and without quotes. So it is first spelt out with each feature's name in quotes.

use super::directory::{Directory, folded};
use super::reading::Reading;
use crate::formats::table::sheet::Row;
use crate::formats::uvl;
use crate::model::{
    Constraint, Decimal, Draft, Error, FeatureId, Place, Result, hint, quoted, shown,
};

/// Twice what a spreadsheet lets a cell hold.
const LONGEST_FORMULA: usize = 1 << 16;
/// A longer name must be in quotes.
const LONGEST_BARE_NAME: usize = 200;
const FUNCTIONS: [&str; 4] = ["sum", "avg", "floor", "ceil"];
const LOGIC: [&str; 5] = ["<=>", "=>", "&", "|", "!"];
const COMPARISONS: [&str; 7] = ["==", "!=", "<=", ">=", "<", ">", "="];
const ARITHMETIC: [&str; 4] = ["+", "-", "*", "/"];
const PUNCTUATION: [&str; 4] = ["(", ")", ",", "."];
/// Spreadsheets curl quotes as they are typed.
const QUOTES: [char; 4] = ['"', '“', '”', '„'];

pub fn read(
    row: Row,
    column: usize,
    directory: &Directory,
    reading: &mut Reading,
) -> Result<Constraint> {
    let text = row.cell(column);
    if text.len() > LONGEST_FORMULA {
        return Err(Error::limit_exceeded(format!(
            "a formula may have {LONGEST_FORMULA} bytes; split it, or write it as a table"
        )));
    }
    let mut speller = Speller {
        rest: text,
        tokens: Vec::new(),
        doubts: Vec::new(),
        is_in_sum: false,
        directory,
        draft: reading.draft,
    };
    while !speller.rest.is_empty() {
        let token = speller.next_token()?;
        speller.tokens.push(token);
        speller.rest = speller.rest.trim_start();
    }
    let Speller { tokens, doubts, .. } = speller;
    for doubt in doubts {
        reading.warn_at(row, column, "doubtful_name", &doubt);
    }
    let spelt = tokens.join(" ");
    reading.spend(spelt.len())?;
    // A place in the text that was spelt out is no place in the cell.
    let mut constraint = uvl::parse_constraint(&spelt, reading.draft).map_err(|error| Error {
        place: Place::default(),
        ..error
    })?;
    constraint.text = Some(text.into());
    Ok(constraint)
}

struct Speller<'a> {
    rest: &'a str,
    tokens: Vec<String>,
    /// What was read one way and may have been meant in another.
    doubts: Vec<String>,
    /// Between the brackets of `sum` or `avg`.
    is_in_sum: bool,
    directory: &'a Directory,
    draft: &'a Draft,
}

impl<'a> Speller<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    fn next_token(&mut self) -> Result<String> {
        if self.rest.starts_with(QUOTES) {
            let name = self.take_quoted()?;
            return self.spell(&name);
        }
        let word = &self.rest[..word_length(self.rest)];
        let function = word.to_lowercase();
        if FUNCTIONS.contains(&function.as_str())
            && self.rest[word.len()..].trim_start().starts_with('(')
        {
            self.take(word.len());
            self.is_in_sum = matches!(function.as_str(), "sum" | "avg");
            return Ok(function);
        }
        let digits = number_length(self.rest);
        if let Some(length) = self.longest_name().filter(|&length| length > digits) {
            let name = self.take(length);
            return self.spell(name);
        }
        if digits > 0 && digits >= word.len() {
            let number = self.take(digits);
            return self.spell_number(number);
        }
        if let Some(symbol) = symbol(self.rest) {
            self.is_in_sum &= symbol != ")";
            return Ok(self.take(symbol.len()).to_owned());
        }
        if matches!(function.as_str(), "true" | "false") {
            self.take(word.len());
            return Ok(function);
        }
        Err(self.unknown(&function))
    }

    /// `\"` and `\\` are escapes.
    fn take_quoted(&mut self) -> Result<String> {
        let mut name = String::new();
        let mut characters = self.rest.chars();
        let is_straight = characters.next() == Some('"');
        while let Some(next) = characters.next() {
            if next == '"' || (!is_straight && QUOTES.contains(&next)) {
                self.rest = characters.as_str();
                return Ok(name);
            }
            let is_escape = next == '\\' && characters.as_str().starts_with(['"', '\\']);
            name.extend(if is_escape {
                characters.next()
            } else {
                Some(next)
            });
        }
        Err(Error::invalid_model("a double quote is never closed"))
    }

    fn follows(&self, symbols: &[&str]) -> bool {
        self.tokens
            .last()
            .is_some_and(|last| symbols.contains(&last.as_str()))
    }

    fn takes_attribute(&self) -> bool {
        self.is_in_sum || self.follows(&["."])
    }

    fn attribute(&self, text: &str) -> Option<&'a str> {
        let key = folded(text);
        let exact = self.draft.attribute_names().find(|name| *name == text);
        exact.or_else(|| {
            self.draft
                .attribute_names()
                .find(|name| folded(name) == key)
        })
    }

    /// The length of the longest name that the rest begins with. A name ends where a word does.
    fn longest_name(&self) -> Option<usize> {
        let rest = self.rest;
        let ends = (1..=rest.len().min(LONGEST_BARE_NAME)).filter(|&end| {
            let is_in_word =
                || rest[..end].ends_with(is_letter) && rest[end..].starts_with(is_letter);
            rest.is_char_boundary(end)
                && !is_in_word()
                && !rest[..end].ends_with(char::is_whitespace)
        });
        let attributes = self
            .draft
            .attribute_names()
            .filter(|_| self.takes_attribute());
        let attributes: Vec<String> = attributes.map(folded).collect();
        let mut longest = None;
        for end in ends {
            let key = folded(&rest[..end]);
            if !self.directory.has_prefix(&key)
                && !attributes.iter().any(|name| name.starts_with(&key))
            {
                break;
            }
            let is_known = self.directory.knows(&key) || attributes.contains(&key);
            // A label such as "-" or "-1" is no name unless it is in quotes.
            if is_known && key.contains(is_letter) && Decimal::parse(&key).is_none() {
                longest = Some(end);
            }
        }
        longest
    }

    fn spell(&mut self, text: &str) -> Result<String> {
        let attribute = self.attribute(text).filter(|_| self.takes_attribute());
        let is_root = self.is_in_sum && self.follows(&[","]) && self.is_feature(text);
        if let Some(attribute) = attribute.filter(|_| !is_root) {
            return Ok(quoted(attribute));
        }
        // An attribute table may still bring it.
        if self.follows(&["."])
            || (self.is_in_sum && self.follows(&["("]) && !self.is_feature(text))
        {
            return Ok(quoted(text));
        }
        let feature = self.feature(text)?;
        Ok(quoted(self.draft.name_of(feature)))
    }

    fn is_feature(&self, text: &str) -> bool {
        self.directory.knows(&folded(text))
    }

    /// Where an option has its category's name, a sum is over the category, and a condition is about the option.
    fn feature(&mut self, text: &str) -> Result<FeatureId> {
        let is_option = !self.directory.options_spelt(text).is_empty();
        let is_category = !self.directory.categories_spelt(text).is_empty();
        if !is_category || (is_option && !self.is_in_sum) {
            return self.directory.option(text, self.draft);
        }
        if !self.is_in_sum {
            let name = shown(text);
            if self.follows_arithmetic() || precedes_arithmetic(self.rest) {
                return Err(Error::invalid_model(format!(
                    "{name} is a category, and has no quantity; name its options, as in A + B > 4"
                )));
            }
            self.doubts.push(format!(
                "{name} is a category, and so always true; for any of its options, write A | B"
            ));
        }
        self.directory.category(text, self.draft)
    }

    fn follows_arithmetic(&self) -> bool {
        self.follows(&COMPARISONS) || self.follows(&ARITHMETIC)
    }

    /// An id may be all digits. It is the option where no number could stand, or where no number is written so.
    fn spell_number(&mut self, text: &str) -> Result<String> {
        let options = self.directory.options_spelt(text);
        let is_padded = text.len() > 1 && text.starts_with('0') && !text.contains('.');
        let mut neighbours = self.tokens.iter().rev().filter(|token| *token != "(");
        let is_operand = |token: &String| {
            [&COMPARISONS[..], &ARITHMETIC, &FUNCTIONS[2..]]
                .concat()
                .contains(&token.as_str())
        };
        let follows_operator = neighbours.next().is_some_and(is_operand);
        let after = self
            .rest
            .trim_start_matches(|next: char| next == ')' || next.is_whitespace());
        let is_alone = !follows_operator && !precedes_arithmetic(after);
        let has_quantity = options
            .iter()
            .any(|&option| self.draft.range_of(option).is_some());
        let is_compared = !follows_operator && is_compared_with_number(after);
        if is_alone || (is_padded && !options.is_empty()) || (has_quantity && is_compared) {
            return self.spell(text);
        }
        if has_quantity {
            self.doubts.push(format!(
                "{text} was read as a number; for the quantity of that option, put it in double quotes"
            ));
        }
        Ok(text.to_owned())
    }

    /// The error for a rest that begins with no name, number or sign.
    fn unknown(&self, word: &str) -> Error {
        let is_sign = |&(at, _): &(usize, char)| {
            at > 0
                && self.rest[at..]
                    .starts_with(['&', '|', '!', '<', '>', '=', '(', ')', ',', '+', '*'])
        };
        let end = self
            .rest
            .char_indices()
            .find(is_sign)
            .map_or(self.rest.len(), |(at, _)| at);
        let text = self.rest[..end].trim_end();
        let detail = match word {
            "and" | "or" | "not" | "if" | "then" | "requires" | "needs" | "excludes" => format!(
                "{} is no option; write & for and, | for or, ! for not, and A => B for A requires B",
                shown(word)
            ),
            _ if self.takes_attribute() && !self.follows(&[","]) => format!(
                "there is no attribute {}{}",
                shown(text),
                hint(text, self.draft.attribute_names())
            ),
            _ => match self.directory.option(text, self.draft) {
                Ok(_) => format!("put {} in double quotes", shown(text)),
                Err(error) => return error,
            },
        };
        Error::invalid_model(detail)
    }
}

fn is_letter(next: char) -> bool {
    next.is_alphanumeric() || next == '_'
}

fn word_length(text: &str) -> usize {
    text.find(|next| !is_letter(next)).unwrap_or(text.len())
}

/// The length of the `12` or `0.5` that the text begins with.
fn number_length(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(text);
    match text[whole..].strip_prefix('.').map(digits) {
        Some(decimals @ 1..) => whole + 1 + decimals,
        _ => whole,
    }
}

/// The longest sign that the text begins with.
fn symbol(text: &str) -> Option<&'static str> {
    let symbols = LOGIC
        .iter()
        .chain(&COMPARISONS)
        .chain(&ARITHMETIC)
        .chain(&PUNCTUATION);
    let fitting = symbols.filter(|symbol| text.starts_with(**symbol));
    fitting.max_by_key(|symbol| symbol.len()).copied()
}

fn precedes_arithmetic(rest: &str) -> bool {
    symbol(rest.trim_start())
        .is_some_and(|next| COMPARISONS.contains(&next) || ARITHMETIC.contains(&next))
}

/// Whether the rest is a comparison with a plain number, such as `>= 10`.
fn is_compared_with_number(rest: &str) -> bool {
    let Some(comparison) = symbol(rest).filter(|next| COMPARISONS.contains(next)) else {
        return false;
    };
    let right = rest[comparison.len()..].trim_start();
    let after = right[number_length(right)..].trim_start();
    let ends_there =
        after.is_empty() || symbol(after).is_some_and(|next| next == ")" || LOGIC.contains(&next));
    number_length(right) > 0 && ends_there
}
