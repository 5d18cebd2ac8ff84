//! Which limit a trade-off varies, and the requests that this makes.

use crate::model::{AttributeId, Decimal, Model};
use crate::solve::request::{Limit, Request, Side};

#[derive(Clone, Copy)]
pub struct Sweep {
    pub attribute: AttributeId,
    pub varies_maximum: bool,
    /// At least 2.
    pub points: usize,
}

impl Sweep {
    pub(super) fn side(self) -> Side {
        if self.varies_maximum {
            Side::Maximum
        } else {
            Side::Minimum
        }
    }

    /// The loosest level that the request's own limit on the attribute allows, if it has one.
    pub(super) fn own_ceiling(self, model: &Model, request: &Request) -> Option<i64> {
        let own = request.demands.limits[self.own_limit(request)?];
        Some(own.ceiling(model, self.side()))
    }

    /// From `first` to `last`, with no level twice.
    pub(super) fn even_levels(self, first: i128, last: i128) -> Vec<i128> {
        let intervals = self.points as i128 - 1;
        let level = |point| first + (last - first) * point / intervals;
        let mut levels: Vec<i128> = (0..=intervals).map(level).collect();
        levels.dedup();
        levels
    }

    /// The request with the varied side of the limit at `end`.
    pub(super) fn limited(self, request: &Request, end: Decimal) -> Request {
        let mut limited = request.clone();
        let limits = &mut limited.demands.limits;
        let own = match self.own_limit(request) {
            Some(position) => limits.remove(position),
            None => Limit {
                attribute: self.attribute,
                min: None,
                max: None,
            },
        };
        limits.push(own.with_end(self.side(), Some(end)));
        limited
    }

    /// Where the request's limits have one on the attribute.
    fn own_limit(self, request: &Request) -> Option<usize> {
        let mut limits = request.demands.limits.iter();
        limits.position(|limit| limit.attribute == self.attribute)
    }
}
