//! Holds the search against dynamic programming, on seeded models that are too large to be searched exhaustively.
//!
//! These reach every way in which it prunes: projecting, reduced-cost fixing, dominance, collapsing, branching and cuts.
//! Each test makes a model or more for every ten of `FEATUREFIT_TEST_SEEDS`, and never fewer than eight.

use fastrand::Rng;

use crate::examiner::{Examiner, Solved, Tally};
use crate::harness::{Blame, Server, seeds};
use crate::oracle::large::{Numbers, Recipe, literal};
use crate::oracle::{Configuration, Formula, Model};

fn model_count() -> usize {
    (seeds() as usize / 10).max(8)
}

fn seeds_from(first: u64) -> impl Iterator<Item = u64> {
    (first..).take(model_count())
}

/// Uploads a model for each seed, and asks it `questions` questions and a few special ones.
fn examine(
    seeds: impl Iterator<Item = u64>,
    flags: &[&str],
    questions: usize,
    recipe: impl Fn(u64) -> Recipe,
) -> Tally {
    let server = Server::start(flags);
    let mut tally = Tally::default();
    for seed in seeds {
        let _blame = Blame(format!("seed {seed}"));
        let random = &mut Rng::with_seed(seed);
        let solved = Solved::random(&recipe(seed), random);
        let mut examiner = Examiner::new(&server, &solved.large.model, &mut tally);
        for _ in 0..questions {
            let question = solved.question(random);
            let optimum = solved.optimum(&question);
            examiner.close_in(&question, optimum);
            if let Some(optimum) = optimum.filter(|_| question.maximises_a()) {
                examiner.ask_for_the_needle(&question, optimum);
            }
        }
        let question = solved.question(random);
        examiner.ask_a_cached_algorithm(&question, solved.optimum(&question));
        examiner.ask_for_a_tradeoff(&solved, &question);
    }
    tally
}

fn plain(seed: u64) -> Recipe {
    Recipe {
        features: 40..=300,
        grain: 1 + seed as i64 % 3,
        has_cardinality: false,
        has_arithmetic: false,
        numbers: if seed % 4 == 3 {
            Numbers::Unrelated
        } else {
            Numbers::Correlated
        },
    }
}

#[test]
fn bounds_and_proofs_hold_on_trees_with_constraints() {
    let tally = examine(seeds_from(0), &[], 12, plain);
    tally.assert_pruned_and_proven();
    tally.assert_branched();
    assert_eq!(tally.partly_compiled, 0);
}

#[test]
fn bounds_and_proofs_hold_with_cardinalities_and_arithmetic() {
    let recipe = |seed| Recipe {
        has_cardinality: true,
        has_arithmetic: seed % 4 > 0,
        ..plain(seed)
    };
    let tally = examine(seeds_from(100_000), &[], 6, recipe);
    tally.assert_pruned_and_proven();
    tally.assert_branched();
}

#[test]
fn bounds_and_proofs_hold_where_floats_cannot_tell_totals_apart() {
    let recipe = |seed| Recipe {
        has_cardinality: seed % 2 == 1,
        numbers: Numbers::Huge,
        ..plain(seed)
    };
    examine(seeds_from(200_000), &[], 12, recipe).assert_pruned_and_proven();
}

#[test]
fn bounds_and_proofs_hold_where_few_features_have_numbers() {
    let recipe = |seed| Recipe {
        features: 200..=400,
        has_cardinality: seed % 2 == 1,
        has_arithmetic: seed % 4 == 2,
        numbers: Numbers::Sparse,
        ..plain(seed)
    };
    let tally = examine(seeds_from(500_000), &[], 12, recipe);
    assert!(tally.optimal > 0, "{tally:?}");
}

/// Branching cannot tell such paths apart, so the search has to collapse them.
#[test]
fn bounds_and_proofs_hold_where_many_paths_have_the_same_totals() {
    let recipe = |seed| Recipe {
        features: 150..=300,
        grain: 2 + seed as i64 % 2,
        numbers: Numbers::Alike,
        ..plain(seed)
    };
    let tally = examine(seeds_from(600_000), &[], 12, recipe);
    assert!(tally.optimal > 0, "{tally:?}");
}

#[test]
fn bounds_and_proofs_hold_on_partly_compiled_models() {
    let recipe = |seed| Recipe {
        features: 40..=70,
        grain: 2,
        has_cardinality: seed % 3 == 1,
        has_arithmetic: seed % 4 == 2,
        ..plain(seed)
    };
    // Few of these stop at a gap with their optimum fixed away, which is what tries the bound.
    let tally = examine(
        (300_000..).take(5 * model_count()),
        &["--compile-steps", "1500"],
        2,
        recipe,
    );
    tally.assert_pruned_and_proven();
    assert!(tally.partly_compiled > tally.models / 2, "{tally:?}");
}

/// The model with more clauses, between any of its features, all of which `planted` meets.
fn with_clauses_around(model: &Model, planted: &Configuration, random: &mut Rng) -> Model {
    let mut denser = model.clone();
    let features = model.features.len();
    while denser.constraints.len() < model.constraints.len() + features * 6 / 10 {
        let [first, second, third] = [(); 3].map(|()| literal(random.usize(1..features), random));
        let clause = Formula::binary(Formula::binary(first, "|", second), "|", third);
        if model.meets(&clause, &planted.roots) {
            denser.constraints.push(clause);
        }
    }
    denser
}

/// Dynamic programming cannot follow clauses between any features. But if an optimum meets them, it stays one.
#[test]
fn bounds_and_proofs_hold_around_an_optimum_planted_in_dense_clauses() {
    let server = Server::start(&["--compile-steps", "150000"]);
    let mut tally = Tally::default();
    for seed in seeds_from(400_000) {
        let _blame = Blame(format!("seed {seed}"));
        let random = &mut Rng::with_seed(seed);
        let recipe = Recipe {
            features: 90..=130,
            grain: 2,
            has_cardinality: seed % 4 == 3,
            ..plain(seed)
        };
        let solved = Solved::random(&recipe, random);
        let model = &solved.large.model;
        let question = solved.question(random);
        let optimum = solved.optimum(&question);
        let answer =
            Examiner::new(&server, model, &mut Tally::default()).close_in(&question, optimum);
        if answer["status"] == "optimal" {
            let denser = with_clauses_around(model, &model.read_answer(&answer), random);
            let mut examiner = Examiner::new(&server, &denser, &mut tally);
            examiner.close_in(&question, optimum);
            if let Some(optimum) = optimum.filter(|_| question.maximises_a()) {
                examiner.ask_for_the_needle(&question, optimum);
            }
        }
    }
    assert!(tally.partly_compiled > model_count() / 3, "{tally:?}");
    assert!(tally.stopped_by_gap > 0 && tally.optimal > 0, "{tally:?}");
}
