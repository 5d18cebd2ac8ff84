//! The flags that make up a request.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use indexmap::IndexMap;

use super::model_files::read_input;
use crate::api::Algorithm;
use crate::api::request::{Limit, Objective, SolveRequest};
use crate::formats::decode;
use crate::model::{Caps, Decimal, Error, Place, Result, shown};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Request")]
pub struct RequestFlags {
    /// A whole request as JSON, in place of the flags below
    #[arg(long, value_name = "FILE", conflicts_with_all = ["maximize", "minimize", "limit", "include", "exclude", "count", "value"])]
    request: Option<PathBuf>,
    /// An attribute, or ATTRIBUTE=WEIGHT given once for each
    #[arg(long, value_name = "ATTRIBUTE", conflicts_with = "minimize")]
    maximize: Vec<String>,
    /// As --maximize
    #[arg(long, value_name = "ATTRIBUTE")]
    minimize: Vec<String>,
    /// cpu=114 is a maximum, accuracy=0.9.. a minimum, and staff=1..2 both
    #[arg(long, value_name = "ATTRIBUTE=RANGE")]
    limit: Vec<String>,
    /// A feature that must be selected
    #[arg(long, value_name = "FEATURE")]
    include: Vec<String>,
    /// A feature that must not be selected
    #[arg(long, value_name = "FEATURE")]
    exclude: Vec<String>,
    /// Camera=2 is an exact number of instances, and Camera=1..3 a range
    #[arg(long, value_name = "FEATURE=RANGE")]
    count: Vec<String>,
    /// Disks=6 is the exact value of a feature with a range, and Disks=2..8 a span. Unselected counts as 0
    #[arg(long, value_name = "FEATURE=RANGE")]
    value: Vec<String>,
    /// auto, m-heu, c-heu, mmkp-exact or portfolio [default: auto]
    #[arg(long, conflicts_with = "request")]
    algorithm: Option<String>,
    /// Stop once this relative gap is proven; 0 asks for the optimum [default: 0.001]
    #[arg(long, conflicts_with = "request")]
    gap: Option<f64>,
    /// Keep improving for this long
    #[arg(long, value_name = "MS", conflicts_with = "request")]
    time_limit_ms: Option<u64>,
}

impl RequestFlags {
    pub fn request(&self, caps: &Caps) -> Result<SolveRequest> {
        match &self.request {
            Some(path) => read_request(path, caps).map_err(|error| error.at(file_place(path))),
            None => self.build(),
        }
    }

    /// An error with a pointer is about the request. That leads into the request's file, and means nothing for flags.
    pub fn blame(&self, mut error: Error) -> Error {
        if error.place.pointer.is_some() {
            error.place = match &self.request {
                Some(path) => error.place.within(file_place(path)),
                None => Place::default(),
            };
        }
        error
    }

    fn build(&self) -> Result<SolveRequest> {
        let mut request = if self.minimize.is_empty() {
            SolveRequest::new().maximize(objective(&self.maximize)?)
        } else {
            SolveRequest::new().minimize(objective(&self.minimize)?)
        };
        for (attribute, amount) in amounts(&self.limit)? {
            request = request.limit(attribute, amount.limit());
        }
        for (feature, amount) in amounts(&self.count)? {
            request = request.count(feature, amount.count()?);
        }
        for (feature, amount) in amounts(&self.value)? {
            request = request.value(feature, amount.span());
        }
        request = self.include.iter().fold(request, SolveRequest::include);
        request = self.exclude.iter().fold(request, SolveRequest::exclude);
        if let Some(name) = &self.algorithm {
            request = request.algorithm(Algorithm::named(name)?);
        }
        if let Some(gap) = self.gap {
            request = request.gap(gap);
        }
        if let Some(limit) = self.time_limit_ms {
            request = request.time_limit(Duration::from_millis(limit));
        }
        Ok(request)
    }
}

fn file_place(path: &Path) -> Place {
    Place::in_file(&path.to_string_lossy())
}

fn read_request(path: &Path, caps: &Caps) -> Result<SolveRequest> {
    let mut room = caps.model_bytes;
    let (text, _) = decode(read_input(path, caps)?, &mut room)?;
    SolveRequest::parse(text.as_bytes(), caps)
}

/// Each flag is `name`, which has the weight 1, or `name=weight`.
fn objective(flags: &[String]) -> Result<Objective> {
    if flags.is_empty() {
        return Err(Error::invalid_request(
            "give --maximize, --minimize or --request",
        ));
    }
    let mut weights = IndexMap::new();
    for flag in flags {
        let (attribute, weight) = flag.rsplit_once('=').unwrap_or((flag, "1"));
        let weight = Decimal::parse(weight.trim())
            .ok_or_else(|| Error::invalid_request(format!("{} is not NAME=NUMBER", shown(flag))))?;
        if weights.insert(attribute, weight).is_some() {
            return Err(given_twice(attribute));
        }
    }
    Ok(Objective::weighted(weights))
}

/// What `--limit`, `--count` or `--value` says of one name.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Amount {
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
    fn limit(self) -> Limit {
        match self {
            Amount::Number(max) => Limit::from(..=max),
            Amount::Range(range) => range,
        }
    }

    /// A number is exact.
    fn span(self) -> Limit {
        match self {
            Amount::Number(value) => Limit::from(value..=value),
            Amount::Range(range) => range,
        }
    }

    /// A number is exact.
    fn count(self) -> Result<RangeInclusive<u32>> {
        Ok(match self {
            Amount::Number(count) => whole(count)?..=whole(count)?,
            Amount::Range(range) => {
                range.min.map_or(Ok(0), whole)?..=range.max.map_or(Ok(u32::MAX), whole)?
            }
        })
    }
}

fn amounts(flags: &[String]) -> Result<IndexMap<&str, Amount>> {
    let mut amounts: IndexMap<&str, Amount> = IndexMap::new();
    for flag in flags {
        let Some((name, mut amount)) = Amount::parse(flag) else {
            let detail = format!("{} is not NAME=NUMBER or NAME=MIN..MAX", shown(flag));
            return Err(Error::invalid_request(detail));
        };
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

fn given_twice(name: &str) -> Error {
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
