//! Why a request is infeasible.

use serde::Serialize;

use super::named::names;
use crate::model::Model;
use crate::solve;

/// A part of the request that is infeasible by itself.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Conflict<'a> {
    /// The included features that take part.
    pub include: Vec<&'a str>,
    /// The excluded features that take part.
    pub exclude: Vec<&'a str>,
    /// The features whose counts take part.
    pub counts: Vec<&'a str>,
    /// The features whose values take part.
    pub values: Vec<&'a str>,
    /// The attributes whose limits take part.
    pub limits: Vec<&'a str>,
    /// The request's `max_changes`, if that takes part.
    #[cfg_attr(feature = "server", schema(required))]
    pub max_changes: Option<u32>,
    /// Dropping any one of those is known to end the conflict.
    pub minimal: bool,
    /// The model's rules involved. That a child needs its parent is not listed.
    pub rules: Vec<Rule<'a>>,
    /// All of that in words, with how far each limit must move.
    pub message: String,
}

/// A constraint as its author wrote it, or any other rule in words.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[non_exhaustive]
pub struct Rule<'a> {
    /// Where in the model it comes from.
    pub kind: RuleKind,
    /// The rule itself.
    pub text: String,
    /// What the author wants a customer to be told, if anything.
    pub message: Option<String>,
    /// The features that it is about.
    pub features: Vec<&'a str>,
}

/// Where in the model a [`Rule`] comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RuleKind {
    /// A constraint across the tree.
    Constraint,
    /// The tree: a group, a mandatory feature, a cardinality or a range.
    Group,
    /// A table of what fits what.
    Table,
    /// A feature that cannot be selected at present.
    Unavailable,
}

impl<'a> Rule<'a> {
    pub(super) fn new(model: &'a Model, rule: solve::RuleText) -> Rule<'a> {
        Rule {
            kind: match rule.kind {
                solve::RuleKind::Constraint => RuleKind::Constraint,
                solve::RuleKind::Tree => RuleKind::Group,
                solve::RuleKind::Table => RuleKind::Table,
                solve::RuleKind::Unavailable => RuleKind::Unavailable,
            },
            message: rule.message,
            text: rule.text,
            features: names(model, rule.features),
        }
    }
}

impl<'a> Conflict<'a> {
    pub(super) fn new(model: &'a Model, conflict: solve::Conflict) -> Conflict<'a> {
        let part = conflict.part;
        let limited = part.limits.iter().map(|limit| limit.attribute);
        let rules = conflict
            .rules
            .into_iter()
            .map(|rule| Rule::new(model, rule));
        Conflict {
            include: names(model, part.include),
            exclude: names(model, part.exclude),
            counts: names(model, part.counts.iter().map(|count| count.feature)),
            values: names(model, part.values.iter().map(|span| span.feature)),
            limits: limited
                .map(|attribute| model.attributes.name(attribute))
                .collect(),
            max_changes: part.changes.map(|limit| limit.most),
            minimal: conflict.is_minimal,
            rules: rules.collect(),
            message: conflict.message,
        }
    }
}
