//! Names in messages: shortened, listed, and matched to the likely one after a near miss.

const LONGEST_SHOWN: usize = 200;
const MOST_LISTED: usize = 8;
/// Bounds the work of comparing a name with a million others.
const COMPARISON_BUDGET: usize = 50_000_000;

/// The text in quotes, cut short if it would flood a message.
pub fn shown(text: &str) -> String {
    match text.char_indices().nth(LONGEST_SHOWN) {
        Some((cut, _)) => format!("\"{}…\"", &text[..cut]),
        None => format!("\"{text}\""),
    }
}

/// `"A", "B" and "C"`, with a count in place of a long tail.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let mut parts: Vec<String> = names.by_ref().take(MOST_LISTED).map(shown).collect();
    parts.extend(
        Some(names.count())
            .filter(|&more| more > 0)
            .map(|more| format!("{more} more")),
    );
    match parts.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => parts.concat(),
    }
}

/// `; did you mean "X"?` for the closest candidate, or nothing if none is close.
pub fn hint<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let wanted = name.trim().to_lowercase();
    let allowed = (wanted.chars().count() + 1) / 3;
    let mut budget = COMPARISON_BUDGET;
    let mut best: Option<(usize, &str)> = None;
    for candidate in candidates {
        let is_imported = candidate
            .strip_suffix(name)
            .is_some_and(|alias| alias.ends_with('.'));
        let folded = candidate.trim();
        let distance = if is_imported {
            1
        } else if folded.len().abs_diff(wanted.len()) > allowed.min(8) {
            continue;
        } else if let Some(left) = budget.checked_sub(wanted.len().saturating_mul(folded.len())) {
            budget = left;
            strsim::osa_distance(&wanted, &folded.to_lowercase())
        } else if folded.eq_ignore_ascii_case(&wanted) {
            0
        } else {
            continue;
        };
        if (is_imported || distance <= allowed) && best.is_none_or(|(least, _)| distance < least) {
            best = Some((distance, candidate));
        }
    }
    best.map_or_else(String::new, |(_, likely)| {
        format!("; did you mean {}?", shown(likely))
    })
}
