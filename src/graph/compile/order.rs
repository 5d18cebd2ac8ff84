//! Minimum-degree elimination: the order in which the compiler decides variables, reversed, and a test of width.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::components::Component;
use crate::graph::encode::Places;
use crate::graph::meter::Meter;
use crate::graph::sat::{Clauses, Lit, Var, occurrences};
use crate::graph::tuning::{HIGHEST_TRACKED_DEGREE, LONGEST_CHAIN};
use crate::model::{Id, IdVec, Lists, Packed, filled};

/// Which variables share a clause, or did so with one that is eliminated.
struct Elimination {
    /// Each in order. An eliminated variable stays in the lists of others until they are next read.
    neighbours: IdVec<Var, Vec<Var>>,
    degrees: IdVec<Var, usize>,
    is_done: IdVec<Var, bool>,
    steps: usize,
}

impl Elimination {
    fn new(variables: usize, clauses: &Clauses) -> Elimination {
        let uses = occurrences(variables, clauses);
        let mut seen_by: IdVec<Var, Packed<Var>> = filled(Packed::none(), variables);
        let mut steps = 10 * variables;
        let mut neighbours: IdVec<Var, Vec<Var>> = IdVec::with_capacity(variables);
        for variable in Var::first(variables) {
            let seen = Packed::some(variable);
            seen_by[variable] = seen;
            let mut own = Vec::new();
            for lit in uses
                .get(variable)
                .iter()
                .flat_map(|&clause| clauses.get(clause))
            {
                steps += 2;
                if std::mem::replace(&mut seen_by[lit.variable()], seen) != seen {
                    own.push(lit.variable());
                }
            }
            own.sort_unstable();
            neighbours.push(own);
        }
        let degrees = neighbours.iter().map(Vec::len).collect();
        Elimination {
            neighbours,
            degrees,
            is_done: filled(false, variables),
            steps,
        }
    }

    /// Returns its neighbours, which now all neighbour each other.
    fn eliminate(&mut self, variable: Var) -> Vec<Var> {
        self.is_done[variable] = true;
        let mut clique = std::mem::take(&mut self.neighbours[variable]);
        clique.retain(|&other| !self.is_done[other]);
        let fill = if clique.len() <= HIGHEST_TRACKED_DEGREE {
            &clique[..]
        } else {
            &[]
        };
        self.steps += 30 + 6 * clique.len() * (2 + fill.len());
        for &member in &clique {
            let own = &mut self.neighbours[member];
            self.degrees[member] -= 1;
            for &other in fill.iter().filter(|&&other| other != member) {
                if let Err(place) = own.binary_search(&other) {
                    own.insert(place, other);
                    self.degrees[member] += 1;
                }
            }
        }
        clique
    }
}

/// The least is eliminated next.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    degree: usize,
    /// The longest chain of eliminations that ends at the variable.
    height: u32,
    variable: Reverse<Var>,
}

impl Priority {
    fn new(variable: Var, degree: usize, height: u32) -> Reverse<Priority> {
        let penalty = if height > LONGEST_CHAIN { 2 } else { 0 };
        Reverse(Priority {
            degree: degree + penalty,
            height,
            variable: Reverse(variable),
        })
    }
}

/// The component's variables, the last to be decided first. `None` if the meter reaches `end`.
///
/// Each cluster of digits is eliminated as one, so that all that borders on it is decided before it. With
/// `follows_tables`, so is each column of a table, and its values stand together.
pub fn component_order(
    component: &Component,
    places: &Places,
    follows_tables: bool,
    end: u64,
    meter: &Meter,
) -> Option<Vec<Var>> {
    let count = component.variables.len();
    let place = |variable: Var| places.get(&component.variables[variable]);
    let mut order: Vec<Var> = Var::first(count)
        .filter(|&variable| place(variable).is_some())
        .collect();
    if order.is_empty() && !follows_tables {
        return elimination_order(count, &component.clauses, |_, _| {}, end, meter);
    }
    order.sort_by_cached_key(|&variable| place(variable));
    let tables = &component.tables;
    let mut leaders: IdVec<Var, Var> = Var::first(count).collect();
    let mut outside = Clauses::default();
    if follows_tables {
        for values in tables.columns.iter() {
            values
                .iter()
                .for_each(|value| leaders[value.variable()] = values[0].variable());
        }
        for relation in &tables.relations {
            outside.push(
                relation
                    .columns
                    .iter()
                    .filter_map(|&column| tables.columns.get(column).first().copied()),
            );
        }
    }
    let mut borders: BTreeMap<usize, BTreeSet<Lit>> = BTreeMap::new();
    for clause in component.clauses.iter() {
        let variables = clause.iter().map(|lit| lit.variable());
        let outer = variables
            .clone()
            .filter(|&variable| place(variable).is_none())
            .map(|variable| Lit::new(leaders[variable], true));
        match variables.clone().find_map(place) {
            Some(inner) => borders.entry(inner.cluster).or_default().extend(outer),
            None => _ = outside.push(outer),
        }
    }
    for border in borders.into_values() {
        outside.push(border);
    }
    let followers: Lists<Var, Var> = Lists::grouped(
        count,
        leaders
            .iter_enumerated()
            .map(|(own, &leader)| (leader, own)),
    );
    let rest = elimination_order(count, &outside, |_, _| {}, end, meter)?;
    let rest = rest.into_iter().flat_map(|leader| followers.get(leader));
    order.extend(rest.filter(|&&variable| place(variable).is_none()));
    Some(order)
}

