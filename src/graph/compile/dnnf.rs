//! Compiles one component to decision-DNNF: decide a variable, propagate, split the rest, and cache each residual.

use rustc_hash::FxHashMap;

use super::components::Component;
use super::order::elimination_order;
use super::splitter::{Residual, Split, Splitter};
use crate::graph::dag::{Builder, NodeId, Part};
use crate::graph::meter::Meter;
use crate::graph::sat::{Clauses, Lit, Propagator, Var};
use crate::model::{Id, IdSlice, IdVec, filled};

#[derive(Clone, Copy)]
pub enum Compilation {
    Node(NodeId),
    Unsatisfiable,
    /// The steps ran out. The builder is as it was.
    TooHard,
}

/// `payloads` has what each variable of the larger problem adds. The work ends when the meter reaches `end`.
pub fn compile_component(
    component: &Component,
    payloads: &IdSlice<Var, Part>,
    builder: &mut Builder,
    end: u64,
    meter: &Meter,
) -> Compilation {
    let count = component.variables.len();
    let Some(order) = elimination_order(count, &component.clauses, end, meter) else {
        return Compilation::TooHard;
    };
    // Numbered by rank, a residual's last variable is the one to decide.
    let mut ranks: IdVec<Var, Var> = filled(Var::default(), count);
    for (rank, &variable) in Var::first(count).zip(&order) {
        ranks[variable] = rank;
    }
    let mut clauses = Clauses::default();
    for clause in component.clauses.iter() {
        clauses.push(clause.iter().map(|lit| lit.renumbered(&ranks)));
    }
    let Some(propagator) = Propagator::new(count, &clauses) else {
        return Compilation::Unsatisfiable;
    };
    let nodes_before = builder.node_count();
    let mut compiler = Compiler {
        payloads: order
            .iter()
            .map(|&variable| &payloads[component.variables[variable]])
            .collect(),
        splitter: Splitter::new(count, &propagator),
        free_nodes: filled(None, count),
        cache: FxHashMap::default(),
        propagator,
        builder,
    };
    let whole = Residual {
        variables: Var::first(count).collect(),
        shortened: Vec::new(),
    };
    let outcome = compiler.run(whole, end, meter);
    if !matches!(outcome, Compilation::Node(_)) {
        builder.truncate(nodes_before);
    }
    outcome
}

/// A choice under construction.
struct Branch {
    part: Part,
    /// Those that it still needs nodes for.
    residuals: Vec<Residual>,
}

/// A residual whose node is being made.
struct Frame {
    residual: Residual,
    trail_length: usize,
    /// The decisions yet to be tried, the last first. Exactly one of all is true in each solution.
    untried: Vec<Lit>,
    choices: Vec<Part>,
    branch: Option<Branch>,
}

impl Frame {
    /// Gives the branch the node of a residual, or drops it if the residual has no solution.
    fn receive(&mut self, node: Option<NodeId>) {
        match (node, &mut self.branch) {
            (Some(node), Some(branch)) => branch.part.nodes.push(node),
            _ => self.branch = None,
        }
    }
}

struct Compiler<'a> {
    propagator: Propagator,
    payloads: IdVec<Var, &'a Part>,
    builder: &'a mut Builder,
    splitter: Splitter,
    free_nodes: IdVec<Var, Option<NodeId>>,
    /// `None` for a residual with no solution.
    cache: FxHashMap<Residual, Option<NodeId>>,
}

