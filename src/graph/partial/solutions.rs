//! Lists the solutions of the uncompiled clauses with the SAT solver, where they are few.

use super::uncompiled::Uncompiled;
use crate::graph::dag::{Built, Part, Trie};
use crate::graph::meter::Meter;
use crate::graph::sat::{Assignment, Lit};
use crate::graph::tuning::FIRST_SOLUTION_DECISIONS;
use crate::model::Caps;

impl Uncompiled {
    /// Whether the clauses are proven to have at most `most` solutions.
    pub fn has_at_most(&self, most: u64, meter: &Meter) -> bool {
        self.list(most, meter, |_| {})
    }

    /// The whole model's graph. It is too hard if the clauses have more than `most` solutions.
    pub fn listed(&self, most: u64, meter: &Meter) -> Built {
        // Each is its literals that add something, and then `None`, so that none is the beginning of another.
        let mut solutions: Vec<Vec<Option<Lit>>> = Vec::new();
        let note = |values: &Assignment| {
            let lits = self.marked().map(|own| Lit::new(own, values[own]));
            let chosen = lits.filter(|&lit| self.payloads[lit].size() > 0);
            solutions.push(chosen.map(Some).chain([None]).collect());
        };
        if !self.list(most, meter, note) {
            return Built::TooHard;
        }
        solutions.sort_unstable();
        let mut builder = self.builder.clone();
        let mut trie = Trie::new(&mut builder, |step: Option<Lit>| {
            step.map_or_else(Part::default, |lit| self.payloads[lit].clone())
        });
        for solution in &solutions {
            if meter.stop.is_requested() {
                return Built::TooHard;
            }
            trie.add(solution);
        }
        trie.finish().map_or(Built::Empty, |node| {
            Built::Graph(builder.finish(&self.rest.with(&Part::node(node))))
        })
    }

    /// Shows `see` each solution. Returns whether those were all, and at most `most`.
    fn list(&self, most: u64, meter: &Meter, mut see: impl FnMut(&Assignment)) -> bool {
        let mut sat = self.solver(None, meter);
        let end = meter.steps() + 10 * Caps::DEFAULT.compile_steps;
        for _ in 0..=most {
            let verdict = sat.solve(&[], FIRST_SOLUTION_DECISIONS / 100, meter);
            match verdict.filter(|_| meter.steps() < end) {
                Some(true) => {
                    let values = sat.assignment();
                    see(&values);
                    let differs = |variable| Lit::new(variable, !values[variable]);
                    sat.add(self.marked().map(differs));
                }
                verdict => return verdict.is_some(),
            }
        }
        false
    }
}
