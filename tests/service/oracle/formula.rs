//! Constraints: where each one holds, whether it does, and how it is written.

use super::arithmetic::{Expression, Fraction};
use super::{ATTRIBUTES, Instance, Model, everything};

#[derive(Clone)]
pub enum Formula {
    Name(usize),
    Not(Box<Formula>),
    Binary(&'static str, Box<Formula>, Box<Formula>),
    Compare(Expression, &'static str, Expression),
}

/// The first number is the attribute, and the second the feature that is named.
#[derive(Clone, Copy)]
pub enum Amount {
    Sum(usize, Option<usize>),
    Average(usize, Option<usize>),
    /// As in `A.cost`.
    Own(usize, usize),
}

/// A feature's name in a formula.
struct Mention {
    feature: usize,
    /// As in `A.cost`.
    is_own_attribute: bool,
}

/// The instances that a formula is judged on.
struct View<'a> {
    /// What a name can mean: one instance of the scope with all below it, or else everything.
    in_scope: &'a [&'a Instance],
    all: &'a [&'a Instance],
}

impl Formula {
    pub fn binary(left: Formula, sign: &'static str, right: Formula) -> Formula {
        Formula::Binary(sign, Box::new(left), Box::new(right))
    }

    fn mentions(&self) -> Vec<Mention> {
        match self {
            Formula::Name(feature) => vec![Mention {
                feature: *feature,
                is_own_attribute: false,
            }],
            Formula::Not(inner) => inner.mentions(),
            Formula::Binary(_, left, right) => left
                .mentions()
                .into_iter()
                .chain(right.mentions())
                .collect(),
            Formula::Compare(left, _, right) => {
                let amounts = [left.amounts(), right.amounts()].concat();
                amounts.into_iter().filter_map(Amount::mention).collect()
            }
        }
    }
}

impl Amount {
    fn attribute(self) -> usize {
        let (Amount::Sum(attribute, _) | Amount::Average(attribute, _) | Amount::Own(attribute, _)) =
            self;
        attribute
    }

    fn mention(self) -> Option<Mention> {
        let feature = match self {
            Amount::Own(_, owner) => owner,
            Amount::Sum(_, root) | Amount::Average(_, root) => root?,
        };
        Some(Mention {
            feature,
            is_own_attribute: matches!(self, Amount::Own(..)),
        })
    }
}

impl Model {
    pub(super) fn meets_all(&self, formulas: &[Formula], roots: &[Instance]) -> bool {
        formulas.iter().all(|formula| self.meets(formula, roots))
    }

    pub fn meets(&self, formula: &Formula, roots: &[Instance]) -> bool {
        let all = &everything(roots);
        let Some(scope) = self.scope(formula) else {
            return self.holds(formula, &View { in_scope: all, all });
        };
        let mut instances = all.iter().filter(|instance| instance.feature == scope);
        instances.all(|&instance| {
            let in_scope = &everything(std::slice::from_ref(instance));
            self.holds(formula, &View { in_scope, all })
        })
    }

    /// The innermost repeating feature that has all the formula's names. The formula holds for each of its instances.
    fn scope(&self, formula: &Formula) -> Option<usize> {
        let mentions = formula.mentions();
        let first = mentions.first()?.feature;
        let mut candidates = self.ancestors(first);
        // Where nothing else is named, `A.cost` adds up A's instances, so A itself is not the scope.
        let names_only_first = mentions.iter().all(|mention| mention.feature == first);
        if names_only_first && mentions.iter().any(|mention| mention.is_own_attribute) {
            candidates.remove(0);
        }
        let has_all_names = |scope| {
            mentions
                .iter()
                .all(|mention| self.is_within(mention.feature, scope))
        };
        candidates
            .into_iter()
            .find(|&scope| self.repeats(scope) && has_all_names(scope))
    }

    fn holds(&self, formula: &Formula, view: &View) -> bool {
        match formula {
            Formula::Name(feature) => view.in_scope.iter().any(|at| at.feature == *feature),
            Formula::Not(inner) => !self.holds(inner, view),
            Formula::Binary(sign, left, right) => {
                let left = self.holds(left, view);
                let right = self.holds(right, view);
                match *sign {
                    "&" => left && right,
                    "|" => left || right,
                    "=>" => !left || right,
                    "<=>" => left == right,
                    _ => panic!("there is no operator {sign}"),
                }
            }
            Formula::Compare(left, relation, right) => {
                let amount = |amount| self.amount(amount, view);
                let sides = left.value(&amount).zip(right.value(&amount));
                sides.is_some_and(|(left, right)| left.is(relation, right))
            }
        }
    }

    /// `None` is an average of nothing.
    fn amount(&self, amount: Amount, view: &View) -> Option<Fraction> {
        let in_scope = view.in_scope.iter().copied();
        let counted: Vec<&Instance> = match amount {
            Amount::Sum(_, None) | Amount::Average(_, None) => view.all.to_vec(),
            Amount::Sum(_, Some(root)) | Amount::Average(_, Some(root)) => in_scope
                .filter(|at| self.is_within(at.feature, root))
                .collect(),
            Amount::Own(_, owner) => in_scope.filter(|at| at.feature == owner).collect(),
        };
        let values: Vec<i64> = counted
            .iter()
            .filter_map(|at| self.features[at.feature].tenths[amount.attribute()])
            .collect();
        let divisor = match amount {
            Amount::Average(..) => values.len() as i128,
            _ => 1,
        };
        Fraction::new(values.iter().sum::<i64>().into(), 10 * divisor)
    }

    pub fn spell(&self, formula: &Formula) -> String {
        match formula {
            Formula::Name(feature) => self.quoted(*feature),
            Formula::Not(inner) => format!("!{}", self.spell(inner)),
            Formula::Binary(sign, left, right) => {
                format!("({} {sign} {})", self.spell(left), self.spell(right))
            }
            Formula::Compare(left, relation, right) => {
                let amount = |amount| self.spell_amount(amount);
                let left = left.spell(&amount);
                let right = right.spell(&amount);
                format!("({left} {relation} {right})")
            }
        }
    }

    fn spell_amount(&self, amount: Amount) -> String {
        let attribute = ATTRIBUTES[amount.attribute()];
        match amount {
            Amount::Sum(_, None) => format!("sum({attribute})"),
            Amount::Sum(_, Some(root)) => format!("sum({attribute}, {})", self.quoted(root)),
            Amount::Average(_, None) => format!("avg({attribute})"),
            Amount::Average(_, Some(root)) => format!("avg({attribute}, {})", self.quoted(root)),
            Amount::Own(_, owner) => format!("{}.{attribute}", self.quoted(owner)),
        }
    }

    fn quoted(&self, feature: usize) -> String {
        let name = &self.features[feature].name;
        format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
    }
}
