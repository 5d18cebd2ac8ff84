//! Checks a caller's full selection, and puts each violation into words.

mod arrange;
mod faults;

use std::collections::BTreeMap;

use indexmap::IndexSet;

use super::explain::Labels;
use super::prepared::Prepared;
use super::request::{Count, Demands, Limit, Objective, ValueSpan};
use super::tuning::validation::ARRANGING_STEPS;
use crate::graph::Meter;
use crate::model::{Applied, Configuration, Decimal, Error, FeatureId, Result, Totals, assess};
pub use arrange::Selection;
use arrange::{Counts, arrange};
use faults::Fault;

const SHARED_OUT_NOTE: &str =
    " That is with the counts shared out evenly among the instances; no other way is valid either.";

pub struct Verdict {
    /// Each message with the features that it is about.
    pub violations: Vec<(String, Vec<FeatureId>)>,
    pub totals: Totals,
    pub adjustments: Vec<Applied>,
}

/// The first selection is the whole. `counts` are the numbers of instances that the caller stated.
pub fn validate(
    prepared: &Prepared,
    mut selections: Vec<Selection>,
    counts: &[(FeatureId, u32)],
    values: BTreeMap<FeatureId, Decimal>,
    limits: &[Limit],
    meter: &Meter,
) -> Result<Verdict> {
    let model = &prepared.model;
    // A selected feature with a count of 0 stays selected, so that the contradiction is reported.
    let stated = &mut selections[0].counts;
    stated.extend(counts.iter().copied().filter(|&(_, count)| count > 0));
    stated.retain(|_, count| *count > 0);
    let stated = stated.clone();

    let is_spelt_out = selections.len() > 1;
    let arrangement = arrange(model, selections, prepared.caps.features)?;
    let mut configuration = arrangement.configuration;
    configuration.values = values;
    let mut assessment = assess(model, &configuration);
    // Counts do not say which instance has what, so the selection is valid if any arrangement is.
    if arrangement.is_guess
        && !assessment.violations.is_empty()
        && !is_spelt_out
        && let Some(valid) = valid_arrangement(prepared, &stated, &configuration.values, meter)?
    {
        configuration = valid;
        assessment = assess(model, &configuration);
    }

    let totals = assessment.totals;
    let held = BTreeMap::from_iter(configuration.counts());
    let labels = Labels::new(model);
    let mut faults = Vec::new();
    for violation in IndexSet::<_>::from_iter(assessment.violations) {
        let mut fault = Fault::of_violation(&labels, violation, &configuration, &held);
        if arrangement.is_guess && !fault.is_authors {
            fault.message += SHARED_OUT_NOTE;
        }
        faults.push(fault);
    }
    for (feature, count) in expected_counts(&stated, counts, &held) {
        faults.extend(Fault::of_count(&labels, feature, count, &held));
    }
    for limit in limits {
        faults.extend(Fault::of_limit(model, limit, &totals, &held));
    }
    let violations = faults
        .into_iter()
        .map(|fault| (fault.message, fault.features));
    Ok(Verdict {
        violations: violations.collect(),
        totals,
        adjustments: assessment.adjustments,
    })
}

/// The counts that were given, and 1 for each selected feature that no instance has.
fn expected_counts(selected: &Counts, given: &[(FeatureId, u32)], held: &Counts) -> Counts {
    let missing = selected
        .keys()
        .filter(|feature| !held.contains_key(feature));
    let mut expected: Counts = missing.map(|&feature| (feature, 1)).collect();
    expected.extend(given.iter().copied());
    expected
}

/// A valid configuration with just these counts and values. `None` if there is proven to be none.
fn valid_arrangement(
    prepared: &Prepared,
    counts: &Counts,
    values: &BTreeMap<FeatureId, Decimal>,
    meter: &Meter,
) -> Result<Option<Configuration>> {
    let model = &prepared.model;
    let mut spans = Vec::new();
    for &feature in model.catalogue.ranges.keys() {
        let value = values.get(&feature).copied();
        if value.is_none() && counts.contains_key(&feature) {
            return Ok(None);
        }
        spans.push(ValueSpan {
            feature,
            min: value,
            max: value,
        });
    }
    let exactly = |feature| Count::exactly(feature, counts.get(&feature).copied().unwrap_or(0));
    let demands = Demands {
        counts: model.feature_ids().map(exactly).collect(),
        values: spans,
        ..Demands::default()
    };
    let probe = prepared.probe(meter);
    let progress = probe.search(&Objective::default(), &demands, ARRANGING_STEPS);
    match (progress.incumbent, progress.bound) {
        (Some(solution), _) => Ok(Some(prepared.slots.configuration(model, &solution.marks))),
        (None, None) => Ok(None),
        (None, Some(_)) => Err(Error::invalid_request(
            "it could not be told whether the counts can be arranged; give \"instances\"",
        )),
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::solve::testing::{Case, selections};

    #[test]
    fn counts_are_valid_just_if_some_arrangement_of_them_is() {
        let mut rearranged = 0;
        let has_instances = |case: &Case| case.slots().len() > case.model().features.len() + 1;
        for case in Case::all(400).filter(has_instances) {
            let all = selections(case.model(), case.slots());
            let all = BTreeSet::from_iter(all.iter().map(|any| any.configuration.counts()));
            let valid = case.products.iter();
            let valid = BTreeSet::from_iter(valid.map(|valid| valid.configuration.counts()));
            let invalid = all.difference(&valid).step_by(20);
            for counts in valid.iter().chain(invalid) {
                let whole = vec![Selection::default()];
                let verdict = validate(
                    &case.prepared,
                    whole,
                    counts,
                    BTreeMap::new(),
                    &[],
                    &Meter::default(),
                );
                let is_valid = verdict.unwrap().violations.is_empty();
                assert_eq!(is_valid, valid.contains(counts), "{counts:?} on {case}");

                let mut whole = Selection::default();
                whole.counts.extend(counts.iter().copied());
                let guess = arrange(case.model(), vec![whole], 100)
                    .unwrap()
                    .configuration;
                assert_eq!(guess.counts(), *counts, "{case}");
                rearranged +=
                    usize::from(is_valid && !assess(case.model(), &guess).violations.is_empty());
            }
        }
        assert!(rearranged > 0);
    }
}
