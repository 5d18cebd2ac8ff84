//! What each route promises, held against the oracle on a family of seeded random models.
//! `FEATUREFIT_TEST_SEEDS` sets how many.

use std::cell::Cell;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{Blame, Server, Stored, assert_null, seeds, strings};
use crate::oracle::random::{Mix, pick};
use crate::oracle::request::{Demand, Objective, demands, meeting, to_json};
use crate::oracle::{ATTRIBUTES, Configuration, Formula, Model, hundredths, tenths};

const FILTERS: [&str; 5] = ["spread", "ratio", "value", "random", "even"];
/// With so few steps, small models are left partly compiled.
const COMPILE_BUDGETS: [Option<&str>; 3] = [None, Some("0"), Some("3000")];

#[derive(Clone, Copy)]
pub struct Family {
    pub mix: fn(u64) -> Mix,
    pub model: fn(&mut Rng, Mix) -> Model,
}

pub struct Case<'a> {
    pub model: &'a Model,
    pub all: &'a [Configuration],
    pub stored: Stored<'a>,
    pub mix: Mix,
    pub k: usize,
    pub is_whole: bool,
}

pub fn for_each_model(
    family: Family,
    first_seed: u64,
    has_odd_names: bool,
    check: impl Fn(&Server, &Case, &mut Rng),
) {
    let seeds = seeds();
    for (round, budget) in (0..).zip(COMPILE_BUDGETS) {
        let server =
            Server::start(&budget.map_or(Vec::new(), |steps| vec!["--compile-steps", steps]));
        let mut checked = 0;
        let mut partly_compiled = 0;
        for seed in (first_seed + round * seeds..).take(seeds as usize) {
            let mut random = Rng::with_seed(seed);
            let mix = Mix {
                has_odd_names,
                ..(family.mix)(seed)
            };
            let model = &(family.model)(&mut random, mix);
            let all = &model.configurations();
            let k = pick(&mut random, &[1, 3, 8, 3_000]);
            let value = random.bool().then_some("a");
            let mut upload = model.to_json();
            upload["flatten"] = json!({"k": k, "filter": FILTERS, "seed": seed, "value": value});
            let _blame = Blame(format!("seed {seed}, budget {budget:?}: {upload}"));
            let reply = server.post("/models", upload.to_string());
            if all.is_empty() {
                reply.problem(422, "void_model", "because of");
                continue;
            }
            let stored = server.stored(reply.expect(201));
            let is_whole = !stored.summary["partly_compiled"].as_bool().unwrap();
            let case = Case {
                model,
                all,
                stored,
                mix,
                k,
                is_whole,
            };
            check(&server, &case, &mut random);
            checked += 1;
            partly_compiled += u64::from(!is_whole);
        }
        assert!(checked > seeds / 3, "most models were void");
        assert!(
            budget != Some("0") || partly_compiled > checked / 5,
            "too few models were left partly compiled"
        );
    }
}

