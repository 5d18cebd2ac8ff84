//! Asks questions of a model that dynamic programming has solved, and checks every promise of each answer.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{Blame, Server, Stored, assert_null, number};
use crate::oracle::knapsack::{MOST_B_UNITS, MOST_C, best_totals};
use crate::oracle::large::{A, B, C, Large, Recipe};
use crate::oracle::random::pick;
use crate::oracle::request::{Demand, Objective, to_json};
use crate::oracle::{Model, tenths};

const DEFAULT_GAP: f64 = 0.001;
const WIDE_GAP: f64 = 0.03;
/// Several times what a search of one of these models takes when it does not branch.
const BRANCHING_STEPS: f64 = 5e5;
/// A search that took more is not repeated with a narrower gap.
const LONG_STEPS: f64 = 1e6;

/// A model, the pins that all its requests share, and the oracle's `best_totals` under them.
pub struct Solved {
    pub large: Large,
    grain: i64,
    pins: Vec<Demand>,
    totals: Vec<[i64; 3]>,
}

/// More `a` never hurts it, so that `best_totals` holds its optimum.
#[derive(Clone)]
pub struct Question {
    objective: Objective,
    demands: Vec<Demand>,
}

impl Question {
    pub fn maximises_a(&self) -> bool {
        self.objective.weights == [1, 0, 0] && self.objective.sign == 1
    }
}

impl Solved {
    pub fn random(recipe: &Recipe, random: &mut Rng) -> Solved {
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
    pub fn question(&self, random: &mut Rng) -> Question {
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

    pub fn optimum(&self, question: &Question) -> Option<i64> {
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
pub struct Tally {
    pub models: usize,
    pub partly_compiled: usize,
    answers: usize,
    pub optimal: usize,
    optimal_by_branching: usize,
    pub stopped_by_gap: usize,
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
    pub fn assert_pruned_and_proven(&self) {
        assert!(self.stopped_by_gap > self.answers / 10, "{self:?}");
        assert!(self.optimal > self.answers / 4, "{self:?}");
    }

    pub fn assert_branched(&self) {
        assert!(
            self.optimal_by_branching > 0 && self.stopped_by_steps > 0,
            "{self:?}"
        );
    }
}

/// An uploaded model, whose every answer is checked.
pub struct Examiner<'a> {
    model: &'a Model,
    stored: Stored<'a>,
    tally: &'a mut Tally,
}

impl<'a> Examiner<'a> {
    pub fn new(server: &'a Server, model: &'a Model, tally: &'a mut Tally) -> Examiner<'a> {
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
    pub fn close_in(&mut self, question: &Question, optimum: Option<i64>) -> Value {
        let mut answer = Value::Null;
        for gap in [WIDE_GAP, DEFAULT_GAP, 0.0] {
            answer = self.solve(question, optimum, gap);
            if number(&answer["stats"]["steps"]) > LONG_STEPS || answer["status"] == "infeasible" {
                break;
            }
        }
        answer
    }

    /// Adds a minimum that only the optimum meets. The search then prunes as hard as it ever may, with no answer to fall
    /// back on, so a rule that drops one path too many shows as `infeasible`.
    pub fn ask_for_the_needle(&mut self, question: &Question, optimum: i64) {
        let mut narrowed = question.clone();
        narrowed
            .demands
            .retain(|demand| !matches!(demand, Demand::Limit(A, ..)));
        narrowed.demands.push(Demand::Limit(A, Some(optimum), None));
        self.solve(&narrowed, Some(optimum), 0.0);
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

    pub fn ask_a_cached_algorithm(&self, question: &Question, optimum: Option<i64>) {
        let mut request = self.request(question);
        request["algorithm"] = json!("portfolio");
        let answer = self.stored.solve(&request);
        let _blame = Blame(format!("{request}: {answer}"));
        self.check(&answer, question, optimum);
    }

    /// Each point starts from the answer and the multipliers of another.
    pub fn ask_for_a_tradeoff(&self, solved: &Solved, question: &Question) {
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
