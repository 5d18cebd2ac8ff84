//! Each simplification against the list of all solutions, on clauses with planted copies and definitions.

use fastrand::Rng;

use super::*;
use crate::graph::sat::{Assignment, Clauses, Propagator};
use crate::graph::testing::{random_clauses, read_model, selections, solutions};
use crate::graph::{Focus, Slots, compile};
use crate::model::{Caps, ConstraintId};

const OPTIONS: usize = 6;
const VARIABLES: usize = 11;

fn constraint() -> Option<Rule> {
    Some(Rule::Constraint(ConstraintId::default()))
}

/// Each variable after the options is a copy, an opposite or a disjunction of earlier ones.
fn planted(random: &mut Rng) -> Cnf {
    let mut cnf = Cnf::new();
    while cnf.variables < OPTIONS {
        cnf.fresh();
    }
    while cnf.variables < VARIABLES {
        let earlier = 2..2 * cnf.variables;
        let inputs: Vec<Lit> = (0..random.u8(1..4))
            .map(|_| random.usize(earlier.clone()).into())
            .collect();
        let defined = cnf.fresh();
        inputs
            .iter()
            .for_each(|&input| cnf.add(constraint(), [!input, defined]));
        cnf.add(constraint(), inputs.into_iter().chain([!defined]));
    }
    for clause in random_clauses(VARIABLES, random.usize(..9), random).iter() {
        cnf.add(
            constraint().filter(|_| random.u8(..4) > 0),
            clause.iter().copied(),
        );
    }
    cnf
}

#[test]
fn the_simplified_clauses_have_the_same_solutions_and_no_two_variables_that_are_equal() {
    let mut merged = 0;
    let mut opposed = 0;
    for seed in 0..400 {
        let mut random = Rng::with_seed(seed);
        let mut cnf = planted(&mut random);
        let expected = solutions(VARIABLES, &cnf.clauses);
        let is_protected: IdVec<Var, bool> = (0..VARIABLES).map(|_| random.u8(..6) == 0).collect();
        let outcome = merge_and_shorten(&mut cnf, &is_protected, 0, &Meter::default());
        assert_eq!(outcome.is_none(), expected.is_empty(), "seed {seed}");
        let Some(substitutes) = outcome else { continue };

        let stays = |variable: &Var| substitutes[*variable].variable() == *variable;
        assert!(cnf.clauses.items().iter().all(|lit| stays(&lit.variable())));
        assert!(Var::first(VARIABLES).all(|own| !is_protected[own] || stays(&own)));
        let restored = |values: Assignment| -> Assignment {
            substitutes
                .iter()
                .map(|lit| lit.holds_in(&values))
                .collect()
        };
        let mut found: Vec<Assignment> = solutions(VARIABLES, &cnf.clauses)
            .into_iter()
            .map(restored)
            .collect();
        found.sort_by_key(|values| Vec::from_iter(values.iter().rev().copied()));
        found.dedup();
        assert_eq!(found, expected, "seed {seed}");

        let left: Vec<Var> = Var::first(VARIABLES).filter(stays).collect();
        for (place, &later) in left.iter().enumerate().filter(|own| !is_protected[*own.1]) {
            // The first variable stands for the constants, so it counts even if it is protected.
            let is_compared = |own: &&Var| !is_protected[**own] || own.index() == 0;
            for &earlier in left[..place].iter().filter(is_compared) {
                let agree = expected
                    .iter()
                    .filter(|values| values[earlier] == values[later]);
                assert!((1..expected.len()).contains(&agree.count()), "seed {seed}");
            }
        }
        merged += VARIABLES - left.len();
        opposed += substitutes
            .iter()
            .filter(|&&lit| !lit.is_positive() && lit != Lit::FALSE)
            .count();
    }
    assert!(merged > 500 && opposed > 100);
}

