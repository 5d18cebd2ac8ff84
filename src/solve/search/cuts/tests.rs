//! The priced bounds against every path, on random problems whose items must meet random clauses.

use fastrand::Rng;

use super::*;
use crate::graph::Path;
use crate::graph::testing::random_clauses;
use crate::model::Id;
use crate::solve::search::testing::{Case, ITEMS, Scale, cases};

fn relaxation(case: &Case, allowed: &Allowed) -> CutRelaxation {
    let mut variables = Lists::default();
    for set in &case.items().of_choice {
        variables.push(Var::first(ITEMS).filter(|own| set >> own.index() & 1 == 1));
    }
    let multipliers = vec![0.0; case.problem.rows()];
    CutRelaxation::new(case.problem.clone(), variables, ITEMS, multipliers, allowed)
}

#[test]
fn no_path_that_meets_the_cuts_beats_a_bound_and_the_cuts_lower_it() {
    let mut lowered = 0;
    let mut refuted = 0;
    for case in cases(400) {
        let shape = &case.problem.shape;
        let mut allowed = shape.for_each_choice(true);
        shape.demand(&mut allowed, shape.for_each_choice(0), 0);
        let clauses = random_clauses(ITEMS, 5, &mut Rng::with_seed(case.seed));
        let items = case.items();
        let meets = |path: &&Path| {
            let set = path
                .iter()
                .fold(0, |set, &choice| set | items.of_choice[choice]);
            let holds = |lit: &Lit| (set >> lit.variable().index() & 1 == 1) == lit.is_positive();
            clauses.iter().all(|clause| clause.iter().any(holds))
        };
        let valid = case.paths.iter().filter(meets);
        let valid: Vec<(&Path, i128)> = valid
            .filter_map(|path| Some((path, case.value_of(path)?)))
            .collect();

        let meter = Meter::default();
        let mut relaxation = relaxation(&case, &allowed);
        let mut lowest = f64::INFINITY;
        let mut is_refuted = false;
        for _ in 0..8 {
            clauses.iter().for_each(|clause| _ = relaxation.cut(clause));
            let priced = relaxation.improve(&allowed, 40, &meter);
            for &(path, value) in &valid {
                let through = path.iter().map(|&choice| priced.through[choice]);
                assert!(
                    through.fold(priced.bound, f64::min).floor() as i128 >= value,
                    "{case}"
                );
            }
            lowest = lowest.min(priced.bound);
            is_refuted |= relaxation.is_infeasible(&allowed, &meter);
        }
        assert!(!is_refuted || valid.is_empty(), "{case}");
        refuted += usize::from(is_refuted);
        let is_below_uncut = case.optimum.is_some_and(|optimum| lowest < optimum as f64);
        lowered +=
            usize::from(is_below_uncut && !valid.is_empty() && case.scale == Scale::Ordinary);
    }
    assert!(
        lowered > 3 && refuted > 50,
        "{lowered} lowered, {refuted} refuted"
    );
}