impl Case<'_> {
    /// The valid configuration that the answer tells, with its totals checked.
    fn configuration(&self, answer: &Value) -> &Configuration {
        let told = self.model.read_answer(answer);
        assert!(self.model.is_valid(&told), "not valid: {answer}");
        let listed = self.all.iter().find(|known| known.roots == told.roots);
        listed.unwrap_or_else(|| panic!("not listed: {answer}"))
    }

    /// Every promise of an answer. Returns the optimum.
    pub fn check_answer(
        &self,
        answer: &Value,
        objective: Objective,
        demands: &[Demand],
    ) -> Option<i64> {
        let optimum = meeting(self.all, demands)
            .into_iter()
            .map(|configuration| objective.merit(configuration))
            .max();
        if answer["status"] == "infeasible" {
            assert_eq!(optimum, None, "{answer}");
            assert_null(answer, "value");
            self.check_conflict(&answer["conflict"], demands);
            return None;
        }
        let bound = objective.sign * hundredths(&answer["bound"]);
        assert!(
            optimum.is_none_or(|optimum| bound >= 10 * optimum),
            "the bound excludes {optimum:?}: {answer}"
        );
        if answer["status"] == "unknown" {
            assert_null(answer, "value");
        } else {
            let found = self.configuration(answer);
            let value = objective.merit_of(&answer["value"]);
            assert!(
                demands.iter().all(|demand| demand.is_met(found)),
                "{answer}"
            );
            assert_eq!(value, objective.merit(found));
            let value = 10 * value;
            assert_eq!(
                answer["status"],
                if value == bound {
                    "optimal"
                } else {
                    "feasible"
                }
            );
            let gap = (bound - value) as f64 / bound.abs().max(value.abs()).max(1) as f64;
            assert!(
                (answer["gap"].as_f64().unwrap() - gap).abs() < 1e-12,
                "{answer}"
            );
        }
        optimum
    }

    fn check_conflict(&self, conflict: &Value, demands: &[Demand]) {
        let is_named = |demand: &Demand| {
            strings(&conflict[demand.place(self.model).0]).contains(&demand.place(self.model).1)
        };
        let part: Vec<Demand> = demands.iter().copied().filter(is_named).collect();
        assert_eq!(
            part.len(),
            ["include", "exclude", "counts", "values", "limits"]
                .map(|field| strings(&conflict[field]).len())
                .iter()
                .sum::<usize>()
        );
        assert!(
            meeting(self.all, &part).is_empty(),
            "not a conflict: {conflict}"
        );
        assert_eq!(conflict["minimal"], true, "{conflict}");
        for dropped in 0..part.len() {
            assert!(
                !meeting(self.all, &[&part[..dropped], &part[dropped + 1..]].concat()).is_empty(),
                "not minimal: {conflict}"
            );
        }
        // The constraints named, with the tree, are enough to rule the part out, and each is needed given the groups named.
        let rules = conflict["rules"].as_array().unwrap();
        let is_listed = |formula: &&Formula| {
            rules.iter().any(|rule| {
                rule["kind"] == "constraint" && rule["text"] == self.model.spell(formula)
            })
        };
        let mut listed = Model {
            constraints: self
                .model
                .constraints
                .iter()
                .filter(is_listed)
                .cloned()
                .collect(),
            ..self.model.clone()
        };
        let has = |kind: &str, message: &str| {
            let mut of_kind = rules.iter().filter(|rule| rule["kind"] == kind);
            of_kind.any(|rule| rule["message"] == message)
        };
        let is_unavailable = |name: &str| {
            let mut of_kind = rules.iter().filter(|rule| rule["kind"] == "unavailable");
            of_kind.any(|rule| strings(&rule["features"]).contains(&name))
        };
        let catalogue = &mut listed.catalogue;
        catalogue
            .rules
            .retain(|rule| has("constraint", &rule.message));
        catalogue
            .tables
            .retain(|table| has("table", &table.message));
        catalogue
            .unavailable
            .retain(|&feature| is_unavailable(&self.model.features[feature].name));
        assert!(
            meeting(&listed.configurations(), &part).is_empty(),
            "the rules do not explain it: {conflict}"
        );
    }
}

pub fn request(case: &Case, random: &mut Rng) -> (Value, Objective, Vec<Demand>) {
    let demands = demands(case.model, case.all, random);
    let objective = Objective::random(random);
    let mut request = to_json(case.model, &demands);
    objective.add_to(&mut request);
    (request, objective, demands)
}

pub fn auto_is_optimal_or_proves_that_nothing_fits(family: Family) {
    for_each_model(family, 0, false, |_, case, random| {
        for _ in 0..12 {
            let (mut request, objective, demands) = request(case, random);
            request["gap"] = pick(random, &[None, Some(0.0), Some(0.5)]).into();
            let _blame = Blame(request.to_string());
            let answer = case.stored.solve(&request);
            let optimum = case.check_answer(&answer, objective, &demands);
            assert_eq!(
                answer["status"],
                if optimum.is_some() {
                    "optimal"
                } else {
                    "infeasible"
                }
            );
        }
    });
}

