//! Finds the model's rules that stand against some demands, and puts rules into words.

use super::conflict::ask;
use super::query::Query;
use super::request::{Demands, Objective};
use crate::graph::Meter;
use crate::graph::{Encoding, Focus, Lit, Rule, Sat, Slots, compile};
use crate::model::{Bounds, Caps, GroupKind, Model, Violation, listed, shown, violations};

/// What the search for the rules behind a limit may take. It is an explanation, so it must not dwarf the answer.
const SEARCH_STEPS: u64 = 20_000_000;
const SAT_DECISIONS: u64 = 2_000_000;
const MOST_RULES_IN_A_SENTENCE: usize = 6;

#[derive(Debug)]
pub struct RuleText {
    pub is_constraint: bool,
    pub text: String,
    pub features: Vec<u32>,
}

pub fn describe(model: &Model, rule: Rule) -> RuleText {
    let name = |feature: u32| shown(model.name_of(feature));
    let (text, features) = match rule {
        Rule::Constraint(index) => {
            let constraint = &model.constraints[index as usize];
            (constraint.wording(model), constraint.features())
        }
        Rule::Mandatory(feature) => {
            let parent = model.feature(feature).parent;
            (
                format!("{} always comes with {}", name(parent), name(feature)),
                vec![parent, feature],
            )
        }
        Rule::Instances(feature) => (
            format!(
                "{} comes {} times",
                name(feature),
                amount(model.feature(feature).instances())
            ),
            vec![feature],
        ),
        Rule::Group(index) => {
            let group = &model.groups[index as usize];
            let amount = match group.kind {
                GroupKind::Alternative => "exactly one".to_owned(),
                GroupKind::Cardinality(bounds) => amount(bounds),
                _ => "at least one".to_owned(),
            };
            let members = listed(group.members.iter().map(|&member| model.name_of(member)));
            (
                format!("{} takes {amount} of {members}", name(group.parent)),
                [&[group.parent], &group.members[..]].concat(),
            )
        }
    };
    RuleText {
        is_constraint: matches!(rule, Rule::Constraint(_)),
        text,
        features,
    }
}

fn amount(Bounds { min, max }: Bounds) -> String {
    match (min, max) {
        _ if min == max => format!("exactly {min}"),
        (0, _) => format!("at most {max}"),
        (_, u32::MAX) => format!("at least {min}"),
        _ => format!("{min} to {max}"),
    }
}

/// `the rule …` or `the rules …; …`.
pub fn sentence(rules: &[RuleText]) -> String {
    let cut = |rule: &RuleText| {
        rule.text.char_indices().nth(300).map_or_else(
            || rule.text.clone(),
            |(end, _)| format!("{}…", &rule.text[..end]),
        )
    };
    let mut texts: Vec<String> = rules
        .iter()
        .take(MOST_RULES_IN_A_SENTENCE)
        .map(cut)
        .collect();
    texts.extend(
        (rules.len() > texts.len()).then(|| format!("and {} more", rules.len() - texts.len())),
    );
    format!(
        "{}: {}",
        if rules.len() == 1 {
            "this rule"
        } else {
            "these rules"
        },
        texts.join("; ")
    )
}

/// Drops what an infeasible list can do without, in halves and then one by one. Also returns whether the rest is minimal.
///
/// `test` gives `None` to stop, `Some(None)` if it cannot tell, and otherwise whether a list is feasible.
pub fn shrink<T: Copy>(
    mut list: Vec<T>,
    mut test: impl FnMut(&[T]) -> Option<Option<bool>>,
) -> (Vec<T>, bool) {
    let (mut size, mut is_minimal) = (list.len(), true);
    while size > 0 {
        size = size.div_ceil(2);
        let mut start = 0;
        while start < list.len() {
            let rest = [&list[..start], &list[list.len().min(start + size)..]].concat();
            match test(&rest) {
                None => return (list, false),
                Some(Some(false)) => list = rest,
                Some(verdict) => {
                    (start, is_minimal) =
                        (start + size, is_minimal && (size > 1 || verdict.is_some()))
                }
            }
        }
        size = if size == 1 { 0 } else { size };
    }
    (list, is_minimal)
}

/// Rules that together rule out the demands, which must be infeasible. On a large model the list may be incomplete.
pub fn clashing_rules(
    model: &Model,
    slots: &Slots,
    caps: &Caps,
    demands: &Demands,
    meter: &Meter,
) -> Vec<Rule> {
    let by_logic = if demands.limits.is_empty() {
        unsatisfiable_core(model, slots, caps, demands, meter)
    } else {
        None
    };
    by_logic.unwrap_or_else(|| grown_core(model, slots, caps, demands, meter))
}

