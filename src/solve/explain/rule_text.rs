//! Puts the model's rules into words.

use crate::graph::Rule;
use crate::model::{
    Adjustment, Bounds, FeatureId, Group, GroupKind, Model, Table, TableKind, Violation, shown,
};

const MOST_RULES_IN_A_SENTENCE: usize = 6;
const MOST_CHARACTERS_OF_A_RULE: usize = 300;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RuleKind {
    Constraint,
    /// Any rule of the tree, and the values of a range.
    #[default]
    Tree,
    Table,
    Unavailable,
}

#[derive(Debug, Default)]
pub struct RuleText {
    pub kind: RuleKind,
    pub text: String,
    /// What the author wants a customer to be told.
    pub message: Option<String>,
    /// What its author may need to find it, such as its row in a sheet.
    pub description: Option<String>,
    /// The features that it is about. A rule of the tree has the parent first.
    pub features: Vec<FeatureId>,
}

impl RuleText {
    pub fn new(model: &Model, rule: Rule) -> RuleText {
        let name = |feature| shown(model.name_of(feature));
        match rule {
            Rule::Constraint(constraint) => RuleText {
                kind: RuleKind::Constraint,
                message: model.constraints[constraint]
                    .message
                    .as_deref()
                    .map(str::to_owned),
                description: model.constraints[constraint]
                    .description
                    .as_deref()
                    .map(str::to_owned),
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
            Rule::Range(feature) => {
                let range = model
                    .catalogue
                    .ranges
                    .get(&feature)
                    .map(ToString::to_string);
                let text = format!(
                    "{} takes the values {}",
                    name(feature),
                    range.unwrap_or_default()
                );
                RuleText::of_tree(text, vec![feature])
            }
            Rule::Adjustment(adjustment) => {
                let Adjustment { name, when, .. } = &model.catalogue.adjustments[adjustment];
                RuleText {
                    kind: RuleKind::Constraint,
                    text: format!("{} applies when {}", shown(name), when.wording(model)),
                    features: when.features(),
                    ..RuleText::default()
                }
            }
            Rule::Table(table) => RuleText::of_table(model, &model.catalogue.tables[table]),
            Rule::Unavailable(feature) => RuleText {
                kind: RuleKind::Unavailable,
                text: format!("{} is unavailable", name(feature)),
                features: vec![feature],
                ..RuleText::default()
            },
        }
    }

    fn of_table(model: &Model, table: &Table) -> RuleText {
        let subject = match &table.name {
            Some(name) => format!("the table {}", shown(name)),
            None => "a table".to_owned(),
        };
        let verb = match table.kind {
            TableKind::Allowed => "allows only",
            TableKind::Forbidden => "forbids",
        };
        let columns = model.listed(table.columns());
        RuleText {
            kind: RuleKind::Table,
            text: format!("{subject} {verb} certain combinations of {columns}"),
            message: table.message.clone(),
            description: None,
            features: table.columns().to_vec(),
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
            kind: RuleKind::Tree,
            text,
            features,
            ..RuleText::default()
        }
    }

    /// The rule, and after it the author's message.
    fn shortened(&self) -> String {
        let text = shortened(&self.text);
        match &self.message {
            Some(message) => format!("{text} ({})", shortened(message.trim_end_matches('.'))),
            None => text,
        }
    }
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARACTERS_OF_A_RULE) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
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

/// As [`sentence`], for the model's author: the rules that say where to find them come first, and say it.
pub fn sentence_for_author(mut rules: Vec<RuleText>) -> String {
    rules.sort_by_key(|rule| rule.description.is_none());
    for rule in &mut rules {
        if let Some(description) = rule.description.take() {
            let message = rule.message.take().unwrap_or_default();
            rule.message = Some(format!("{description} {message}").trim_end().to_owned());
        }
    }
    sentence(&rules)
}

/// `None` for what holds in any model: that the root is selected, and each feature's parent.
pub fn broken_rule(violation: Violation) -> Option<Rule> {
    match violation {
        Violation::MandatoryMissing { feature } => Some(Rule::Mandatory(feature)),
        Violation::Group { group, .. } => Some(Rule::Group(group)),
        Violation::Instances { feature, .. } => Some(Rule::Instances(feature)),
        Violation::Constraint { constraint } => Some(Rule::Constraint(constraint)),
        Violation::Value { feature } => Some(Rule::Range(feature)),
        Violation::Table { table } => Some(Rule::Table(table)),
        Violation::Unavailable { feature } => Some(Rule::Unavailable(feature)),
        Violation::RootMissing | Violation::Orphan { .. } => None,
    }
}