pub fn every_cached_algorithm_keeps_its_promises_with_every_filter(family: Family) {
    // A heuristic may find nothing, but one that never finds anything keeps every promise too.
    let solvable = Cell::new(0);
    let answered = [Cell::new(0), Cell::new(0)];
    for_each_model(family, 100_000, false, |_, case, random| {
        for filter in FILTERS {
            let (mut request, objective, demands) = request(case, random);
            request["filter"] = json!(filter);
            let [m_heu, c_heu, exact, portfolio] = ["m-heu", "c-heu", "mmkp-exact", "portfolio"]
                .map(|algorithm| {
                    request["algorithm"] = json!(algorithm);
                    let _blame = Blame(request.to_string());
                    let answer = case.stored.solve(&request);
                    let optimum = case.check_answer(&answer, objective, &demands);
                    let value = answer["value"]
                        .is_number()
                        .then(|| objective.merit_of(&answer["value"]));
                    assert!(
                        algorithm != "mmkp-exact"
                            || case.k < 3_000
                            || !case.is_whole
                            || case.mix.has_arithmetic
                            || value == optimum,
                        "{answer}"
                    );
                    value
                });
            solvable.update(|count| count + usize::from(exact.is_some()));
            for (heuristic, answered) in [m_heu, c_heu].into_iter().zip(&answered) {
                let Some(value) = heuristic else { continue };
                answered.update(|count| count + 1);
                assert!(
                    [exact, portfolio]
                        .iter()
                        .all(|other| other.is_some_and(|other| other >= value)),
                    "{request}"
                );
            }
        }
    });
    assert!(
        answered
            .iter()
            .all(|count| count.get() > solvable.get() / 2),
        "{answered:?} of {solvable:?}"
    );
}

pub fn mmkp_exact_is_optimal_for_the_items_that_are_listed(family: Family) {
    for_each_model(family, 200_000, false, |_, case, random| {
        let filter = pick(random, &FILTERS);
        let mut after = json!("0");
        let mut sets = Vec::<Vec<[i64; 3]>>::new();
        while let Some(cursor) = after.as_str() {
            let page = case
                .stored
                .get(&format!("/mmkp?filter={filter}&limit=50&after={cursor}"))
                .expect(200);
            for item in page["items"].as_array().unwrap() {
                sets.resize(item["set"].as_u64().unwrap() as usize + 1, Vec::new());
                sets.last_mut()
                    .unwrap()
                    .push(ATTRIBUTES.map(|name| tenths(&item["totals"][name])));
            }
            after = page.get("next").unwrap().clone();
        }
        assert!(!sets.is_empty() && sets.iter().all(|set| (1..=case.k).contains(&set.len())));
        if case.mix.has_arithmetic {
            return;
        }
        let add = |sums: Vec<[i64; 3]>, set: &Vec<[i64; 3]>| {
            sums.iter()
                .flat_map(|sum| {
                    set.iter()
                        .map(|item| [0, 1, 2].map(|at| sum[at] + item[at]))
                })
                .collect()
        };
        let sums: Vec<[i64; 3]> = sets.iter().fold(vec![[0; 3]], add);
        assert!(
            sums.iter()
                .all(|sum| case.all.iter().any(|known| known.tenths == *sum)),
            "some items make no valid configuration"
        );
        assert!(case.k < 3_000 || !case.is_whole || sums.len() == case.all.len());
        let limit = pick(random, &sums)[1];
        let request = json!({"maximize": "a", "limits": {"b": limit as f64 / 10.0}, "algorithm": "mmkp-exact", "filter": filter});
        assert_eq!(
            Some(tenths(&case.stored.solve(request)["value"])),
            sums.iter()
                .filter(|sum| sum[1] <= limit)
                .map(|sum| sum[0])
                .max()
        );
    });
}

