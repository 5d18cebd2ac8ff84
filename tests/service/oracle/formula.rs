//! Constraints: where each one holds, whether it does, and how it is written.

use super::arithmetic::{Expression, Fraction};
use super::{ATTRIBUTES, Instance, Model, everything};

#[derive(Clone)]
pub enum Formula {
    Name(usize),
    Not(Box<Formula>),
    Binary(&'static str, Box<Formula>, Box<Formula>),
    /// Joined by `&` or by `|`, with no brackets between them.
    Run(&'static str, Vec<Formula>),
    Compare(Expression, &'static str, Expression),
}

/// The first number is the attribute, and the second the feature that is named.
#[derive(Clone, Copy)]
pub enum Amount {
    Sum(usize, Option<usize>),
    Average(usize, Option<usize>),
    /// As in `A.cost`.
    Own(usize, usize),
    /// Of this feature, which has a range.
    Value(usize),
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
    /// What adjustments add to a sum over everything.
    adjusted_by: [i64; 3],
}

impl<'a> View<'a> {
    fn unadjusted(all: &'a [&'a Instance]) -> View<'a> {
        View {
            in_scope: all,
            all,
            adjusted_by: [0; 3],
        }
    }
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
            Formula::Run(_, parts) => parts.iter().flat_map(Formula::mentions).collect(),
            Formula::Compare(left, _, right) => {
                let amounts = [left.amounts(), right.amounts()].concat();
                amounts.into_iter().filter_map(Amount::mention).collect()
            }
        }
    }
}

impl Amount {
    fn mention(self) -> Option<Mention> {
        let feature = match self {
            Amount::Own(_, owner) | Amount::Value(owner) => owner,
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
        let whole = View {
            adjusted_by: self.adjusted_by(roots),
            ..View::unadjusted(all)
        };
        let Some(scope) = self.scope(formula) else {
            return self.holds(formula, &whole);
        };
        let mut instances = all.iter().filter(|instance| instance.feature == scope);
        instances.all(|&instance| {
            let in_scope = &everything(std::slice::from_ref(instance));
            self.holds(formula, &View { in_scope, ..whole })
        })
    }

    /// Whether an adjustment's `when` holds. It is judged once, and its sums leave adjustments out.
    pub(super) fn triggers(&self, when: &Formula, roots: &[Instance]) -> bool {
        self.holds(when, &View::unadjusted(&everything(roots)))
    }

    pub(super) fn tenths_of(&self, expression: &Expression, roots: &[Instance]) -> i64 {
        let all = everything(roots);
        let value = expression.value(&|amount| self.amount(amount, &View::unadjusted(&all)));
        value.map_or(0, Fraction::tenths)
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
            Formula::Run("&", parts) => parts.iter().all(|part| self.holds(part, view)),
            Formula::Run(_, parts) => parts.iter().any(|part| self.holds(part, view)),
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
        let (attribute, counted): (usize, Vec<&Instance>) = match amount {
            Amount::Sum(attribute, None) | Amount::Average(attribute, None) => {
                (attribute, view.all.to_vec())
            }
            Amount::Sum(attribute, Some(root)) | Amount::Average(attribute, Some(root)) => {
                let within = in_scope.filter(|at| self.is_within(at.feature, root));
                (attribute, within.collect())
            }
            Amount::Own(attribute, owner) => {
                let own = in_scope.filter(|at| at.feature == owner);
                (attribute, own.collect())
            }
            Amount::Value(owner) => {
                let own = view.all.iter().find(|at| at.feature == owner);
                return Fraction::new(own.and_then(|at| at.value).unwrap_or(0).into(), 10);
            }
        };
        let values: Vec<i64> = counted
            .iter()
            .filter_map(|at| self.own_tenths(at, attribute))
            .collect();
        let sum: i64 = values.iter().sum();
        match amount {
            Amount::Average(..) => Fraction::new(sum.into(), 10 * values.len() as i128),
            Amount::Sum(_, None) => Fraction::new((sum + view.adjusted_by[attribute]).into(), 10),
            _ => Fraction::new(sum.into(), 10),
        }
    }

    pub fn spell(&self, formula: &Formula) -> String {
        match formula {
            Formula::Name(feature) => self.quoted(*feature),
            Formula::Not(inner) => format!("!{}", self.spell(inner)),
            Formula::Binary(sign, left, right) => {
                format!("({} {sign} {})", self.spell(left), self.spell(right))
            }
            Formula::Run(sign, parts) => {
                let parts: Vec<String> = parts.iter().map(|part| self.spell(part)).collect();
                format!("({})", parts.join(&format!(" {sign} ")))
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
        let call = |function: &str, attribute: usize, root: Option<usize>| match root {
            Some(root) => format!(
                "{function}({}, {})",
                ATTRIBUTES[attribute],
                self.quoted(root)
            ),
            None => format!("{function}({})", ATTRIBUTES[attribute]),
        };
        match amount {
            Amount::Sum(attribute, root) => call("sum", attribute, root),
            Amount::Average(attribute, root) => call("avg", attribute, root),
            Amount::Own(at, owner) => format!("{}.{}", self.quoted(owner), ATTRIBUTES[at]),
            Amount::Value(owner) => self.quoted(owner),
        }
    }

    fn quoted(&self, feature: usize) -> String {
        let name = &self.features[feature].name;
        format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
    }
}
