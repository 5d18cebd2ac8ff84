//! Finds the defaults that no valid configuration has together.

use super::finding::{Finding, Flaw};
use crate::graph::Meter;
use crate::model::Model;
use crate::solve::explain::{Labels, wording};
use crate::solve::optimise::Feasibility;
use crate::solve::prepared::Prepared;
use crate::solve::request::{Demands, ValueSpan};
use crate::solve::tuning::checking::MOST_CLASHES;

pub fn as_demands(model: &Model) -> Demands {
    let mut demands = Demands::default();
    for (&feature, &value) in &model.catalogue.defaults {
        demands.include.push(feature);
        demands.values.extend(value.map(|_| ValueSpan {
            feature,
            min: value,
            max: value,
        }));
    }
    demands
}

/// Clashes that share no default, and the question whether there are more, if that stays open.
pub fn clashes(
    prepared: &Prepared,
    labels: &Labels,
    meter: &Meter,
) -> (Vec<Finding>, Option<Finding>) {
    let mut rest = as_demands(&prepared.model);
    let mut found = Vec::new();
    while !rest.include.is_empty() {
        match prepared.probe(meter).feasibility(&rest) {
            Feasibility::Feasible => break,
            Feasibility::Infeasible if found.len() < MOST_CLASHES => {}
            _ => {
                let names = labels.listed(&rest.include);
                let message = format!("It is undecided whether the defaults {names} go together.");
                return (
                    found,
                    Some(Finding::new(Flaw::Defaults, rest.include, message)),
                );
            }
        }
        let conflict = prepared.explain(&rest, meter);
        let mut features = conflict.part.include.clone();
        features.extend(conflict.part.values.iter().map(|span| span.feature));
        features.sort_unstable();
        features.dedup();
        let is_left = |feature: &_| features.binary_search(feature).is_err();
        rest.include.retain(is_left);
        rest.values.retain(|span| is_left(&span.feature));
        let demanded = wording(labels, &conflict.part);
        let claim = format!("The defaults clash: no valid configuration {demanded}");
        found.push(Finding::because_of(
            Flaw::Defaults,
            features,
            claim,
            conflict.rules,
        ));
    }
    (found, None)
}
