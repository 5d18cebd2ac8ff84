//! A part of the search that is still open, and when its bound has stopped falling.

use std::cmp::Ordering;
use std::rc::Rc;

use crate::graph::{Graph, Lit};
use crate::solve::search::Point;
use crate::solve::tuning::partial as tuning;

/// The configurations with some relevant variables fixed. The highest bound is explored first.
#[derive(Clone)]
pub struct Branch {
    pub bound: i128,
    pub fixed: Vec<Lit>,
    /// Where its relaxation goes on from.
    pub point: Rc<Point>,
    /// A graph that holds all of it that matters, once that compiles.
    pub graph: Option<Rc<Graph>>,
    /// How often the graph has been searched.
    pub tries: u32,
    /// Its lowest bound after each of its rounds, before rounding down.
    history: Vec<f64>,
    /// 0 for the whole problem. Among equal bounds, the highest number goes first.
    number: u64,
}

impl Branch {
    pub fn root(bound: i128, point: Point) -> Branch {
        Branch {
            bound,
            fixed: Vec::new(),
            point: Rc::new(point),
            graph: None,
            tries: 0,
            history: Vec::new(),
            number: 0,
        }
    }

    /// Takes in the bound that a round has proven.
    pub fn note(&mut self, bound: f64) {
        self.bound = self.bound.min(bound.floor() as i128);
        let lowest = self.history.last().map_or(bound, |last| last.min(bound));
        self.history.push(lowest);
    }

    /// Whether more rounds are unlikely to close it.
    pub fn has_stalled(&self, target: i128, has_answer: bool) -> bool {
        let rounds = match self.number {
            0 => tuning::STALLED_ROUNDS,
            _ => tuning::STALLED_ROUNDS_OF_A_HALF,
        };
        let (Some(latest), Some(earlier)) =
            (self.history.last(), self.history.iter().nth_back(rounds))
        else {
            return false;
        };
        let mut missing = latest - target as f64;
        if !has_answer {
            missing = missing.min(tuning::UNANSWERED_GAP * latest.abs());
        }
        earlier - latest <= tuning::STALLED_SHARE * (missing + 1.0)
    }

    /// The half with the `likely` literal is explored first. `round` must be higher for each split.
    pub fn halves(self, likely: Lit, round: u64) -> [Branch; 2] {
        [(!likely, 2 * round), (likely, 2 * round + 1)].map(|(lit, number)| Branch {
            fixed: [&self.fixed[..], &[lit]].concat(),
            history: Vec::new(),
            number,
            ..self.clone()
        })
    }
}

impl Ord for Branch {
    fn cmp(&self, other: &Branch) -> Ordering {
        (self.bound, self.number).cmp(&(other.bound, other.number))
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Branch) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Branch) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch {}
