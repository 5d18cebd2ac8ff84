//! The final check: tests the incumbent against the model and the request themselves, not their lowered forms.

use std::cell::LazyCell;
use std::collections::BTreeSet;

use crate::model::{
    Applied, Code, Configuration, Decimal, Error, FeatureId, Model, Result, Totals, assess,
};
use crate::solve::optimise::{Progress, Solution};
use crate::solve::prepared::Prepared;
use crate::solve::request::{ChangeLimit, Changes, Count, Demands, Limit, Request, ValueSpan};
use crate::solve::search::relative_gap;
use crate::solve::series::Settled;

/// A configuration that has passed the final check.
#[derive(Debug)]
pub struct Found {
    pub value: Decimal,
    pub configuration: Configuration,
    pub totals: Totals,
    pub adjustments: Vec<Applied>,
    /// From the request's basket, if it has one.
    pub changes: Option<Changes>,
}

/// The incumbent, if there is one, and then the alternatives. One that fails the check is an error, never an answer.
pub fn final_check(
    prepared: &Prepared,
    request: &Request,
    settled: &Settled,
) -> Result<Vec<Found>> {
    let Progress {
        incumbent, bound, ..
    } = &settled.progress;
    let wishes = request.preferences.wishes.iter().enumerate();
    let kept = wishes.filter(|(place, _)| !settled.dropped.contains(place));
    let mut demands = vec![&request.demands];
    demands.extend(kept.map(|(_, wish)| wish));
    let solutions = incumbent.iter().chain(&settled.alternatives);
    let products: Option<Vec<Found>> = solutions
        .map(|solution| checked(prepared, request, &demands, solution))
        .collect();
    let is_bounded = incumbent
        .as_ref()
        .is_none_or(|own| Some(own.value) <= *bound);
    products
        .filter(|products| is_bounded && differ_enough(request, products))
        .ok_or_else(|| {
            let detail = "the answer failed its final check and was withheld";
            Error::new(Code::Internal, detail)
        })
}

fn checked(
    prepared: &Prepared,
    request: &Request,
    demands: &[&Demands],
    solution: &Solution,
) -> Option<Found> {
    let model = &prepared.model;
    let configuration = prepared.slots.configuration(model, &solution.marks);
    let assessment = assess(model, &configuration);
    let totals = assessment.totals;
    let changes = request.basket().map(|own| own.changes_to(&configuration));
    // Counting sorts the instances, which most requests can do without.
    let counts = LazyCell::new(|| configuration.counts());
    let is_met = |demands: &&Demands| {
        (demands.as_counts().next().is_none() || meets_counts(demands, &counts))
            && meets_values(demands, &configuration)
            && meets_limits(model, demands, &totals)
            && meets_change_limit(demands, changes.as_ref())
    };
    let is_sound = assessment.violations.is_empty()
        && demands.iter().all(is_met)
        && request.objective.of(&totals) == solution.value;
    is_sound.then(|| Found {
        value: request.objective.decimal(solution.value),
        configuration,
        totals,
        adjustments: assessment.adjustments,
        changes,
    })
}

fn differ_enough(request: &Request, products: &[Found]) -> bool {
    let Some(wanted) = request.preferences.alternatives else {
        return true;
    };
    let selections: Vec<BTreeSet<FeatureId>> = products
        .iter()
        .map(|product| product.configuration.features().iter().copied().collect())
        .collect();
    selections.iter().enumerate().all(|(place, later)| {
        let differs =
            |earlier| later.symmetric_difference(earlier).count() >= wanted.differ as usize;
        selections[..place].iter().all(differs)
    })
}

fn meets_change_limit(demands: &Demands, changes: Option<&Changes>) -> bool {
    let is_within =
        |limit: &ChangeLimit| changes.is_some_and(|own| own.count() <= limit.most as usize);
    demands.changes.iter().all(is_within)
}

fn meets_counts(demands: &Demands, counts: &[(FeatureId, u32)]) -> bool {
    let count_of = |wanted| {
        let position = counts.binary_search_by_key(&wanted, |&(feature, _)| feature);
        position.map_or(0, |position| counts[position].1)
    };
    let is_met = |count: &Count| (count.min..=count.max).contains(&count_of(count.feature));
    demands.include.iter().all(|&wanted| count_of(wanted) > 0)
        && demands.exclude.iter().all(|&banned| count_of(banned) == 0)
        && demands.counts.iter().all(is_met)
}

fn meets_values(demands: &Demands, configuration: &Configuration) -> bool {
    let is_met =
        |span: &ValueSpan| span.contains(configuration.value(span.feature).unwrap_or_default());
    demands.values.iter().all(is_met)
}

fn meets_limits(model: &Model, demands: &Demands, totals: &Totals) -> bool {
    let is_met = |limit: &Limit| limit.units(model).contains(&totals[limit.attribute]);
    demands.limits.iter().all(is_met)
}

/// It is 0 only for a proven optimum.
pub fn gap(value: i128, bound: i128) -> f64 {
    if bound == value {
        return 0.0;
    }
    // Huge numbers that differ can still be one float.
    relative_gap(value as f64, bound as f64).max(f64::EPSILON)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Mark;
    use crate::solve::testing::Case;

    fn passes(case: &Case, request: &Request, marks: &[Mark], value: i128, bound: i128) -> bool {
        let marks = marks.to_vec();
        let progress = Progress {
            incumbent: Some(Solution { value, marks }),
            bound: Some(bound),
            ..Progress::INFEASIBLE
        };
        final_check(&case.prepared, request, &progress.into()).is_ok()
    }

    #[test]
    fn only_a_valid_configuration_that_meets_the_demands_passes_with_its_own_value() {
        for mut case in Case::all(60) {
            let request = case.request();
            for product in &case.products {
                let marks = &product.marks;
                let value = request.objective.of(&product.totals);
                let is_met = case.meets(product, &request.demands);
                assert_eq!(passes(&case, &request, marks, value, value), is_met);
                assert!(!passes(&case, &request, marks, value + 1, value + 1));
                assert!(!passes(&case, &request, marks, value, value - 1));
                let rootless = &marks[1..];
                let totals = case.slots().totals(case.model(), rootless);
                let value = request.objective.of(&totals);
                assert!(!passes(&case, &request, rootless, value, value));
            }
        }
    }

    #[test]
    fn a_gap_too_small_for_a_float_is_not_zero() {
        assert_eq!(gap(1 << 100, (1 << 100) + 1), f64::EPSILON);
    }
}
