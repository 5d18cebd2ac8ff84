//! Holds the search against dynamic programming, on seeded models that are too large to be searched exhaustively.
//!
//! These reach what real models rely on: the core and the beam, reduced-cost fixing, dominance and branching.
//! Each test makes one model for every ten of `FEATUREFIT_TEST_SEEDS`, and never fewer than eight.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{Blame, Server, Stored, assert_null, number, seeds};
use crate::oracle::knapsack::{MOST_B_UNITS, MOST_C, best_totals};
use crate::oracle::large::{A, B, C, Large, Numbers, Recipe, literal};
use crate::oracle::random::pick;
use crate::oracle::request::{Demand, Objective, to_json};
use crate::oracle::{Configuration, Formula, Model, tenths};

const DEFAULT_GAP: f64 = 0.001;
const WIDE_GAP: f64 = 0.03;
/// Several times what a search of one of these models takes when it does not branch.
const BRANCHING_STEPS: f64 = 5e5;
/// A search that took more is not repeated with a narrower gap.
const LONG_STEPS: f64 = 1e6;

/// A model, the pins that all its requests share, and the oracle's `best_totals` under them.
struct Solved {
    large: Large,
    grain: i64,
    pins: Vec<Demand>,
    totals: Vec<[i64; 3]>,
}

/// More `a` never hurts it, so that `best_totals` holds its optimum.
#[derive(Clone)]
struct Question {
    objective: Objective,
    demands: Vec<Demand>,
}

impl Solved {
    fn random(recipe: &Recipe, random: &mut Rng) -> Solved {
        loop {
            let large = Large::random(recipe, random);
            let pins = pins(&large, random);
            let totals = best_totals(&large, &pins);
            // With fewer, what the model must select leaves little to decide.
            if totals.len() > 300 {
                return Solved {
                    large,
                    grain: recipe.grain,
                    pins,
                    totals,
                };
            }
        }
    }

    /// Its limits lie at, or one step from, the totals of a configuration that is the best at using them.
    fn question(&self, random: &mut Rng) -> Question {
        let numbers = self.large.numbers;
        let upper_half = self.totals.len() / 2..self.totals.len();
        let [a, b, c] = self.totals[random.usize(upper_half)];
        let nudge = numbers.step() * random.i64(0..=1);
        let mut weights = [1, 0, 0];
        let mut sign = 1;
        let mut limits = vec![
            Demand::Limit(B, None, Some(b - nudge)),
            Demand::Limit(C, None, Some(c)),
        ];
        match random.u8(..7) {
            0 => weights = [3, -1, 0],
            // With a coarse grain, the search for anything that meets a minimum can take seconds.
            _ if self.grain > 1 => {}
            1 => limits[0] = Demand::Limit(B, Some(b - numbers.b(2, 0)), Some(b)),
            2 => limits[1] = Demand::Limit(C, Some(c), Some(c)),
            // Few configurations reach this, or none.
            3 => limits.push(Demand::Limit(A, Some(a), None)),
            4 => {
                weights = [0, 1, 0];
                sign = -1;
                limits[0] = Demand::Limit(B, None, Some(numbers.b(MOST_B_UNITS, MOST_C)));
                limits.push(Demand::Limit(A, Some(a), None));
            }
            _ => {}
        }
        Question {
            objective: Objective { weights, sign },
            demands: [&self.pins[..], &limits].concat(),
        }
    }

    fn optimum(&self, question: &Question) -> Option<i64> {
        let fits = |totals: &[i64; 3]| {
            question
                .demands
                .iter()
                .all(|demand| demand.allows_totals(*totals))
        };
        let fitting = self.totals.iter().copied().filter(fits);
        fitting
            .map(|totals| question.objective.merit_of_totals(totals))
            .max()
    }
}

/// None, or a few, each in another part.
fn pins(large: &Large, random: &mut Rng) -> Vec<Demand> {
    let count = pick(random, &[0, 0, 1, 3]);
    let mut pins = Vec::new();
    for part in random.choose_multiple(&large.parts, count) {
        let mut feature = part.root;
        if let Some(group) = large.model.features[feature].groups.first() {
            feature = pick(random, &group.members);
        }
        pins.push(match random.u8(..3) {
            0 => Demand::Include(feature),
            1 => Demand::Exclude(feature),
            _ => Demand::Count(feature, random.usize(..2), random.usize(1..=2)),
        });
    }
    pins
}

/// How the searches ended, to show that they were not all exhaustive.
#[derive(Debug, Default)]
struct Tally {
    models: usize,
    partly_compiled: usize,
    answers: usize,
    optimal: usize,
    optimal_by_branching: usize,
    stopped_by_gap: usize,
    stopped_by_steps: usize,
}

impl Tally {
    fn add(&mut self, answer: &Value) {
        let stats = &answer["stats"];
        let is_optimal = answer["status"] == "optimal";
        self.answers += 1;
        self.optimal += usize::from(is_optimal);
        self.optimal_by_branching +=
            usize::from(is_optimal && number(&stats["steps"]) > BRANCHING_STEPS);
        self.stopped_by_gap += usize::from(stats["stopped_by"] == "gap");
        self.stopped_by_steps += usize::from(stats["stopped_by"] == "steps");
    }

    /// A model that is searched exhaustively never stops at a gap.
    fn assert_pruned_and_proven(&self) {
        assert!(self.stopped_by_gap > self.answers / 10, "{self:?}");
        assert!(self.optimal > self.answers / 4, "{self:?}");
    }

    fn assert_branched(&self) {
        assert!(
            self.optimal_by_branching > 0 && self.stopped_by_steps > 0,
            "{self:?}"
        );
    }
}

