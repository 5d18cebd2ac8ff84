//! A flaw of a model, in words for its author.

use super::suspicion::Suspicion;
use crate::graph::Meter;
use crate::model::{AdjustmentId, FeatureId, shown};
use crate::solve::explain::{Labels, RuleText, clashing_rules, sentence_for_author, shortened};
use crate::solve::prepared::Prepared;
use crate::solve::request::Demands;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    Dead,
    Forced,
    Idle(AdjustmentId),
    Defaults,
}

#[derive(Debug)]
pub struct Finding {
    pub flaw: Flaw,
    pub features: Vec<FeatureId>,
    pub rules: Vec<RuleText>,
    pub message: String,
}

impl Finding {
    pub(super) fn new(flaw: Flaw, features: Vec<FeatureId>, message: String) -> Finding {
        Finding {
            flaw,
            features,
            rules: Vec::new(),
            message,
        }
    }

    /// `claim` is a sentence without its full stop.
    pub(super) fn because_of(
        flaw: Flaw,
        features: Vec<FeatureId>,
        claim: String,
        rules: Vec<RuleText>,
    ) -> Finding {
        let message = match rules.is_empty() {
            true => format!("{claim}."),
            false => format!("{claim}, because of {}.", sentence_for_author(&rules)),
        };
        Finding {
            flaw,
            features,
            rules,
            message,
        }
    }

    pub(super) fn proven(labels: &Labels, suspicion: Suspicion, rules: Vec<RuleText>) -> Finding {
        let model = labels.model;
        let (flaw, features) = subject(labels, suspicion);
        let claim = match suspicion {
            Suspicion::Dead(feature) => {
                let is_leaf = model.groups_of(feature).is_empty();
                let rest = if is_leaf {
                    ""
                } else {
                    ", nor can anything below it"
                };
                format!("{} can never be selected{rest}", labels.shown(feature))
            }
            Suspicion::Forced(feature) => {
                let [own, parent] = with_parent(labels, feature);
                format!("{own} looks optional, but {parent} always comes with it")
            }
            Suspicion::Idle(adjustment) => {
                let adjustment = &model.catalogue.adjustments[adjustment];
                let name = shown(&adjustment.name);
                let when = shortened(&labels.formula(&adjustment.when));
                format!(
                    "The adjustment {name} never applies, since no valid configuration meets its condition: {when}"
                )
            }
        };
        Finding::because_of(flaw, features, claim, rules)
    }

    pub(super) fn undecided(labels: &Labels, suspicion: Suspicion) -> Finding {
        let (flaw, features) = subject(labels, suspicion);
        let question = match suspicion {
            Suspicion::Dead(feature) => format!("{} can be selected", labels.shown(feature)),
            Suspicion::Forced(feature) => {
                let [own, parent] = with_parent(labels, feature);
                format!("{parent} can come without {own}")
            }
            Suspicion::Idle(adjustment) => {
                let name = &labels.model.catalogue.adjustments[adjustment].name;
                format!("the adjustment {} can apply", shown(name))
            }
        };
        Finding::new(
            flaw,
            features,
            format!("It is undecided whether {question}."),
        )
    }
}

/// The rules behind a proven suspicion of a feature.
pub(super) fn causes(prepared: &Prepared, suspicion: Suspicion, meter: &Meter) -> Vec<RuleText> {
    let model = &prepared.model;
    let mut demands = Demands::default();
    match suspicion {
        Suspicion::Dead(feature) => demands.include.push(feature),
        Suspicion::Forced(feature) => {
            demands.include.extend(model.feature(feature).parent);
            demands.exclude.push(feature);
        }
        Suspicion::Idle(_) => return Vec::new(),
    }
    clashing_rules(model, &prepared.slots, &prepared.caps, &demands, meter)
}

fn subject(labels: &Labels, suspicion: Suspicion) -> (Flaw, Vec<FeatureId>) {
    match suspicion {
        Suspicion::Dead(feature) => (Flaw::Dead, vec![feature]),
        Suspicion::Forced(feature) => (Flaw::Forced, vec![feature]),
        Suspicion::Idle(adjustment) => {
            let when = &labels.model.catalogue.adjustments[adjustment].when;
            (Flaw::Idle(adjustment), when.features())
        }
    }
}

fn with_parent(labels: &Labels, feature: FeatureId) -> [String; 2] {
    let parent = labels.model.feature(feature).parent;
    [feature, parent.unwrap_or(FeatureId::ROOT)].map(|own| labels.shown(own))
}
