//! Why a request is infeasible: a smallest part of it that is so by itself, and the rules behind that.

use super::optimise::{Progress, Start, optimise};
use super::prepared::Prepared;
use super::query::Query;
use super::request::{Count, Demands, Limit, Objective};
use super::rules::{RuleText, clashing_rules, describe, sentence, shrink};
use super::search::{Aim, Effort};
use crate::graph::Meter;
use crate::graph::{Compiled, Slots};
use crate::model::{Decimal, Model, listed, shown};

/// What one question about a part of the request may take, and all of them together.
const QUESTION_STEPS: u64 = 10_000_000;
const SHRINKING_STEPS: u64 = 300_000_000;

#[derive(Debug)]
pub struct Conflict {
    pub part: Demands,
    /// Dropping any one demand of `part` is known to end the conflict.
    pub is_minimal: bool,
    pub rules: Vec<RuleText>,
    pub message: String,
}

#[derive(Clone, Copy)]
enum Demand {
    Include(u32),
    Exclude(u32),
    Count(Count),
    Limit(Limit),
}

fn gather(list: &[Demand]) -> Demands {
    let mut demands = Demands::default();
    for demand in list {
        match *demand {
            Demand::Include(feature) => demands.include.push(feature),
            Demand::Exclude(feature) => demands.exclude.push(feature),
            Demand::Count(count) => demands.counts.push(count),
            Demand::Limit(limit) => demands.limits.push(limit),
        }
    }
    demands
}

/// A short search for the best under `objective`.
pub(super) fn ask(
    model: &Model,
    slots: &Slots,
    compiled: &Compiled,
    objective: &Objective,
    demands: &Demands,
    meter: &Meter,
) -> Progress {
    let aim = Aim {
        gap: 0.0,
        effort: Effort::Steps(QUESTION_STEPS),
    };
    let query = Query::new(model, slots, &compiled.rows, objective, demands);
    query.map_or(Progress::INFEASIBLE, |query| {
        optimise(compiled, &query, aim, Start::default(), meter)
    })
}

/// Whether some configuration meets the demands, if a short search can tell.
pub(super) fn is_feasible(
    model: &Model,
    slots: &Slots,
    compiled: &Compiled,
    demands: &Demands,
    meter: &Meter,
) -> Option<bool> {
    let objective = Objective::default();
    let is_logical =
        demands.limits.is_empty() && demands.counts.is_empty() && compiled.rows.is_empty();
    let query =
        Query::new(model, slots, &[], &objective, demands).filter(|_| compiled.remainder.is_some());
    if let Some(query) = query.filter(|query| {
        compiled
            .graph
            .pinned(&query.included, &query.excluded)
            .is_some()
    }) {
        let verdict = query.logic(compiled, meter)?.is_consistent();
        if is_logical || verdict == Some(false) {
            return verdict;
        }
    }
    let progress = ask(model, slots, compiled, &objective, demands, meter);
    (progress.best.is_some() || progress.bound.is_none()).then_some(progress.best.is_some())
}

/// The demands must be proven infeasible.
pub fn explain(prepared: &Prepared, demands: &Demands, meter: &Meter) -> Conflict {
    let Prepared {
        model, slots, caps, ..
    } = prepared;
    // What comes first is dropped first. Choices that clash by the rules alone are the plainer cause, so limits lead.
    let all = (demands.limits.iter().copied().map(Demand::Limit))
        .chain(demands.counts.iter().copied().map(Demand::Count))
        .chain(demands.include.iter().copied().map(Demand::Include))
        .chain(demands.exclude.iter().copied().map(Demand::Exclude));
    let end = meter.steps() + SHRINKING_STEPS;
    let (part, is_minimal) = shrink(all.collect(), |rest| {
        meter.spend(100 + 10 * rest.len() as u64);
        (meter.steps() < end && !meter.is_interrupted())
            .then(|| is_feasible(model, slots, prepared.compiled(), &gather(rest), meter))
    });
    let part = gather(&part);
    let rules: Vec<RuleText> = clashing_rules(model, slots, caps, &part, meter)
        .into_iter()
        .map(|rule| describe(model, rule))
        .collect();
    // Many rules can stand behind a limit, so the way out comes before them.
    let ways = (0..part.limits.len().min(4)).filter_map(|at| distance(prepared, &part, at, meter));
    let ways = ways.collect::<Vec<_>>().join(" Or the ");
    let what = format!("No valid configuration {}", wishes(model, &part));
    let message = match (rules.is_empty(), ways.is_empty()) {
        (true, true) => format!("{what}."),
        (true, false) => format!("{what}. The {ways}"),
        (false, true) => format!("{what}, because of {}.", sentence(&rules)),
        (false, false) => format!(
            "{what}. The {ways} That is because of {}.",
            sentence(&rules)
        ),
    };
    Conflict {
        part,
        is_minimal,
        rules,
        message,
    }
}

fn span<T: std::fmt::Display + PartialEq>(min: Option<T>, max: Option<T>) -> String {
    match (min, max) {
        (Some(min), Some(max)) if min == max => format!("exactly {min}"),
        (Some(min), Some(max)) => format!("at least {min} and at most {max}"),
        (Some(min), None) => format!("at least {min}"),
        (None, Some(max)) => format!("at most {max}"),
        (None, None) => "any amount".to_owned(),
    }
}

fn wishes(model: &Model, part: &Demands) -> String {
    let names = |features: &[u32]| listed(features.iter().map(|&feature| model.name_of(feature)));
    let mut wishes = Vec::new();
    wishes.extend((!part.include.is_empty()).then(|| format!("includes {}", names(&part.include))));
    wishes.extend((!part.exclude.is_empty()).then(|| format!("excludes {}", names(&part.exclude))));
    for count in &part.counts {
        let span = span(
            (count.min > 0 || count.max == 0).then_some(count.min),
            (count.max < u32::MAX).then_some(count.max),
        );
        wishes.push(format!("has {span} of {}", names(&[count.feature])));
    }
    for limit in &part.limits {
        wishes.push(format!(
            "has a total {} of {}",
            shown(&model.attributes.names[limit.attribute]),
            span(limit.min, limit.max)
        ));
    }
    if wishes.is_empty() {
        "exists".to_owned()
    } else {
        wishes.join(" and ")
    }
}

/// The rest of a sentence on how far one limit of the conflict must move to end it.
fn distance(prepared: &Prepared, part: &Demands, index: usize, meter: &Meter) -> Option<String> {
    let (model, limit) = (&prepared.model, part.limits[index]);
    let name = shown(&model.attributes.names[limit.attribute]);
    let moved = |from: Decimal, is_maximum: bool| {
        let mut rest = part.clone();
        rest.limits[index] = if is_maximum {
            Limit { max: None, ..limit }
        } else {
            Limit { min: None, ..limit }
        };
        let objective = Objective::total(model, limit.attribute, !is_maximum);
        let progress = ask(
            model,
            &prepared.slots,
            prepared.compiled(),
            &objective,
            &rest,
            meter,
        );
        let reached = progress.best?.value;
        let (to, verb) = (
            objective.decimal(reached),
            if progress.bound == Some(reached) {
                "must"
            } else {
                "could"
            },
        );
        let (end, way) = if is_maximum {
            ("maximum", "rise")
        } else {
            ("minimum", "fall")
        };
        let by = from
            .distance(to)
            .map_or_else(String::new, |by| format!(" by {by},"));
        Some(format!("{end} of {name} {verb} {way}{by} to {to}."))
    };
    limit
        .max
        .and_then(|max| moved(max, true))
        .or_else(|| moved(limit.min?, false))
}
