//! The exact graph of a model with rows or uncompiled clauses: one path for each valid configuration, and no other.

use super::compiled::{Compiled, most_paths};
use super::dag::{Built, Census, ChoiceId, Graph};
use super::meter::Meter;
use super::partial::Uncompiled;
use super::row::Row;
use super::tuning::{GROWTH_FOR_A_TRY, SMALL};
use crate::model::Caps;

impl Compiled {
    /// Whether the graph is exact as it is.
    pub fn is_exact(&self) -> bool {
        self.rows.is_empty() && self.remainder.is_none()
    }

    /// It is made if the model is small, or if the graph stays small with the rows in it.
    pub fn exact_graph(&self, meter: &Meter) -> Built {
        let rows = [&self.rows[..], &self.converses].concat();
        let Some(remainder) = &self.remainder else {
            let census = || match (self.is_small, self.has_many_paths) {
                (true, _) => Census::Few,
                _ if !self.converses.is_empty() => self.graph.census(SMALL, &rows, meter),
                (_, true) => Census::Many,
                (_, false) => Census::Unknown,
            };
            let growth = self.graph.growth_for(&rows);
            return self.graph.meeting(&rows, growth, census, meter);
        };
        let is_large = self.has_many_paths
            && (self.converses.is_empty()
                || remainder.restricted.census(3 * SMALL, &rows, meter) == Census::Many);
        if is_large {
            return Built::TooHard;
        }
        let uncompiled = &remainder.uncompiled;
        compiled_at_length(uncompiled, meter)
            .and_then(|whole| with_rows(whole, &rows, meter))
            .or_else(|| self.listed(uncompiled, &rows, meter))
    }

    /// A partly compiled model is proven small by listing either its relaxation's paths or its clauses' solutions.
    fn listed(&self, uncompiled: &Uncompiled, rows: &[Row], meter: &Meter) -> Built {
        if !self.is_small {
            return Built::TooHard;
        }
        let most = most_paths(self.rows.len());
        if self.graph.census(most, rows, meter) != Census::Few {
            let whole = uncompiled.listed(most, meter);
            return whole.and_then(|whole| with_rows(whole, rows, meter));
        }
        let meets_clauses = |path: &[ChoiceId]| {
            let values = uncompiled.assignment(&self.graph.marks_on(path));
            uncompiled.broken(&values).is_empty()
        };
        self.graph.listed(most, rows, meets_clauses, meter)
    }
}

impl Graph {
    /// The paths that meet the rows, for one request. It always lists them if the graph is a small model's.
    ///
    /// `was_too_hard` says that some of the rows did not fit into the whole graph, so that only a short try is made.
    pub fn narrowed(&self, rows: &[Row], was_too_hard: bool, meter: &Meter) -> Built {
        let growth = match was_too_hard {
            true => GROWTH_FOR_A_TRY,
            false => self.growth_for(rows),
        };
        self.meeting(rows, growth, || self.census(SMALL, &[], meter), meter)
    }
}

/// The clauses under the usual budget, if they failed under a lower one.
fn compiled_at_length(uncompiled: &Uncompiled, meter: &Meter) -> Built {
    let usual = Caps::DEFAULT.compile_steps;
    if 10 * uncompiled.steps >= usual {
        return Built::TooHard;
    }
    uncompiled.graph(&uncompiled.clauses, usual, meter)
}

fn with_rows(whole: Graph, rows: &[Row], meter: &Meter) -> Built {
    if rows.is_empty() {
        return Built::Graph(whole);
    }
    let census = || whole.census(SMALL, rows, meter);
    whole.meeting(rows, whole.growth_for(rows), census, meter)
}
