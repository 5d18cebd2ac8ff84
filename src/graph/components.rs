//! Simplifies clauses and divides them into independent components.

use super::builder::{Builder, Part};
use super::cnf::Lit;
use super::meter::Meter;
use super::propagator::Propagator;
use crate::model::{Lists, NONE};

/// Probing gets this many steps for each literal of the clauses.
const PROBING_EFFORT: u64 = 200;

/// Clauses over variables numbered from 0, which stand for `variables` of a larger problem.
#[derive(Clone, Debug, Default)]
pub struct Component {
    pub variables: Vec<u32>,
    pub clauses: Lists<Lit>,
    /// For each clause, its number in the larger problem.
    pub origins: Vec<u32>,
}

pub struct Division {
    /// What holds in every solution.
    pub fixed: Vec<Lit>,
    /// Variables that no clause binds.
    pub free: Vec<u32>,
    /// The smallest first.
    pub components: Vec<Component>,
}

impl Division {
    /// What the fixed and the free variables add to a configuration.
    pub fn part(&self, payloads: &[Part], builder: &mut Builder) -> Part {
        let mut part = Part::default();
        self.fixed
            .iter()
            .filter(|lit| lit.is_positive())
            .for_each(|lit| part.add(&payloads[lit.variable()]));
        let free = self
            .free
            .iter()
            .map(|&variable| &payloads[variable as usize]);
        free.filter(|payload| payload.size() > 0)
            .for_each(|payload| part.add(&builder.optional(payload)));
        part
    }
}

/// `None` if simplifying shows that the clauses cannot all hold.
pub fn divide(
    variables: usize,
    clauses: &Lists<Lit>,
    probes: bool,
    meter: &Meter,
) -> Option<Division> {
    let mut propagator = Propagator::new(variables, clauses)?;
    (!probes || propagator.probe(PROBING_EFFORT * clauses.items().len() as u64)).then_some(())?;
    meter.spend(propagator.steps + 20 * (variables + clauses.items().len()) as u64);
    let (mut shortened, mut origins) = (Lists::default(), Vec::new());
    for (origin, rest) in (0..)
        .zip(clauses.iter())
        .filter_map(|(origin, clause)| Some((origin, propagator.rest(clause)?)))
    {
        shortened.push(rest);
        origins.push(origin);
    }
    let open: Vec<(&[Lit], u32)> = shortened.iter().zip(origins).collect();

    let mut leaders: Vec<u32> = (0..variables as u32).collect();
    let mut is_bound = vec![false; variables];
    for (clause, _) in &open {
        let first = leader(&mut leaders, clause[0].variable());
        for lit in *clause {
            is_bound[lit.variable()] = true;
            let other = leader(&mut leaders, lit.variable());
            leaders[other] = first as u32;
        }
    }
    let (mut components, mut free) = (Vec::<Component>::new(), Vec::new());
    let (mut component_of, mut numbers) = (vec![NONE; variables], vec![0; variables]);
    for variable in (0..variables).filter(|&variable| propagator.is_open(variable)) {
        if !is_bound[variable] {
            free.push(variable as u32);
            continue;
        }
        let index = &mut component_of[leader(&mut leaders, variable)];
        if *index == NONE {
            *index = components.len() as u32;
            components.push(Component::default());
        }
        let own = &mut components[*index as usize].variables;
        numbers[variable] = own.len();
        own.push(variable as u32);
    }
    for (clause, origin) in open {
        let component =
            &mut components[component_of[leader(&mut leaders, clause[0].variable())] as usize];
        component.origins.push(origin);
        component.clauses.push(
            clause
                .iter()
                .map(|lit| Lit::new(numbers[lit.variable()], lit.is_positive())),
        );
    }
    components.sort_by_key(|component| component.clauses.items().len());
    Some(Division {
        fixed: propagator.trail,
        free,
        components,
    })
}

/// Union-find, with path halving.
fn leader(leaders: &mut [u32], mut variable: usize) -> usize {
    while leaders[variable] as usize != variable {
        leaders[variable] = leaders[leaders[variable] as usize];
        variable = leaders[variable] as usize;
    }
    variable
}
