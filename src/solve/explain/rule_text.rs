//! Puts the model's rules into words.

use crate::graph::Rule;
use crate::model::{Bounds, FeatureId, Group, GroupKind, Model, Violation, shown};

const MOST_RULES_IN_A_SENTENCE: usize = 6;
const MOST_CHARACTERS_OF_A_RULE: usize = 300;

#[derive(Debug, Default)]
pub struct RuleText {
    pub is_constraint: bool,
    pub text: String,
    /// The features that it is about. A rule of the tree has the parent first.
    pub features: Vec<FeatureId>,
}

impl RuleText {
    pub fn new(model: &Model, rule: Rule) -> RuleText {
        let name = |feature| shown(model.name_of(feature));
        match rule {
            Rule::Constraint(constraint) => RuleText {
                is_constraint: true,
                text: model.constraints[constraint].wording(model),
                features: model.constraints[constraint].features(),
            },
            Rule::Mandatory(feature) => {
                let parent = model.feature(feature).parent.unwrap_or(FeatureId::ROOT);
                let text = format!("{} always comes with {}", name(parent), name(feature));
                RuleText::of_tree(text, vec![parent, feature])
            }
            Rule::Instances(feature) => {
                let times = amount(model.feature(feature).instances());
                let text = format!("{} comes {times} times", name(feature));
                RuleText::of_tree(text, vec![feature])
            }
            Rule::Group(group) => RuleText::of_group(model, &model.groups[group]),
        }
    }

    fn of_group(model: &Model, group: &Group) -> RuleText {
        let amount = match group.kind {
            GroupKind::Alternative => "exactly one".to_owned(),
            GroupKind::Cardinality(bounds) => amount(bounds),
            _ => "at least one".to_owned(),
        };
        let parent = shown(model.name_of(group.parent));
        let members = model.listed(&group.members);
        let features = [&[group.parent], &group.members[..]].concat();
        RuleText::of_tree(format!("{parent} takes {amount} of {members}"), features)
    }

    fn of_tree(text: String, features: Vec<FeatureId>) -> RuleText {
        RuleText {
            is_constraint: false,
            text,
            features,
        }
    }

    fn shortened(&self) -> String {
        match self.text.char_indices().nth(MOST_CHARACTERS_OF_A_RULE) {
            Some((end, _)) => format!("{}…", &self.text[..end]),
            None => self.text.clone(),
        }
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

/// `this rule: …` or `these rules: …; …`.
pub fn sentence(rules: &[RuleText]) -> String {
    let named = rules.iter().take(MOST_RULES_IN_A_SENTENCE);
    let mut texts: Vec<String> = named.map(RuleText::shortened).collect();
    if rules.len() > texts.len() {
        texts.push(format!("and {} more", rules.len() - texts.len()));
    }
    let subject = match rules {
        [_] => "this rule",
        _ => "these rules",
    };
    format!("{subject}: {}", texts.join("; "))
}

/// `None` for what holds in any model: that the root is selected, and each feature's parent.
pub fn broken_rule(violation: Violation) -> Option<Rule> {
    match violation {
        Violation::MandatoryMissing { feature } => Some(Rule::Mandatory(feature)),
        Violation::Group { group, .. } => Some(Rule::Group(group)),
        Violation::Instances { feature, .. } => Some(Rule::Instances(feature)),
        Violation::Constraint { constraint } => Some(Rule::Constraint(constraint)),
        Violation::RootMissing | Violation::Orphan { .. } => None,
    }
}
