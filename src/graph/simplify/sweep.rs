//! SAT sweeping: finds the variables that have one value in every solution, or that always equal another or its opposite.
//!
//! Variables stay in one class for as long as every solution seen has changed all of them or none. Each is then tested
//! against the first of its class. A counterexample splits the class, and a refutation proves the two equivalent.

use crate::graph::meter::Meter;
use crate::graph::sat::{Lit, Var, Walk};
use crate::graph::tuning::REPAIR_STEPS;
use crate::model::{Id, IdSlice, IdVec, Packed, filled, id_type};

id_type! {
    /// Variables that no solution so far has told apart.
    ClassId
}

#[derive(Clone, Copy, Default)]
struct Class {
    /// Its first variable, once the sweep has reached that.
    leader: Packed<Var>,
    /// Where its changed variables go, and the move for which that holds.
    split: (ClassId, u32),
}

struct Classes {
    of_variable: IdVec<Var, ClassId>,
    classes: IdVec<ClassId, Class>,
    moves: u32,
}

impl Classes {
    fn split_off(&mut self, flipped: &[Var]) {
        self.moves += 1;
        for &variable in flipped {
            let old = self.of_variable[variable];
            if self.classes[old].split.1 != self.moves {
                let new = self.classes.push_and_get_key(Class::default());
                self.classes[old].split = (new, self.moves);
            }
            let new = self.classes[old].split.0;
            self.of_variable[variable] = new;
            if self.classes[old].leader.get() == Some(variable) {
                self.classes[new].leader = std::mem::take(&mut self.classes[old].leader);
            }
        }
    }
}

/// For each variable, the literal of the first variable that it is proven to equal. The first of all must always be true,
/// so a constant becomes [`Lit::TRUE`] or [`Lit::FALSE`]. A protected variable stays itself, unless it is constant.
///
/// Once the SAT solver has taken `solver_steps`, what a repair cannot tell is left as it is.
pub fn substitutes(
    mut walk: Walk,
    is_protected: &IdSlice<Var, bool>,
    solver_steps: u64,
    last_step: u64,
    meter: &Meter,
) -> IdVec<Var, Lit> {
    let count = walk.values().len();
    let mut substitutes: IdVec<Var, Lit> =
        Var::first(count).map(|own| Lit::new(own, true)).collect();
    let mut classes = Classes {
        of_variable: filled(ClassId::default(), count),
        classes: filled(Class::default(), 1),
        moves: 0,
    };
    for variable in Var::first(count) {
        while meter.steps() < last_step && !meter.is_interrupted() {
            let class = &mut classes.classes[classes.of_variable[variable]];
            let Some(leader) = class.leader.get() else {
                class.leader = Packed::some(variable);
                break;
            };
            if is_protected[variable] && leader != Lit::TRUE.variable() {
                break;
            }
            let own = Lit::new(variable, true);
            let same = Lit::new(leader, walk.values()[leader] == walk.values()[variable]);
            let uses_solver = walk.solver_steps < solver_steps;
            match tell_apart(&mut walk, own, same, uses_solver) {
                Some(true) => classes.split_off(walk.flipped()),
                Some(false) => {
                    substitutes[variable] = same;
                    if leader == Lit::TRUE.variable() {
                        walk.settle(own.signed(same == Lit::TRUE));
                    }
                    break;
                }
                None => break,
            }
        }
    }
    substitutes
}

/// Whether some solution has just one of the two. The SAT solver is asked only once propagation has failed both ways.
fn tell_apart(walk: &mut Walk, own: Lit, other: Lit, uses_solver: bool) -> Option<bool> {
    // Changing the later variable alone is likeliest to be a short move.
    let changed = own.signed(!own.holds_in(walk.values()));
    let kept = other.signed(other.holds_in(walk.values()));
    let mut open = Vec::new();
    for lits in [[kept, changed], [!changed, !kept]] {
        match walk.reach_nearby(&lits, REPAIR_STEPS) {
            Some(true) => return Some(true),
            Some(false) => {}
            None => open.push(lits),
        }
    }
    if !uses_solver && !open.is_empty() {
        return None;
    }
    let mut verdicts = open.iter().map(|lits| walk.reach_by_solver(lits));
    verdicts
        .find(|&verdict| verdict != Some(false))
        .unwrap_or(Some(false))
}
