//! Puts a conflict into words, with how far a limit must move to end it.

use std::fmt::Display;
use std::rc::Rc;

use super::labels::Labels;
use super::rule_text::{RuleText, messages, sentence};
use crate::model::shown;
use crate::solve::lower::{Goal, lower};
use crate::solve::optimise::{Probe, Progress, WarmStart, optimise};
use crate::solve::request::{Demands, Objective, Side};
use crate::solve::search::{Aim, Effort};
use crate::solve::tuning::explaining::{MOST_WAYS_OUT, QUESTION_STEPS};

/// What cannot be had, the authors' messages, the ways out, and then the rules that have no message.
pub fn message(probe: Probe, part: &Demands, rules: &[RuleText]) -> String {
    let labels = Labels::new(probe.model);
    let claim = format!("No valid configuration {}", wording(&labels, part));
    let mut sentences = messages(rules);
    let has_message = !sentences.is_empty();
    sentences.extend(ways_out(probe, part));

    // Beside an author's own words, the rules of the tree are only noise.
    let is_left = |rule: &&RuleText| !has_message || (rule.message.is_none() && !rule.is_plain());
    let left: Vec<&RuleText> = rules.iter().filter(is_left).collect();
    if !left.is_empty() {
        let reasons = sentence(&left, RuleText::words);
        if sentences.is_empty() {
            return format!("{claim}, because of {reasons}.");
        }
        let also = if has_message { "also " } else { "" };
        sentences.push(format!("That is {also}because of {reasons}."));
    }
    sentences.insert(0, claim + ".");
    sentences.join(" ")
}

/// The demands as the predicate of a sentence, such as `includes "A" and has a total "cost" of at most 5 €`.
pub fn wording(labels: &Labels, demands: &Demands) -> String {
    let model = labels.model;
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
        phrases.push(format!("includes {}", labels.listed(include)));
    }
    if !exclude.is_empty() {
        phrases.push(format!("excludes {}", labels.listed(exclude)));
    }
    for count in counts {
        let min = (count.min > 0 || count.max == 0).then_some(count.min);
        let max = (count.max < u32::MAX).then_some(count.max);
        let name = labels.shown(count.feature);
        phrases.push(format!("has {} of {name}", range(min, max)));
    }
    for span in values {
        let name = labels.shown(span.feature);
        phrases.push(format!(
            "has a value of {} for {name}",
            range(span.min, span.max)
        ));
    }
    for limit in limits {
        let name = model.attributes.name(limit.attribute);
        let amount = |end| model.with_unit(name, end);
        let range = range(limit.min.map(amount), limit.max.map(amount));
        phrases.push(format!("has a total {} of {range}", shown(name)));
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

/// Sentences on how far the limits must move, if moving one of them can end the conflict.
fn ways_out(probe: Probe, part: &Demands) -> Option<String> {
    let mut ways = Vec::from_iter(more_changes(probe, part));
    for index in 0..part.limits.len().min(MOST_WAYS_OUT) {
        let mut sides = Side::BOTH.into_iter();
        ways.extend(sides.find_map(|side| way_out(probe, part, index, side)));
    }
    (!ways.is_empty()).then(|| format!("The {}", ways.join(" Or the ")))
}

/// The rest of a sentence on how many changes to the basket end the conflict, if any number does.
fn more_changes(probe: Probe, part: &Demands) -> Option<String> {
    let mut loosened = part.clone();
    let limit = loosened.changes.take()?;
    let objective = Objective::default();
    let rows = &probe.compiled.rows;
    let mut query = lower(probe.model, probe.slots, rows, &objective, &loosened)?;
    query.goal = Goal::Marks(Rc::new(query.nearness(&limit.basket).changes));
    let aim = Aim {
        gap: 0.0,
        effort: Effort::Steps(QUESTION_STEPS),
    };
    let progress = optimise(
        probe.compiled,
        &query,
        aim,
        WarmStart::default(),
        probe.meter,
    );
    let fewest = -progress.value()?;
    let verb = verb(&progress);
    Some(format!(
        "number of changes allowed {verb} rise to {fewest}."
    ))
}

/// Only a move that is proven to be the least must be made.
fn verb(progress: &Progress) -> &'static str {
    let is_proven = progress.bound == progress.value();
    if is_proven { "must" } else { "could" }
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

    let attribute = probe.model.attributes.name(limit.attribute);
    let amount = |number| probe.model.with_unit(attribute, number);
    let name = shown(attribute);
    let verb = verb(&progress);
    let by = from
        .distance(to)
        .map_or_else(String::new, |distance| format!(" by {},", amount(distance)));
    let to = amount(to);
    Some(match side {
        Side::Maximum => format!("maximum of {name} {verb} rise{by} to {to}."),
        Side::Minimum => format!("minimum of {name} {verb} fall{by} to {to}."),
    })
}
