//! Simplifies clauses and divides them into independent components.

use crate::graph::dag::{Builder, Part};
use crate::graph::meter::Meter;
use crate::graph::sat::{ClauseId, Clauses, Lit, Propagator, Var};
use crate::graph::tables::{ColumnId, RelationId, TablePropagator, Tables};
use crate::graph::tuning::PROBING_STEPS_A_LITERAL;
use crate::model::{Id, IdSlice, IdVec, filled};

/// Clauses and relations that share no variable with any others. Their variables are numbered from 0.
#[derive(Clone, Debug, Default)]
pub struct Component {
    /// Each variable's number in the larger problem.
    pub variables: IdVec<Var, Var>,
    pub clauses: Clauses,
    /// Each clause's number in the larger problem.
    pub origins: IdVec<ClauseId, ClauseId>,
    pub tables: Tables,
    /// Each relation's number in the larger problem.
    pub relation_origins: Vec<RelationId>,
}

impl Component {
    /// Its literals and cells.
    pub fn size(&self) -> usize {
        self.clauses.items().len() + self.tables.cell_count()
    }
}

pub struct Division {
    /// What holds in every solution.
    pub fixed: Vec<Lit>,
    /// Variables that no clause binds.
    pub free: Vec<Var>,
    /// The smallest first.
    pub components: Vec<Component>,
}

impl Division {
    /// What the fixed and the free variables add to a configuration.
    pub fn part(&self, payloads: &IdSlice<Lit, Part>, builder: &mut Builder) -> Part {
        let mut part = Part::default();
        for &lit in &self.fixed {
            part.add(&payloads[lit]);
        }
        for &variable in &self.free {
            let sides = [false, true].map(|value| &payloads[Lit::new(variable, value)]);
            part.nodes.extend(builder.either(sides));
        }
        part
    }
}

/// `None` if simplifying shows that the clauses cannot all hold. `probes` asks for failed literals to be sought too.
pub fn divide(
    variables: usize,
    clauses: &Clauses,
    tables: &Tables,
    probes: bool,
    meter: &Meter,
) -> Option<Division> {
    let mut propagator = Propagator::new(variables, clauses)?;
    if probes && !propagator.probe(PROBING_STEPS_A_LITERAL * clauses.items().len() as u64) {
        return None;
    }
    let mut relations = TablePropagator::new(variables, &tables.columns, &tables.relations);
    if !relations.propagate(&mut propagator) {
        return None;
    }
    meter.spend(
        relations.steps + propagator.steps + 20 * (variables + clauses.items().len()) as u64,
    );
    let mut open = Clauses::default();
    let mut origins = Vec::new();
    for (origin, clause) in clauses.iter_enumerated() {
        if let Some(rest) = propagator.rest(clause) {
            open.push(rest);
            origins.push(origin);
        }
    }
    let mut links = Links::new(variables);
    open.iter().for_each(|clause| links.join(clause));
    let live: Vec<RelationId> = tables
        .relations
        .keys()
        .filter(|&id| relations.live_rows(id).is_some())
        .collect();
    let open_values = |column: ColumnId| {
        tables
            .columns
            .get(column)
            .iter()
            .copied()
            .filter(|value| propagator.is_open(value.variable()))
    };
    let open_lits = |id: RelationId| {
        Vec::from_iter(
            tables.relations[id]
                .columns
                .iter()
                .flat_map(|&column| open_values(column)),
        )
    };
    live.iter().for_each(|&id| links.join(&open_lits(id)));

    let mut components: Vec<Component> = Vec::new();
    let mut free = Vec::new();
    let mut component_of: IdVec<Var, Option<usize>> = filled(None, variables);
    let mut numbers: IdVec<Var, Var> = filled(Var::default(), variables);
    for variable in Var::first(variables).filter(|&variable| propagator.is_open(variable)) {
        if !links.is_bound[variable] {
            free.push(variable);
            continue;
        }
        let index = *component_of[links.leader(variable)].get_or_insert_with(|| {
            components.push(Component::default());
            components.len() - 1
        });
        numbers[variable] = components[index].variables.push_and_get_key(variable);
    }
    for (clause, origin) in open.iter().zip(origins) {
        let component =
            &mut components[component_of[links.leader(clause[0].variable())].unwrap_or(0)];
        component.origins.push(origin);
        component
            .clauses
            .push(clause.iter().map(|lit| lit.renumbered(&numbers)));
    }
    let mut column_ids: IdVec<ColumnId, Option<ColumnId>> = filled(None, tables.columns.len());
    for id in live {
        let component =
            &mut components[component_of[links.leader(open_lits(id)[0].variable())].unwrap_or(0)];
        let columns = &mut component.tables.columns;
        let renumber = |column: ColumnId| {
            *column_ids[column].get_or_insert_with(|| {
                columns.push(open_values(column).map(|value| value.renumbered(&numbers)))
            })
        };
        component
            .tables
            .relations
            .push(relations.reduced(id, &propagator, renumber));
        component.relation_origins.push(id);
    }
    components.sort_by_key(Component::size);
    Some(Division {
        fixed: propagator.trail,
        free,
        components,
    })
}

/// Which variables are connected, by union-find.
struct Links {
    leaders: IdVec<Var, Var>,
    is_bound: IdVec<Var, bool>,
}

impl Links {
    fn new(variables: usize) -> Links {
        Links {
            leaders: Var::first(variables).collect(),
            is_bound: filled(false, variables),
        }
    }

    /// With path halving.
    fn leader(&mut self, mut variable: Var) -> Var {
        while self.leaders[variable] != variable {
            self.leaders[variable] = self.leaders[self.leaders[variable]];
            variable = self.leaders[variable];
        }
        variable
    }

    fn join(&mut self, lits: &[Lit]) {
        let first = self.leader(lits[0].variable());
        for lit in lits {
            self.is_bound[lit.variable()] = true;
            let other = self.leader(lit.variable());
            self.leaders[other] = first;
        }
    }
}
