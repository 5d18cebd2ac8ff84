//! Times each stage on generated models of three sizes: `cargo bench`. Compare rows within one run.
//!
//! The core's modules are included by path, so that the crate need not make them public.
#![allow(
    dead_code,
    unused_imports,
    reason = "only part of each included module is used"
)]

#[path = "../src/graph/mod.rs"]
mod graph;
#[path = "../src/mmkp/mod.rs"]
mod mmkp;
#[path = "../src/model/mod.rs"]
mod model;
#[path = "../src/cli/planted.rs"]
mod planted;
#[path = "../src/solve/mod.rs"]
mod solve;

use divan::Bencher;
use graph::{Focus, Meter, Slots, Winners};
use mmkp::{Filter, Flattening};
use model::{Caps, Constraint, Decimal, Op, Stop};
use planted::{Problem, Recipe};
use solve::{Algorithm, Demands, Limit, Objective, Prepared, Request};

const SIZES: [usize; 3] = [1_000, 10_000, 100_000];

fn main() {
    divan::main();
}

/// One feature in fifty requires another that stands near it, as in a model made of subsystems.
fn problem(features: usize) -> Problem {
    let (tightness, seed) = (15.0, 0);
    let recipe = Recipe {
        features,
        sets: None,
        flat: false,
        xor_share: 0.5,
        resources: 4,
        tightness,
        correlated: true,
        min_use: 1,
        unplanted: true,
        seed,
    };
    let (mut problem, mut random) = (
        planted::generate(&recipe).unwrap(),
        fastrand::Rng::with_seed(seed),
    );
    let mut requirement = |first: u32| {
        Constraint::new(vec![
            Op::Feature(first),
            Op::Feature(first + random.u32(1..100)),
            Op::Implies,
        ])
    };
    problem.model.constraints = (1..features as u32 - 100)
        .step_by(50)
        .map(&mut requirement)
        .collect();
    problem
}

fn prepared(features: usize, algorithm: Algorithm) -> (Prepared, Request) {
    let Problem { model, limits, .. } = problem(features);
    let limit = |(attribute, &max): (usize, &i64)| Limit {
        attribute,
        min: None,
        max: Some(Decimal::new(max.into(), 0)),
    };
    let demands = Demands {
        limits: limits.iter().enumerate().map(limit).collect(),
        ..Demands::default()
    };
    let objective = Objective::total(&model, limits.len(), true);
    let request = Request {
        objective,
        demands,
        algorithm,
        filter: None,
        gap: Request::DEFAULT_GAP,
        time_limit: None,
    };
    (
        Prepared::new(
            model,
            Flattening::default(),
            Caps::DEFAULT,
            &Meter::default(),
        )
        .unwrap(),
        request,
    )
}

#[divan::bench(args = SIZES, sample_count = 10)]
fn compile(bencher: Bencher, features: usize) {
    let model = problem(features).model;
    bencher.bench_local(|| {
        graph::compile(
            &model,
            &Slots::new(&model),
            &Caps::DEFAULT,
            &Focus::default(),
            &Meter::default(),
        )
    });
}

#[divan::bench(args = SIZES, sample_count = 10)]
fn flatten(bencher: Bencher, features: usize) {
    let (
        Prepared {
            model,
            slots,
            derived,
            flattening,
            ..
        },
        _,
    ) = prepared(features, Algorithm::Auto);
    bencher.bench_local(|| {
        mmkp::flatten(
            &model,
            &slots,
            &derived.compiled.graph,
            &flattening,
            Filter::Spread,
            &Stop::default(),
        )
    });
}

/// One pass at given prices: the inner loop of a solve.
#[divan::bench(args = SIZES)]
fn pricing_pass(bencher: Bencher, features: usize) {
    let (prepared, _) = prepared(features, Algorithm::Auto);
    let graph = &prepared.compiled().graph;
    let [used, value] =
        [0, 4].map(|attribute| graph.attribute(&prepared.model, &prepared.slots, attribute));
    let scores: Vec<f64> = value
        .iter()
        .zip(used)
        .map(|(value, used)| (value - used) as f64)
        .collect();
    let mut winners = Winners::default();
    bencher.bench_local(|| {
        graph
            .shape
            .elect(scores.iter().copied(), divan::black_box(&mut winners))
    });
}

#[divan::bench(args = SIZES, sample_count = 20)]
fn solve_auto(bencher: Bencher, features: usize) {
    let (prepared, request) = prepared(features, Algorithm::Auto);
    bencher.bench_local(|| solve::solve(&prepared, &request, &Meter::default()));
}

#[divan::bench(args = SIZES, sample_count = 20)]
fn solve_m_heu(bencher: Bencher, features: usize) {
    let (prepared, request) = prepared(features, Algorithm::MHeu);
    bencher.bench_local(|| solve::solve(&prepared, &request, &Meter::default()));
}

#[divan::bench(args = SIZES, sample_count = 20)]
fn propagate(bencher: Bencher, features: usize) {
    let (prepared, request) = prepared(features, Algorithm::Auto);
    bencher.bench_local(|| solve::propagate(&prepared, &request.demands, &Meter::default()));
}
