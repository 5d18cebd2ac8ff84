//! Gives a range to each `Integer` and `Real` feature whose value a constraint uses.

use std::collections::{BTreeMap, BTreeSet};

use super::bounds::{self, Ends};
use super::outline::Outline;
use super::postfix::valued;
use super::{NumberType, Role, Statement, Typed};
use crate::model::{Code, Decimal, Draft, Error, FeatureId, Op, Result, ValueRange, shown};

/// A statement that uses a value with no possible range is `unsupported`, and may be dropped.
pub fn settle(
    typed: &Typed,
    statements: &mut Vec<Statement>,
    outline: &Outline,
    draft: &mut Draft,
) -> Result<()> {
    let scales = scales(typed, statements);
    let formulas = statements
        .iter()
        .filter(|statement| statement.role == Role::Constraint)
        .map(|statement| &statement.constraint.formula[..])
        .filter(|formula| valued(formula).next().is_some());
    let mut ranges = BTreeMap::new();
    for (feature, ends) in bounds::find(formulas, &scales, outline, draft)? {
        let range = range(feature, ends, scales[&feature], outline, draft);
        ranges.insert(feature, range);
    }

    let mut used = BTreeSet::new();
    for statement in std::mem::take(statements) {
        let formula = &statement.constraint.formula;
        let fault = valued(formula).find_map(|feature| ranges.get(&feature)?.as_ref().err());
        match fault.cloned() {
            Some(mut error) => {
                if draft.skip_unsupported && error.code == Code::LimitExceeded {
                    error.code = Code::Unsupported;
                }
                draft.skip(error.at(statement.origin.place()))?
            }
            None => {
                used.extend(valued(formula));
                statements.push(statement);
            }
        }
    }

    for (&feature, &(number_type, origin)) in typed {
        let name = shown(draft.name_of(feature));
        let Some(Ok(range)) = ranges.remove(&feature).filter(|_| used.contains(&feature)) else {
            let message =
                format!("no constraint uses the value of {name}, so it is an ordinary feature");
            draft.warn("value_unused", message);
            continue;
        };
        if number_type == NumberType::Real {
            let message = format!(
                "{name} is Real, and steps by {}, the finest decimal place in the constraints on it",
                range.step()
            );
            draft.warn("real_step", message);
        }
        let outcome = draft.set_range(feature, range, origin.place());
        outcome.map_err(|error| error.at(origin.place()))?;
    }
    Ok(())
}

/// The decimal places of the step of each typed feature whose value is used.
fn scales(typed: &Typed, statements: &[Statement]) -> BTreeMap<FeatureId, u32> {
    let mut scales = BTreeMap::new();
    for statement in statements {
        let formula = &statement.constraint.formula;
        // A name may have brought in numbers that the line does not show.
        let needed = formula.iter().filter_map(|op| match op {
            Op::Number(number) => Some(number.scale()),
            _ => None,
        });
        let finest = needed.chain(statement.places.iter().copied()).max();
        for feature in valued(formula) {
            let own = match typed.get(&feature) {
                Some((NumberType::Integer, _)) => 0,
                Some((NumberType::Real, _)) => finest.unwrap_or(0).min(Decimal::PLACES),
                None => continue,
            };
            let scale = scales.entry(feature).or_default();
            *scale = own.max(*scale);
        }
    }
    scales
}

fn range(
    feature: FeatureId,
    ends: Ends,
    scale: u32,
    outline: &Outline,
    draft: &Draft,
) -> Result<ValueRange> {
    let name = shown(draft.name_of(feature));
    if outline.is_repeated(feature) {
        return Err(Error::unsupported(format!(
            "the value of {name} cannot be used, since it is on or below a feature with a cardinality"
        )));
    }
    let min = Decimal::new(ends.lower.unwrap_or(0), scale);
    let max = match (
        ends.upper.map(|steps| Decimal::new(steps, scale)),
        draft.max_value,
    ) {
        (Some(max), _) if max < min && !ends.is_empty() => {
            return Err(Error::unsupported(format!(
                "{name} is at most {max}, but has no lower end; add a constraint that gives it one"
            )));
        }
        (Some(max), _) => max,
        (None, Some(max)) if max >= min => Decimal::new(max.floor(scale), scale),
        (None, Some(max)) => {
            let detail = format!("{name} is at least {min}, but max_value is {max}");
            return Err(Error::invalid_model(detail));
        }
        (None, None) => {
            return Err(Error::unsupported(format!(
                "{name} has no upper end; add a constraint that gives it one, or set max_value"
            )));
        }
    };
    // Ends that cross stay in the range, so that the constraints which clash are the ones blamed.
    let range = ValueRange::new(min.min(max), max.max(min), Decimal::new(1, scale));
    range.map_err(|_| {
        Error::limit_exceeded(format!(
            "{name} goes from {min} to {max} in steps of {}, which is more than a range can hold; bring its ends closer, or use a larger unit",
            Decimal::new(1, scale)
        ))
    })
}
