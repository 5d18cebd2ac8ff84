//! Splits what a decision leaves of the clauses into connected components: the compiler's inner loop.

use std::hint::select_unpredictable;

use crate::graph::sat::{ClauseId, Lit, Propagator, Var, occurrences};
use crate::graph::tables::{ColumnId, LiveRows, RelationId, TablePropagator};
use crate::model::{Id, IdSlice, IdVec, Lists, filled};

/// The label of a variable that is in no residual.
const OUTSIDE: u32 = u32::MAX;
/// The label of an open variable that no residual has yet. No variable has it between splits.
const UNCLAIMED: u32 = u32::MAX - 1;

/// A connected rest of the clauses. These lists, each in order, determine it, so it is its own key in the cache.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Residual {
    pub variables: Vec<Var>,
    /// The long clauses that have lost a literal and are not yet satisfied.
    pub shortened: Vec<ClauseId>,
    /// The relations that do not yet hold whatever is chosen.
    pub relations: Vec<(RelationId, LiveRows)>,
}

pub struct Split {
    pub residuals: Vec<Residual>,
    /// The open variables that no clause binds any more.
    pub free: Vec<Var>,
}

pub struct Splitter {
    /// For each variable, those that share a clause of two with it.
    partners: Lists<Var, Var>,
    /// For each variable, its long clauses.
    occurrences: Lists<Var, ClauseId>,
    /// For each variable of the last split, the number of its residual.
    labels: IdVec<Var, u32>,
    /// For each long clause, the last split that looked at it.
    visits: IdVec<ClauseId, u64>,
    column_visits: IdVec<ColumnId, u64>,
    relation_visits: IdVec<RelationId, u64>,
    visit: u64,
    queue: Vec<Var>,
    pub steps: u64,
}

/// A breadth-first walk that labels one residual's variables.
struct Walk<'a> {
    label: u32,
    labels: &'a mut IdSlice<Var, u32>,
    queue: &'a mut [Var],
    length: usize,
}

impl Walk<'_> {
    /// Whether a neighbour is new cannot be predicted, so each is written down and only a new one is kept.
    #[inline]
    fn reach(&mut self, variable: Var) {
        let own = &mut self.labels[variable];
        let is_new = *own == UNCLAIMED;
        *own = select_unpredictable(is_new, self.label, *own);
        self.queue[self.length] = variable;
        self.length += usize::from(is_new);
    }

    /// Reaches the open values of all columns that a live relation ties to this one. Returns the steps taken.
    fn cross_column(
        &mut self,
        column: ColumnId,
        tables: &TablePropagator,
        visits: &mut IdSlice<RelationId, u64>,
        visit: u64,
        relations: &mut Vec<(RelationId, LiveRows)>,
    ) -> usize {
        let mut steps = 0;
        for &id in tables.relations_of.get(column) {
            steps += 1;
            if let Some(rows) = tables.live_rows(id)
                && std::mem::replace(&mut visits[id], visit) != visit
            {
                relations.push((id, rows.clone()));
                for &other in &tables.relations[id].columns {
                    let values = tables.columns.get(other);
                    steps += values.len();
                    values.iter().for_each(|value| self.reach(value.variable()));
                }
            }
        }
        steps
    }
}

impl Splitter {
    pub fn new(variables: usize, propagator: &Propagator, tables: &TablePropagator) -> Splitter {
        let mut partners = Lists::default();
        for variable in Var::first(variables) {
            let implied = [true, false]
                .into_iter()
                .flat_map(|value| propagator.implied.get(Lit::new(variable, value)));
            partners.push(implied.map(|lit| lit.variable()));
        }
        Splitter {
            partners,
            occurrences: occurrences(variables, &propagator.long),
            labels: filled(OUTSIDE, variables),
            visits: filled(0, propagator.long.len()),
            column_visits: filled(0, tables.columns.len()),
            relation_visits: filled(0, tables.relations.len()),
            visit: 0,
            queue: vec![Var::default(); variables + 1],
            steps: 0,
        }
    }

    /// What the open ones among a residual's `variables` now form.
    pub fn split(
        &mut self,
        variables: &[Var],
        propagator: &Propagator,
        tables: &TablePropagator,
    ) -> Split {
        self.visit += 1;
        for &variable in variables {
            self.labels[variable] = if propagator.is_open(variable) {
                UNCLAIMED
            } else {
                OUTSIDE
            };
        }
        let mut split = Split {
            residuals: Vec::new(),
            free: Vec::new(),
        };
        for &variable in variables {
            if self.labels[variable] == UNCLAIMED {
                match self.claim(variable, split.residuals.len() as u32, propagator, tables) {
                    Some(residual) => split.residuals.push(residual),
                    None => {
                        self.labels[variable] = OUTSIDE;
                        split.free.push(variable);
                    }
                }
            }
            if let Some(residual) = split.residuals.get_mut(self.labels[variable] as usize) {
                residual.variables.push(variable);
            }
        }
        split
    }

    /// Gives `label` to the variables connected to `start`, and returns their residual with the variables yet to be
    /// listed. `None` if `start` is free.
    fn claim(
        &mut self,
        start: Var,
        label: u32,
        propagator: &Propagator,
        tables: &TablePropagator,
    ) -> Option<Residual> {
        let mut walk = Walk {
            label,
            labels: &mut self.labels,
            queue: &mut self.queue,
            length: 0,
        };
        let mut shortened = Vec::new();
        let mut relations = Vec::new();
        let mut steps = 0;
        let mut next = 0;
        walk.reach(start);
        while next < walk.length {
            let variable = walk.queue[next];
            next += 1;
            let partners = self.partners.get(variable);
            let clauses = self.occurrences.get(variable);
            steps += 2 + partners.len() + clauses.len();
            partners.iter().for_each(|&partner| walk.reach(partner));
            if !tables.relations.is_empty() {
                for &column in tables.columns_of.get(variable) {
                    if std::mem::replace(&mut self.column_visits[column], self.visit) != self.visit
                    {
                        steps += walk.cross_column(
                            column,
                            tables,
                            &mut self.relation_visits,
                            self.visit,
                            &mut relations,
                        );
                    }
                }
            }
            for &clause in clauses {
                if std::mem::replace(&mut self.visits[clause], self.visit) == self.visit {
                    continue;
                }
                let lits = propagator.long.get(clause);
                steps += lits.len();
                if !lits.iter().any(|&lit| propagator.is_true(lit)) {
                    lits.iter().for_each(|lit| walk.reach(lit.variable()));
                    if lits.iter().any(|&lit| propagator.is_true(!lit)) {
                        shortened.push(clause);
                    }
                }
            }
        }
        self.steps += steps as u64;
        shortened.sort_unstable();
        relations.sort_unstable_by_key(|&(id, _)| id);
        (walk.length > 1 || !relations.is_empty()).then(|| Residual {
            variables: Vec::with_capacity(walk.length),
            shortened,
            relations,
        })
    }
}
