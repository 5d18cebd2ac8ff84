//! Solves a large model exactly, by dynamic programming over the totals of its two resources.

use std::collections::BTreeMap;

use super::large::{A, B, C, Hub, Large, Part};
use super::request::Demand;
use super::{Group, Instance};

/// The totals that are followed: up to this many units of `b`, and tenths of `c`.
pub const MOST_B_UNITS: i64 = 110;
pub const MOST_C: i64 = 55;

/// For each pair of totals, the most `a` of any selection so far that has exactly those.
#[derive(Clone)]
struct Table(Vec<Option<i64>>);

/// One way to go on: what it adds to each total.
#[derive(Clone, Copy)]
struct Item {
    a: i64,
    b_units: i64,
    c: i64,
}

impl Table {
    fn empty() -> Table {
        Table(vec![None; Table::cell(MOST_B_UNITS, MOST_C) + 1])
    }

    fn cell(b_units: i64, c: i64) -> usize {
        (b_units * (MOST_C + 1) + c) as usize
    }

    /// Every selection, followed by one of the items.
    fn then_one_of(&self, items: &[Item]) -> Table {
        let mut next = Table::empty();
        for entry in self.entries() {
            for item in items {
                next.offer(Item {
                    a: entry.a + item.a,
                    b_units: entry.b_units + item.b_units,
                    c: entry.c + item.c,
                });
            }
        }
        next
    }

    fn offer(&mut self, item: Item) {
        if item.b_units <= MOST_B_UNITS && item.c <= MOST_C {
            let best = &mut self.0[Table::cell(item.b_units, item.c)];
            if !matches!(*best, Some(a) if a >= item.a) {
                *best = Some(item.a);
            }
        }
    }

    fn merge(&mut self, other: &Table) {
        for entry in other.entries() {
            self.offer(entry);
        }
    }

    fn entries(&self) -> Vec<Item> {
        let mut entries = Vec::new();
        for (cell, &best) in (0..).zip(&self.0) {
            if let Some(a) = best {
                entries.push(Item {
                    a,
                    b_units: cell / (MOST_C + 1),
                    c: cell % (MOST_C + 1),
                });
            }
        }
        entries
    }
}

/// For each pair of totals of `b` and `c` that is followed, the totals of the valid configuration with the most `a`.
///
/// `pins` may name only the features of parts.
pub fn best_totals(large: &Large, pins: &[Demand]) -> Vec<[i64; 3]> {
    let mut start = Table::empty();
    start.offer(Item {
        a: 0,
        b_units: 0,
        c: 0,
    });
    let mut best = Table::empty();
    for subset in 0..1 << large.hubs.len() {
        let taken = (0..large.hubs.len()).filter(|at| subset >> at & 1 == 1);
        let hubs: Vec<&Hub> = taken.map(|at| &large.hubs[at]).collect();
        let most_c = hubs.iter().filter_map(|hub| hub.most_c).min();
        for entry in (Case { large, pins, hubs }).with(0, &start).entries() {
            if most_c.is_none_or(|most| entry.c <= most) {
                best.offer(entry);
            }
        }
    }
    let totals = |entry: Item| [entry.a, large.numbers.b(entry.b_units, entry.c), entry.c];
    best.entries().into_iter().map(totals).collect()
}

/// The model with these hubs selected and no others, which makes its parts independent.
struct Case<'a> {
    large: &'a Large,
    pins: &'a [Demand],
    hubs: Vec<&'a Hub>,
}

impl Case<'_> {
    /// The selections of `before`, each with the feature selected in every way.
    fn with(&self, feature: usize, before: &Table) -> Table {
        if let Some(part) = self.large.parts.iter().find(|part| part.root == feature) {
            return before.then_one_of(&self.items(part));
        }
        if self.is_hub(feature) && !self.has_hub(feature) {
            return Table::empty();
        }
        let own = &self.large.model.features[feature];
        let mut table =
            before.then_one_of(&[self.item(own.tenths.map(|tenths| tenths.unwrap_or(0)))]);
        for group in &own.groups {
            table = self.with_group(group, table);
        }
        table
    }

    /// A section's groups are never mandatory.
    fn with_group(&self, group: &Group, before: Table) -> Table {
        // A table for each number of members taken. With no real maximum, the last one is for `min` or more.
        let has_maximum = group.max < group.members.len();
        let last = if has_maximum { group.max } else { group.min };
        let mut by_count = vec![Table::empty(); last + 1];
        by_count[0] = before;
        for &member in &group.members {
            let mut next = if self.may_omit(member) {
                by_count.clone()
            } else {
                vec![Table::empty(); last + 1]
            };
            for (count, table) in by_count.iter().enumerate() {
                if count < last || !has_maximum {
                    next[last.min(count + 1)].merge(&self.with(member, table));
                }
            }
            by_count = next;
        }
        let mut after = Table::empty();
        for table in &by_count[group.min..] {
            after.merge(table);
        }
        after
    }

    fn is_hub(&self, feature: usize) -> bool {
        self.large.hubs.iter().any(|hub| hub.feature == feature)
    }

    fn has_hub(&self, feature: usize) -> bool {
        self.hubs.iter().any(|hub| hub.feature == feature)
    }

    fn pins_within(&self, root: usize) -> Vec<Demand> {
        let is_within = |feature| self.large.model.is_within(feature, root);
        self.pins
            .iter()
            .copied()
            .filter(|pin| pin.feature().is_some_and(is_within))
            .collect()
    }

    fn may_omit(&self, feature: usize) -> bool {
        let nothing = self.large.model.configuration(Vec::new());
        !self.has_hub(feature)
            && self
                .pins_within(feature)
                .iter()
                .all(|pin| pin.is_met(&nothing))
    }

    /// The valid ways to select the part. Of those that use the same resources, only the best is kept.
    fn items(&self, part: &Part) -> Vec<Item> {
        let model = &self.large.model;
        let pins = self.pins_within(part.root);
        let leaf = |hub: &&Hub| Instance {
            value: None,
            feature: hub.feature,
            children: Vec::new(),
        };
        let hubs: Vec<Instance> = self.hubs.iter().map(leaf).collect();
        let mut best = BTreeMap::new();
        for way in model.ways(part.root) {
            let is_valid = model.meets_all(&part.constraints, &[&hubs[..], &way].concat());
            let own = model.configuration(way);
            if is_valid && pins.iter().all(|pin| pin.is_met(&own)) {
                let item = self.item(own.tenths);
                let kept = best.entry([item.b_units, item.c]).or_insert(item);
                kept.a = kept.a.max(item.a);
            }
        }
        best.into_values().collect()
    }

    fn item(&self, tenths: [i64; 3]) -> Item {
        Item {
            a: tenths[A],
            b_units: self.large.numbers.units_of(tenths[B]),
            c: tenths[C],
        }
    }
}