pub fn propagate_is_exact(family: Family) {
    for_each_model(family, 300_000, false, |_, case, random| {
        for _ in 0..8 {
            let demands = demands(case.model, case.all, random);
            let (limits, choices): (Vec<Demand>, Vec<Demand>) = demands
                .iter()
                .partition(|demand| matches!(demand, Demand::Limit(..)));
            let request = to_json(case.model, &demands);
            let left = meeting(case.all, &choices);
            let _blame = Blame(request.to_string());
            let answer = case.stored.ask("propagate", &request).expect(200);
            assert_eq!(answer["consistent"], !left.is_empty());
            if left.is_empty() {
                case.check_conflict(&answer["conflict"], &choices);
                continue;
            }
            let with = |feature: usize| {
                left.iter()
                    .filter(move |configuration| configuration.counts[feature] > 0)
            };
            let those = |holds: &dyn Fn(usize) -> bool| {
                case.model
                    .names((0..case.model.features.len()).filter(|&feature| holds(feature)))
            };
            let is_over = |feature: usize| {
                limits.iter().any(|&limit| {
                    let Demand::Limit(at, min, max) = limit else {
                        unreachable!()
                    };
                    let sides = [Demand::Limit(at, min, None), Demand::Limit(at, None, max)];
                    min.zip(max).is_some_and(|(min, max)| min > max)
                        || sides
                            .iter()
                            .any(|side| with(feature).all(|known| !side.is_met(known)))
                })
            };
            assert_eq!(answer["complete"], true, "{answer}");
            let open = strings(&answer["open"]);
            let expected = [
                (
                    "selected",
                    those(&|feature| with(feature).count() == left.len()),
                ),
                ("deselected", those(&|feature| with(feature).count() == 0)),
                (
                    "over_limit",
                    those(&|feature| {
                        open.contains(&case.model.names([feature])[0]) && is_over(feature)
                    }),
                ),
            ];
            for (field, names) in expected {
                assert_eq!(strings(&answer[field]), names, "{field}: {answer}");
            }
            assert_eq!(
                open.len()
                    + strings(&answer["selected"]).len()
                    + strings(&answer["deselected"]).len(),
                case.model.features.len()
            );
            assert_eq!(answer["count"], left.len().to_string());
            for feature in case.model.ranged() {
                let told = &answer["values"][&case.model.features[feature].name];
                let values = left.iter().filter_map(|known| known.values[feature]);
                let Some((least, most)) = values.clone().min().zip(values.max()) else {
                    assert!(told.is_null(), "{answer}");
                    continue;
                };
                let [min, max] = ["min", "max"].map(|end| tenths(&told[end]));
                assert_eq!((min, max), (least, most), "{answer}");
            }
            for (at, name) in ATTRIBUTES.iter().enumerate() {
                let totals = left.iter().map(|known| known.tenths[at]);
                let least = totals.clone().min().unwrap();
                let most = totals.max().unwrap();
                let [min, max] = ["min", "max"].map(|end| tenths(&answer["ranges"][name][end]));
                assert_eq!((min, max), (least, most), "{name}: {answer}");
            }
        }
    });
}

pub fn validate_accepts_exactly_the_valid_selections(family: Family) {
    for_each_model(family, 400_000, false, |_, case, random| {
        let by_tree = case.model.tree_configurations();
        for _ in 0..8 {
            let candidate = &by_tree[random.usize(..by_tree.len())];
            let _blame = Blame(case.model.selection_json(candidate).to_string());
            let verdict = case
                .stored
                .ask("validate", case.model.selection_json(candidate))
                .expect(200);
            let broken = case
                .model
                .constraints
                .iter()
                .filter(|formula| !case.model.meets(formula, &candidate.roots))
                .count();
            let complaints = case.model.complaints(&candidate.roots);
            let broken = broken + complaints.len() + case.model.unavailable_in(candidate);
            let violations = verdict["violations"].as_array().unwrap();
            for message in complaints {
                assert!(
                    violations.iter().any(|told| told["message"] == message),
                    "{verdict}"
                );
            }
            case.model.check_adjustments(&verdict, candidate);
            assert_eq!(
                (&verdict["valid"], violations.len()),
                (&json!(broken == 0), broken),
                "{verdict}"
            );
            assert_eq!(
                ATTRIBUTES.map(|name| tenths(&verdict["totals"][name])),
                candidate.tenths
            );

            let mut changed = candidate.clone();
            let feature = random.usize(..changed.counts.len());
            changed.counts[feature] = pick(
                random,
                &[0, 1, changed.counts[feature], changed.counts[feature] + 1],
            );
            if let Some(feature) = random.choice(case.model.ranged()) {
                let moved =
                    changed.values[feature].map(|value| value + pick(random, &[0, 1, 10, -10]));
                changed.values[feature] = moved.filter(|_| random.u8(..8) > 0);
            }
            for (value, &count) in changed.values.iter_mut().zip(&changed.counts) {
                value.take_if(|_| count == 0);
            }
            let selected = case
                .model
                .names((0..changed.counts.len()).filter(|&at| changed.counts[at] > 0));
            let request = json!({"selected": selected, "counts": case.model.selection_json(&changed)["counts"], "values": case.model.values_json(&changed)});
            let verdict = case.stored.ask("validate", &request).expect(200);
            assert_eq!(
                verdict["valid"],
                case.all
                    .iter()
                    .any(|known| known.counts == changed.counts && known.values == changed.values),
                "{request} {verdict}"
            );
        }
    });
}

