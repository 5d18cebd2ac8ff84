//! The parts that select some of a group's members, or the first few of a feature's instances.

use crate::graph::dag::{Builder, Part};
use crate::model::Bounds;

/// Between `min` and `max` of the members. There must be a way to meet the bounds.
pub fn between(builder: &mut Builder, mut members: Vec<Part>, bounds: Bounds) -> Part {
    let size = members.len();
    let min = bounds.min as usize;
    let max = size.min(bounds.max as usize);
    let mut product = Part::default();
    match (min, max) {
        (_, 0) => {}
        _ if min == size => members
            .into_iter()
            .for_each(|member| product.absorb(member)),
        (0, _) if max == size => members
            .iter()
            .for_each(|member| product.absorb(builder.optional(member))),
        (_, 1) => {
            if min == 0 {
                members.push(Part::default());
            }
            product = builder.one_of(members);
        }
        (1, _) if max == size => product = at_least_one(builder, members),
        _ => product = lattice(builder, members, min, max),
    }
    product
}

/// Two ways to select from a run of neighbours: at least one of them, and `whole`, which goes with a selection in
/// another run.
#[derive(Clone, Default)]
struct Run {
    some: Part,
    whole: Part,
}

/// Joins neighbours until one is left. The depth is logarithmic, so that branching on a node halves the choices.
fn pairwise(
    mut runs: Vec<Run>,
    builder: &mut Builder,
    choices: fn(&Run, &Run) -> [Part; 2],
) -> Part {
    while runs.len() > 1 {
        let mut join = |pair: &[Run]| match pair {
            [left, right] => Run {
                some: Part::node(builder.node(&choices(left, right))),
                whole: builder.shared(left.whole.with(&right.whole)),
            },
            _ => pair[0].clone(),
        };
        runs = runs.chunks(2).map(&mut join).collect();
    }
    runs.pop().unwrap_or_default().some
}

/// Some of the left half and any of the right, or some of the right alone.
fn at_least_one(builder: &mut Builder, members: Vec<Part>) -> Part {
    let single = |member: Part| {
        let some = builder.shared(member);
        Run {
            whole: builder.optional(&some),
            some,
        }
    };
    let runs = members.into_iter().map(single).collect();
    pairwise(runs, builder, |left, right| {
        [left.some.with(&right.whole), right.some.clone()]
    })
}

/// The first one or more of the instances: some of the left half, or all of it and some of the right.
pub fn first_few(builder: &mut Builder, instances: Vec<Part>) -> Part {
    let single = |instance: Part| {
        let some = builder.shared(instance);
        Run {
            whole: some.clone(),
            some,
        }
    };
    let runs = instances.into_iter().map(single).collect();
    pairwise(runs, builder, |left, right| {
        [left.some.clone(), left.whole.with(&right.some)]
    })
}

/// One node for each member and each number of members taken before it that can still meet the bounds.
fn lattice(builder: &mut Builder, members: Vec<Part>, min: usize, max: usize) -> Part {
    let size = members.len();
    // With no real maximum, all counts from `min` on are alike.
    let top = if max == size { min } else { max };
    let counts = |position: usize| min.saturating_sub(size - position)..=top.min(position);
    let mut after: Vec<Part> = counts(size).map(|_| Part::default()).collect();
    for (position, member) in members.into_iter().enumerate().rev() {
        let member = builder.shared(member);
        let rest = |count: usize| after.get(count.checked_sub(*counts(position + 1).start())?);
        let node = |count: usize| {
            let one_more = if max == size {
                top.min(count + 1)
            } else {
                count + 1
            };
            let taken = rest(one_more).map(|rest| member.with(rest));
            Part::node(builder.node(rest(count).into_iter().chain(&taken)))
        };
        after = counts(position).map(node).collect();
    }
    after.pop().unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::mark::Mark;
    use crate::graph::testing::{selections, subsets};
    use crate::model::Id;

    fn listed(size: usize, make: impl Fn(&mut Builder, Vec<Part>) -> Part) -> Vec<Vec<Mark>> {
        let mut builder = Builder::default();
        let root = make(&mut builder, Mark::first(size).map(Part::mark).collect());
        selections(&builder.finish(&root))
    }

    #[test]
    fn each_subset_within_the_bounds_is_one_path() {
        for size in 1..=7 {
            for min in 0..=size as u32 {
                for bounds in (min..=8).map(|max| Bounds { min, max }) {
                    let mut expected = Vec::from_iter(
                        subsets(size).filter(|marks| bounds.contains(marks.len() as u32)),
                    );
                    expected.sort_unstable();
                    assert_eq!(
                        listed(size, |builder, members| between(builder, members, bounds)),
                        expected
                    );
                }
            }
            let prefixes: Vec<Vec<Mark>> = (1..=size)
                .map(|length| Mark::first(length).collect())
                .collect();
            assert_eq!(listed(size, first_few), prefixes);
        }
    }
}
