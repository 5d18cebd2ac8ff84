//! Works out the ends that constraints always put on the value of a selected feature.
//!
//! The constraints stay in the model, so an end may be loose. It never cuts off a value that they allow.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::outline::Outline;
use crate::model::{Draft, FeatureId, Op, Relation, Result};

/// Keeps a chain of products from growing a number without end.
const LONGEST_BITS: u64 = 1024;
/// Far beyond any range, and far within an `i128`.
const FARTHEST: i128 = 10i128.pow(30);
/// How long a chain such as `A <= B`, `B <= C` may be.
const MOST_ROUNDS: usize = 32;

/// Counted in a feature's steps from 0. An end that is `None` is open.
#[derive(Clone, Copy, Default)]
pub struct Ends {
    pub lower: Option<i128>,
    pub upper: Option<i128>,
}

impl Ends {
    const EMPTY: Ends = Ends {
        lower: Some(1),
        upper: Some(0),
    };

    pub fn is_empty(self) -> bool {
        self.lower
            .zip(self.upper)
            .is_some_and(|(lower, upper)| lower > upper)
    }

    fn and(self, other: Ends) -> Ends {
        Ends {
            lower: self.lower.max(other.lower),
            upper: self.upper.into_iter().chain(other.upper).min(),
        }
    }

    fn or(self, other: Ends) -> Ends {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Ends {
                lower: self.lower.min(other.lower),
                upper: self
                    .upper
                    .zip(other.upper)
                    .map(|(own, theirs)| own.max(theirs)),
            },
        }
    }
}

/// The ends of one value where a formula holds, and where it does not.
#[derive(Clone, Copy, Default)]
struct Outcomes {
    holds: Ends,
    fails: Ends,
}

impl Outcomes {
    const TRUE: Outcomes = Outcomes {
        holds: Ends {
            lower: None,
            upper: None,
        },
        fails: Ends::EMPTY,
    };

    /// Of `steps <relation> point`.
    fn of(relation: Relation, point: &BigRational) -> Outcomes {
        let at_most = |upper: i128| Outcomes {
            holds: Ends {
                lower: None,
                upper: Some(upper),
            },
            fails: Ends {
                lower: Some(upper + 1),
                upper: None,
            },
        };
        let up_to = at_most(whole(&point.floor()));
        let below = at_most(whole(&point.ceil()) - 1);
        match relation {
            Relation::AtMost => up_to,
            Relation::Less => below,
            Relation::Greater => up_to.negated(),
            Relation::AtLeast => below.negated(),
            Relation::Equal => up_to.and(below.negated()),
            Relation::NotEqual => up_to.and(below.negated()).negated(),
        }
    }

    fn negated(self) -> Outcomes {
        Outcomes {
            holds: self.fails,
            fails: self.holds,
        }
    }

    fn and(self, other: Outcomes) -> Outcomes {
        Outcomes {
            holds: self.holds.and(other.holds),
            fails: self.fails.or(other.fails),
        }
    }

    fn or(self, other: Outcomes) -> Outcomes {
        self.negated().and(other.negated()).negated()
    }
}

fn whole(number: &BigRational) -> i128 {
    let far = if number.is_negative() {
        -FARTHEST
    } else {
        FARTHEST
    };
    number
        .to_integer()
        .to_i128()
        .unwrap_or(far)
        .clamp(-FARTHEST, FARTHEST)
}

/// `Σ factor × steps + constant`
#[derive(Clone, Default)]
struct Linear {
    factors: BTreeMap<FeatureId, BigRational>,
    constant: BigRational,
}

impl Linear {
    fn number(constant: BigRational) -> Linear {
        Linear {
            constant,
            ..Linear::default()
        }
    }

    fn as_number(&self) -> Option<&BigRational> {
        self.factors.is_empty().then_some(&self.constant)
    }

    fn times(mut self, factor: &BigRational) -> Option<Linear> {
        for number in self.factors.values_mut().chain([&mut self.constant]) {
            *number *= factor;
            if !is_workable(number) {
                return None;
            }
        }
        Some(self)
    }

    fn negated(self) -> Option<Linear> {
        self.times(&-BigRational::one())
    }

