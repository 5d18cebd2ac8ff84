//! What a search starts from, and what it has found out.

use crate::graph::Mark;
use crate::mmkp::Filter;
use crate::solve::request::Algorithm;
use crate::solve::search::StoppedBy;

/// A selection that meets a query.
#[derive(Clone, Debug)]
pub struct Solution {
    pub value: i128,
    pub marks: Vec<Mark>,
}

/// What a like request has left to start from.
#[derive(Clone, Default)]
pub struct WarmStart {
    /// It must meet the query.
    pub incumbent: Option<Solution>,
    pub multipliers: Option<Vec<f64>>,
}

/// What is known about a query's optimum.
#[derive(Clone, Debug)]
pub struct Progress {
    /// The best solution found.
    pub incumbent: Option<Solution>,
    /// Nothing is worth more. `None` proves that there is no solution.
    pub bound: Option<i128>,
    /// The Lagrange multipliers with the lowest bound.
    pub multipliers: Option<Vec<f64>>,
    /// The cached algorithm that found the incumbent, and the MMKP that it ran on.
    pub winner: Option<(Algorithm, Filter)>,
    pub stopped_by: StoppedBy,
}

/// Whether anything meets some conditions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feasibility {
    Feasible,
    Infeasible,
    /// The search gave up.
    Unknown,
}

impl Progress {
    pub const INFEASIBLE: Progress = Progress {
        incumbent: None,
        bound: None,
        multipliers: None,
        winner: None,
        stopped_by: StoppedBy::Exhausted,
    };

    /// The incumbent's value.
    pub fn value(&self) -> Option<i128> {
        self.incumbent.as_ref().map(|incumbent| incumbent.value)
    }

    /// Goes on with another search, which starts from what this one has found. The lower of their bounds holds.
    pub fn continued(self, search: impl FnOnce(WarmStart) -> Progress) -> Progress {
        let next = search(WarmStart {
            incumbent: self.incumbent,
            multipliers: self.multipliers,
        });
        Progress {
            bound: next.bound.min(self.bound),
            ..next
        }
    }

    pub fn feasibility(&self) -> Feasibility {
        match (&self.incumbent, self.bound) {
            (Some(_), _) => Feasibility::Feasible,
            (None, None) => Feasibility::Infeasible,
            (None, Some(_)) => Feasibility::Unknown,
        }
    }
}

impl Feasibility {
    /// What a SAT solver's verdict means.
    pub fn of_verdict(is_satisfiable: Option<bool>) -> Feasibility {
        match is_satisfiable {
            Some(true) => Feasibility::Feasible,
            Some(false) => Feasibility::Infeasible,
            None => Feasibility::Unknown,
        }
    }
}
