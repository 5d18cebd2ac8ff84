//! Compiles one component to decision-DNNF: decide a variable, propagate, divide the rest, and cache each piece.

use rustc_hash::FxHashMap;

use super::builder::{Builder, Part};
use super::cnf::Lit;
use super::components::Component;
use super::meter::Meter;
use super::order::elimination_order;
use super::pieces::{Piece, Splitter};
use super::propagator::Propagator;
use crate::model::{Lists, NONE};

pub enum Compilation {
    Node(u32),
    Unsatisfiable,
    /// The steps ran out. The builder is as it was.
    TooHard,
}

/// `payloads` has what each variable of the larger problem adds. The work ends when the meter reaches `end`.
pub fn compile(
    component: &Component,
    payloads: &[Part],
    builder: &mut Builder,
    end: u64,
    meter: &Meter,
) -> Compilation {
    let count = component.variables.len();
    let Some(order) = elimination_order(count, &component.clauses, end, meter) else {
        return Compilation::TooHard;
    };
    let mut ranks = vec![0; count];
    order
        .iter()
        .enumerate()
        .for_each(|(rank, &variable)| ranks[variable as usize] = rank);
    let mut clauses = Lists::default();
    for clause in component.clauses.iter() {
        clauses.push(
            clause
                .iter()
                .map(|lit| Lit::new(ranks[lit.variable()], lit.is_positive())),
        );
    }
    let Some(propagator) = Propagator::new(count, &clauses) else {
        return Compilation::Unsatisfiable;
    };
    let nodes_before = builder.node_count();
    let mut compiler = Compiler {
        payloads: order
            .iter()
            .map(|&variable| &payloads[component.variables[variable as usize] as usize])
            .collect(),
        splitter: Splitter::new(count, &propagator),
        free_nodes: vec![NONE; count],
        cache: FxHashMap::default(),
        propagator,
        builder,
    };
    let outcome = compiler.run(
        Piece {
            variables: (0..count as u32).collect(),
            shortened: Vec::new(),
        },
        end,
        meter,
    );
    if !matches!(outcome, Compilation::Node(_)) {
        builder.truncate(nodes_before);
    }
    outcome
}

/// A piece whose last variable is being tried both ways.
struct Frame {
    piece: Piece,
    trail_length: usize,
    tried: usize,
    choices: Vec<Part>,
    /// The choice under construction, and the pieces that it still needs.
    branch: Option<(Part, Vec<Piece>)>,
}

struct Compiler<'a> {
    propagator: Propagator,
    payloads: Vec<&'a Part>,
    builder: &'a mut Builder,
    splitter: Splitter,
    free_nodes: Vec<u32>,
    /// `None` for a piece with no solution.
    cache: FxHashMap<Piece, Option<u32>>,
}

impl Compiler<'_> {
    fn run(&mut self, whole: Piece, end: u64, meter: &Meter) -> Compilation {
        let open = |piece, trail_length| Frame {
            piece,
            trail_length,
            tried: 0,
            choices: Vec::new(),
            branch: None,
        };
        let mut stack = vec![open(whole, 0)];
        let mut finished = None;
        while let Some(frame) = stack.last_mut() {
            meter.spend(std::mem::take(&mut self.propagator.steps));
            if meter.steps() > end || meter.is_interrupted() {
                return Compilation::TooHard;
            }
            match (finished.take(), &mut frame.branch) {
                (Some(None), branch) => *branch = None,
                (Some(Some(node)), Some((part, _))) => part.nodes.push(node),
                (_, Some((part, pieces))) => match pieces.pop() {
                    Some(piece) => match self.cache.get(&piece) {
                        Some(&known) => finished = Some(known),
                        None => stack.push(open(piece, self.propagator.trail.len())),
                    },
                    None => {
                        frame.choices.push(std::mem::take(part));
                        frame.branch = None;
                    }
                },
                (_, None) if frame.tried < 2 => {
                    self.propagator.undo(frame.trail_length);
                    frame.branch = self.decide(&frame.piece, frame.tried == 1);
                    frame.tried += 1;
                }
                (_, None) => {
                    self.propagator.undo(frame.trail_length);
                    let node =
                        (!frame.choices.is_empty()).then(|| self.builder.node(&frame.choices));
                    self.cache.insert(std::mem::take(&mut frame.piece), node);
                    finished = Some(node);
                    stack.pop();
                }
            }
        }
        finished
            .flatten()
            .map_or(Compilation::Unsatisfiable, Compilation::Node)
    }

    /// What the decision selects, and the pieces that it leaves.
    fn decide(&mut self, piece: &Piece, value: bool) -> Option<(Part, Vec<Piece>)> {
        let before = self.propagator.trail.len();
        self.propagator
            .assume(Lit::new(*piece.variables.last()? as usize, value))
            .then_some(())?;
        let mut part = Part::default();
        let selected = self.propagator.trail[before..]
            .iter()
            .filter(|lit| lit.is_positive());
        selected.for_each(|lit| part.add(self.payloads[lit.variable()]));

        let (pieces, free) = self.splitter.split(&piece.variables, &self.propagator);
        free.into_iter()
            .for_each(|variable| part.nodes.extend(self.free_node(variable as usize)));
        // The constant stands for allocating and hashing.
        self.propagator.steps += std::mem::take(&mut self.splitter.steps)
            + (40 + 20 * pieces.len() + piece.variables.len() + 4 * part.size()) as u64;
        Some((part, pieces))
    }

    /// The node for a variable that may be either way, unless that makes no difference.
    fn free_node(&mut self, variable: usize) -> Option<u32> {
        let payload = Some(self.payloads[variable]).filter(|payload| payload.size() > 0)?;
        if self.free_nodes[variable] == NONE {
            self.free_nodes[variable] = self.builder.node([&Part::default(), payload]);
        }
        Some(self.free_nodes[variable])
    }
}
