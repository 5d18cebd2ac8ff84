//! The flags that say what must hold, which `solve`, `preview` and `propagate` share.

use clap::Args;

use super::amounts::amounts;
use crate::api::request::{PropagateRequest, SolveRequest};
use crate::model::Result;

#[derive(Args, Default, PartialEq)]
pub struct DemandFlags {
    /// cpu=114 is a maximum, accuracy=0.9.. a minimum, and staff=1..2 both
    #[arg(long, conflicts_with = "request", value_name = "ATTRIBUTE=RANGE")]
    limit: Vec<String>,
    /// A feature that must be selected
    #[arg(long, conflicts_with = "request", value_name = "FEATURE")]
    include: Vec<String>,
    /// A feature that must not be selected
    #[arg(long, conflicts_with = "request", value_name = "FEATURE")]
    exclude: Vec<String>,
    /// Camera=2 is an exact number of instances, and Camera=1..3 a range
    #[arg(long, conflicts_with = "request", value_name = "FEATURE=RANGE")]
    count: Vec<String>,
    /// Disks=6 is the exact value of a feature with a range, and Disks=2..8 a span. Unselected counts as 0
    #[arg(long, conflicts_with = "request", value_name = "FEATURE=RANGE")]
    value: Vec<String>,
}

/// The two kinds of request have these methods alike, but share no trait.
macro_rules! demanding {
    ($flags:expr, $request:expr) => {{
        let mut request = $request;
        for (attribute, amount) in amounts(&$flags.limit)? {
            request = request.limit(attribute, amount.limit());
        }
        for (feature, amount) in amounts(&$flags.count)? {
            request = request.count(feature, amount.count()?);
        }
        for (feature, amount) in amounts(&$flags.value)? {
            request = request.value(feature, amount.span());
        }
        for feature in &$flags.include {
            request = request.include(feature);
        }
        for feature in &$flags.exclude {
            request = request.exclude(feature);
        }
        Ok(request)
    }};
}

impl DemandFlags {
    pub fn for_solve(&self) -> Result<SolveRequest> {
        demanding!(self, SolveRequest::new())
    }

    pub fn for_propagate(&self) -> Result<PropagateRequest> {
        demanding!(self, PropagateRequest::new())
    }
}