#[test]
fn shortening_keeps_the_solutions() {
    let mut saved = 0;
    for seed in 0..500 {
        let mut random = Rng::with_seed(seed);
        let mut cnf = Cnf::new();
        cnf.variables = 8;
        for clause in random_clauses(8, 40, &mut random).iter() {
            if clause.len() > 2 || (clause.len() == 2 && random.u8(..3) == 0) {
                cnf.add(constraint(), clause.iter().copied());
            }
        }
        let expected = solutions(8, &cnf.clauses);
        let before = cnf.clauses.items().len();
        shorten(&mut cnf, seed % 2 == 0, u64::MAX, &Meter::default());
        assert_eq!(solutions(8, &cnf.clauses), expected, "seed {seed}");
        saved += before - cnf.clauses.items().len();
    }
    assert!(saved > 2_000);
}

/// The clauses in DIMACS, and one over all their variables and two more, which is long enough to be split.
fn dimacs(cnf: &Cnf, random: &mut Rng) -> String {
    let long: Vec<Lit> = Var::first(VARIABLES + 2)
        .map(|own| Lit::new(own, random.bool()))
        .collect();
    let mut text = format!("p cnf {} {}\n", long.len(), cnf.clauses.len());
    for clause in cnf.clauses.iter().skip(1).chain([&long[..]]) {
        for lit in clause {
            let sign = if lit.is_positive() { "" } else { "-" };
            text += &format!("{sign}{} ", lit.variable().index() + 1);
        }
        text += "0\n";
    }
    text
}

#[test]
fn a_simplified_model_compiles_to_the_same_configurations() {
    let mut compared = 0;
    for seed in 0..200 {
        let mut random = Rng::with_seed(seed);
        let cnf = planted(&mut random);
        if cnf.clauses.iter().any(<[Lit]>::is_empty) {
            continue;
        }
        let model = read_model(&dimacs(&cnf, &mut random));
        let slots = Slots::new(&model);
        let [plain, simplified] = [false, true].map(|simplifies| {
            let focus = Focus {
                simplifies,
                ..Focus::default()
            };
            let compiled = compile(&model, &slots, &Caps::DEFAULT, &focus, &Meter::default());
            compiled
                .unwrap()
                .map(|compiled| selections(&compiled.graph))
        });
        assert_eq!(simplified, plain, "seed {seed}");
        compared += usize::from(plain.is_some());
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn splitting_a_long_clause_adds_and_loses_no_solution() {
    const LENGTH: usize = tuning::LONGEST_UNSPLIT_CLAUSE + 1;
    for seed in 0..10 {
        let mut random = Rng::with_seed(seed);
        let mut cnf = Cnf::new();
        let long: Vec<Lit> = (0..LENGTH)
            .map(|_| cnf.fresh().signed(random.bool()))
            .collect();
        cnf.add(constraint(), long);
        for clause in random_clauses(1 + LENGTH, 6, &mut random)
            .iter()
            .filter(|clause| clause.len() > 1)
        {
            cnf.add(constraint(), clause.iter().copied());
        }
        let expected = solutions(1 + LENGTH, &cnf.clauses);
        splitting::split_long_clauses(&mut cnf, tuning::LEAST_STEPS, &Meter::default());
        assert!(
            cnf.clauses.iter().all(|clause| clause.len() <= 4),
            "seed {seed}"
        );
        // Propagation from the first variables must set every gate, or fail.
        let mut propagator = Propagator::new(cnf.variables, &cnf.clauses).unwrap();
        let settled = propagator.trail.len();
        let mut found = solutions(1 + LENGTH, &Clauses::default());
        found.retain(|values| {
            propagator.undo(settled);
            let holds = values
                .iter_enumerated()
                .all(|(own, &value)| propagator.assume(Lit::new(own, value)));
            assert!(
                !holds || propagator.trail.len() == cnf.variables,
                "seed {seed}"
            );
            holds
        });
        assert_eq!(found, expected, "seed {seed}");
    }
}
