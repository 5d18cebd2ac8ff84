//! A weighted sum of attributes, as a whole number to maximise.

use num_integer::Integer;

use crate::model::{AttributeId, Decimal, Error, Model, Result, Totals, Warning};

/// Keeps every value and bound of an objective well inside an `i128`.
const LARGEST_OBJECTIVE: i128 = 10i128.pow(37);

/// The sum of each attribute's units times its factor. By default every configuration is worth 0.
#[derive(Clone, Debug, Default)]
pub struct Objective {
    pub factors: Vec<(AttributeId, i128)>,
    /// One step of the whole number is `step × 10^-scale` to the caller. It is negative when minimising.
    step: i128,
    scale: u32,
    was_rounded: bool,
}

impl Objective {
    /// The same as the default, for where a constant is needed.
    pub const NONE: Objective = Objective {
        factors: Vec::new(),
        step: 0,
        scale: 0,
        was_rounded: false,
    };

    pub fn new(
        model: &Model,
        weights: &[(AttributeId, Decimal)],
        maximises: bool,
    ) -> Result<Objective> {
        let attributes = &model.attributes;
        let was_rounded = weights
            .iter()
            .any(|(_, weight)| weight.scale() > Decimal::PLACES);
        let mut effective = Vec::new();
        let mut scale = 0;
        for &(attribute, weight) in weights {
            let weight = weight.rounded();
            if weight != Decimal::default() && attributes.size(attribute) > 0 {
                effective.push((attribute, weight));
                scale = scale.max(weight.scale() + attributes.scale(attribute));
            }
        }
        let mut factors = Vec::new();
        let mut size = 0i128;
        let mut divisor = 0i128;
        for (attribute, weight) in effective {
            let factor = weight.floor(scale - attributes.scale(attribute));
            let most = i128::from(attributes.size(attribute)).saturating_mul(factor.abs());
            size = size.saturating_add(most);
            divisor = divisor.gcd(&factor);
            factors.push((attribute, factor));
        }
        if size > LARGEST_OBJECTIVE {
            return Err(Error::limit_exceeded(
                "the weighted objective could exceed 10^37 of its finest steps; use smaller weights",
            ));
        }
        let step = divisor.max(1) * sign(maximises);
        for (_, factor) in &mut factors {
            *factor /= step;
        }
        Ok(Objective {
            factors,
            step,
            scale,
            was_rounded,
        })
    }

    /// One attribute's total, in its own units.
    pub fn total(model: &Model, attribute: AttributeId, maximises: bool) -> Objective {
        Objective {
            factors: vec![(attribute, sign(maximises))],
            step: sign(maximises),
            scale: model.attributes.scale(attribute),
            was_rounded: false,
        }
    }

    /// The value of a configuration with these totals.
    pub fn of(&self, totals: &Totals) -> i128 {
        self.factors
            .iter()
            .map(|&(attribute, factor)| factor * i128::from(totals[attribute]))
            .sum()
    }

    /// The greatest value at or below `bound` that the attributes' divisors allow.
    pub fn round_down(&self, model: &Model, bound: i128) -> i128 {
        let divisor = self
            .factors
            .iter()
            .map(|&(attribute, factor)| factor * i128::from(model.divisor(attribute)))
            .fold(0, |gcd: i128, step| gcd.gcd(&step));
        bound - bound.rem_euclid(divisor.max(1))
    }

    /// A value as the caller sees it.
    pub fn decimal(&self, value: i128) -> Decimal {
        Decimal::new(value * self.step, self.scale)
    }

    /// Whether the caller's number rises with the value.
    pub fn maximises(&self) -> bool {
        self.step > 0
    }

    pub fn warning(&self) -> Option<Warning> {
        self.was_rounded
            .then(|| Warning::new("rounded", "a weight was rounded at the ninth decimal place"))
    }
}

fn sign(maximises: bool) -> i128 {
    if maximises { 1 } else { -1 }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;

    use super::*;
    use crate::solve::testing::Case;

    #[test]
    fn a_value_is_the_weighted_sum_of_the_totals() {
        for mut case in Case::all(40) {
            let weights = case.weights();
            let model = case.model();
            for maximises in [true, false] {
                let objective = Objective::new(model, &weights, maximises).unwrap();
                assert_eq!(objective.maximises(), maximises);
                for product in &case.products {
                    let term = |&(attribute, weight): &(AttributeId, Decimal)| {
                        let units = product.totals[attribute];
                        let total = model.attributes.decimal(attribute, units);
                        weight.to_ratio().unwrap() * total.to_ratio().unwrap()
                    };
                    let sum: BigRational = weights.iter().map(term).sum();
                    let value = objective.of(&product.totals);
                    assert_eq!(objective.decimal(value).to_ratio(), Some(sum), "{case}");
                }
            }
        }
    }

    #[test]
    fn rounding_a_bound_down_passes_no_value() {
        let mut lowered = 0;
        for mut case in Case::all(40) {
            let objective = case.objective();
            for product in &case.products {
                let value = objective.of(&product.totals);
                for bound in value..value + 7 {
                    let reachable = objective.round_down(case.model(), bound);
                    assert!((value..=bound).contains(&reachable), "{case}");
                    lowered += usize::from(reachable < bound);
                }
            }
        }
        assert!(lowered > 0);
    }
}
