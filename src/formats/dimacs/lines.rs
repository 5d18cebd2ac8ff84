//! The kinds of line in a DIMACS file.

use crate::formats::text::parse_count;

const KCONFIG_TYPES: [&str; 6] = ["bool", "tristate", "nonbool", "string", "int", "hex"];
const PROJECTIONS: [&str; 7] = [
    "c p show",
    "c p optshow",
    "c p ind",
    "c ind",
    "c optind",
    "c show",
    "vp",
];

/// What follows the `c`.
pub fn comment(line: &str) -> Option<&str> {
    line.strip_prefix(['c', 'C'])
        .filter(|rest| !rest.starts_with(char::is_alphanumeric))
}

/// The words after `p cnf`.
pub fn header(line: &str) -> Option<Vec<&str>> {
    let rest = line.strip_prefix(['p', 'P'])?.trim_start();
    let (kind, counts) = rest.split_at_checked(3)?;
    kind.eq_ignore_ascii_case("cnf")
        .then(|| counts.split_whitespace().collect())
}

fn is_integer(word: &str) -> bool {
    word.parse::<i64>().is_ok()
}

pub fn is_clause(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.clone().all(is_integer) && words.next_back() == Some("0")
}

/// Whether the line is these words and then a number.
pub fn is_directive(line: &str, directive: &str) -> bool {
    let mut words = line.split_whitespace();
    let is_next = |wanted| {
        words
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case(wanted))
    };
    directive.split(' ').all(is_next) && words.next().is_some_and(is_integer)
}

/// The variables that a model counter or sampler is to tell solutions apart by.
pub fn is_projection(line: &str) -> bool {
    PROJECTIONS
        .iter()
        .any(|directive| is_directive(line, directive))
}

pub fn has_literals(line: &str) -> bool {
    line.starts_with(|first: char| first == '-' || first.is_ascii_digit())
        || (comment(line).is_none() && header(line).is_none() && !is_projection(line))
}

/// `c 12 CONFIG_NET bool` gives 12 and `CONFIG_NET`. Some tools mark an auxiliary variable with `$`.
pub fn variable_name(line: &str) -> Option<(u32, &str)> {
    let (number, name) = comment(line)?
        .trim_start()
        .split_once(char::is_whitespace)?;
    let variable = parse_count(number.trim_end_matches('$')).filter(|&number| number > 0)?;
    Some((variable, without_type(name.trim_start())))
}

fn without_type(name: &str) -> &str {
    // Only a type that is not Boolean is followed by a value.
    if let Some((bare, rest)) = name.split_once(char::is_whitespace)
        && let Some(second) = rest.split_whitespace().next()
        && second.ends_with("nonbool")
    {
        return bare;
    }
    match name.rsplit_once(char::is_whitespace) {
        Some((bare, last)) if is_kconfig_type(last) => bare.trim_end(),
        _ => name,
    }
}

fn is_kconfig_type(word: &str) -> bool {
    let bare = word
        .trim_start_matches("choice_")
        .trim_start_matches("hidden_");
    KCONFIG_TYPES.contains(&bare)
}

#[cfg(test)]
mod tests {
    use super::variable_name;

    #[test]
    fn a_name_loses_only_its_kconfig_type() {
        assert_eq!(
            variable_name("c 12 CONFIG_NET bool"),
            Some((12, "CONFIG_NET"))
        );
        assert_eq!(variable_name("c 3$ HZ hidden_nonbool 100"), Some((3, "HZ")));
        assert_eq!(variable_name("c 4 Oak veneer"), Some((4, "Oak veneer")));
        assert_eq!(variable_name("c 5 bool"), Some((5, "bool")));
        assert_eq!(variable_name("c 0 nothing"), None);
        assert_eq!(variable_name("c made by hand"), None);
    }
}
