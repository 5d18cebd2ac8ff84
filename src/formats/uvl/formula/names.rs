//! What the names in a constraint stand for: a feature, an attribute's value, or something that cannot be expressed.

use std::borrow::Cow;

use crate::formats::names::named_feature;
use crate::formats::uvl::numbers::Typed;
use crate::model::{Aggregate, Draft, FeatureId, Op, Result, Span, shown};

/// A name's parts between its dots.
pub type Dotted<'a> = Vec<Cow<'a, str>>;

/// Holds an operand's place in the formula.
pub const STAND_IN: Op = Op::And(0);
/// How far back in a dotted name its feature is looked for.
const DEEPEST_ATTRIBUTE: usize = 8;

pub struct Resolver<'a> {
    /// What stands before each of the file's names in the model.
    pub prefix: &'a str,
    pub typed: &'a Typed<'a>,
    pub draft: &'a mut Draft,
    /// The first reason why the constraint cannot be expressed. Reading goes on, since a plain error comes first.
    pub unsupported: Option<String>,
}

impl Resolver<'_> {
    /// Notes the reason, and returns a stand-in.
    pub fn refuse(&mut self, reason: impl Into<String>) -> Op {
        self.unsupported.get_or_insert(reason.into());
        STAND_IN
    }

    pub fn refuse_string(&mut self) -> Op {
        self.refuse("strings cannot be compared")
    }

    /// The name where true or false is needed.
    pub fn condition(&mut self, name: &[Cow<str>]) -> Result<Op> {
        match (self.lookup(name), name) {
            (Some(feature), _) => Ok(Op::Feature(feature)),
            (None, [word]) if word == "true" => Ok(Op::And(0)),
            (None, [word]) if word == "false" => Ok(Op::Or(0)),
            _ if self.leads_into_attributes(name) && self.is_extra(name) => {
                let name = shown(&name.join("."));
                Ok(self.refuse(format!("the attribute {name} cannot stand as a condition")))
            }
            _ => self.find(name).map(Op::Feature),
        }
    }

    /// The name where a number is needed. In older files, a lone name in double quotes may be a string.
    pub fn number(&mut self, name: &[Cow<str>], is_quoted: bool) -> Result<Op> {
        let owner = &name[..name.len() - 1];
        if let Some(feature) = self.lookup(owner) {
            let attribute = self.draft.attribute(&name[owner.len()]);
            let span = Span::Own(feature);
            return Ok(Op::Total(Aggregate { attribute, span }.into()));
        }
        let written = shown(&name.join("."));
        if let Some(feature) = self.lookup(name) {
            if self.draft.range_of(feature).is_some() || self.typed.contains_key(&feature) {
                return Ok(Op::Value(feature));
            }
            let reason = format!(
                "a constraint on the value of the feature {written} cannot be expressed, since it has no range"
            );
            Ok(self.refuse(reason))
        } else if owner.is_empty() && is_quoted {
            Ok(self.refuse_string())
        } else if self.leads_into_attributes(name) {
            Ok(self.refuse(format!(
                "the nested attribute {written} cannot be computed with"
            )))
        } else {
            let unknown = if owner.is_empty() { name } else { owner };
            self.find(unknown).map(Op::Feature)
        }
    }

    /// `sum` or `avg` of its arguments.
    pub fn aggregate<'a>(
        &mut self,
        function: &str,
        first: Dotted<'a>,
        second: Option<Dotted<'a>>,
    ) -> Result<Op> {
        // Tools disagree on the order of the two arguments. It is told by which one is a feature.
        let (attribute, root) = match second {
            Some(second) if self.fit(&second, &first) > self.fit(&first, &second) => {
                (second, Some(first))
            }
            second => (first, second),
        };
        let span = match root {
            Some(root) => Span::Subtree(self.find(&root)?),
            None => Span::All,
        };
        let [name] = &attribute[..] else {
            let written = shown(&attribute.join("."));
            return Ok(self.refuse(format!(
                "{function} takes an attribute's own name, not {written}"
            )));
        };
        if span == Span::All && !self.prefix.is_empty() {
            let message = format!(
                "in the import {}, {function} of {} is over the whole model; name a feature to narrow it",
                shown(self.prefix.trim_end_matches('.')),
                shown(name)
            );
            self.draft.warn("sum_in_import", message);
        }
        let attribute = self.draft.attribute(name);
        let aggregate = Box::new(Aggregate { attribute, span });
        Ok(match function {
            "sum" => Op::Total(aggregate),
            _ => Op::Average(aggregate),
        })
    }

    /// How well the two names fit these roles.
    fn fit(&self, attribute: &[Cow<str>], root: &[Cow<str>]) -> impl Ord + use<> {
        let is_feature = self.lookup(root).is_some();
        let is_numeric = self.draft.is_numeric(&attribute.join("."));
        (is_feature, is_numeric)
    }

    fn full_name<'a>(&self, name: &'a [Cow<str>]) -> Cow<'a, str> {
        match name {
            [only] if self.prefix.is_empty() => Cow::Borrowed(only),
            _ => format!("{}{}", self.prefix, name.join(".")).into(),
        }
    }

    fn lookup(&self, name: &[Cow<str>]) -> Option<FeatureId> {
        if name.is_empty() {
            return None;
        }
        self.draft.lookup(&self.full_name(name))
    }

    fn find(&self, name: &[Cow<str>]) -> Result<FeatureId> {
        named_feature(self.draft, &self.full_name(name))
    }

    /// Whether the name begins with a feature's.
    fn leads_into_attributes(&self, name: &[Cow<str>]) -> bool {
        let mut lengths = name.len().saturating_sub(DEEPEST_ATTRIBUTE)..name.len();
        lengths.any(|length| self.lookup(&name[..length]).is_some())
    }

    /// Whether the name is that of a nested attribute, or of one that is no number.
    fn is_extra(&self, name: &[Cow<str>]) -> bool {
        let Some((attribute, owner)) = name.split_last() else {
            return true;
        };
        self.lookup(owner)
            .is_none_or(|feature| self.draft.has_extra(feature, attribute))
    }
}
