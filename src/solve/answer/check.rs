//! The final check: tests the incumbent against the model and the request themselves, not their lowered forms.

use crate::model::{Applied, Code, Configuration, Decimal, Error, Model, Result, Totals, assess};
use crate::solve::optimise::Progress;
use crate::solve::prepared::Prepared;
use crate::solve::request::{Count, Demands, Limit, Request, ValueSpan};
use crate::solve::search::relative_gap;

/// A configuration that has passed the final check.
#[derive(Debug)]
pub struct Found {
    pub value: Decimal,
    /// The relative gap to the bound. It is 0 only for a proven optimum.
    pub gap: f64,
    pub configuration: Configuration,
    pub totals: Totals,
    pub adjustments: Vec<Applied>,
}

/// The incumbent, if there is one. One that fails the check is an error, never an answer.
pub fn final_check(
    prepared: &Prepared,
    request: &Request,
    progress: &Progress,
) -> Result<Option<Found>> {
    let Some(incumbent) = &progress.incumbent else {
        return Ok(None);
    };
    let model = &prepared.model;
    let configuration = prepared.slots.configuration(model, &incumbent.marks);
    let assessment = assess(model, &configuration);
    let totals = assessment.totals;
    let is_sound = assessment.violations.is_empty()
        && meets_counts(&request.demands, &configuration)
        && meets_values(&request.demands, &configuration)
        && meets_limits(model, &request.demands, &totals)
        && request.objective.of(&totals) == incumbent.value;
    match progress.bound {
        Some(bound) if is_sound && bound >= incumbent.value => Ok(Some(Found {
            value: request.objective.decimal(incumbent.value),
            gap: gap(incumbent.value, bound),
            configuration,
            totals,
            adjustments: assessment.adjustments,
        })),
        _ => Err(Error::new(
            Code::Internal,
            "the answer failed its final check and was withheld",
        )),
    }
}

fn meets_counts(demands: &Demands, configuration: &Configuration) -> bool {
    // Counting sorts the instances, which most requests can do without.
    if demands.include.is_empty() && demands.exclude.is_empty() && demands.counts.is_empty() {
        return true;
    }
    let counts = configuration.counts();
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

fn gap(value: i128, bound: i128) -> f64 {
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
    use crate::solve::optimise::Solution;
    use crate::solve::testing::Case;

    fn passes(case: &Case, request: &Request, marks: &[Mark], value: i128, bound: i128) -> bool {
        let marks = marks.to_vec();
        let progress = Progress {
            incumbent: Some(Solution { value, marks }),
            bound: Some(bound),
            ..Progress::INFEASIBLE
        };
        final_check(&case.prepared, request, &progress).is_ok()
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
