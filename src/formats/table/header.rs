//! What a column's header says: the attribute's name, and its unit or type.

const NUMBER_TYPES: [&str; 9] = [
    "float", "double", "real", "int", "integer", "long", "number", "numeric", "decimal",
];
const TEXT_TYPES: [&str; 5] = ["string", "str", "text", "bool", "boolean"];
/// Research tools note in brackets which way an attribute is optimised.
const DIRECTIONS: [&str; 2] = ["min", "max"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Declared {
    Number,
    Text,
}

#[derive(Debug, PartialEq)]
pub struct Header<'a> {
    pub name: &'a str,
    pub unit: Option<&'a str>,
    pub declared: Option<Declared>,
}

impl Header<'_> {
    /// Reads `cost`, `cost (€)`, `memory [MB]`, `(Price,Float)`, `price (float)` or `price:float`.
    pub fn read(text: &str) -> Header<'_> {
        let pair = text
            .strip_prefix('(')
            .and_then(|rest| rest.strip_suffix(')')?.rsplit_once(','));
        let typed = pair
            .or_else(|| text.rsplit_once(':'))
            .filter(|(_, kind)| is_type(kind));
        let bracketed = text
            .strip_suffix([')', ']', '）'])
            .and_then(|rest| rest.rsplit_once(['(', '[', '（']));
        let split = typed
            .or(bracketed)
            .map(|(name, remark)| (name.trim(), remark.trim()));
        let Some((name, remark)) =
            split.filter(|(name, remark)| !name.is_empty() && !remark.is_empty())
        else {
            return Header {
                name: text,
                unit: None,
                declared: None,
            };
        };
        let declared = declared(remark);
        // In lower case, `min` is minutes.
        let is_direction = remark != "min" && is_among(remark, &DIRECTIONS);
        Header {
            name,
            unit: (declared.is_none() && !is_direction).then_some(remark),
            declared,
        }
    }
}

fn is_among(word: &str, words: &[&str]) -> bool {
    words
        .iter()
        .any(|known| known.eq_ignore_ascii_case(word.trim()))
}

fn declared(word: &str) -> Option<Declared> {
    if is_among(word, &NUMBER_TYPES) {
        return Some(Declared::Number);
    }
    is_among(word, &TEXT_TYPES).then_some(Declared::Text)
}

pub fn is_type(word: &str) -> bool {
    declared(word).is_some()
}

#[cfg(test)]
mod tests {
    use super::{Declared, Header};

    #[test]
    fn reads_units_and_types() {
        let header = |name, unit, declared| Header {
            name,
            unit,
            declared,
        };
        assert_eq!(Header::read("cost (€)"), header("cost", Some("€"), None));
        assert_eq!(
            Header::read("(Price, Float)"),
            header("Price", None, Some(Declared::Number))
        );
        assert_eq!(
            Header::read("colour:string"),
            header("colour", None, Some(Declared::Text))
        );
        assert_eq!(Header::read("ram (Max)"), header("ram", None, None));
        assert_eq!(
            Header::read("time (min)"),
            header("time", Some("min"), None)
        );
        assert_eq!(Header::read("(none)"), header("(none)", None, None));
    }
}
