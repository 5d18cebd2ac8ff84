//! The two sides of a comparison, computed in fractions.

use super::{Amount, decimal};

#[derive(Clone)]
pub enum Expression {
    Tenths(i64),
    Amount(Amount),
    Binary(Box<Expression>, char, Box<Expression>),
    /// By `floor` or `ceil`.
    Rounded(&'static str, Box<Expression>),
}

/// Never reduced, since the expressions are short. The second number is positive.
#[derive(Clone, Copy)]
pub struct Fraction(i128, i128);

impl Fraction {
    pub fn new(above: i128, below: i128) -> Option<Fraction> {
        (below != 0).then(|| Fraction(above * below.signum(), below.abs()))
    }

    /// Rounded down.
    pub fn tenths(self) -> i64 {
        (10 * self.0).div_euclid(self.1) as i64
    }

    pub fn is(self, relation: &str, other: Fraction) -> bool {
        let difference = self.0 * other.1 - other.0 * self.1;
        match relation {
            "<" => difference < 0,
            "<=" => difference <= 0,
            "==" => difference == 0,
            "!=" => difference != 0,
            ">=" => difference >= 0,
            _ => difference > 0,
        }
    }
}

impl Expression {
    pub fn binary(left: Expression, sign: char, right: Expression) -> Expression {
        Expression::Binary(Box::new(left), sign, Box::new(right))
    }

    /// `None` if any part divides by 0.
    pub fn value(&self, amount: &dyn Fn(Amount) -> Option<Fraction>) -> Option<Fraction> {
        match self {
            Expression::Tenths(tenths) => Fraction::new((*tenths).into(), 10),
            Expression::Amount(own) => amount(*own),
            Expression::Rounded(function, inner) => {
                let Fraction(above, below) = inner.value(amount)?;
                let raised = if *function == "ceil" {
                    above + below - 1
                } else {
                    above
                };
                Fraction::new(raised.div_euclid(below), 1)
            }
            Expression::Binary(left, sign, right) => {
                let Fraction(a, b) = left.value(amount)?;
                let Fraction(c, d) = right.value(amount)?;
                match sign {
                    '+' => Fraction::new(a * d + c * b, b * d),
                    '-' => Fraction::new(a * d - c * b, b * d),
                    '*' => Fraction::new(a * c, b * d),
                    _ => Fraction::new(a * d, b * c),
                }
            }
        }
    }

    pub fn amounts(&self) -> Vec<Amount> {
        match self {
            Expression::Tenths(_) => Vec::new(),
            Expression::Amount(amount) => vec![*amount],
            Expression::Rounded(_, inner) => inner.amounts(),
            Expression::Binary(left, _, right) => [left.amounts(), right.amounts()].concat(),
        }
    }

    pub fn spell(&self, amount: &dyn Fn(Amount) -> String) -> String {
        match self {
            Expression::Tenths(tenths) => decimal(*tenths).to_string(),
            Expression::Amount(own) => amount(*own),
            Expression::Rounded(function, inner) => format!("{function}({})", inner.spell(amount)),
            Expression::Binary(left, sign, right) => {
                format!("({} {sign} {})", left.spell(amount), right.spell(amount))
            }
        }
    }
}
