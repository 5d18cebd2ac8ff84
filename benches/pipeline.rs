//! Times each stage on generated models of three sizes: `cargo bench`. Compare rows within one run.

use divan::Bencher;
use featurefit::{Algorithm, CompiledModel, PropagateRequest, SolveRequest, internals};

const SIZES: [usize; 3] = [1_000, 10_000, 100_000];
/// The last does not fit a processor's caches.
const PRICING_SIZES: [usize; 3] = [10_000, 100_000, 1_000_000];

fn main() {
    divan::main();
}

struct Problem {
    model: CompiledModel,
    solve: SolveRequest,
    propagate: PropagateRequest,
}

fn problem(features: usize) -> Problem {
    let (model, maximums) = internals::random_problem(features).unwrap();
    let mut solve = SolveRequest::new().maximize("value");
    let mut propagate = PropagateRequest::new();
    for (resource, maximum) in maximums {
        solve = solve.limit(&resource, ..=maximum);
        propagate = propagate.limit(&resource, ..=maximum);
    }
    Problem {
        model: model.compile().unwrap(),
        solve,
        propagate,
    }
}

#[divan::bench(args = SIZES, sample_count = 10)]
fn compile(bencher: Bencher, features: usize) {
    let (model, _) = internals::random_problem(features).unwrap();
    bencher.bench_local(|| internals::compile_graph(&model).unwrap());
}

#[divan::bench(args = SIZES, sample_count = 10)]
fn flatten(bencher: Bencher, features: usize) {
    let model = problem(features).model;
    bencher.bench_local(|| internals::flatten(&model).unwrap());
}

fn pricing(features: usize) -> internals::Pricing {
    let Problem { model, solve, .. } = problem(features);
    internals::pricing(&model, &solve).unwrap().unwrap()
}

#[divan::bench(args = PRICING_SIZES)]
fn pricing_pass(bencher: Bencher, features: usize) {
    let mut pricing = pricing(features);
    bencher.bench_local(|| pricing.pass());
}

#[divan::bench(args = PRICING_SIZES)]
fn pricing_read_only(bencher: Bencher, features: usize) {
    let pricing = pricing(features);
    bencher.bench_local(|| pricing.read());
}

#[divan::bench(args = SIZES, sample_count = 20)]
fn solve_auto(bencher: Bencher, features: usize) {
    let Problem { model, solve, .. } = problem(features);
    bencher.bench_local(|| model.solve(&solve).unwrap());
}

#[divan::bench(args = SIZES, sample_count = 20)]
fn solve_m_heu(bencher: Bencher, features: usize) {
    let Problem { model, solve, .. } = problem(features);
    let request = solve.algorithm(Algorithm::MHeu);
    bencher.bench_local(|| model.solve(&request).unwrap());
}

#[divan::bench(args = SIZES, sample_count = 20)]
fn propagate(bencher: Bencher, features: usize) {
    let problem = problem(features);
    bencher.bench_local(|| problem.model.propagate(&problem.propagate).unwrap());
}