impl Compiler<'_> {
    fn run(&mut self, whole: Residual, end: u64, meter: &Meter) -> Compilation {
        let mut frame = self.open(whole);
        let mut outer: Vec<Frame> = Vec::new();
        loop {
            meter.spend(std::mem::take(&mut self.propagator.steps));
            if meter.steps() > end || meter.is_interrupted() {
                return Compilation::TooHard;
            }
            if let Some(branch) = &mut frame.branch {
                match branch.residuals.pop() {
                    None => frame
                        .choices
                        .extend(frame.branch.take().map(|branch| branch.part)),
                    Some(residual) if let Some(&node) = self.cache.get(&residual) => {
                        frame.receive(node)
                    }
                    Some(residual) => {
                        outer.push(std::mem::replace(&mut frame, self.open(residual)))
                    }
                }
                continue;
            }
            self.propagator.undo(frame.trail_length);
            if let Some(decision) = frame.untried.pop() {
                frame.branch = self.decide(&frame.residual, decision);
                continue;
            }
            let node = (!frame.choices.is_empty()).then(|| self.builder.node(&frame.choices));
            let Some(parent) = outer.pop() else {
                return node.map_or(Compilation::Unsatisfiable, Compilation::Node);
            };
            self.cache
                .insert(std::mem::replace(&mut frame, parent).residual, node);
            frame.receive(node);
        }
    }

    fn open(&self, residual: Residual) -> Frame {
        let last = residual.variables.last().copied().unwrap_or_default();
        Frame {
            residual,
            trail_length: self.propagator.trail.len(),
            untried: vec![Lit::new(last, true), Lit::new(last, false)],
            choices: Vec::new(),
            branch: None,
        }
    }

    /// What the decision selects, and what it leaves. `None` after a conflict.
    fn decide(&mut self, residual: &Residual, decision: Lit) -> Option<Branch> {
        let before = self.propagator.trail.len();
        if !self.propagator.assume(decision) {
            return None;
        }
        let mut part = Part::default();
        for lit in self.propagator.trail[before..]
            .iter()
            .filter(|lit| lit.is_positive())
        {
            part.add(self.payloads[lit.variable()]);
        }
        let Split { residuals, free } = self.splitter.split(&residual.variables, &self.propagator);
        for variable in free {
            part.nodes.extend(self.free_node(variable));
        }
        // The constant stands for allocating and hashing.
        let overhead = 40 + 20 * residuals.len() + residual.variables.len() + 4 * part.size();
        self.propagator.steps += std::mem::take(&mut self.splitter.steps) + overhead as u64;
        Some(Branch { part, residuals })
    }

    /// The node for a variable that may be either way, unless that makes no difference.
    fn free_node(&mut self, variable: Var) -> Option<NodeId> {
        let payload = Some(self.payloads[variable]).filter(|payload| payload.size() > 0)?;
        Some(
            *self.free_nodes[variable]
                .get_or_insert_with(|| self.builder.node([&Part::default(), payload])),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::compile::divide;
    use crate::graph::slots::Mark;
    use crate::graph::testing::{random_clauses, selections, solutions};

    fn compiled_selections(variables: usize, clauses: &Clauses) -> Vec<Vec<Mark>> {
        let meter = Meter::default();
        let payloads: IdVec<Var, Part> = Mark::first(variables).map(Part::mark).collect();
        let Some(division) = divide(variables, clauses, true, &meter) else {
            return Vec::new();
        };
        let mut builder = Builder::default();
        let mut root = division.part(&payloads, &mut builder);
        for component in &division.components {
            match compile_component(component, &payloads, &mut builder, u64::MAX, &meter) {
                Compilation::Node(node) => root.nodes.push(node),
                _ => return Vec::new(),
            }
        }
        selections(&builder.finish(&root))
    }

    #[test]
    fn each_solution_is_one_path() {
        for seed in 0..200 {
            let clauses = random_clauses(
                10,
                4 + seed as usize % 16,
                &mut fastrand::Rng::with_seed(seed),
            );
            let marks = |values: &crate::graph::Assignment| {
                Mark::first(10)
                    .filter(|mark| values.raw[mark.index()])
                    .collect()
            };
            let mut expected: Vec<Vec<Mark>> = solutions(10, &clauses).iter().map(marks).collect();
            expected.sort_unstable();
            assert_eq!(compiled_selections(10, &clauses), expected, "seed {seed}");
        }
    }
}
