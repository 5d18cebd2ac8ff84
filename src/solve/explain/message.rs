//! Puts a conflict into words, with how far a limit must move to end it.

use std::fmt::Display;

use super::rule_text::{RuleText, sentence};
use crate::model::{Model, shown};
use crate::solve::optimise::Probe;
use crate::solve::request::{Demands, Objective, Side};
use crate::solve::tuning::explaining::{MOST_WAYS_OUT, QUESTION_STEPS};

pub fn message(probe: Probe, part: &Demands, rules: &[RuleText]) -> String {
    let mut ways_out = Vec::new();
    for index in 0..part.limits.len().min(MOST_WAYS_OUT) {
        let mut sides = Side::BOTH.into_iter();
        ways_out.extend(sides.find_map(|side| way_out(probe, part, index, side)));
    }
    let ways_out = ways_out.join(" Or the ");
    let claim = format!("No valid configuration {}", wording(probe.model, part));
    // Many rules can stand behind a limit, so the way out comes before them.
    match (rules.is_empty(), ways_out.is_empty()) {
        (true, true) => format!("{claim}."),
        (true, false) => format!("{claim}. The {ways_out}"),
        (false, true) => format!("{claim}, because of {}.", sentence(rules)),
        (false, false) => format!(
            "{claim}. The {ways_out} That is because of {}.",
            sentence(rules)
        ),
    }
}

/// The demands as the predicate of a sentence, such as `includes "A" and has a total "cost" of at most 5`.
fn wording(model: &Model, demands: &Demands) -> String {
    let Demands {
        include,
        exclude,
        counts,
        values,
        limits,
        changes,
    } = demands;
    let mut phrases = Vec::new();
    if !include.is_empty() {
        phrases.push(format!("includes {}", model.listed(include)));
    }
    if !exclude.is_empty() {
        phrases.push(format!("excludes {}", model.listed(exclude)));
    }
    for count in counts {
        let min = (count.min > 0 || count.max == 0).then_some(count.min);
        let max = (count.max < u32::MAX).then_some(count.max);
        let name = model.listed(&[count.feature]);
        phrases.push(format!("has {} of {name}", range(min, max)));
    }
    for span in values {
        let name = model.listed(&[span.feature]);
        phrases.push(format!(
            "has a value of {} for {name}",
            range(span.min, span.max)
        ));
    }
    for limit in limits {
        let name = shown(model.attributes.name(limit.attribute));
        let range = range(limit.min, limit.max);
        phrases.push(format!("has a total {name} of {range}"));
    }
    phrases.extend(changes.as_ref().map(|limit| match limit.most {
        0 => "leaves the basket as it is".to_owned(),
        1 => "makes at most 1 change to the basket".to_owned(),
        most => format!("makes at most {most} changes to the basket"),
    }));
    if phrases.is_empty() {
        "exists".to_owned()
    } else {
        phrases.join(" and ")
    }
}

fn range<T: Display + PartialEq>(min: Option<T>, max: Option<T>) -> String {
    match (min, max) {
        (Some(min), Some(max)) if min == max => format!("exactly {min}"),
        (Some(min), Some(max)) => format!("at least {min} and at most {max}"),
        (Some(min), None) => format!("at least {min}"),
        (None, Some(max)) => format!("at most {max}"),
        (None, None) => "any amount".to_owned(),
    }
}

/// The rest of a sentence on how far one side of the limit at `index` must move to end the conflict, if that can.
fn way_out(probe: Probe, part: &Demands, index: usize, side: Side) -> Option<String> {
    let limit = part.limits[index];
    let from = limit.end(side)?;
    let mut loosened = part.clone();
    loosened.limits[index] = limit.with_end(side, None);
    let nearest = Objective::total(probe.model, limit.attribute, side == Side::Minimum);
    let progress = probe.search(&nearest, &loosened, QUESTION_STEPS);
    let to = nearest.decimal(progress.value()?);

    let name = shown(probe.model.attributes.name(limit.attribute));
    let is_proven = progress.bound == progress.value();
    let verb = if is_proven { "must" } else { "could" };
    let by = from
        .distance(to)
        .map_or_else(String::new, |distance| format!(" by {distance},"));
    Some(match side {
        Side::Maximum => format!("maximum of {name} {verb} rise{by} to {to}."),
        Side::Minimum => format!("minimum of {name} {verb} fall{by} to {to}."),
    })
}
