//! The answer of `check`.

use serde::Serialize;

use super::conflict::Rule;
use super::named::names;
use crate::model::Model;
use crate::solve::{self, Flaw};

/// The flaws of a model. If both lists are empty, it is proven to have none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct CheckAnswer<'a> {
    /// Each is proven.
    pub findings: Vec<Finding<'a>>,
    /// What was neither proven nor ruled out before the work ran out or was stopped.
    pub undecided: Vec<Finding<'a>>,
}

/// Something that a model's author hardly meant.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding<'a> {
    /// What is wrong.
    pub kind: FindingKind,
    /// The dead or forced feature, the defaults that clash, or the features in the adjustment's condition.
    pub features: Vec<&'a str>,
    /// The name of the adjustment that never applies.
    pub adjustment: Option<&'a str>,
    /// The rules that cause it. They are sought for defaults and for the first features, and may be incomplete.
    pub rules: Vec<Rule<'a>>,
    /// All of that in words.
    pub message: String,
}

/// What a [`Finding`] says. It serialises as the code of the upload's warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FindingKind {
    /// No valid configuration has the feature. The features below it are not listed as well.
    DeadFeature,
    /// The tree lets the feature be left out, but the rules select it whenever its parent is selected.
    ForcedFeature,
    /// No valid configuration meets the adjustment's condition.
    IdleAdjustment,
    /// No valid configuration has these defaults together.
    DefaultsClash,
}

impl<'a> CheckAnswer<'a> {
    pub(crate) fn new(model: &'a Model, report: solve::Report) -> CheckAnswer<'a> {
        let named = |finding| Finding::new(model, finding);
        CheckAnswer {
            findings: report.findings.into_iter().map(named).collect(),
            undecided: report.undecided.into_iter().map(named).collect(),
        }
    }
}

impl<'a> Finding<'a> {
    fn new(model: &'a Model, finding: solve::Finding) -> Finding<'a> {
        let (kind, adjustment) = match finding.flaw {
            Flaw::Dead => (FindingKind::DeadFeature, None),
            Flaw::Forced => (FindingKind::ForcedFeature, None),
            Flaw::Idle(adjustment) => (FindingKind::IdleAdjustment, Some(adjustment)),
            Flaw::Defaults => (FindingKind::DefaultsClash, None),
        };
        let rules = finding.rules.into_iter();
        Finding {
            kind,
            features: names(model, finding.features),
            adjustment: adjustment.map(|own| &*model.catalogue.adjustments[own].name),
            rules: rules.map(|rule| Rule::new(model, rule)).collect(),
            message: finding.message,
        }
    }
}