    fn plus(mut self, other: Linear) -> Option<Linear> {
        self.constant += other.constant;
        for (feature, factor) in other.factors {
            let sum = self.factors.entry(feature).or_default();
            *sum += factor;
            if !is_workable(sum) {
                return None;
            }
        }
        is_workable(&self.constant).then_some(self)
    }
}

fn is_workable(number: &BigRational) -> bool {
    number.numer().bits() + number.denom().bits() <= LONGEST_BITS
}

/// A formula's part, with each comparison worked out.
enum Part<'a> {
    Logic(&'a Op),
    Bound(FeatureId, Outcomes),
    /// A comparison of several values with 0.
    Row(Linear, Relation),
    Unknown,
}

struct Finder<'a> {
    /// The decimal places of each feature's step.
    scales: &'a BTreeMap<FeatureId, u32>,
    ends: BTreeMap<FeatureId, Ends>,
    /// Each is always at most 0.
    rows: Vec<Linear>,
}

/// The ends of each feature in `scales`, which has the decimal places of its step.
pub fn find<'a>(
    formulas: impl Iterator<Item = &'a [Op]>,
    scales: &BTreeMap<FeatureId, u32>,
    outline: &Outline,
    draft: &Draft,
) -> Result<BTreeMap<FeatureId, Ends>> {
    let mut finder = Finder {
        scales,
        ends: scales.keys().map(|&at| (at, Ends::default())).collect(),
        rows: Vec::new(),
    };
    for formula in formulas {
        let parts = finder.parts(formula);
        let bounded = |part: &Part| match part {
            Part::Bound(feature, _) => Some(*feature),
            _ => None,
        };
        for feature in parts.iter().filter_map(bounded).collect::<BTreeSet<_>>() {
            draft.poll(0)?;
            let ends = finder.ends.entry(feature).or_default();
            *ends = ends.and(outcomes(&parts, feature, outline).holds);
        }
        finder.keep_rows(parts);
    }
    for _ in 0..MOST_ROUNDS {
        draft.poll(0)?;
        if !finder.close_upper_ends() {
            break;
        }
    }
    Ok(finder.ends)
}

/// While the feature is selected.
fn outcomes(parts: &[Part], feature: FeatureId, outline: &Outline) -> Outcomes {
    let mut stack: Vec<Outcomes> = Vec::new();
    for part in parts {
        let first = stack.len() - part.operands();
        let operands = &stack[first..];
        let all = operands.iter().copied();
        let result = match part {
            Part::Bound(own, outcomes) if *own == feature => *outcomes,
            Part::Logic(Op::Feature(other)) if outline.brings(feature, *other) => Outcomes::TRUE,
            Part::Logic(Op::Not) => operands[0].negated(),
            Part::Logic(Op::And(_)) => all.fold(Outcomes::TRUE, Outcomes::and),
            Part::Logic(Op::Or(_)) => all.fold(Outcomes::TRUE.negated(), Outcomes::or),
            Part::Logic(Op::Implies) => operands[0].negated().or(operands[1]),
            Part::Logic(Op::Iff) => {
                let neither = operands[0].or(operands[1]).negated();
                operands[0].and(operands[1]).or(neither)
            }
            _ => Outcomes::default(),
        };
        stack.truncate(first);
        stack.push(result);
    }
    stack.pop().unwrap_or_default()
}

impl Part<'_> {
    fn operands(&self) -> usize {
        match self {
            Part::Logic(op) => op.operands(),
            _ => 0,
        }
    }

    /// Of `difference <relation> 0`.
    fn comparing(mut difference: Linear, relation: Relation) -> Part<'static> {
        difference.factors.retain(|_, factor| !factor.is_zero());
        match difference.factors.first_key_value() {
            None => Part::Unknown,
            Some(_) if difference.factors.len() > 1 => Part::Row(difference, relation),
            Some((&feature, factor)) => {
                let relation = match relation {
                    _ if factor.is_positive() => relation,
                    Relation::Less => Relation::Greater,
                    Relation::AtMost => Relation::AtLeast,
                    Relation::AtLeast => Relation::AtMost,
                    Relation::Greater => Relation::Less,
                    Relation::Equal | Relation::NotEqual => relation,
                };
                let point = -&difference.constant / factor;
                Part::Bound(feature, Outcomes::of(relation, &point))
            }
        }
    }
}

