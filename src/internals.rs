//! What only the benchmarks and the fuzzer need. It is no part of the library, and may change in any release.

use crate::SolveRequest;
use crate::api::{CompiledModel, Model};
use crate::graph::{self, Focus, Meter, Slots};
use crate::mmkp::{self, Filter};
use crate::model::{Caps, Result, Stop};
pub use crate::solve::Pricing;

/// Whether the two have the same features, with the same numbers, and as many constraints.
pub fn are_alike(first: &Model, second: &Model) -> bool {
    let first = &first.loaded.model;
    let second = &second.loaded.model;
    let has_same_numbers = |feature| first.attributes.of(feature) == second.attributes.of(feature);
    first.names.iter().eq(&second.names)
        && first.constraints.len() == second.constraints.len()
        && first.feature_ids().all(has_same_numbers)
}

/// A random model, and a maximum for each of its resources. The objective is `value`.
///
/// One feature in fifty requires another that stands near it, as in a model made of subsystems.
#[cfg(feature = "server")]
pub fn random_problem(features: usize) -> Result<(Model, Vec<(String, i64)>)> {
    use crate::cli::planted::{Recipe, generate};
    use crate::model::{Constraint, Op};

    let recipe = Recipe {
        features,
        sets: None,
        flat: false,
        xor_share: 0.5,
        resources: 4,
        tightness: 15.0,
        correlated: true,
        min_use: 1,
        unplanted: true,
        seed: 0,
    };
    let mut problem = generate(&recipe)?;
    let mut random = fastrand::Rng::with_seed(recipe.seed);
    for feature in (1..features.saturating_sub(100)).step_by(50) {
        let required = feature + random.u32(1..100) as usize;
        let formula = vec![
            Op::Feature(feature.into()),
            Op::Feature(required.into()),
            Op::Implies,
        ];
        problem.model.constraints.push(Constraint::new(formula));
    }
    let resources = problem.model.attributes.names.iter().cloned();
    let maximums = resources.zip(problem.limits).collect();
    Ok((Model::generated(problem.model), maximums))
}

/// The first half of [`Model::compile`]: from the model to its graph.
pub fn compile_graph(model: &Model) -> Result<impl Sized + use<>> {
    let model = &model.loaded.model;
    let slots = Slots::new(model);
    graph::compile(
        model,
        &slots,
        &Caps::DEFAULT,
        &Focus::default(),
        &Meter::default(),
    )
}

/// The second half: from the graph to an MMKP.
pub fn flatten(compiled: &CompiledModel) -> Result<impl Sized + use<>> {
    let prepared = &compiled.prepared;
    mmkp::flatten(
        &prepared.model,
        &prepared.slots,
        &prepared.compiled().graph,
        &prepared.flattening,
        Filter::Spread,
        &Stop::default(),
    )
}

/// The inner loop of the request's solve.
pub fn pricing(compiled: &CompiledModel, request: &SolveRequest) -> Result<Option<Pricing>> {
    let prepared = &compiled.prepared;
    let request = request.resolve(&prepared.model, &prepared.caps)?;
    Ok(Pricing::new(prepared, &request))
}
