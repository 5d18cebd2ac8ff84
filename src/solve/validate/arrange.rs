//! Makes a configuration of a selection, sharing counts out among instances where the caller did not.

use std::collections::BTreeMap;

use crate::model::{Configuration, Error, FeatureId, Model, Result};

/// Each feature with its number of instances.
pub type Counts = BTreeMap<FeatureId, u32>;

/// What the whole configuration selects, or one instance below itself.
#[derive(Clone, Default)]
pub struct Selection {
    pub counts: Counts,
    /// For some features, each instance's own selection, as its place in the list of selections.
    pub instances: BTreeMap<FeatureId, Vec<usize>>,
}

pub struct Arrangement {
    pub configuration: Configuration,
    /// Features had to be shared out among instances, so another arrangement might do better.
    pub is_guess: bool,
}

/// What is left to write of a configuration.
enum Task {
    /// One instance of the feature.
    Instance(FeatureId),
    /// What remains of the selection at this place in the list.
    Selection(usize),
}

/// The instances of the shared-out feature that have some feature, once for each copy of it.
#[derive(Default)]
struct Holders {
    instances: Vec<usize>,
    /// How many of the feature's children have been dealt. The next goes to the holder whose turn that makes it.
    dealt: usize,
}

/// The first selection is the whole. It may have at most `most` instances.
pub fn arrange(model: &Model, mut selections: Vec<Selection>, most: usize) -> Result<Arrangement> {
    let too_many =
        || Error::limit_exceeded(format!("the selection has more than {most} instances"));
    let counts = selections
        .iter()
        .flat_map(|selection| selection.counts.values());
    // Each level of nesting counts an instance again, so this only refuses what is far too large to deal out.
    if counts.map(|&count| u64::from(count)).sum::<u64>() > 20 * most as u64 {
        return Err(too_many());
    }
    let mut features = Vec::new();
    let mut is_guess = false;
    let mut pending = vec![Task::Selection(0)];
    while let Some(task) = pending.pop() {
        let index = match task {
            Task::Instance(feature) => {
                features.push(feature);
                continue;
            }
            Task::Selection(index) => index,
        };
        let Some((feature, count)) = selections[index].counts.pop_first() else {
            continue;
        };
        pending.push(Task::Selection(index));
        let given = selections[index].instances.remove(&feature);
        if count == 1 && given.is_none() {
            features.push(feature);
            continue;
        }
        if features.len() + count as usize > most || selections.len() > 2 * most {
            return Err(too_many());
        }
        let subtree = feature..model.feature(feature).end;
        let below: Counts = selections[index]
            .counts
            .extract_if(subtree, |_, _| true)
            .collect();
        let instances = given.unwrap_or_else(|| {
            is_guess |= !below.is_empty();
            let first = selections.len();
            selections.extend(share_out(model, feature, count as usize, &below));
            (first..selections.len()).collect()
        });
        for instance in instances.into_iter().rev() {
            pending.extend([Task::Selection(instance), Task::Instance(feature)]);
        }
    }
    Ok(Arrangement {
        configuration: Configuration::new(model, features),
        is_guess,
    })
}

/// Deals each feature out in turn to those of the `count` instances of `root` that have its parent.
fn share_out(model: &Model, root: FeatureId, count: usize, below: &Counts) -> Vec<Selection> {
    let mut selections = vec![Selection::default(); count];
    let mut holders = BTreeMap::from([(root, Holders::new((0..count).collect()))]);
    for (&feature, &copies) in below {
        let parent = match model.feature(feature).parent {
            Some(parent) if holders.contains_key(&parent) => parent,
            _ => root,
        };
        let receivers = holders.entry(parent).or_default().deal(copies as usize);
        for &instance in &receivers {
            *selections[instance].counts.entry(feature).or_default() += 1;
        }
        holders.insert(feature, Holders::new(receivers));
    }
    selections
}

impl Holders {
    fn new(instances: Vec<usize>) -> Holders {
        Holders {
            instances,
            dealt: 0,
        }
    }

    /// The instance that gets each copy.
    fn deal(&mut self, copies: usize) -> Vec<usize> {
        let turn = self.dealt % self.instances.len().max(1);
        let in_turn = self.instances.iter().copied().cycle().skip(turn);
        let receivers: Vec<usize> = in_turn.take(copies).collect();
        self.dealt += receivers.len();
        receivers
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::read;

    const RACKS: &str = "features
 Room
  optional
   Rack cardinality [1..3]
    optional
     Fan
     Server cardinality [1..2]
      optional
       Disk
   Door";

    fn selection(model: &Model, counts: &[(&str, u32)]) -> Selection {
        let mut selection = Selection::default();
        for &(name, count) in counts {
            selection.counts.insert(model.find(name).unwrap(), count);
        }
        selection
    }

    fn names(model: &Model, arrangement: &Arrangement) -> String {
        let features = arrangement.configuration.features().iter();
        Vec::from_iter(features.map(|&feature| model.name_of(feature))).join(" ")
    }

    #[test]
    fn counts_are_dealt_in_turn_to_the_instances_that_have_the_parent() {
        let model = read(RACKS);
        let counts = [
            ("Room", 1),
            ("Rack", 3),
            ("Fan", 1),
            ("Server", 2),
            ("Disk", 1),
            ("Door", 1),
        ];
        let arrangement = arrange(&model, vec![selection(&model, &counts)], 100).unwrap();
        let expected = "Room Rack Fan Rack Server Disk Rack Server Door";
        assert_eq!(names(&model, &arrangement), expected);
        assert!(arrangement.is_guess);
    }

    #[test]
    fn instances_that_are_spelt_out_stay_as_they_are() {
        let model = read(RACKS);
        let mut whole = selection(&model, &[("Room", 1), ("Rack", 2), ("Fan", 1)]);
        whole
            .instances
            .insert(model.find("Rack").unwrap(), vec![1, 2]);
        let selections = vec![
            whole,
            Selection::default(),
            selection(&model, &[("Fan", 1)]),
        ];
        let arrangement = arrange(&model, selections, 100).unwrap();
        assert_eq!(names(&model, &arrangement), "Room Rack Rack Fan");
        assert!(!arrangement.is_guess);
    }
}
