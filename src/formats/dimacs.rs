//! Reads DIMACS CNF. Every variable is an optional feature under one root.

use std::collections::{HashMap, HashSet};

use super::parse_count;
use super::text::Source;
use crate::model::{Constraint, Draft, Error, GroupKind, Op, Result, shown};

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

fn comment(line: &str) -> Option<&str> {
    line.strip_prefix(['c', 'C'])
        .filter(|rest| !rest.starts_with(char::is_alphanumeric))
}

fn header(line: &str) -> Option<Vec<&str>> {
    let (kind, counts) = line
        .strip_prefix(['p', 'P'])?
        .trim_start()
        .split_at_checked(3)?;
    kind.eq_ignore_ascii_case("cnf")
        .then(|| counts.split_whitespace().collect())
}

/// Whether the line is these words and then a number.
fn is_directive(line: &str, directive: &str) -> bool {
    let mut words = line.split_whitespace();
    directive.split(' ').all(|wanted| {
        words
            .next()
            .is_some_and(|word| word.eq_ignore_ascii_case(wanted))
    }) && words.next().is_some_and(|word| word.parse::<i64>().is_ok())
}

/// The variables that a model counter or sampler is to tell solutions apart by.
fn is_projection(line: &str) -> bool {
    PROJECTIONS
        .iter()
        .any(|directive| is_directive(line, directive))
}

fn has_literals(line: &str) -> bool {
    line.starts_with(|first: char| first == '-' || first.is_ascii_digit())
        || (comment(line).is_none() && header(line).is_none() && !is_projection(line))
}

fn warn_of_directives(source: &Source, draft: &mut Draft) {
    let mut remarks = source.lines().filter(|line| !has_literals(line));
    if let Some(line) = remarks.clone().find(|line| is_projection(line)) {
        let message = "the projection is not applied: every variable is a feature, and counts are over all of them";
        draft.warn(
            "projection_ignored",
            format!("{}{message}", source.place_of(line)),
        );
    }
    if let Some(line) = remarks.find(|line| is_directive(line, "c p weight")) {
        let message = "the weights of literals are not read; send numbers as a table of attributes";
        draft.warn(
            "weights_ignored",
            format!("{}{message}", source.place_of(line)),
        );
    }
}

pub fn recognises(source: &Source) -> bool {
    let is_clause = |line: &str| {
        let mut words = line.split_whitespace();
        words.clone().all(|word| word.parse::<i64>().is_ok()) && words.next_back() == Some("0")
    };
    source
        .lines()
        .find(|line| comment(line).is_none())
        .is_some_and(|line| header(line).is_some() || is_clause(line))
}

/// `12 CONFIG_NET bool` gives 12 and `CONFIG_NET`. Some tools mark a helper variable with `$`.
fn named(comment: &str) -> Option<(u32, &str)> {
    let (number, name) = comment.trim_start().split_once(char::is_whitespace)?;
    let name = name.trim_start();
    let is_type = |word: &str| {
        KCONFIG_TYPES.contains(
            &word
                .trim_start_matches("choice_")
                .trim_start_matches("hidden_"),
        )
    };
    let bare = match name.split_once(char::is_whitespace) {
        // Only a type that is not Boolean is followed by a value.
        Some((bare, rest))
            if rest
                .trim_start()
                .split(char::is_whitespace)
                .next()
                .is_some_and(|word| word.ends_with("nonbool")) =>
        {
            bare
        }
        _ => name
            .rsplit_once(char::is_whitespace)
            .filter(|(_, last)| is_type(last))
            .map_or(name, |(bare, _)| bare.trim_end()),
    };
    Some((
        parse_count(number.trim_end_matches('$')).filter(|&number| number > 0)?,
        bare,
    ))
}

