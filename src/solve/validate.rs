//! Checks a caller's full selection, and puts each violation into words.

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::optimise::{Progress, Start, optimise};
use super::prepared::Prepared;
use super::query::Query;
use super::request::{Count, Demands, Limit, Objective};
use super::rules::{describe, rule_of};
use super::search::{Aim, Effort};
use crate::graph::Meter;
use crate::model::{Configuration, Error, Model, Result, Violation, listed, shown, violations};

/// What the search for a valid arrangement of counts may take: about a second.
const ARRANGING_STEPS: u64 = 300_000_000;

/// What the whole configuration selects, or one instance below itself.
#[derive(Clone, Default)]
pub struct Selection {
    /// Each feature with its number of instances.
    pub counts: BTreeMap<u32, u32>,
    /// For some features, each instance's own selection, as its place in the list of selections.
    pub instances: BTreeMap<u32, Vec<usize>>,
}

pub struct Verdict {
    /// Each message with the features that it is about.
    pub violations: Vec<(String, Vec<u32>)>,
    pub totals: Vec<i64>,
}

/// The first selection is the whole. `counts` are the numbers of instances that the caller stated.
pub fn validate(
    prepared: &Prepared,
    mut selections: Vec<Selection>,
    counts: &[(u32, u32)],
    limits: &[Limit],
    meter: &Meter,
) -> Result<Verdict> {
    // A selected feature with a count of 0 stays selected, so that the contradiction is reported.
    let stand = |&&(feature, count): &&(u32, u32)| {
        count > 0 || !selections[0].counts.contains_key(&feature)
    };
    let standing: Vec<(u32, u32)> = counts.iter().filter(stand).copied().collect();
    selections[0].counts.extend(standing);
    selections[0].counts.retain(|_, count| *count > 0);
    let (model, stated) = (&prepared.model, selections[0].counts.clone());
    let is_spelt_out = selections.len() > 1;
    let (mut configuration, is_guess) = arrange(model, selections, prepared.caps.features)?;
    let mut broken = violations(model, &configuration);
    // Counts do not say which instance has what, so the selection is valid if any arrangement is.
    if is_guess && !broken.is_empty() && !is_spelt_out {
        let exactly = |feature: u32| {
            stated.get(&feature).map_or(
                Count {
                    feature,
                    min: 0,
                    max: 0,
                },
                |&count| Count {
                    feature,
                    min: count,
                    max: count,
                },
            )
        };
        let demands = Demands {
            counts: (0..model.features.len() as u32).map(exactly).collect(),
            ..Demands::default()
        };
        let (compiled, objective) = (prepared.compiled(), Objective::default());
        let aim = Aim {
            gap: 0.0,
            effort: Effort::Steps(ARRANGING_STEPS),
        };
        let query = Query::new(model, &prepared.slots, &compiled.rows, &objective, &demands);
        let progress = query.map_or(Progress::INFEASIBLE, |query| {
            optimise(compiled, &query, aim, Start::default(), meter)
        });
        if let Some(solution) = progress.best {
            configuration = prepared.slots.configuration(model, &solution.marks);
            broken = violations(model, &configuration);
        } else if progress.bound.is_some() {
            return Err(Error::invalid_request(
                "it could not be told whether the counts can be arranged; give \"instances\"",
            ));
        }
    }
    let (totals, actual) = (
        configuration.totals(model),
        BTreeMap::from_iter(configuration.counts()),
    );
    let mut violations: Vec<_> = IndexSet::<Violation>::from_iter(broken)
        .into_iter()
        .map(|violation| in_words(model, violation, &actual))
        .collect();
    if is_guess {
        let note = " That is with the counts shared out evenly among the instances; no other way is valid either.";
        violations
            .iter_mut()
            .for_each(|(message, _)| message.push_str(note));
    }
    let missing = stated
        .keys()
        .filter(|feature| !actual.contains_key(feature))
        .map(|&feature| (feature, 1));
    for (feature, count) in BTreeMap::from_iter(missing.chain(counts.iter().copied())) {
        let held = actual.get(&feature).copied().unwrap_or(0);
        if held != count {
            let name = shown(model.name_of(feature));
            violations.push((
                format!("The count of {name} is given as {count}, but the selection has {held}."),
                vec![feature],
            ));
        }
    }
    for limit in limits
        .iter()
        .filter(|limit| !limit.units(model).contains(&totals[limit.attribute]))
    {
        let (name, total) = (
            &model.attributes.names[limit.attribute],
            totals[limit.attribute],
        );
        let (side, end) = if total > *limit.units(model).end() {
            ("above the maximum", limit.max)
        } else {
            ("below the minimum", limit.min)
        };
        let unit = model
            .units
            .get(name)
            .map_or_else(String::new, |unit| format!(" {unit}"));
        let (total, end) = (
            model.attributes.decimal(limit.attribute, total),
            end.unwrap_or_default(),
        );
        let adding = actual.keys().copied().filter(|&feature| {
            model
                .attributes
                .get(feature, limit.attribute)
                .is_some_and(|units| units != 0)
        });
        violations.push((
            format!(
                "The total {} is {total}{unit}, {side} of {end}{unit}.",
                shown(name)
            ),
            adding.collect(),
        ));
    }
    Ok(Verdict { violations, totals })
}