pub fn a_tradeoff_is_a_front_of_optimal_points_from_end_to_end(family: Family) {
    for_each_model(family, 500_000, false, |_, case, random| {
        for _ in 0..3 {
            let (mut request, objective, demands) = request(case, random);
            let at = random.usize(..3);
            let sign = pick(random, &[1, -1]);
            let most = pick(random, &[2, 5, 12]);
            request["vary"] =
                json!({"attribute": ATTRIBUTES[at], "limit": if sign > 0 { "max" } else { "min" }});
            request["points"] = json!(most);
            let _blame = Blame(request.to_string());
            let answer = case.stored.ask("tradeoff", &request).expect(200);
            let points = answer["points"].as_array().unwrap();
            let left = meeting(case.all, &demands);
            assert!(points.len() <= most && points.is_empty() == left.is_empty());
            if left.is_empty() {
                case.check_conflict(&answer["conflict"], &demands);
                continue;
            }
            let mut front: Vec<(i64, i64)> = Vec::new();
            for point in points {
                let limit = Some(sign * (sign * hundredths(&point["limit"])).div_euclid(10));
                let swept = if sign > 0 {
                    Demand::Limit(at, None, limit)
                } else {
                    Demand::Limit(at, limit, None)
                };
                case.check_answer(point, objective, &[&demands[..], &[swept]].concat());
                assert_eq!(point["status"], "optimal");
                front.push((
                    tenths(&point["totals"][ATTRIBUTES[at]]),
                    objective.merit_of(&point["value"]),
                ));
            }
            assert!(
                front
                    .windows(2)
                    .all(|pair| pair[0].0 < pair[1].0 && sign * pair[0].1 < sign * pair[1].1),
                "{front:?}"
            );
            assert_eq!(
                front.iter().map(|point| sign * point.0).min(),
                left.iter().map(|known| sign * known.tenths[at]).min()
            );
            assert_eq!(
                front.iter().map(|point| point.1).max(),
                left.iter().map(|known| objective.merit(known)).max()
            );
            let is_matched = |total: i64, merit| {
                front
                    .iter()
                    .any(|point| sign * point.0 <= sign * total && point.1 >= merit)
            };
            let is_whole = left
                .iter()
                .all(|known| is_matched(known.tenths[at], objective.merit(known)));
            assert!(
                is_whole || points.len() == most,
                "points are left over, but the front has more: {front:?}"
            );
        }
    });
}

pub fn an_export_uploads_to_the_same_configurations_whatever_the_names(family: Family) {
    for_each_model(family, 600_000, true, |server, case, random| {
        for format in ["json", "uvl"] {
            let text = case.stored.export(format);
            let _blame = Blame(text.clone());
            let copy = Case {
                stored: server.upload(&text),
                ..*case
            };
            assert_eq!(copy.stored.export("json"), case.stored.export("json"));
            let whole = copy.stored.ask("propagate", "{}").expect(200);
            assert_eq!(whole["count"], case.all.len().to_string());
            for _ in 0..3 {
                let (request, objective, demands) = request(case, random);
                let answer = copy.stored.solve(request);
                let left = meeting(case.all, &demands);
                assert_eq!(
                    answer["status"],
                    if left.is_empty() {
                        "infeasible"
                    } else {
                        "optimal"
                    }
                );
                let value = answer["value"]
                    .is_number()
                    .then(|| objective.merit(copy.configuration(&answer)));
                assert_eq!(value, left.iter().map(|known| objective.merit(known)).max());
            }
        }
    });
}