impl Finder<'_> {
    fn parts<'f>(&self, formula: &'f [Op]) -> Vec<Part<'f>> {
        let runs = formula.split_inclusive(|op| !op.is_numeric());
        runs.map(|run| match &run[run.len() - 1] {
            Op::Compare(relation) => self.difference(run).map_or(Part::Unknown, |difference| {
                Part::comparing(difference, *relation)
            }),
            op => Part::Logic(op),
        })
        .collect()
    }

    /// The comparison's left side less its right. Attributes bound nothing, since new numbers may be laid over them.
    fn difference(&self, comparison: &[Op]) -> Option<Linear> {
        let mut stack: Vec<Linear> = Vec::new();
        for op in comparison {
            let mut operands = stack.split_off(stack.len() - op.operands()).into_iter();
            let left = operands.next().unwrap_or_default();
            let right = operands.next().unwrap_or_default();
            stack.push(match op {
                Op::Number(number) => Linear::number(number.to_ratio()?),
                Op::Value(feature) => {
                    let steps_in_one = BigInt::from(10).pow(*self.scales.get(feature)?);
                    Linear {
                        factors: [(*feature, BigRational::from(steps_in_one).recip())].into(),
                        ..Linear::default()
                    }
                }
                Op::Negate => left.negated()?,
                Op::Floor => Linear::number(left.as_number()?.floor()),
                Op::Ceil => Linear::number(left.as_number()?.ceil()),
                Op::Add => left.plus(right)?,
                Op::Subtract | Op::Compare(_) => left.plus(right.negated()?)?,
                Op::Multiply => match left.as_number() {
                    Some(factor) => right.times(factor)?,
                    None => left.times(right.as_number()?)?,
                },
                Op::Divide => left.times(&right.as_number().filter(|by| !by.is_zero())?.recip())?,
                _ => return None,
            });
        }
        stack.pop()
    }

    /// Keeps the comparisons of several values that have nothing but `&` above them.
    fn keep_rows(&mut self, parts: Vec<Part>) {
        let mut is_certain = vec![true];
        for part in parts.into_iter().rev() {
            let holds = is_certain.pop() == Some(true);
            let passes_on = holds && matches!(part, Part::Logic(Op::And(_)));
            is_certain.extend(std::iter::repeat_n(passes_on, part.operands()));
            if let (true, Part::Row(row, relation)) = (holds, part) {
                if matches!(
                    relation,
                    Relation::Greater | Relation::AtLeast | Relation::Equal
                ) {
                    self.rows.extend(row.clone().negated());
                }
                if matches!(
                    relation,
                    Relation::Less | Relation::AtMost | Relation::Equal
                ) {
                    self.rows.push(row);
                }
            }
        }
    }

    /// Gives open upper ends what the rows leave them. Returns whether there were any.
    fn close_upper_ends(&mut self) -> bool {
        let mut closed: BTreeMap<FeatureId, Ends> = BTreeMap::new();
        for row in &self.rows {
            let terms = row.factors.iter();
            let least: Option<Vec<_>> = terms.map(|(&at, factor)| self.least(at, factor)).collect();
            let Some(least) = least else { continue };
            let total = least.iter().sum::<BigRational>() + &row.constant;
            for ((&feature, factor), own) in row.factors.iter().zip(&least) {
                if factor.is_positive() && self.ends[&feature].upper.is_none() {
                    let upper = Some(whole(&((own - &total) / factor).floor()));
                    let ends = closed.entry(feature).or_insert(self.ends[&feature]);
                    *ends = ends.and(Ends { lower: None, upper });
                }
            }
        }
        let has_closed_any = !closed.is_empty();
        self.ends.extend(closed);
        has_closed_any
    }

    /// The least that the term can be. Its feature may be unselected, and an open lower end becomes 0.
    fn least(&self, feature: FeatureId, factor: &BigRational) -> Option<BigRational> {
        let ends = self.ends[&feature];
        let steps = if factor.is_positive() {
            ends.lower.unwrap_or(0).min(0)
        } else {
            ends.upper?.max(0)
        };
        Some(factor * BigInt::from(steps))
    }
}
