//! The state of the search of one problem, the whole or a kernel: its open branches, and what each stage has taken.

use super::aim::Effort;
use super::heuristics::Kernels;
use super::proof::{Collapsing, OpenBranches};
use super::share::Share;
use crate::graph::Meter;
use crate::solve::tuning::shares;

pub struct Tree {
    pub effort: Effort,
    pub first_step: u64,
    pub open: OpenBranches,
    pub narrow_beams: Share,
    pub wide_beams: Share,
    /// Of the last wide beam.
    pub beam_width: usize,
    /// Only the tries that fail are charged.
    pub exhausting: Share,
    /// Only the tries that gain little are charged.
    pub fixing: Share,
    /// A kernel has none of its own.
    pub kernels: Option<Kernels>,
    pub collapsing: Collapsing,
}

impl Tree {
    pub fn new(effort: Effort, kernels: Option<Kernels>, meter: &Meter) -> Tree {
        Tree {
            effort,
            first_step: meter.steps(),
            open: OpenBranches::default(),
            narrow_beams: Share::new(shares::NARROW_BEAMS),
            wide_beams: Share::new(shares::WIDE_BEAMS),
            beam_width: 0,
            fixing: Share::new(shares::FIXING),
            exhausting: Share::new(shares::EXHAUSTING),
            kernels,
            collapsing: Collapsing::default(),
        }
    }
}
