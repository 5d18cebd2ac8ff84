//! The bounds of a group as clauses.

use super::cnf::{Cnf, Lit, Rule};
use crate::model::Bounds;

/// The members under one helper variable, in the balanced tree that encodes a large group.
const FAN: usize = 4;

/// At most one member, at least one, or both.
pub fn choose(
    cnf: &mut Cnf,
    rule: Option<Rule>,
    parent: Lit,
    mut members: Vec<Lit>,
    bounds: Bounds,
) {
    loop {
        for chunk in members.chunks(FAN).filter(|_| bounds.max == 1) {
            for (at, &first) in chunk.iter().enumerate() {
                chunk[..at]
                    .iter()
                    .for_each(|&second| cnf.add(rule, [!first, !second]));
            }
        }
        if members.len() <= FAN {
            break;
        }
        members = members
            .chunks(FAN)
            .map(|chunk| cnf.any(chunk.iter().copied()))
            .collect();
        members
            .iter()
            .for_each(|&helper| cnf.add(None, [!helper, parent]));
    }
    if bounds.min == 1 {
        cnf.add(rule, members.into_iter().chain([!parent]));
    }
}

/// Any bounds, by a sequential counter (Sinz, 2005).
pub fn count(
    cnf: &mut Cnf,
    rule: Option<Rule>,
    parent: Lit,
    members: &[Lit],
    Bounds { min, max }: Bounds,
) {
    let (size, min, max) = (members.len(), min as usize, max as usize);
    if min > max {
        return;
    }
    let top = if max < size { max + 1 } else { min };
    let mut at_least = vec![Lit::FALSE; top + 1];
    at_least[0] = Lit::TRUE;
    for (position, &member) in members.iter().enumerate() {
        // Counts too low to reach `min` are never read again.
        let lowest = min.saturating_sub(size - position - 1).max(1);
        for count in (lowest..=top.min(position + 1)).rev() {
            let reached = cnf.all([at_least[count - 1], member]);
            at_least[count] = cnf.any([at_least[count], reached]);
        }
    }
    cnf.add(rule, [!parent, at_least[min]]);
    if max < size {
        cnf.add(rule, [!at_least[top]]);
    }
}
