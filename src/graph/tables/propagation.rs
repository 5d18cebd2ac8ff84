//! Simple tabular reduction (Ullmann, 2007): each relation keeps its live rows, and a value with none is made false.

use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::FxBuildHasher;

use super::entailment::Remains;
use super::relation::{ColumnId, Relation, RelationId};
use crate::graph::sat::{Lit, Propagator, Var};

use crate::model::{CellId, IdSlice, IdVec, Lists, filled};

/// The rows whose every cell still has a value, in order. Copying and hashing it takes constant time.
#[derive(Clone, Eq)]
pub struct LiveRows {
    hash: u64,
    pub rows: Rc<[u32]>,
}

impl LiveRows {
    fn new(rows: &[u32]) -> LiveRows {
        LiveRows {
            hash: FxBuildHasher.hash_one(rows),
            rows: rows.into(),
        }
    }
}

impl PartialEq for LiveRows {
    fn eq(&self, other: &LiveRows) -> bool {
        self.hash == other.hash && (Rc::ptr_eq(&self.rows, &other.rows) || self.rows == other.rows)
    }
}

impl Hash for LiveRows {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.hash);
    }
}

/// What a relation was before a revision, and the length of the trail from which on that revision holds.
struct Revision {
    trail_length: usize,
    relation: RelationId,
    before: Option<LiveRows>,
}

pub struct TablePropagator<'a> {
    pub columns: &'a Lists<ColumnId, Lit>,
    pub relations: &'a IdSlice<RelationId, Relation>,
    pub columns_of: Lists<Var, ColumnId>,
    pub relations_of: Lists<ColumnId, RelationId>,
    /// `None` once the relation holds whatever else is chosen.
    live: IdVec<RelationId, Option<LiveRows>>,
    is_plain: IdVec<RelationId, bool>,
    revisions: Vec<Revision>,
    /// How much of the trail the relations have seen.
    seen: usize,
    queue: Vec<RelationId>,
    /// For each relation, the columns that have lost a value since its last revision. It is queued if there is one.
    changed: IdVec<RelationId, Vec<ColumnId>>,
    pub steps: u64,
}