/// Each variable's place in a depth-first walk of the elimination tree, in which every subtree is one stretch.
/// `None` if the meter reaches `end`.
pub fn tree_positions(
    variables: usize,
    clauses: &Clauses,
    end: u64,
    meter: &Meter,
) -> Option<IdVec<Var, usize>> {
    // A variable's parent is the first of its neighbours to be eliminated after it.
    let mut waiting: IdVec<Var, Vec<Var>> = filled(Vec::new(), variables);
    let mut parents: IdVec<Var, Option<Var>> = filled(None, variables);
    let note = |variable: Var, neighbours: &[Var]| {
        for child in std::mem::take(&mut waiting[variable]) {
            parents[child].get_or_insert(variable);
        }
        neighbours
            .iter()
            .for_each(|&other| waiting[other].push(variable));
    };
    let order = elimination_order(variables, clauses, note, end, meter)?;
    let mut sizes: IdVec<Var, usize> = filled(1, variables);
    for &variable in &order {
        if let Some(parent) = parents[variable] {
            sizes[parent] += sizes[variable];
        }
    }
    let mut positions: IdVec<Var, usize> = filled(0, variables);
    let mut next_below = positions.clone();
    let mut next_root = 0;
    for &variable in order.iter().rev() {
        let next = parents[variable].map_or(&mut next_root, |parent| &mut next_below[parent]);
        positions[variable] = *next;
        *next += sizes[variable];
        next_below[variable] = positions[variable] + 1;
    }
    Some(positions)
}

/// `see` is shown each variable in turn, with the neighbours that it has then.
fn elimination_order(
    variables: usize,
    clauses: &Clauses,
    mut see: impl FnMut(Var, &[Var]),
    end: u64,
    meter: &Meter,
) -> Option<Vec<Var>> {
    let mut graph = Elimination::new(variables, clauses);
    let mut heights: IdVec<Var, u32> = filled(0, variables);
    let mut queue: BinaryHeap<_> = graph
        .degrees
        .iter_enumerated()
        .map(|(variable, &degree)| Priority::new(variable, degree, 0))
        .collect();
    let mut order = Vec::with_capacity(variables);
    while let Some(entry) = queue.pop() {
        let Reverse(variable) = entry.0.variable;
        if graph.is_done[variable]
            || entry != Priority::new(variable, graph.degrees[variable], heights[variable])
        {
            continue;
        }
        order.push(variable);
        let neighbours = graph.eliminate(variable);
        see(variable, &neighbours);
        for other in neighbours {
            heights[other] = heights[other].max(heights[variable] + 1);
            queue.push(Priority::new(other, graph.degrees[other], heights[other]));
        }
        meter.spend(std::mem::take(&mut graph.steps) as u64);
        if meter.steps() > end || meter.is_interrupted() {
            return None;
        }
    }
    Some(order)
}

/// A variable with too many neighbours.
pub struct Hub {
    pub variable: Var,
    pub degree: usize,
}

/// The variables that are left once all that have at most `width` neighbours are eliminated.
pub fn hubs(variables: usize, clauses: &Clauses, width: usize, meter: &Meter) -> Vec<Hub> {
    let mut graph = Elimination::new(variables, clauses);
    let narrow = graph
        .degrees
        .iter_enumerated()
        .filter(|(_, degree)| (1..=width).contains(degree));
    let mut queue: BinaryHeap<_> = narrow
        .map(|(variable, &degree)| Reverse((degree, variable)))
        .collect();
    while let Some(Reverse((degree, variable))) = queue.pop() {
        if !graph.is_done[variable] && degree == graph.degrees[variable] {
            let changed = graph
                .eliminate(variable)
                .into_iter()
                .map(|other| (graph.degrees[other], other));
            queue.extend(changed.filter(|&(degree, _)| degree <= width).map(Reverse));
        }
    }
    meter.spend(graph.steps as u64);
    let all = graph
        .degrees
        .iter_enumerated()
        .map(|(variable, &degree)| Hub { variable, degree });
    all.filter(|hub| !graph.is_done[hub.variable] && hub.degree > width)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clique_is_left_and_the_chain_on_it_goes() {
        let lit = |index: usize| Lit::new(index.into(), true);
        let mut clauses = Clauses::default();
        clauses.push((0..5).map(lit));
        (4..20).for_each(|index| _ = clauses.push([lit(index), lit(index + 1)]));
        let left = |width| {
            Vec::from_iter(
                hubs(21, &clauses, width, &Meter::default())
                    .iter()
                    .map(|hub| hub.variable),
            )
        };
        assert_eq!(left(3), Vec::from_iter(Var::first(5)));
        assert_eq!(left(4), []);
        let order =
            elimination_order(21, &clauses, |_, _| {}, u64::MAX, &Meter::default()).unwrap();
        assert!(order.len() == 21 && order[16..].iter().all(|variable| variable.index() < 5));
    }
}
