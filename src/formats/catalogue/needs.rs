//! Reads what each option requires and excludes, as constraints that a customer can read.

use super::directory::{Directory, parts};
use super::headings::{Header, Role};
use super::options::OptionRow;
use super::reading::Reading;
use crate::model::{Constraint, Draft, Error, FeatureId, Op, Result, shown};

/// A line break in a cell separates as `;` does.
const BETWEEN_NEEDS: [char; 3] = [';', '\n', '\r'];
const BETWEEN_OPTIONS: [char; 4] = [';', '|', '\n', '\r'];

pub fn read<'a>(
    options: &[OptionRow<'a>],
    header: &Header<'a>,
    directory: &Directory,
    reading: &mut Reading,
) -> Result<()> {
    for &(option, row) in options {
        if let Some((column, text)) = header.cell(row, Role::Requires) {
            for need in parts(text, &BETWEEN_NEEDS, directory) {
                let found = alternatives(need, directory, reading.draft);
                let Some(needed) = reading.note_at(row, column, found)? else {
                    continue;
                };
                if needed
                    .iter()
                    .all(|&other| directory.are_rivals(option, other))
                {
                    let message = "the option can never be selected, since its category takes only one; set \"choose\"";
                    reading.warn_at(row, column, "never_selectable", message);
                }
                let added =
                    reading.add_constraint(requirement(option, &needed, directory), row, column);
                reading.note_at(row, column, added)?;
            }
        }
        if let Some((column, text)) = header.cell(row, Role::Excludes) {
            for name in parts(text, &BETWEEN_OPTIONS, directory) {
                let other = directory.option(name, reading.draft);
                let constraint = other.and_then(|other| exclusion(option, other, directory));
                let added = constraint
                    .and_then(|constraint| reading.add_constraint(constraint, row, column));
                reading.note_at(row, column, added)?;
            }
        }
    }
    Ok(())
}

/// Reads `A | B`.
fn alternatives(need: &str, directory: &Directory, draft: &Draft) -> Result<Vec<FeatureId>> {
    let names = parts(need, &['|'], directory);
    if names.is_empty() {
        return Err(Error::invalid_model("\"|\" needs an option on each side"));
    }
    names
        .iter()
        .map(|name| directory.option(name, draft))
        .collect()
}

fn requirement(option: FeatureId, needed: &[FeatureId], directory: &Directory) -> Constraint {
    const MOST_NAMED: usize = 20;
    let mut formula = vec![Op::Feature(option)];
    formula.extend(needed.iter().copied().map(Op::Feature));
    if needed.len() > 1 {
        formula.push(Op::Or(needed.len() as u32));
    }
    formula.push(Op::Implies);
    let named = needed.iter().take(MOST_NAMED);
    let mut names: Vec<String> = named.map(|&other| shown(directory.path(other))).collect();
    if needed.len() > MOST_NAMED {
        names.push(format!("one of {} more", needed.len() - MOST_NAMED));
    }
    let text = format!(
        "{} requires {}",
        shown(directory.path(option)),
        names.join(" or ")
    );
    worded(formula, text)
}

fn exclusion(option: FeatureId, other: FeatureId, directory: &Directory) -> Result<Constraint> {
    let name = shown(directory.path(option));
    if option == other {
        return Err(Error::invalid_model(format!(
            "{name} excludes itself; name the other option"
        )));
    }
    let formula = vec![
        Op::Feature(option),
        Op::Feature(other),
        Op::Not,
        Op::Implies,
    ];
    let text = format!("{name} excludes {}", shown(directory.path(other)));
    Ok(worded(formula, text))
}

fn worded(formula: Vec<Op>, text: String) -> Constraint {
    Constraint {
        text: Some(text.into()),
        ..Constraint::new(formula)
    }
}
