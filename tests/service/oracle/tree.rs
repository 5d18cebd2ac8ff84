//! What the tree allows: its groups and cardinalities.

use super::{Configuration, Group, Instance, Model};

/// Some instances side by side, each with all that it selects.
type Selection = Vec<Instance>;

/// Each of the left with each of the right.
fn product(left: &[Selection], right: &[Selection]) -> Vec<Selection> {
    let mut pairs = Vec::new();
    for first in left {
        for second in right {
            pairs.push([&first[..], second].concat());
        }
    }
    pairs
}

impl Model {
    /// Those that the tree allows, whatever the constraints say.
    pub fn tree_configurations(&self) -> Vec<Configuration> {
        let ways = self.ways(0).into_iter();
        ways.map(|roots| self.configuration(roots)).collect()
    }

    /// Every way to select the feature at least once.
    pub(super) fn ways(&self, feature: usize) -> Vec<Selection> {
        let mut below = vec![Selection::new()];
        for group in &self.features[feature].groups {
            below = product(&below, &self.ways_of_group(group));
        }
        let mut once: Vec<Selection> = Vec::new();
        for value in self.values(feature) {
            once.extend(below.iter().map(|children| {
                vec![Instance {
                    feature,
                    value,
                    children: children.clone(),
                }]
            }));
        }

        let cardinality = self.cardinality(feature);
        let mut ways = Vec::new();
        let mut repeated = vec![Selection::new()];
        for count in 1..=*cardinality.end() {
            repeated = product(&repeated, &once);
            if cardinality.contains(&count) {
                ways.extend_from_slice(&repeated);
            }
        }
        ways
    }

    /// What an instance of the feature may have as its value.
    fn values(&self, feature: usize) -> Vec<Option<i64>> {
        match self.features[feature].range {
            Some(range) => range.values().into_iter().map(Some).collect(),
            None => vec![None],
        }
    }

    fn ways_of_group(&self, group: &Group) -> Vec<Selection> {
        let members = &group.members;
        let of_members: Vec<_> = members.iter().map(|&member| self.ways(member)).collect();
        let mut ways = Vec::new();
        for subset in 0..1usize << members.len() {
            let is_taken: Vec<bool> = (0..members.len()).map(|at| subset >> at & 1 == 1).collect();
            if !self.group_allows(group, &is_taken) {
                continue;
            }
            let mut together = vec![Selection::new()];
            for at in (0..members.len()).filter(|&at| is_taken[at]) {
                together = product(&together, &of_members[at]);
            }
            ways.extend(together);
        }
        ways
    }

    fn group_allows(&self, group: &Group, is_taken: &[bool]) -> bool {
        if group.kind == "mandatory" {
            let mut members = group.members.iter().zip(is_taken);
            return members
                .all(|(&member, &is_taken)| is_taken || !self.is_required(group, member));
        }
        let count = is_taken.iter().filter(|&&is_taken| is_taken).count();
        (group.min..=group.max).contains(&count)
    }

    /// A mandatory feature whose cardinality starts at 0 may be absent.
    pub(super) fn is_required(&self, group: &Group, member: usize) -> bool {
        group.kind == "mandatory" && !self.cardinality(member).contains(&0)
    }

    /// Whether the feature's instances among `siblings`, if it has any, are one of its `ways`.
    pub(super) fn tree_allows(&self, feature: usize, siblings: &[Instance]) -> bool {
        let own: Vec<_> = siblings
            .iter()
            .filter(|sibling| sibling.feature == feature)
            .collect();
        let groups = &self.features[feature].groups;
        let is_filled = |instance: &&Instance| {
            groups
                .iter()
                .all(|group| self.fills(group, &instance.children))
        };
        (own.is_empty() || self.cardinality(feature).contains(&own.len()))
            && own.iter().all(is_filled)
            && own
                .iter()
                .all(|at| self.values(feature).contains(&at.value))
    }

    fn fills(&self, group: &Group, children: &[Instance]) -> bool {
        let has_instance = |&member: &usize| children.iter().any(|child| child.feature == member);
        let is_taken: Vec<bool> = group.members.iter().map(has_instance).collect();
        self.group_allows(group, &is_taken)
            && group
                .members
                .iter()
                .all(|&member| self.tree_allows(member, children))
    }

    /// At least the number of the feature's `ways`, found without listing them.
    pub fn size(&self, feature: usize) -> f64 {
        let groups = self.features[feature].groups.iter();
        let below: f64 = groups.map(|group| self.size_of_group(group)).product();
        let once = below * self.values(feature).len() as f64;
        let most = *self.cardinality(feature).end();
        (1..=most.max(1)).map(|count| once.powi(count as i32)).sum()
    }

    fn size_of_group(&self, group: &Group) -> f64 {
        let members = group.members.iter().copied();
        if group.kind == "alternative" {
            return members
                .map(|member| self.size(member))
                .sum::<f64>()
                .max(1.0);
        }
        let ways_to_be_absent = |member| f64::from(!self.is_required(group, member));
        members
            .map(|member| self.size(member) + ways_to_be_absent(member))
            .product()
    }
}