pub fn read(source: &Source, draft: &mut Draft) -> Result<()> {
    // SATLIB's files end with a line of "%".
    let lines = source
        .lines()
        .take_while(|line| !line.starts_with(['%', '\u{1a}']));
    let words = lines
        .clone()
        .filter(|line| has_literals(line))
        .flat_map(str::split_whitespace);
    let literal = |word: &str| {
        let number = parse_count(word.strip_prefix('-').unwrap_or(word));
        number.ok_or_else(|| {
            Error::invalid_model(format!("expected a literal, but found {}", shown(word)))
                .at(source.place_of(word))
        })
    };
    let (mut used, mut clauses, mut is_open) = (0, 0, false);
    for word in words.clone() {
        let variable = literal(word)?;
        (used, clauses, is_open) = (
            used.max(variable),
            clauses + u32::from(!is_open),
            variable > 0,
        );
    }
    let declared = lines.clone().find_map(header).map(|counts| {
        counts
            .into_iter()
            .map(parse_count)
            .collect::<Option<Vec<u32>>>()
    });
    let mut names: HashMap<u32, &str> = HashMap::new();
    let most = draft.caps.features;
    for (number, name) in lines
        .filter_map(comment)
        .filter_map(named)
        .filter(|&(number, _)| (number as usize) <= most)
    {
        let kept = names.entry(number).or_insert(name);
        if *kept != name {
            // A remark may begin with a number too, and has more words than a name.
            *kept = [*kept, name]
                .into_iter()
                .min_by_key(|name| name.split_whitespace().count())
                .unwrap_or(name);
            draft.warn(
                "named_twice",
                format!(
                    "two comments begin with {number}; that variable is named {}",
                    shown(kept)
                ),
            );
        }
    }
    let mut variables = used.max(
        declared
            .iter()
            .flatten()
            .flatten()
            .next()
            .copied()
            .unwrap_or(0),
    );
    if variables as usize >= draft.caps.features {
        return Err(Error::limit_exceeded(format!(
            "the model has more than {} features",
            draft.caps.features
        )));
    }
    while names.contains_key(&(variables + 1)) {
        variables += 1;
    }
    if declared.flatten().as_deref() != Some(&[variables, clauses]) {
        draft.warn(
            "wrong_header",
            format!("the header should be \"p cnf {variables} {clauses}\""),
        );
    }
    if is_open {
        draft.warn(
            "unfinished_clause",
            "the last clause does not end in 0; the file may be cut short".to_owned(),
        );
    }
    warn_of_directives(source, draft);

    let mut root = "root".to_owned();
    while names.values().any(|name| *name == root) {
        root.push('_');
        draft.warn(
            "renamed",
            format!(
                "a variable has the root's name, so the root is named {}",
                shown(&root)
            ),
        );
    }
    draft.add_feature(&root, None)?;
    add_variables(variables, &names, source, draft)?;
    let (mut formula, mut count) = (Vec::new(), 0);
    for word in words.chain(is_open.then_some("0")) {
        match literal(word)? {
            0 => {
                formula.extend((count != 1).then_some(Op::Or(count)));
                let text =
                    (count == 0).then(|| "an empty clause (a 0 with nothing before it)".into());
                let clause = Constraint {
                    text,
                    ..Constraint::new(std::mem::take(&mut formula))
                };
                draft.add_constraint(clause, || source.place_of(word))?;
                count = 0;
            }
            _ if formula.len() > draft.caps.formula_size() => {
                return Err(draft.too_many_terms().at(source.place_of(word)));
            }
            variable => {
                formula.push(Op::Feature(variable));
                formula.extend(word.starts_with('-').then_some(Op::Not));
                count += 1;
            }
        }
    }
    Ok(())
}

/// A name stays with the first variable whose comment gives it. Any other gets the next free `Name_2`, `Name_3`, ….
fn add_variables(
    count: u32,
    names: &HashMap<u32, &str>,
    source: &Source,
    draft: &mut Draft,
) -> Result<()> {
    let group = Some(draft.add_group(0, GroupKind::Optional)?);
    let given: HashSet<&str> = (1..=count)
        .filter_map(|variable| names.get(&variable).copied())
        .collect();
    let mut last_numbers: HashMap<String, u32> = HashMap::new();
    for variable in 1..=count {
        let own = names.get(&variable).copied();
        let wanted = own.map_or_else(|| format!("x{variable}"), str::to_owned);
        let mut name = wanted.clone();
        while draft.lookup(&name).is_some() || (own != Some(&name) && given.contains(name.as_str()))
        {
            let number = last_numbers.entry(wanted.clone()).or_insert(1);
            *number += 1;
            name = format!("{wanted}_{number}");
        }
        if name != wanted {
            let message = format!(
                "another variable is named {}, so variable {variable} is named {}",
                shown(&wanted),
                shown(&name)
            );
            draft.warn("renamed", message);
        }
        let place = || own.map(|own| source.place_of(own)).unwrap_or_default();
        draft
            .add_feature(&name, group)
            .map_err(|error| error.at(place()))?;
    }
    Ok(())
}
