//! Solving beyond the reach of the random oracle: exact numbers, larger models, and the same answer every time.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::harness::{Server, example, flat_model, generated, number, run, strings};

#[test]
fn the_example_has_the_answer_that_the_readme_shows() {
    let server = Server::start(&[]);
    let readme = std::fs::read_to_string(crate::harness::project_file("README.md")).unwrap();
    let request = readme
        .split("/solve -d '")
        .nth(1)
        .unwrap()
        .split('\'')
        .next()
        .unwrap();
    let shown = readme
        .split("```json")
        .nth(2)
        .unwrap()
        .split("```")
        .next()
        .unwrap();
    let (mut answer, mut shown) = (
        server.upload(example()).solve(request),
        serde_json::from_str::<Value>(shown).unwrap(),
    );
    (answer["stats"], shown["stats"]) = (Value::Null, Value::Null);
    assert_eq!(answer, shown);
}

#[test]
fn numbers_are_exact_at_any_size() {
    let server = Server::start(&[]);
    let small = server.upload("features\n R\n  optional\n   A {v 1, w 0.1}\n   B {v 1, w 0.2}");
    assert!(
        small
            .ask("solve", r#"{"maximize": "v", "limits": {"w": 0.3}}"#)
            .text
            .contains(r#""totals":{"v":2,"w":0.3}"#)
    );
    assert_eq!(
        small.solve(format!(
            r#"{{"maximize": "v", "limits": {{"w": 0.2{}}}}}"#,
            "9".repeat(60)
        ))["value"],
        1
    );
    assert_eq!(
        small.solve(r#"{"maximize": "v", "limits": {"w": {"min": -1e400, "max": 1e400}}}"#)["value"],
        2
    );

    // These differ by less than a float can tell.
    let huge = server.upload("features\n R\n  alternative\n   A {v 300000000000000001, w 300000000000000002}\n   B {v 300000000000000002, w 300000000000000003}\n   C {v 300000000000000000, w 300000000000000001}");
    for (limit, name) in [
        ("300000000000000001", "C"),
        ("300000000000000002", "A"),
        ("300000000000000003", "B"),
    ] {
        let answer = huge.solve(format!(
            r#"{{"maximize": {{"v": 1000000.000000001, "w": 0.000000001}}, "limits": {{"w": {limit}}}}}"#
        ));
        assert_eq!(
            (&answer["status"], strings(&answer["selected"])),
            (&json!("optimal"), vec!["R", name])
        );
    }
    assert_eq!(
        huge.solve(r#"{"maximize": "v", "limits": {"w": 300000000000000000}}"#)["status"],
        "infeasible"
    );
    huge.ask("solve", r#"{"maximize": {"v": 1e30}}"#)
        .problem(422, "limit_exceeded", "weights");
}

#[test]
fn rounding_at_the_ninth_place_comes_with_a_warning() {
    let server = Server::start(&[]);
    let model = server.upload("features\n R {v 0.30000000000000004}");
    let answer = model.solve(r#"{"maximize": {"v": 2.0000000001}}"#);
    assert_eq!(
        [
            &model.summary["warnings"][0]["code"],
            &answer["warnings"][0]["code"],
            &answer["value"]
        ],
        [&json!("rounded"), &json!("rounded"), &json!(0.6)]
    );
}

/// Too large to be searched to the end by rule, and small enough for dynamic programming.
#[test]
fn bounds_and_proofs_hold_on_knapsacks_of_sixty_items() {
    let server = Server::start(&[]);
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        let items: Vec<[i64; 3]> = (0..60)
            .map(|_| [random.i64(1..=30), random.i64(1..=30)])
            .collect::<Vec<_>>()
            .into_iter()
            .map(|[x, y]| [40 * (x + y) + random.i64(0..300), x, y])
            .collect();
        let (model, limits) = (
            server.upload(flat_model(&items)),
            [random.usize(40..250), random.usize(40..250)],
        );
        let mut best = vec![vec![0; limits[1] + 1]; limits[0] + 1];
        for &[value, x, y] in &items {
            for (left, right) in (x as usize..=limits[0])
                .rev()
                .flat_map(|left| (y as usize..=limits[1]).map(move |right| (left, right)))
            {
                best[left][right] =
                    best[left][right].max(best[left - x as usize][right - y as usize] + value);
            }
        }
        let optimum = best[limits[0]][limits[1]];
        for gap in [0.0, 0.001, 0.05] {
            let answer = model.solve(
                json!({"maximize": "v", "limits": {"x": limits[0], "y": limits[1]}, "gap": gap}),
            );
            let (value, bound) = (
                answer["value"].as_i64().unwrap(),
                answer["bound"].as_i64().unwrap(),
            );
            assert!(
                value <= optimum
                    && optimum <= bound
                    && value as f64 >= (0.99 - gap) * optimum as f64,
                "seed {seed}: {optimum} {answer}"
            );
            assert!(
                gap > 0.0 || answer["status"] == "optimal",
                "seed {seed}: {answer}"
            );
            assert!(
                answer["stats"]["stopped_by"].as_str().unwrap() != "gap"
                    || number(&answer["gap"]) <= gap,
                "seed {seed}: {answer}"
            );
        }
    }
}

#[test]
fn a_model_of_65536_configurations_is_decided_even_when_prices_cannot_help() {
    let server = Server::start(&[]);
    let mut random = Rng::with_seed(1);
    let items: Vec<[i64; 3]> = (0..16)
        .map(|_| [1, 2 * random.i64(100_000..200_000), 0])
        .collect();
    let odd = items[..8].iter().map(|item| item[1]).sum::<i64>() + 1;
    let answer = server
        .upload(flat_model(&items))
        .solve(json!({"maximize": "v", "limits": {"x": {"min": odd, "max": odd}}, "gap": 0.9}));
    assert_eq!(answer["status"], "infeasible");

    let members: String = (1..=30_000)
        .map(|at| format!("   F{at} {{v {}, w {}}}\n", 3 * at, 2 * at))
        .collect();
    let answer = server
        .upload(format!("features\n R\n  alternative\n{members}"))
        .solve(r#"{"maximize": "v", "limits": {"w": 30001}}"#);
    assert_eq!(
        (&answer["status"], &answer["value"]),
        (&json!("optimal"), &json!(45_000))
    );
}

#[test]
fn the_answer_does_not_depend_on_workers_or_earlier_requests() {
    let problem = generated(&["--features", "3000", "--unplanted", "--correlated"]);
    let answers = [("1", 0), ("3", 2)].map(|(workers, earlier)| {
        let server = Server::start(&["--workers", workers]);
        let model = server.upload(problem["model"].to_string());
        (0..earlier).for_each(|_| _ = model.solve(r#"{"maximize": "r0", "limits": {"r1": 900}}"#));
        ["auto", "portfolio"].map(|algorithm| {
            let mut request = problem["request"].clone();
            request["algorithm"] = json!(algorithm);
            let mut answer = model.solve(request);
            assert!(answer["stats"].take().is_object() && answer["value"].is_number());
            answer
        })
    });
    assert_eq!(answers[0], answers[1]);
}

#[test]
fn auto_comes_within_a_thousandth_of_a_planted_optimum() {
    let server = Server::start(&[]);
    for flags in [
        &["--seed", "1"][..],
        &["--seed", "2", "--correlated"],
        &["--seed", "3", "--flat", "--resources", "12"],
    ] {
        let problem = generated(flags);
        let (answer, optimum) = (
            server
                .upload(problem["model"].to_string())
                .solve(&problem["request"]),
            number(&problem["optimum"]),
        );
        assert!(
            (0.999 * optimum..=optimum).contains(&number(&answer["value"]))
                && number(&answer["bound"]) >= optimum
                && number(&answer["gap"]) <= 0.001,
            "{answer}"
        );
    }
}

#[test]
fn a_cached_algorithm_warns_below_the_drop_off_and_says_who_won() {
    let server = Server::start(&[]);
    let source = "features\n R\n  alternative\n   A {v 10, w 4}\n   B {v 1, w 3}";
    let model = server.upload(
        json!({"source": source, "flatten": {"k": 1, "filter": ["value", "even"], "value": "v"}})
            .to_string(),
    );
    let filtered = model.solve(r#"{"maximize": "v", "limits": {"w": 3}, "algorithm": "m-heu"}"#);
    assert_eq!(
        (&filtered["status"], &filtered["warnings"][0]["code"]),
        (&json!("unknown"), &json!("low_tightness"))
    );
    // The items are the root, which uses nothing, and A.
    assert_eq!(filtered["tightness"], (9.0f64 / (16.0 / 2.0)).sqrt());
    let best = model.solve(r#"{"maximize": "v", "limits": {"w": 3}, "algorithm": "portfolio"}"#);
    assert_eq!(
        [
            &best["value"],
            &best["stats"]["winner"],
            &best["stats"]["filter"]
        ],
        [&json!(1), &json!("m-heu"), &json!("even")]
    );
    assert_eq!(
        model.solve(r#"{"maximize": "v", "limits": {"w": 3}}"#)["warnings"],
        json!([])
    );
}

#[test]
fn each_filter_keeps_what_it_is_named_for() {
    let server = Server::start(&[]);
    let source = "features\n R\n  alternative\n   Tiny {v 2, w 1}\n   Small {v 9, w 3}\n   Middle {v 8, w 5}\n   Large {v 12, w 8}\n   Huge {v 11, w 9}";
    let model = server.upload(
        json!({"source": source, "flatten": {"k": 2, "filter": ["ratio", "value", "even", "spread"], "value": "v"}})
            .to_string(),
    );
    for (filter, kept) in [
        ("ratio", ["Small", "Tiny"]),
        ("value", ["Large", "Huge"]),
        ("even", ["Tiny", "Huge"]),
        ("spread", ["Tiny", "Large"]),
    ] {
        let page = model
            .get(&format!("/mmkp?filter={filter}&after=1"))
            .expect(200);
        assert_eq!(
            [0, 1].map(|at| strings(&page["items"][at]["selected"])[0]),
            kept,
            "{filter}"
        );
    }
    assert_eq!(
        model.get("/mmkp?filter=").expect(422)["code"],
        "invalid_request"
    );
}

#[test]
fn an_optional_set_keeps_its_empty_item() {
    let server = Server::start(&[]);
    let source = "features\n R\n  [0..1]\n   A {v 3, w 9}\n   B {v 2, w 9}\n   C {v 1, w 9}";
    let model = server.upload(
        json!({"source": source, "flatten": {"k": 2, "filter": "value", "value": "v"}}).to_string(),
    );
    assert_eq!(
        model.solve(r#"{"maximize": "v", "limits": {"w": 1}, "algorithm": "m-heu"}"#)["value"],
        0
    );
}

#[test]
fn a_search_that_cannot_finish_says_what_stopped_it() {
    let (code, problem, _) = run(&[
        "generate",
        "--flat",
        "--resources",
        "25",
        "--correlated",
        "--unplanted",
    ]);
    let (server, problem) = (
        Server::start(&[]),
        serde_json::from_str::<Value>(&problem).unwrap(),
    );
    let model = server.upload(problem["model"].to_string());
    assert_eq!(
        (
            code,
            &model.solve(&problem["request"])["stats"]["stopped_by"]
        ),
        (0, &json!("steps"))
    );
    for algorithm in ["auto", "mmkp-exact"] {
        let mut request = problem["request"].clone();
        (
            request["algorithm"],
            request["gap"],
            request["time_limit_ms"],
        ) = (json!(algorithm), json!(0), json!(30));
        assert_eq!(model.solve(request)["stats"]["stopped_by"], "time");
    }
}

#[test]
fn large_groups_and_long_chains_are_solved() {
    let server = Server::start(&[]);
    let members: String = (1..=4_000)
        .map(|at| format!("   F{at} {{v {at}, w 1}}\n"))
        .collect();
    let half = server.upload(format!("features\n R\n  [1999..2000]\n{members}"));
    assert_eq!(
        half.solve(r#"{"minimize": "v", "gap": 0}"#)["value"],
        1999 * 2000 / 2
    );
    let links: String = (1..4_000)
        .map(|at| format!(" F{} => F{at}\n", at + 1))
        .collect();
    let chain = server.upload(format!(
        "features\n R\n  optional\n{members}constraints\n{links}"
    ));
    assert_eq!(chain.ask("propagate", "{}").expect(200)["count"], "4001");
    assert_eq!(
        chain.solve(r#"{"maximize": "v", "limits": {"w": 100}}"#)["value"],
        5050
    );
    let copies =
        server.upload("features\n R\n  mandatory\n   Disk cardinality [1..20000] {v 2, w 3}");
    assert_eq!(
        copies.solve(r#"{"maximize": "v", "limits": {"w": 1000}}"#)["counts"]["Disk"],
        333
    );
}

#[test]
fn thousands_of_instances_take_few_steps() {
    let server = Server::start(&[]);
    let one = server.upload("features\n R\n  optional\n   A cardinality [0..20000] {w 2, v 5}");
    let answer = one.solve(r#"{"maximize": "v", "limits": {"w": 3333}}"#);
    assert!(
        answer["value"] == 1666 * 5 && number(&answer["stats"]["steps"]) < 2e8,
        "{}",
        answer["stats"]
    );

    // Only 1,001 of its 25 million paths are valid, so it is solved to the end.
    let features = "features\n R\n  optional\n   A cardinality [0..5000] {w 3, v 5}\n   B cardinality [0..5000] {w 5, v 9}";
    let answer = server
        .upload(format!("{features}\nconstraints\n A.w == B.w"))
        .solve(r#"{"maximize": "v", "limits": {"w": 10001}}"#);
    assert_eq!(
        (&answer["status"], &answer["counts"]),
        (&json!("optimal"), &json!({"A": 1665, "B": 999}))
    );
}

#[test]
fn a_repeated_features_own_attribute_leaves_a_rule_in_each_instance() {
    let server = Server::start(&[]);
    let tree = "features\n R\n  mandatory\n   A cardinality [1..3] {c 10}\n    optional\n     B {c 5}\n     C {c 2}";
    let most = |rule: &str| {
        server
            .upload(format!("{tree}\nconstraints\n {rule}"))
            .solve(r#"{"maximize": "c"}"#)
    };
    assert_eq!(most("A.c + B.c + C.c <= 15")["value"], 45);
    assert_eq!(most("A.c <= 25")["value"], 34);
}

#[test]
fn a_model_that_a_sum_keeps_small_is_solved_to_the_end() {
    let server = Server::start(&[]);
    let items: Vec<[i64; 2]> = (1..=300)
        .map(|at| [at * at, at * at * at].map(|n| 100_000 + n * 7919 % 900_001))
        .collect();
    let lines: String = items
        .iter()
        .enumerate()
        .map(|(at, [w, v])| format!("   F{at} {{n 1, w {w}, v {v}}}\n"))
        .collect();
    let model = server.upload(format!(
        "features\n R\n  optional\n{lines}constraints\n sum(n) <= 2"
    ));
    let pairs = || {
        (0..300)
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .map(|(a, b)| [0, 1].map(|at| items[a][at] + items[b][at]))
    };
    let answer = model.solve(r#"{"maximize": "v", "limits": {"w": 900000}}"#);
    let best = pairs()
        .filter(|pair| pair[0] <= 900_000)
        .map(|pair| pair[1])
        .max()
        .unwrap();
    assert_eq!(
        (&answer["status"], &answer["value"]),
        (&json!("optimal"), &json!(best))
    );
    assert!(pairs().all(|pair| pair[0] != 1_234_567));
    let answer =
        model.solve(r#"{"maximize": "v", "limits": {"w": {"min": 1234567, "max": 1234567}}}"#);
    assert_eq!(answer["status"], "infeasible");
}

#[test]
fn a_common_divisor_of_the_values_tightens_limits_and_bounds() {
    let server = Server::start(&[]);
    let lines: String = (1..=40)
        .map(|at| format!("   F{at} {{w {}}}\n", 5 * (at * at * 37 % 97 + 1)))
        .collect();
    let model = server.upload(format!("features\n R\n  optional\n{lines}"));
    let answer = model.solve(r#"{"maximize": "w", "limits": {"w": 4999}, "gap": 0}"#);
    assert_eq!(
        (&answer["status"], &answer["value"]),
        (&json!("optimal"), &json!(4995))
    );
    assert_eq!(
        model.solve(r#"{"maximize": "w", "limits": {"w": {"min": 4996, "max": 4999}}}"#)["status"],
        "infeasible"
    );
}