impl<'a> TablePropagator<'a> {
    /// Every relation waits for its first revision.
    pub fn new(
        variables: usize,
        columns: &'a Lists<ColumnId, Lit>,
        relations: &'a IdSlice<RelationId, Relation>,
    ) -> TablePropagator<'a> {
        let values = columns.iter_enumerated().flat_map(|(column, values)| {
            values.iter().map(move |value| (value.variable(), column))
        });
        let uses = relations
            .iter_enumerated()
            .flat_map(|(id, relation)| relation.columns.iter().map(move |&column| (column, id)));
        let all_rows =
            |relation: &Relation| LiveRows::new(&Vec::from_iter(0..relation.row_count() as u32));
        TablePropagator {
            columns,
            relations,
            columns_of: Lists::grouped(
                if relations.is_empty() { 0 } else { variables },
                values.filter(|_| !relations.is_empty()),
            ),
            relations_of: Lists::grouped(columns.len(), uses),
            live: relations
                .iter()
                .map(|relation| Some(all_rows(relation)))
                .collect(),
            is_plain: relations.iter().map(Relation::is_plain).collect(),
            revisions: Vec::new(),
            seen: 0,
            queue: relations.keys().rev().collect(),
            changed: relations
                .iter()
                .map(|relation| relation.columns.clone())
                .collect(),
            steps: 0,
        }
    }

    /// For relations that are the result of [`TablePropagator::reduced`], and so need no first revision.
    pub fn settled(mut self) -> Self {
        self.queue
            .drain(..)
            .for_each(|waiting| self.changed[waiting].clear());
        self
    }

    /// `None` for a relation that holds whatever else is chosen.
    pub fn live_rows(&self, relation: RelationId) -> Option<&LiveRows> {
        self.live[relation].as_ref()
    }

    /// Revises relations and propagates clauses until neither has more to say. Returns `false` on a conflict.
    pub fn propagate(&mut self, clauses: &mut Propagator) -> bool {
        if self.relations.is_empty() {
            return true;
        }
        loop {
            self.note_changes(clauses);
            let Some(relation) = self.queue.pop() else {
                return true;
            };
            let changed = std::mem::take(&mut self.changed[relation]);
            if !self.revise(relation, &changed, clauses) {
                self.queue
                    .drain(..)
                    .for_each(|waiting| self.changed[waiting].clear());
                return false;
            }
        }
    }

    /// Goes back to when the trail had this length and was fully propagated.
    pub fn undo(&mut self, trail_length: usize) {
        self.seen = self.seen.min(trail_length);
        while let Some(revision) = self
            .revisions
            .pop_if(|revision| revision.trail_length > trail_length)
        {
            self.live[revision.relation] = revision.before;
        }
    }

    fn note_changes(&mut self, clauses: &Propagator) {
        let news = &clauses.trail[std::mem::replace(&mut self.seen, clauses.trail.len())..];
        let mut columns: Vec<ColumnId> = news
            .iter()
            .flat_map(|lit| self.columns_of.get(lit.variable()))
            .copied()
            .collect();
        self.steps += 2 * columns.len() as u64;
        columns.sort_unstable();
        columns.dedup();
        for column in columns {
            for &relation in self
                .relations_of
                .get(column)
                .iter()
                .filter(|&&relation| self.live[relation].is_some())
            {
                self.steps += 1;
                let changed = &mut self.changed[relation];
                if changed.is_empty() {
                    self.queue.push(relation);
                }
                if !changed.contains(&column) {
                    changed.push(column);
                }
            }
        }
    }

    fn revise(&mut self, id: RelationId, changed: &[ColumnId], clauses: &mut Propagator) -> bool {
        let Some(before) = self.live[id].clone() else {
            return true;
        };
        let relation = &self.relations[id];
        let trail_length = clauses.trail.len();
        let rows = self.surviving_rows(relation, &before.rows, changed, clauses);
        if rows.is_empty() {
            return false;
        }
        let mut unsupported = Vec::new();
        let mut domains = Vec::with_capacity(relation.columns.len());
        for position in 0..relation.columns.len() {
            domains.push(self.supported_values(
                relation,
                position,
                &rows,
                clauses,
                &mut unsupported,
            ));
        }
        let remains = Remains {
            relation,
            rows: &rows,
            domains: &domains,
        };
        let live = match remains.is_entailed(self.is_plain[id], &mut self.steps) {
            true => None,
            false if rows.len() == before.rows.len() => Some(before.clone()),
            false => Some(LiveRows::new(&rows)),
        };
        self.live[id] = live;
        self.revisions.push(Revision {
            trail_length,
            relation: id,
            before: Some(before),
        });
        unsupported.into_iter().all(|value| clauses.assume(!value))
    }

    fn surviving_rows(
        &mut self,
        relation: &Relation,
        rows: &[u32],
        changed: &[ColumnId],
        clauses: &Propagator,
    ) -> Vec<u32> {
        let mut surviving: Option<Vec<u32>> = None;
        for (position, &column) in relation
            .columns
            .iter()
            .enumerate()
            .filter(|(_, column)| changed.contains(column))
        {
            let values = self.columns.get(column);
            let has_value = |cell: &[u32]| {
                cell.iter()
                    .any(|&value| !clauses.is_true(!values[value as usize]))
            };
            let is_alive: IdVec<CellId, bool> =
                relation.values[position].iter().map(has_value).collect();
            let cells = &relation.cells[position];
            let so_far = surviving.as_deref().unwrap_or(rows);
            self.steps += (20 + relation.values[position].items().len() + so_far.len() / 3) as u64;
            surviving = Some(
                so_far
                    .iter()
                    .copied()
                    .filter(|&row| is_alive[cells[row as usize]])
                    .collect(),
            );
        }
        surviving.unwrap_or_else(|| rows.to_vec())
    }

    /// The column's values that are not false and that some row has. The others that are not false join `unsupported`.
    fn supported_values(
        &mut self,
        relation: &Relation,
        position: usize,
        rows: &[u32],
        clauses: &Propagator,
        unsupported: &mut Vec<Lit>,
    ) -> Vec<u32> {
        let values = self.columns.get(relation.columns[position]);
        let listed = &relation.values[position];
        let mut is_seen: IdVec<CellId, bool> = filled(false, listed.len());
        let is_possible = |value: u32| !clauses.is_true(!values[value as usize]);
        let mut is_supported = vec![false; values.len()];
        let mut missing = (0..values.len() as u32)
            .filter(|&value| is_possible(value))
            .count();
        let mut scanned = 0;
        for &row in rows {
            scanned += 1;
            let cell = relation.cells[position][row as usize];
            if std::mem::replace(&mut is_seen[cell], true) {
                continue;
            }
            for &value in listed.get(cell).iter().filter(|&&value| is_possible(value)) {
                missing -= usize::from(!std::mem::replace(&mut is_supported[value as usize], true));
            }
            if missing == 0 {
                break;
            }
        }
        self.steps += (20 + scanned + values.len() + listed.items().len() / 4) as u64;
        let mut domain = Vec::new();
        for (at, &value) in values
            .iter()
            .enumerate()
            .filter(|&(_, &value)| !clauses.is_true(!value))
        {
            if is_supported[at] {
                domain.push(at as u32)
            } else {
                unsupported.push(value)
            }
        }
        domain
    }

    /// What is left of a live relation: its live rows over its open values. `column_id` numbers an open column anew.
    pub fn reduced(
        &self,
        id: RelationId,
        clauses: &Propagator,
        mut column_id: impl FnMut(ColumnId) -> ColumnId,
    ) -> Relation {
        let relation = &self.relations[id];
        let rows = self.live[id].as_ref().map_or(&[][..], |live| &live.rows);
        let mut reduced = Relation {
            columns: Vec::new(),
            cells: Vec::new(),
            values: Vec::new(),
        };
        for (position, &column) in relation.columns.iter().enumerate() {
            let values = self.columns.get(column);
            let open: Vec<u32> = (0..values.len() as u32)
                .filter(|&at| clauses.is_open(values[at as usize].variable()))
                .collect();
            if open.is_empty() {
                continue;
            }
            let mut listed = Lists::default();
            for cell in relation.values[position].iter() {
                listed.push(
                    cell.iter()
                        .filter_map(|value| Some(open.binary_search(value).ok()? as u32)),
                );
            }
            reduced.columns.push(column_id(column));
            reduced.cells.push(
                rows.iter()
                    .map(|&row| relation.cells[position][row as usize])
                    .collect(),
            );
            reduced.values.push(listed);
        }
        reduced.without_repeats()
    }
}
