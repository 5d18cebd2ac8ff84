//! The flags that make up the request of a solve.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use indexmap::IndexMap;

use super::amounts::{amount, given_twice};
use super::demand_flags::DemandFlags;
use super::request_file::{RequestFile, read_product};
use crate::api::Algorithm;
use crate::api::request::{Basket, Objective, SolveRequest, Wish};
use crate::model::{Caps, Decimal, Error, Place, Result, shown};

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Request")]
pub struct RequestFlags {
    #[command(flatten)]
    pub file: RequestFile,
    /// An attribute, or ATTRIBUTE=WEIGHT given once for each. With no objective, any valid product will do
    #[arg(long, value_name = "ATTRIBUTE", conflicts_with_all = ["minimize", "request"])]
    maximize: Vec<String>,
    /// As --maximize
    #[arg(long, value_name = "ATTRIBUTE", conflicts_with = "request")]
    minimize: Vec<String>,
    #[command(flatten)]
    demands: DemandFlags,
    /// Kept if it can be, the most important first: a feature, exclude:FEATURE, value:Disks=6, count:Camera=2,
    /// limit:price=900, or several at once as JSON
    #[arg(long, value_name = "WISH", conflicts_with = "request")]
    prefer: Vec<String>,
    /// Make the fewest changes to a basket, to an answer saved with --json, or to the defaults
    #[arg(long, value_name = "FILE|default", conflicts_with = "request")]
    near: Option<PathBuf>,
    /// Allow this many changes to --near, and do not minimise them
    #[arg(long, value_name = "N", requires = "near", conflicts_with = "request")]
    max_changes: Option<u32>,
    /// Breaks ties: minimize:price, or with weights maximize:speed=2,range=1
    #[arg(long, value_name = "SENSE:ATTRIBUTE", conflicts_with = "request")]
    then: Vec<String>,
    /// Also find this many next best products
    #[arg(long, value_name = "N", conflicts_with = "request")]
    alternatives: Option<u32>,
    /// Each alternative differs from every earlier product in this many features or more [default: 1]
    #[arg(
        long,
        value_name = "N",
        requires = "alternatives",
        conflicts_with = "request"
    )]
    differ: Option<u32>,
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
        let from_file = self.file.read(caps, SolveRequest::parse);
        from_file.unwrap_or_else(|| self.build(caps))
    }

    fn build(&self, caps: &Caps) -> Result<SolveRequest> {
        let mut request = self.with_preferences(self.demands.for_solve()?, caps)?;
        if !self.maximize.is_empty() {
            request = request.maximize(objective(&self.maximize)?);
        }
        if !self.minimize.is_empty() {
            request = request.minimize(objective(&self.minimize)?);
        }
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

    fn with_preferences(&self, mut request: SolveRequest, caps: &Caps) -> Result<SolveRequest> {
        for flag in &self.prefer {
            request = request.prefer(wish(flag, caps)?);
        }
        if let Some(path) = &self.near {
            request = request.near(basket(path, caps)?);
        }
        if let Some(most) = self.max_changes {
            request = request.max_changes(most);
        }
        for flag in &self.then {
            request = with_tie_break(request, flag)?;
        }
        if let Some(count) = self.alternatives {
            request = request.alternatives(count, self.differ.unwrap_or(1));
        }
        Ok(request)
    }
}

fn wish(flag: &str, caps: &Caps) -> Result<Wish> {
    if flag.starts_with('{') {
        let wish = Wish::parse(flag.as_bytes(), caps);
        return wish.map_err(|error| error.at(Place::in_file("--prefer")));
    }
    let wish = Wish::new();
    Ok(match flag.split_once(':') {
        Some(("include", feature)) => wish.include(feature),
        Some(("exclude", feature)) => wish.exclude(feature),
        Some(("value", rest)) => {
            let (feature, amount) = amount(rest)?;
            wish.value(feature, amount.span())
        }
        Some(("count", rest)) => {
            let (feature, amount) = amount(rest)?;
            wish.count(feature, amount.count()?)
        }
        Some(("limit", rest)) => {
            let (attribute, amount) = amount(rest)?;
            wish.limit(attribute, amount.limit())
        }
        _ => wish.include(flag),
    })
}

fn basket(path: &Path, caps: &Caps) -> Result<Basket> {
    if path.as_os_str() == "default" {
        return Ok(Basket::defaults());
    }
    read_product(path, &["selected", "values", "counts"], caps, Basket::parse)
}

fn with_tie_break(request: SolveRequest, flag: &str) -> Result<SolveRequest> {
    // Without weights there is one attribute, whose name may have a comma.
    let weighted = |text: &str| match text.contains('=') {
        true => objective(&Vec::from_iter(text.split(','))),
        false => objective(&[text]),
    };
    match flag.split_once(':') {
        Some(("maximize", rest)) => Ok(request.then_maximize(weighted(rest)?)),
        Some(("minimize", rest)) => Ok(request.then_minimize(weighted(rest)?)),
        _ => Err(Error::invalid_request(format!(
            "{} is not maximize:ATTRIBUTE or minimize:ATTRIBUTE",
            shown(flag)
        ))),
    }
}

/// Each flag is `name`, which has the weight 1, or `name=weight`.
fn objective(flags: &[impl AsRef<str>]) -> Result<Objective> {
    let mut weights = IndexMap::new();
    for flag in flags.iter().map(AsRef::as_ref) {
        let (attribute, weight) = flag.rsplit_once('=').unwrap_or((flag, "1"));
        let weight = Decimal::parse(weight.trim())
            .ok_or_else(|| Error::invalid_request(format!("{} is not NAME=NUMBER", shown(flag))))?;
        if weights.insert(attribute, weight).is_some() {
            return Err(given_twice(attribute));
        }
    }
    Ok(Objective::weighted(weights))
}
