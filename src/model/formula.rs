//! Cross-tree constraints, in postfix order so that nothing walks them by recursion.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::{AttributeId, Decimal, FeatureId, Id, IdRange, Model};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constraint {
    pub formula: Vec<Op>,
    /// As the author wrote it, in formats that have constraints as text.
    pub text: Option<Box<str>>,
    pub description: Option<Box<str>>,
    /// What a customer is told when it is broken. It is stored apart, since the first version of the format lacks it.
    #[serde(skip)]
    pub message: Option<Box<str>>,
}

/// An operand, or an operator on the operands before it.
///
/// Variants are stored by their number, so a new one goes at the end.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Op {
    Feature(FeatureId),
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
    /// The value of a feature that has a range, which is 0 while it is not selected.
    Value(FeatureId),
}

/// An attribute over some of the selected features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Aggregate {
    pub attribute: AttributeId,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Span {
    /// `sum(cost)`
    All,
    /// `sum(cost, A)`
    Subtree(FeatureId),
    /// `A.cost`
    Own(FeatureId),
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
            Op::Feature(_) | Op::Value(_) | Op::Number(_) | Op::Total(_) | Op::Average(_) => 0,
            Op::Not | Op::Negate | Op::Floor | Op::Ceil => 1,
            Op::And(count) | Op::Or(count) => *count as usize,
            Op::Implies | Op::Iff | Op::Compare(_) => 2,
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide => 2,
        }
    }

    /// Whether the result is a number, as opposed to true or false.
    pub fn is_numeric(&self) -> bool {
        match self {
            Op::Feature(_) | Op::Compare(_) => false,
            Op::Not | Op::And(_) | Op::Or(_) | Op::Implies | Op::Iff => false,
            Op::Number(_) | Op::Value(_) | Op::Total(_) | Op::Average(_) => true,
            Op::Negate | Op::Floor | Op::Ceil => true,
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide => true,
        }
    }

    pub fn aggregate(&self) -> Option<Aggregate> {
        match self {
            Op::Total(aggregate) | Op::Average(aggregate) => Some(**aggregate),
            _ => None,
        }
    }

    /// The feature that this operand names.
    pub fn feature(&self) -> Option<FeatureId> {
        match (self, self.aggregate().map(|aggregate| aggregate.span)) {
            (&(Op::Feature(feature) | Op::Value(feature)), _)
            | (_, Some(Span::Subtree(feature) | Span::Own(feature))) => Some(feature),
            _ => None,
        }
    }
}

impl Span {
    pub fn features(self, model: &Model) -> IdRange<FeatureId> {
        match self {
            Span::All => model.feature_ids(),
            Span::Subtree(feature) => model.subtree(feature),
            Span::Own(feature) => feature.up_to(feature.next()),
        }
    }
}

impl Constraint {
    pub fn new(formula: Vec<Op>) -> Constraint {
        Constraint {
            formula,
            text: None,
            description: None,
            message: None,
        }
    }

    /// The repeated feature for each of whose instances the constraint must hold, if there is one.
    pub fn scope(&self, model: &Model) -> Option<FeatureId> {
        let named = self.formula.iter().filter_map(Op::feature);
        // One feature that is not repeated settles it, which spares reading a long formula.
        model.feature(named.clone().next()?).repeated_in?;
        let mut first = named.clone().min()?;
        let last = named.max()?;
        // In a constraint that names only the repeated feature A, `A.cost` is the sum over A's instances. So the
        // constraint is judged at A's parent, not in each instance.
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
            && model.feature(first).repeated_in == Some(first)
            && self.formula.iter().any(adds_instances)
        {
            first = model.feature(first).parent?;
        }
        model.innermost_repeated(first, last)
    }

    /// The features named, each once.
    pub fn features(&self) -> Vec<FeatureId> {
        let named: indexmap::IndexSet<FeatureId, rustc_hash::FxBuildHasher> =
            self.formula.iter().filter_map(Op::feature).collect();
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
