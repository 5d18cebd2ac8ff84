//! Reads flags such as `cpu=114` and `Disks=2..8`.

use std::ops::RangeInclusive;

use indexmap::IndexMap;

use crate::api::request::Limit;
use crate::model::{Decimal, Error, Result, shown};

/// What `--limit`, `--count` or `--value` says of one name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Amount {
    Number(Decimal),
    Range(Limit),
}

impl Amount {
    /// Reads `name=5`, `name=1..2`, `name=1..`, `name=..2`, `name>=1` or `name<=2`.
    fn parse(flag: &str) -> Option<(&str, Amount)> {
        let (name, value) = flag.rsplit_once('=')?;
        let (name, (min, max)) = if let Some(name) = name.strip_suffix('>') {
            (name, (value, ""))
        } else if let Some(name) = name.strip_suffix('<') {
            (name, ("", value))
        } else if let Some(ends) = value.split_once("..") {
            (name, ends)
        } else {
            return Some((name, Amount::Number(Decimal::parse(value.trim())?)));
        };
        let mut range = Limit::default();
        if !min.is_empty() {
            range.min = Some(Decimal::parse(min.trim())?);
        }
        if !max.is_empty() {
            range.max = Some(Decimal::parse(max.trim())?);
        }
        Some((name, Amount::Range(range)))
    }

    /// Two flags may give one end each. `None` if one of them would be lost.
    fn joined(self, other: Amount) -> Option<Amount> {
        let (Amount::Range(first), Amount::Range(second)) = (self, other) else {
            return None;
        };
        if first.min.and(second.min).is_some() || first.max.and(second.max).is_some() {
            return None;
        }
        Some(Amount::Range(Limit {
            min: first.min.or(second.min),
            max: first.max.or(second.max),
        }))
    }

    /// A number is a maximum.
    pub fn limit(self) -> Limit {
        match self {
            Amount::Number(max) => Limit::from(..=max),
            Amount::Range(range) => range,
        }
    }

    /// A number is exact.
    pub fn span(self) -> Limit {
        match self {
            Amount::Number(value) => Limit::from(value..=value),
            Amount::Range(range) => range,
        }
    }

    /// A number is exact.
    pub fn count(self) -> Result<RangeInclusive<u32>> {
        Ok(match self {
            Amount::Number(count) => whole(count)?..=whole(count)?,
            Amount::Range(range) => {
                range.min.map_or(Ok(0), whole)?..=range.max.map_or(Ok(u32::MAX), whole)?
            }
        })
    }
}

pub fn amount(flag: &str) -> Result<(&str, Amount)> {
    Amount::parse(flag).ok_or_else(|| {
        let detail = format!("{} is not NAME=NUMBER or NAME=MIN..MAX", shown(flag));
        Error::invalid_request(detail)
    })
}

pub fn amounts(flags: &[String]) -> Result<IndexMap<&str, Amount>> {
    let mut amounts: IndexMap<&str, Amount> = IndexMap::new();
    for flag in flags {
        let (name, mut amount) = amount(flag)?;
        if let Some(earlier) = amounts.get(name) {
            amount = earlier.joined(amount).ok_or_else(|| given_twice(name))?;
        }
        amounts.insert(name, amount);
    }
    Ok(amounts)
}

/// A count too large for a `u32` is past every cardinality anyway.
fn whole(count: Decimal) -> Result<u32> {
    let floor = count.floor(0);
    if floor < 0 || floor != count.ceil(0) {
        let detail = format!("expected a whole number of 0 or more, but found {count}");
        return Err(Error::invalid_request(detail));
    }
    Ok(floor.try_into().unwrap_or(u32::MAX))
}

pub fn given_twice(name: &str) -> Error {
    Error::invalid_request(format!(
        "{} is given twice; write a range as NAME=MIN..MAX",
        shown(name)
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn amount_of(flags: &[&str]) -> Result<Amount> {
        let flags: Vec<String> = flags.iter().map(|&flag| flag.to_owned()).collect();
        Ok(amounts(&flags)?["a"])
    }

    #[test]
    fn two_flags_may_give_one_end_each_and_never_the_same_end() {
        let both = Amount::Range(Limit::from(1..=2));
        assert_eq!(amount_of(&["a=1..2"]), Ok(both));
        assert_eq!(amount_of(&["a>=1", "a<=2"]), Ok(both));
        assert_eq!(amount_of(&["a=..2", "b=7", "a=1.."]), Ok(both));
        for flags in [["a=1", "a=2"], ["a<=1", "a=..2"], ["a=2", "a>=1"]] {
            assert_eq!(amount_of(&flags), Err(given_twice("a")));
        }
    }

    #[test]
    fn a_count_is_whole_and_a_number_is_exact() {
        let count = |flag| amount_of(&[flag])?.count();
        assert_eq!(count("a=2.0"), Ok(2..=2));
        assert_eq!(count("a=1.."), Ok(1..=u32::MAX));
        assert_eq!(count("a<=1e30"), Ok(0..=u32::MAX));
        assert!(count("a=1.5").is_err() && count("a=-1..").is_err());
    }
}