/// The rules, if the clauses alone show the clash.
fn unsatisfiable_core(
    model: &Model,
    slots: &Slots,
    caps: &Caps,
    demands: &Demands,
    meter: &Meter,
) -> Option<Vec<Rule>> {
    let objective = Objective::default();
    let Some(query) = Query::new(model, slots, &[], &objective, demands) else {
        return Some(exceeded_cardinalities(model, slots, demands));
    };
    let features: Vec<u32> = demands
        .include
        .iter()
        .chain(&demands.exclude)
        .copied()
        .chain(demands.counts.iter().map(|count| count.feature))
        .collect();
    let encoding = Encoding::new(
        model,
        slots,
        caps,
        &Focus {
            features: &features,
            names_every_rule: true,
            only: None,
        },
    )
    .ok()?;
    let cnf = &encoding.cnf;
    let mut rules: Vec<Rule> = cnf.rules.iter().flatten().copied().collect();
    rules.sort_unstable();
    rules.dedup();
    let selector = |rule: &Rule| {
        Lit::new(
            cnf.variables + rules.partition_point(|other| other < rule),
            true,
        )
    };
    let mut sat = Sat::new((0..cnf.variables + rules.len()).map(|_| None), &meter.stop);
    for (clause, rule) in cnf.clauses.iter().zip(&cnf.rules) {
        sat.add(
            clause
                .iter()
                .copied()
                .chain(rule.iter().map(|rule| !selector(rule))),
        );
    }
    query
        .included
        .iter()
        .for_each(|&slot| sat.add([encoding.lit(slot)]));
    query
        .excluded
        .iter()
        .for_each(|&slot| sat.add([!encoding.lit(slot)]));
    demands
        .include
        .iter()
        .for_each(|&feature| sat.add(slots.of(feature).iter().map(|&slot| encoding.lit(slot))));
    let assumed = |rules: &[Rule]| rules.iter().map(selector).collect::<Vec<Lit>>();
    sat.solve(&assumed(&rules), SAT_DECISIONS, meter)
        .filter(|holds| !holds)?;
    let core = rules
        .iter()
        .copied()
        .filter(|rule| sat.blames(selector(rule)))
        .collect();
    let end = meter.steps() + 10 * SEARCH_STEPS;
    let (core, _) = shrink(core, |rest| {
        (meter.steps() < end && !meter.is_interrupted())
            .then(|| sat.solve(&assumed(rest), SAT_DECISIONS, meter))
    });
    Some(core)
}

/// The cardinalities that leave too few instances for a count.
fn exceeded_cardinalities(model: &Model, slots: &Slots, demands: &Demands) -> Vec<Rule> {
    let exceeded = demands
        .counts
        .iter()
        .find(|count| count.min <= count.max && count.min as usize > slots.of(count.feature).len());
    let parent = |&feature: &u32| (feature > 0).then(|| model.feature(feature).parent);
    let line = std::iter::successors(exceeded.map(|count| count.feature), parent);
    line.filter(|&feature| model.feature(feature).cardinality.is_some())
        .map(Rule::Instances)
        .collect()
}

/// Starts with no rule and adds those that each answer breaks, until there is no answer.
fn grown_core(
    model: &Model,
    slots: &Slots,
    caps: &Caps,
    demands: &Demands,
    meter: &Meter,
) -> Vec<Rule> {
    let (caps, end) = (
        Caps {
            compile_steps: SEARCH_STEPS,
            ..*caps
        },
        meter.steps() + SEARCH_STEPS,
    );
    // Pushing against a limit breaks only the rules that matter to it.
    let objective = match demands.limits.first() {
        Some(limit) => Objective::total(model, limit.attribute, limit.max.is_none()),
        None => Objective::default(),
    };
    let answer_under = |rules: &[Rule], objective: &Objective| {
        meter.spend(200 * slots.len() as u64);
        (meter.steps() < end && !meter.is_interrupted()).then_some(())?;
        let compiled = compile(
            model,
            slots,
            &caps,
            &Focus {
                only: Some(rules),
                ..Focus::default()
            },
            meter,
        );
        let Some(compiled) = compiled.ok()? else {
            return Some(None);
        };
        let progress = ask(model, slots, &compiled, objective, demands, meter);
        (progress.best.is_some() || progress.bound.is_none()).then_some(progress.best)
    };
    let mut rules = Vec::new();
    while let Some(answer) = answer_under(&rules, &objective) {
        let Some(solution) = answer else {
            return shrink(rules, |rest| {
                answer_under(rest, &Objective::default()).map(|answer| Some(answer.is_some()))
            })
            .0;
        };
        let broken = violations(model, &slots.configuration(model, &solution.marks));
        rules.extend(broken.into_iter().filter_map(rule_of));
        rules.sort_unstable();
        rules.dedup();
    }
    rules
}

pub fn rule_of(violation: Violation) -> Option<Rule> {
    match violation {
        Violation::MandatoryMissing { feature } => Some(Rule::Mandatory(feature)),
        Violation::Group { group, .. } => Some(Rule::Group(group)),
        Violation::Instances { feature, .. } => Some(Rule::Instances(feature)),
        Violation::Constraint { constraint } => Some(Rule::Constraint(constraint)),
        Violation::RootMissing | Violation::Orphan { .. } => None,
    }
}
