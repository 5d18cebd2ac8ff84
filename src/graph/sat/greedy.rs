//! Finds the solution that grants a list of wishes as far as it can, the earlier ones first, and tells why it denies the rest.
//!
//! It is a conflict-driven search whose decisions are the wishes. A general SAT solver picks its own decisions, and stops
//! at the first assumption that fails, so it would need a run for each denial.

use super::literal::{Assignment, ClauseId, Clauses, Lit, Var};
use super::trail::Trail;
use crate::graph::meter::Meter;

pub struct Greedy {
    trail: Trail,
    /// The value that each variable last had. After a run that succeeds, this is the solution.
    pub values: Assignment,
    /// The clauses have no solution.
    is_void: bool,
}

impl Greedy {
    /// The `pins` hold in all that follows. A variable that no wish names is tried first as in `values`.
    pub fn new(clauses: &Clauses, pins: &[Lit], values: Assignment) -> Greedy {
        let mut trail = Trail::new(values.len());
        let mut units = pins.to_vec();
        let mut is_void = false;
        for clause in clauses.iter() {
            match *clause {
                [] => is_void = true,
                [unit] => units.push(unit),
                _ => _ = trail.add(clause),
            }
        }
        for unit in units {
            is_void = is_void
                || trail.is_true(!unit)
                || (trail.is_open(unit) && trail.imply(unit, None).is_some());
        }
        Greedy {
            trail,
            values,
            is_void,
        }
    }

    /// The literals of its clauses, with those that it has learnt.
    pub fn size(&self) -> usize {
        self.trail.size()
    }

    /// The literals that are known to follow from these, and themselves. `None` if they are refuted.
    pub fn implied(&mut self, lits: &[Lit], meter: &Meter) -> Option<&[Lit]> {
        self.backtrack(0);
        let trail = &mut self.trail;
        let holds =
            |&lit: &Lit| trail.is_true(lit) || (trail.is_open(lit) && trail.decide(lit).is_none());
        let is_possible = !self.is_void && lits.iter().all(holds);
        meter.spend(std::mem::take(&mut self.trail.steps));
        is_possible.then(|| self.trail.order())
    }

    /// Whether there is a solution. If so, it denies only the wishes that clash with earlier ones that it grants.
    /// `None` if the meter passes `last_step` first.
    pub fn grant(&mut self, wishes: &[Lit], last_step: u64, meter: &Meter) -> Option<bool> {
        self.backtrack(0);
        // The wishes, and then all variables, make one list. For each level, the place of its decision in that.
        let mut places: Vec<usize> = Vec::new();
        let mut place = 0;
        while !self.is_void {
            let Some(lit) = self.next_open(wishes, &mut place) else {
                for &lit in self.trail.order() {
                    self.values[lit.variable()] = lit.is_positive();
                }
                meter.spend(std::mem::take(&mut self.trail.steps));
                return Some(true);
            };
            places.push(place);
            let Some(broken) = self.trail.decide(lit) else {
                continue;
            };
            self.learn(broken);
            place = places[self.trail.level()];
            places.truncate(self.trail.level());
            meter.spend(std::mem::take(&mut self.trail.steps));
            if !self.is_void && (meter.steps() > last_step || meter.is_interrupted()) {
                return None;
            }
        }
        Some(false)
    }

    fn next_open(&mut self, wishes: &[Lit], place: &mut usize) -> Option<Lit> {
        loop {
            self.trail.steps += 1;
            let lit = match place.checked_sub(wishes.len()).map(Var::from) {
                None => wishes[*place],
                Some(variable) => Lit::new(variable, *self.values.get(variable)?),
            };
            if self.trail.is_open(lit) {
                return Some(lit);
            }
            *place += 1;
        }
    }

    /// Learns clauses and jumps back, until none is broken.
    fn learn(&mut self, mut broken: ClauseId) {
        while self.trail.level() > 0 {
            let lesson = self.trail.lesson(broken);
            let level = lesson.get(1).map(|lit| self.trail.level_of(lit.variable()));
            self.backtrack(level.unwrap_or(0));
            let reason = self.trail.add(&lesson);
            match self.trail.imply(lesson[0], Some(reason)) {
                Some(next) => broken = next,
                None => return,
            }
        }
        self.is_void = true;
    }

    fn backtrack(&mut self, level: usize) {
        let keep = |lit: Lit| self.values[lit.variable()] = lit.is_positive();
        self.trail.backtrack(level, keep);
    }

    /// A clause that holds in every solution, for a wish that the last run denied: the wish's opposite, and the opposites
    /// of what denies it. Those are earlier wishes, or true literals that `is_end` accepts.
    pub fn core(&mut self, wish: Lit, is_end: impl Fn(Lit) -> bool) -> Vec<Lit> {
        let is_end = |lit: Lit| lit != !wish && is_end(lit);
        let mut core = self.trail.causes(vec![wish.variable()], is_end);
        core.push(!wish);
        core.sort_unstable();
        core
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::graph::testing::{random_clauses, solutions};
    use crate::model::{Id, filled};

    #[test]
    fn it_grants_the_most_in_the_order_given_and_each_core_is_true() {
        let mut cores = 0;
        let mut learnt = 0;
        for seed in 0..600 {
            let mut random = Rng::with_seed(seed);
            let clauses = random_clauses(10, random.usize(8..26), &mut random);
            let pin = Lit::from(random.usize(..20));
            let mut all = solutions(10, &clauses);
            all.retain(|values| pin.holds_in(values));
            let meter = Meter::default();
            let mut greedy = Greedy::new(&clauses, &[pin], filled(false, 10));
            let size = greedy.size();
            for _ in 0..4 {
                let chosen = random.choose_multiple(Var::first(10), 7).into_iter();
                let mut wishes: Vec<Lit> = chosen.map(|own| Lit::new(own, random.bool())).collect();
                random.shuffle(&mut wishes);
                let holds = |values: &Assignment| {
                    Vec::from_iter(wishes.iter().map(|wish| wish.holds_in(values)))
                };

                let with_first: Vec<_> = all.iter().filter(|values| holds(values)[0]).collect();
                match greedy.implied(&wishes[..1], &meter) {
                    Some(lits) => assert!(
                        with_first
                            .iter()
                            .all(|values| lits.iter().all(|lit| lit.holds_in(values)))
                    ),
                    None => assert!(with_first.is_empty(), "seed {seed}"),
                }

                assert_eq!(
                    greedy.grant(&wishes, u64::MAX, &meter),
                    Some(!all.is_empty()),
                    "seed {seed}"
                );
                let Some(best) = all.iter().map(holds).max() else {
                    break;
                };
                assert!(all.contains(&greedy.values), "seed {seed}");
                assert_eq!(holds(&greedy.values), best, "seed {seed}");
                for (place, &wish) in wishes.iter().enumerate().filter(|own| !best[own.0]) {
                    let core = greedy.core(wish, |_| false);
                    assert!(
                        core.iter().all(|&lit| wishes[..=place].contains(&!lit)),
                        "seed {seed}"
                    );
                    for core in [core, greedy.core(wish, Lit::is_positive)] {
                        let is_met =
                            |values: &Assignment| core.iter().any(|lit| lit.holds_in(values));
                        assert!(all.iter().all(is_met), "seed {seed}");
                        cores += 1;
                    }
                }
            }
            learnt += usize::from(greedy.size() > size);
        }
        assert!(
            cores > 1_000 && learnt > 30,
            "{cores} cores, {learnt} with lessons"
        );
    }
}