/// An uploaded model, whose every answer is checked.
struct Examiner<'a> {
    model: &'a Model,
    stored: Stored<'a>,
    tally: &'a mut Tally,
}

impl<'a> Examiner<'a> {
    fn new(server: &'a Server, model: &'a Model, tally: &'a mut Tally) -> Examiner<'a> {
        let mut upload = model.to_json();
        upload["flatten"] = json!({"k": 12});
        let stored = server.upload(upload.to_string());
        tally.models += 1;
        tally.partly_compiled += usize::from(stored.summary["partly_compiled"] == true);
        Examiner {
            model,
            stored,
            tally,
        }
    }

    fn request(&self, question: &Question) -> Value {
        let mut request = to_json(self.model, &question.demands);
        question.objective.add_to(&mut request);
        request
    }

    fn solve(&mut self, question: &Question, optimum: Option<i64>, gap: f64) -> Value {
        let mut request = self.request(question);
        request["gap"] = json!(gap);
        let answer = self.stored.solve(&request);
        let _blame = Blame(format!(
            "{request}, whose best merit is {optimum:?}: {answer}"
        ));
        self.check(&answer, question, optimum);
        let is_settled = answer["status"] == "optimal" || answer["status"] == "infeasible";
        let stopped_by = answer["stats"]["stopped_by"].as_str().unwrap();
        assert_eq!(stopped_by == "exhausted", is_settled);
        assert!(stopped_by != "gap" || number(&answer["gap"]) <= gap);
        self.tally.add(&answer);
        answer
    }

    /// Asks for ever narrower gaps, down to 0. Returns the last answer.
    fn close_in(&mut self, question: &Question, optimum: Option<i64>) -> Value {
        let mut answer = Value::Null;
        for gap in [WIDE_GAP, DEFAULT_GAP, 0.0] {
            answer = self.solve(question, optimum, gap);
            if number(&answer["stats"]["steps"]) > LONG_STEPS || answer["status"] == "infeasible" {
                break;
            }
        }
        answer
    }

    /// Every promise of an answer.
    fn check(&self, answer: &Value, question: &Question, optimum: Option<i64>) {
        let objective = question.objective;
        if answer["status"] == "infeasible" {
            assert_eq!(optimum, None);
            return assert_null(answer, "value");
        }
        let bound = objective.merit_of(&answer["bound"]);
        assert!(Some(bound) >= optimum, "the bound excludes the optimum");
        if answer["status"] == "unknown" {
            return assert_null(answer, "value");
        }
        let found = self.model.read_answer(answer);
        assert!(self.model.is_valid(&found));
        assert!(question.demands.iter().all(|demand| demand.is_met(&found)));
        let value = objective.merit_of(&answer["value"]);
        assert_eq!(value, objective.merit(&found));
        assert!(Some(value) <= optimum, "the oracle missed this answer");
        let status = if value == bound {
            "optimal"
        } else {
            "feasible"
        };
        assert_eq!(answer["status"], status);
    }

    fn ask_a_cached_algorithm(&self, question: &Question, optimum: Option<i64>) {
        let mut request = self.request(question);
        request["algorithm"] = json!("portfolio");
        let answer = self.stored.solve(&request);
        let _blame = Blame(format!("{request}: {answer}"));
        self.check(&answer, question, optimum);
    }

    /// Each point starts from the answer and the multipliers of another.
    fn ask_for_a_tradeoff(&self, solved: &Solved, question: &Question) {
        let mut request = self.request(question);
        request["vary"] = json!("c");
        request["points"] = json!(3);
        request["gap"] = json!(WIDE_GAP);
        let answer = self.stored.ask("tradeoff", &request).expect(200);
        let _blame = Blame(format!("{request}: {answer}"));
        assert!(answer["conflict"].is_null() || solved.optimum(question).is_none());
        for point in answer["points"].as_array().unwrap() {
            let mut swept = question.clone();
            swept
                .demands
                .push(Demand::Limit(C, None, Some(tenths(&point["limit"]))));
            self.check(point, &swept, solved.optimum(&swept));
        }
    }
}

fn model_count() -> usize {
    (seeds() as usize / 10).max(8)
}

/// Uploads a model for each seed, and asks it `questions` questions and a few special ones.
fn examine(
    first_seed: u64,
    flags: &[&str],
    questions: usize,
    recipe: impl Fn(u64) -> Recipe,
) -> Tally {
    let server = Server::start(flags);
    let mut tally = Tally::default();
    for seed in (first_seed..).take(model_count()) {
        let _blame = Blame(format!("seed {seed}"));
        let random = &mut Rng::with_seed(seed);
        let solved = Solved::random(&recipe(seed), random);
        let mut examiner = Examiner::new(&server, &solved.large.model, &mut tally);
        for _ in 0..questions {
            let question = solved.question(random);
            examiner.close_in(&question, solved.optimum(&question));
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
    let tally = examine(0, &[], 12, plain);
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
    let tally = examine(100_000, &[], 6, recipe);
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
    examine(200_000, &[], 12, recipe).assert_pruned_and_proven();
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
    let tally = examine(300_000, &["--compile-steps", "1500"], 2, recipe);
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
    for seed in (400_000..).take(model_count()) {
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
            Examiner::new(&server, &denser, &mut tally).close_in(&question, optimum);
        }
    }
    assert!(tally.partly_compiled > model_count() / 3, "{tally:?}");
    assert!(tally.stopped_by_gap > 0 && tally.optimal > 0, "{tally:?}");
}
