//! Holds the findings against the list of all valid configurations.

use super::*;
use crate::model::FeatureId;
use crate::solve::testing::{Case, Product};

/// The dead features under a parent that is not, and then the forced ones.
fn flaws(case: &Case) -> Vec<(Flaw, FeatureId)> {
    let model = case.model();
    let is_dead = |feature| case.products.iter().all(|own| own.count(feature) == 0);
    let mut dead = Vec::new();
    let mut forced = Vec::new();
    for feature in model.feature_ids().skip(1) {
        let group = &model.groups[model.group_of(feature).unwrap()];
        let has_it_under_each_parent = |product: &Product| {
            let tree = &product.configuration;
            let mut parents = tree
                .instances()
                .filter(|&own| tree.feature(own) == group.parent);
            parents.all(|parent| tree.subtree(parent).any(|own| tree.feature(own) == feature))
        };
        if is_dead(feature) {
            dead.extend((!is_dead(group.parent)).then_some((Flaw::Dead, feature)));
        } else if !model.is_required(group, feature)
            && case.products.iter().all(has_it_under_each_parent)
        {
            forced.push((Flaw::Forced, feature));
        }
    }
    [dead, forced].concat()
}

fn subjects(findings: &[Finding]) -> Vec<(Flaw, FeatureId)> {
    let findings = findings.iter();
    findings.map(|own| (own.flaw, own.features[0])).collect()
}

fn cases() -> impl Iterator<Item = Case> {
    Case::all(300).chain(Case::partly_compiled(150))
}

#[test]
fn the_findings_are_just_the_flaws_of_the_listed_configurations() {
    let mut seen = Vec::new();
    for case in cases() {
        let report = check(&case.prepared, &Meter::default()).unwrap();
        assert_eq!(subjects(&report.findings), flaws(&case), "{case}");
        assert!(report.undecided.is_empty(), "{case}");
        for finding in report.findings {
            assert!(!finding.rules.is_empty(), "{} in {case}", finding.message);
            seen.push(finding.flaw);
        }
    }
    for flaw in [Flaw::Dead, Flaw::Forced] {
        assert!(seen.iter().filter(|&&own| own == flaw).count() > 30);
    }
}

#[test]
fn with_no_steps_nothing_false_is_claimed_and_no_flaw_is_passed_over() {
    let mut undecided = 0;
    for case in cases() {
        let report = report(&case.prepared, 0, &Meter::default());
        let [found, open] = [&report.findings, &report.undecided].map(|own| subjects(own));
        let flaws = flaws(&case);
        let is_dead = |feature| case.products.iter().all(|own| own.count(feature) == 0);
        // What lies below a dead feature is listed while that one is undecided.
        let is_true = |own: &(Flaw, FeatureId)| flaws.contains(own) || is_dead(own.1);
        assert!(found.iter().all(is_true), "{case}");
        let is_told = |flaw| found.contains(flaw) || open.contains(flaw);
        assert!(flaws.iter().all(is_told), "{case}");
        undecided += open.len();
    }
    assert!(undecided > 100);
}

#[test]
fn an_upload_warns_only_of_flaws_and_of_all_if_every_path_is_valid() {
    for case in cases() {
        let warnings = quick_warnings(&case.prepared, &Meter::default());
        let compiled = case.prepared.compiled();
        let is_exact = compiled.rows.is_empty() && compiled.remainder.is_none();
        for (code, flaw) in [
            ("dead_feature", Flaw::Dead),
            ("forced_feature", Flaw::Forced),
        ] {
            let is_warned = warnings.iter().any(|warning| warning.code == code);
            let exists = flaws(&case).iter().any(|own| own.0 == flaw);
            assert!(
                is_warned == exists || (exists && !is_exact),
                "{code} on {case}"
            );
        }
    }
}
