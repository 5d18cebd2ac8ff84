//! Finds the demands of an infeasible request that clash.

use super::message::message;
use super::rule_text::RuleText;
use super::shrink::shrink;
use super::unsatisfiable_core::clashing_rules;
use crate::model::{Caps, FeatureId};
use crate::solve::optimise::Probe;
use crate::solve::request::{ChangeLimit, Count, Demands, Limit, ValueSpan};
use crate::solve::tuning::explaining::SHRINKING_STEPS;

#[derive(Debug)]
pub struct Conflict {
    /// The demands that are infeasible by themselves.
    pub part: Demands,
    /// Dropping any one demand of `part` is known to end the conflict.
    pub is_minimal: bool,
    /// The model's rules that stand against them.
    pub rules: Vec<RuleText>,
    pub message: String,
}

#[derive(Clone, Copy)]
enum Demand<'a> {
    Include(FeatureId),
    Exclude(FeatureId),
    Count(Count),
    Value(ValueSpan),
    Limit(Limit),
    Changes(&'a ChangeLimit),
}

/// The demands must be proven infeasible.
pub fn explain(probe: Probe, caps: &Caps, demands: &Demands) -> Conflict {
    let meter = probe.meter;
    let last_step = meter.steps() + SHRINKING_STEPS;
    let shrunk = shrink(one_by_one(demands), |rest| {
        meter.spend(100 + 10 * rest.len() as u64);
        let may_go_on = meter.steps() < last_step && !meter.is_interrupted();
        may_go_on.then(|| probe.feasibility(&together(rest)))
    });
    let part = together(&shrunk.kept);
    let rules = clashing_rules(probe.model, probe.slots, caps, &part, meter);
    Conflict {
        message: message(probe, &part, &rules),
        part,
        is_minimal: shrunk.is_minimal,
        rules,
    }
}

/// What comes first is dropped first. Choices that clash by the rules alone are the plainer cause, so limits lead.
fn one_by_one(demands: &Demands) -> Vec<Demand<'_>> {
    let Demands {
        include,
        exclude,
        counts,
        values,
        limits,
        changes,
    } = demands;
    let mut list = Vec::from_iter(changes.as_ref().map(Demand::Changes));
    list.extend(limits.iter().copied().map(Demand::Limit));
    list.extend(values.iter().copied().map(Demand::Value));
    list.extend(counts.iter().copied().map(Demand::Count));
    list.extend(include.iter().copied().map(Demand::Include));
    list.extend(exclude.iter().copied().map(Demand::Exclude));
    list
}

fn together(list: &[Demand]) -> Demands {
    let mut demands = Demands::default();
    for &demand in list {
        match demand {
            Demand::Include(feature) => demands.include.push(feature),
            Demand::Exclude(feature) => demands.exclude.push(feature),
            Demand::Count(count) => demands.counts.push(count),
            Demand::Value(span) => demands.values.push(span),
            Demand::Limit(limit) => demands.limits.push(limit),
            Demand::Changes(limit) => demands.changes = Some(limit.clone()),
        }
    }
    demands
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Meter;
    use crate::solve::testing::Case;

    #[test]
    fn a_conflict_is_infeasible_and_needs_each_of_its_demands() {
        let mut of_several = 0;
        for mut case in Case::all(80).chain(Case::partly_compiled(40)) {
            let both = [case.demands(), case.demands()];
            let list = both.each_ref().map(one_by_one);
            let demands = together(&list.concat());
            if case.is_feasible(&demands) {
                continue;
            }
            let conflict = case.prepared.explain(&demands, &Meter::default());
            assert!(conflict.is_minimal, "{case}");
            assert!(!case.is_feasible(&conflict.part), "{case}");
            let part = one_by_one(&conflict.part);
            for dropped in 0..part.len() {
                let rest = [&part[..dropped], &part[dropped + 1..]].concat();
                assert!(case.is_feasible(&together(&rest)), "{case}");
            }
            of_several += usize::from(part.len() > 1);
        }
        assert!(of_several > 5);
    }
}
