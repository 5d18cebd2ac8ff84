//! What a caller asks for, with its names resolved.

use std::time::Duration;

use num_integer::Integer;

use crate::mmkp::Filter;
use crate::model::{Decimal, Error, Model, Result, Warning};

/// Keeps every value and bound of an objective well inside an `i128`.
const LARGEST_OBJECTIVE: i128 = 10i128.pow(37);

#[derive(Clone, Debug)]
pub struct Request {
    pub objective: Objective,
    pub demands: Demands,
    pub algorithm: Algorithm,
    pub filter: Option<Filter>,
    pub gap: f64,
    pub time_limit: Option<Duration>,
}

impl Request {
    pub const DEFAULT_GAP: f64 = 0.001;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Algorithm {
    Auto,
    MHeu,
    CHeu,
    MmkpExact,
    Portfolio,
}

impl Algorithm {
    pub const ALL: [Algorithm; 5] = [
        Algorithm::Auto,
        Algorithm::MHeu,
        Algorithm::CHeu,
        Algorithm::MmkpExact,
        Algorithm::Portfolio,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Algorithm::Auto => "auto",
            Algorithm::MHeu => "m-heu",
            Algorithm::CHeu => "c-heu",
            Algorithm::MmkpExact => "mmkp-exact",
            Algorithm::Portfolio => "portfolio",
        }
    }
}

/// What a configuration must meet, beyond being valid.
#[derive(Clone, Debug, Default)]
pub struct Demands {
    pub include: Vec<u32>,
    pub exclude: Vec<u32>,
    pub counts: Vec<Count>,
    pub limits: Vec<Limit>,
}

/// How many instances of a feature there are in all.
#[derive(Clone, Copy, Debug)]
pub struct Count {
    pub feature: u32,
    pub min: u32,
    pub max: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub attribute: usize,
    pub min: Option<Decimal>,
    pub max: Option<Decimal>,
}

impl Limit {
    /// The totals allowed, in the attribute's units. An end beyond every total is moved to just past them.
    pub fn units(&self, model: &Model) -> std::ops::RangeInclusive<i64> {
        let (scale, size) = (
            model.attributes.scale(self.attribute),
            i128::from(model.attributes.size(self.attribute)),
        );
        let min = self
            .min
            .map_or(-size, |min| min.ceil(scale).clamp(-size, size + 1));
        let max = self
            .max
            .map_or(size, |max| max.floor(scale).clamp(-size - 1, size));
        min as i64..=max as i64
    }
}

/// A whole number to maximise: the sum of each attribute's units times its factor.
#[derive(Clone, Debug, Default)]
pub struct Objective {
    pub factors: Vec<(usize, i128)>,
    /// One step of the whole number is `step × 10^-scale` to the caller. It is negative when minimising.
    step: i128,
    scale: u32,
    was_rounded: bool,
}

impl Objective {
    pub fn new(model: &Model, weights: &[(usize, Decimal)], maximises: bool) -> Result<Objective> {
        let was_rounded = weights
            .iter()
            .any(|(_, weight)| weight.scale() > Decimal::PLACES);
        let weights = weights
            .iter()
            .map(|&(attribute, weight)| (attribute, weight.rounded()));
        let weights = weights.filter(|&(attribute, weight)| {
            weight != Decimal::default() && model.attributes.size(attribute) > 0
        });
        let scale = weights
            .clone()
            .map(|(attribute, weight)| weight.scale() + model.attributes.scale(attribute))
            .max()
            .unwrap_or(0);
        let mut factors: Vec<(usize, i128)> = weights
            .map(|(attribute, weight)| {
                (
                    attribute,
                    weight.floor(scale - model.attributes.scale(attribute)),
                )
            })
            .collect();
        let sizes = factors.iter().map(|&(attribute, factor)| {
            factor
                .abs()
                .saturating_mul(model.attributes.size(attribute).into())
        });
        if sizes.fold(0, i128::saturating_add) > LARGEST_OBJECTIVE {
            return Err(Error::limit_exceeded(
                "the weighted objective could exceed 10^37 of its finest steps; use smaller weights",
            ));
        }
        let step = factors
            .iter()
            .fold(0, |gcd, (_, factor)| factor.gcd(&gcd))
            .max(1)
            * if maximises { 1 } else { -1 };
        factors.iter_mut().for_each(|(_, factor)| *factor /= step);
        Ok(Objective {
            factors,
            step,
            scale,
            was_rounded,
        })
    }

    /// One attribute's total, in its own units.
    pub fn total(model: &Model, attribute: usize, maximises: bool) -> Objective {
        let sign = if maximises { 1 } else { -1 };
        Objective {
            factors: vec![(attribute, sign)],
            step: sign,
            scale: model.attributes.scale(attribute),
            was_rounded: false,
        }
    }

    pub fn of(&self, totals: &[i64]) -> i128 {
        self.factors
            .iter()
            .map(|&(attribute, factor)| factor * i128::from(totals[attribute]))
            .sum()
    }

    /// The greatest value at or below `bound` that the attributes' divisors allow.
    pub fn reachable(&self, model: &Model, bound: i128) -> i128 {
        let steps = self
            .factors
            .iter()
            .map(|&(attribute, factor)| factor * i128::from(model.attributes.divisor(attribute)));
        bound - bound.rem_euclid(steps.fold(0, |gcd: i128, step| gcd.gcd(&step)).max(1))
    }

    /// A value as the caller sees it.
    pub fn decimal(&self, value: i128) -> Decimal {
        Decimal::new(value * self.step, self.scale)
    }

    pub fn warning(&self) -> Option<Warning> {
        self.was_rounded
            .then(|| Warning::new("rounded", "a weight was rounded at the ninth decimal place"))
    }
}