/// The configuration, and whether features had to be shared out among instances.
fn arrange(
    model: &Model,
    mut selections: Vec<Selection>,
    most: usize,
) -> Result<(Configuration, bool)> {
    let (mut features, mut is_guess) = (Vec::new(), false);
    let too_many =
        || Error::limit_exceeded(format!("the selection has more than {most} instances"));
    if selections
        .iter()
        .flat_map(|selection| selection.counts.values())
        .map(|&count| u64::from(count))
        .sum::<u64>()
        > 20 * most as u64
    {
        return Err(too_many());
    }
    // Each entry writes a feature, then what is left of a selection.
    let mut pending = vec![(None, 0)];
    while let Some((feature, index)) = pending.pop() {
        features.extend(feature);
        let Some((feature, count)) = selections[index].counts.pop_first() else {
            continue;
        };
        let given = selections[index].instances.remove(&feature);
        if count == 1 && given.is_none() {
            pending.push((Some(feature), index));
            continue;
        } else if features.len() + count as usize > most || selections.len() > 2 * most {
            return Err(too_many());
        }
        let below: Vec<(u32, u32)> = selections[index]
            .counts
            .extract_if(feature..model.feature(feature).end, |_, _| true)
            .collect();
        is_guess |= given.is_none() && !below.is_empty();
        let instances = given.unwrap_or_else(|| {
            let first = selections.len();
            selections.extend(share_out(model, feature, count as usize, &below));
            (first..selections.len()).collect()
        });
        pending.push((None, index));
        pending.extend(
            instances
                .into_iter()
                .rev()
                .map(|instance| (Some(feature), instance)),
        );
    }
    Ok((Configuration::new(model, features), is_guess))
}

/// Deals each feature out in turn to the instances of `root` that have its parent.
fn share_out(model: &Model, root: u32, count: usize, below: &[(u32, u32)]) -> Vec<Selection> {
    let mut instances = vec![Selection::default(); count];
    let mut holders = BTreeMap::from([(root, ((0..count).collect::<Vec<usize>>(), 0))]);
    for &(feature, copies) in below {
        let parent = Some(model.feature(feature).parent)
            .filter(|parent| holders.contains_key(parent))
            .unwrap_or(root);
        let (places, turn) = holders.entry(parent).or_default();
        let dealt: Vec<usize> = places
            .iter()
            .copied()
            .cycle()
            .skip(*turn % places.len().max(1))
            .take(copies as usize)
            .collect();
        *turn += dealt.len();
        dealt
            .iter()
            .for_each(|&instance| *instances[instance].counts.entry(feature).or_default() += 1);
        holders.insert(feature, (dealt, 0));
    }
    instances
}

fn in_words(
    model: &Model,
    violation: Violation,
    selected: &BTreeMap<u32, u32>,
) -> (String, Vec<u32>) {
    let name = |feature: u32| shown(model.name_of(feature));
    let rule = rule_of(violation).map(|rule| describe(model, rule));
    let (text, features) = rule.map_or_else(Default::default, |rule| (rule.text, rule.features));
    let named = |features: &[u32], are_selected: bool| {
        listed(
            features
                .iter()
                .filter(|feature| selected.contains_key(feature) == are_selected)
                .map(|&feature| model.name_of(feature)),
        )
    };
    let message = match violation {
        Violation::RootMissing => {
            return (
                format!("{} is part of every product, but is not selected.", name(0)),
                vec![0],
            );
        }
        Violation::Orphan { feature } => {
            let parent = model.feature(feature).parent;
            return (
                format!(
                    "{} is part of {}, and cannot be selected without it.",
                    name(feature),
                    name(parent)
                ),
                vec![feature, parent],
            );
        }
        Violation::MandatoryMissing { .. } => format!("{text}, which is not selected."),
        Violation::Instances { count, .. } => format!("{text}, but the selection has {count}."),
        Violation::Group { selected: 0, .. } => format!("{text}, but none is selected."),
        Violation::Group { selected, .. } => format!(
            "{text}, but has {selected}: {}.",
            named(&features[1..], true)
        ),
        Violation::Constraint { constraint } => {
            let sides = [
                ("with", named(&features, true)),
                ("without", named(&features, false)),
            ];
            let sides: Vec<String> = sides
                .iter()
                .filter(|(_, names)| !names.is_empty())
                .map(|(word, names)| format!(" {word} {names}"))
                .collect();
            let reason = model.constraints[constraint as usize]
                .description
                .iter()
                .map(|reason| format!(" {reason}"));
            format!(
                "The rule {text} is broken{}.{}",
                sides.join(" and"),
                reason.collect::<String>()
            )
        }
    };
    (message, features)
}
