//! Cross-tree constraints, in postfix order so that nothing walks them by recursion.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::{Decimal, Model, NONE, spell};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constraint {
    pub formula: Vec<Op>,
    /// As the author wrote it, in formats that have constraints as text.
    pub text: Option<Box<str>>,
    pub description: Option<Box<str>>,
}

/// An operand, or an operator on the operands before it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Op {
    Feature(u32),
    Not,
    /// Of this many operands. With none it is true.
    And(u32),
    /// Of this many operands. With none it is false.
    Or(u32),
    Implies,
    Iff,
    Compare(Relation),
    Number(Box<Decimal>),
    Total(Box<Aggregate>),
    Average(Box<Aggregate>),
    Negate,
    Floor,
    Ceil,
    Add,
    Subtract,
    Multiply,
    Divide,
}

/// An attribute over some of the selected features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Aggregate {
    pub attribute: u32,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Span {
    /// `sum(cost)`
    All,
    /// `sum(cost, A)`
    Subtree(u32),
    /// `A.cost`
    Own(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    NotEqual,
    AtLeast,
    Greater,
}

impl Relation {
    pub fn admits(self, ordering: Ordering) -> bool {
        match self {
            Relation::Less => ordering.is_lt(),
            Relation::AtMost => ordering.is_le(),
            Relation::Equal => ordering.is_eq(),
            Relation::NotEqual => ordering.is_ne(),
            Relation::AtLeast => ordering.is_ge(),
            Relation::Greater => ordering.is_gt(),
        }
    }
}

impl Op {
    pub fn operands(&self) -> usize {
        match self {
            Op::Feature(_) | Op::Number(_) | Op::Total(_) | Op::Average(_) => 0,
            Op::Not | Op::Negate | Op::Floor | Op::Ceil => 1,
            Op::And(count) | Op::Or(count) => *count as usize,
            _ => 2,
        }
    }

    /// Whether the result is a number, as opposed to true or false.
    pub fn is_numeric(&self) -> bool {
        !matches!(
            self,
            Op::Feature(_)
                | Op::Not
                | Op::And(_)
                | Op::Or(_)
                | Op::Implies
                | Op::Iff
                | Op::Compare(_)
        )
    }

    pub fn aggregate(&self) -> Option<Aggregate> {
        match self {
            Op::Total(aggregate) | Op::Average(aggregate) => Some(**aggregate),
            _ => None,
        }
    }

    /// The feature that this operand names.
    pub fn feature(&self) -> Option<u32> {
        match (self, self.aggregate().map(|aggregate| aggregate.span)) {
            (&Op::Feature(feature), _) | (_, Some(Span::Subtree(feature) | Span::Own(feature))) => {
                Some(feature)
            }
            _ => None,
        }
    }
}

impl Span {
    pub fn features(self, model: &Model) -> std::ops::Range<u32> {
        match self {
            Span::All => 0..model.features.len() as u32,
            Span::Subtree(feature) => feature..model.feature(feature).end,
            Span::Own(feature) => feature..feature + 1,
        }
    }
}

impl Constraint {
    pub fn new(formula: Vec<Op>) -> Constraint {
        Constraint {
            formula,
            text: None,
            description: None,
        }
    }

    /// The repeated feature for each of whose instances the constraint must hold, if there is one.
    pub fn scope(&self, model: &Model) -> Option<u32> {
        let named = self.formula.iter().filter_map(Op::feature);
        let (mut first, last) = (named.clone().min()?, named.max()?);
        // With no other name, `A.cost` for each instance would say nothing. It adds over them, from outside.
        let adds_instances = |op: &Op| {
            matches!(
                op.aggregate(),
                Some(Aggregate {
                    span: Span::Own(_),
                    ..
                })
            )
        };
        if first == last
            && model.feature(first).repeated_in == first
            && self.formula.iter().any(adds_instances)
        {
            first = model.feature(first).parent;
        }
        let innermost = |feature: u32| {
            Some(model.features.get(feature as usize)?.repeated_in).filter(|&at| at != NONE)
        };
        std::iter::successors(innermost(first), |&scope| {
            innermost(model.feature(scope).parent)
        })
        .find(|&scope| model.is_within(last, scope))
    }

    /// The author's text, or else the formula in UVL's syntax.
    pub fn wording(&self, model: &Model) -> String {
        self.text
            .as_deref()
            .map_or_else(|| spell(model, &self.formula), str::to_owned)
    }

    /// The features named, each once.
    pub fn features(&self) -> Vec<u32> {
        let named: indexmap::IndexSet<u32> = self.formula.iter().filter_map(Op::feature).collect();
        named.into_iter().collect()
    }

    pub fn depth(&self) -> usize {
        let mut depths = Vec::new();
        for op in &self.formula {
            let deepest = depths.drain(depths.len() - op.operands()..).max();
            depths.push(deepest.map_or(0, |depth: usize| depth + 1));
        }
        depths.pop().unwrap_or(0)
    }
}
