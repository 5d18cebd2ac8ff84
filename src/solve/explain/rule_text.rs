//! Puts the model's rules into words.

use indexmap::IndexSet;

use super::labels::Labels;
use crate::graph::Rule;
use crate::model::{
    Adjustment, Bounds, FeatureId, Group, GroupKind, Table, TableKind, Violation, shown,
};

const MOST_RULES_IN_A_SENTENCE: usize = 6;
/// With more rules of the tree than this, a sentence only counts them, unless it has no others to name.
const MOST_PLAIN_RULES: usize = 3;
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
    /// A constraint as it was written, or any other rule in words.
    pub text: String,
    /// A constraint with labels in place of names, if that differs.
    pub labelled: Option<String>,
    /// What the author wants a customer to be told.
    pub message: Option<String>,
    /// What its author may need to find it, such as its row in a sheet.
    pub description: Option<String>,
    /// The features that it is about. A rule of the tree has the parent first.
    pub features: Vec<FeatureId>,
}

impl RuleText {
    pub fn new(labels: &Labels, rule: Rule) -> RuleText {
        let model = labels.model;
        let name = |feature| labels.shown(feature);
        match rule {
            Rule::Constraint(constraint) => {
                let constraint = &model.constraints[constraint];
                let text = constraint.wording(model);
                RuleText {
                    kind: RuleKind::Constraint,
                    labelled: Some(labels.formula(constraint)).filter(|own| *own != text),
                    text,
                    message: constraint.message.as_deref().map(str::to_owned),
                    description: constraint.description.as_deref().map(str::to_owned),
                    features: constraint.features(),
                }
            }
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
            Rule::Group(group) => RuleText::of_group(labels, &model.groups[group]),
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
                    text: format!("{} applies when {}", shown(name), labels.formula(when)),
                    features: when.features(),
                    ..RuleText::default()
                }
            }
            Rule::Derived => RuleText::default(),
            Rule::Table(table) => RuleText::of_table(labels, &model.catalogue.tables[table]),
            Rule::Unavailable(feature) => RuleText {
                kind: RuleKind::Unavailable,
                text: format!("{} is unavailable", name(feature)),
                features: vec![feature],
                ..RuleText::default()
            },
        }
    }

    fn of_table(labels: &Labels, table: &Table) -> RuleText {
        let subject = match &table.name {
            Some(name) => format!("the table {}", shown(name)),
            None => "a table".to_owned(),
        };
        let verb = match table.kind {
            TableKind::Allowed => "allows only",
            TableKind::Forbidden => "forbids",
        };
        let columns = labels.listed(table.columns());
        RuleText {
            kind: RuleKind::Table,
            text: format!("{subject} {verb} certain combinations of {columns}"),
            message: table.message.clone(),
            features: table.columns().to_vec(),
            ..RuleText::default()
        }
    }

    fn of_group(labels: &Labels, group: &Group) -> RuleText {
        let amount = match group.kind {
            GroupKind::Alternative => "exactly one".to_owned(),
            GroupKind::Cardinality(bounds) => amount(bounds),
            _ => "at least one".to_owned(),
        };
        let parent = labels.shown(group.parent);
        let members = labels.members(&group.members);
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

    /// Whether it only says what the tree shows anyway.
    pub(super) fn is_plain(&self) -> bool {
        self.kind == RuleKind::Tree
    }

    /// The rule as a message has it.
    pub fn words(&self) -> String {
        shortened(self.labelled.as_ref().unwrap_or(&self.text))
    }

    /// The author's message, the rule, and where to find it.
    fn words_for_author(&self) -> String {
        let brief = |text: &String| shortened(text.trim_end_matches('.'));
        let words = self.words();
        match (
            self.message.as_ref().map(brief),
            self.description.as_ref().map(brief),
        ) {
            (Some(message), Some(place)) => format!("{message} ({words}. {place})"),
            (Some(message), None) => format!("{message} ({words})"),
            (None, Some(place)) => format!("{words} ({place})"),
            (None, None) => words,
        }
    }
}

pub fn shortened(text: &str) -> String {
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

/// The authors' messages as sentences, each once.
pub fn messages(rules: &[RuleText]) -> Vec<String> {
    let all = rules.iter().filter_map(|rule| rule.message.as_deref());
    let distinct: IndexSet<&str> = all.map(str::trim).filter(|own| !own.is_empty()).collect();
    let closed = |message: &str| {
        let message = shortened(message);
        let is_open = !message.ends_with(['.', '!', '?', '…', '。']);
        message + if is_open { "." } else { "" }
    };
    let first = distinct.into_iter().take(MOST_RULES_IN_A_SENTENCE);
    first.map(closed).collect()
}

/// `this rule: …` or `these rules: …; …`. The rules of the tree must come last.
pub fn sentence(rules: &[&RuleText], words: impl Fn(&RuleText) -> String) -> String {
    let plain = rules.iter().filter(|rule| rule.is_plain()).count();
    let worth_naming = match rules.len() - plain {
        _ if plain <= MOST_PLAIN_RULES => rules.len(),
        0 => MOST_PLAIN_RULES,
        telling => telling,
    };
    let named = rules
        .iter()
        .take(worth_naming.min(MOST_RULES_IN_A_SENTENCE));
    let mut texts: Vec<String> = named.map(|rule| words(rule)).collect();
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
pub fn sentence_for_author(rules: impl AsRef<[RuleText]>) -> String {
    let mut rules = Vec::from_iter(rules.as_ref());
    rules.sort_by_key(|rule| rule.description.is_none());
    sentence(&rules, RuleText::words_for_author)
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
