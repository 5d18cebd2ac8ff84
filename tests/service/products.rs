//! Constraints that multiply and divide by unrepeated features' attributes.

use fastrand::Rng;
use serde_json::json;

use crate::harness::{Server, strings};
use crate::oracle::Formula;
use crate::oracle::random::{self, Mix};

/// Optional features `F0`, `F1`, …, where `w` is the number plus 1 and `h` is 2.
fn options(count: usize, constraint: &str) -> String {
    let lines: String = (0..count)
        .map(|at| format!("   F{at} {{w {}, h 2}}\n", at + 1))
        .collect();
    format!("features\n R\n  optional\n{lines}constraints\n {constraint}")
}

fn joined(count: usize, sign: &str, term: impl Fn(usize) -> String) -> String {
    (0..count).map(term).collect::<Vec<String>>().join(sign)
}

#[test]
fn an_unselected_feature_gives_0_and_dividing_by_0_is_false() {
    let server = Server::start(&[]);
    // Of the eight selections of F0, F1 and F2.
    let cases = [
        ("F0.w * F1.w == 2", "2"),
        ("F0.w * F1.w == 0", "6"),
        ("F2.w * F2.h > 5", "4"),
        ("F0.w / F1.w < 1", "4"),
        ("F0.w / F1.w != 0.5", "2"),
        ("!(F0.w / F1.w == 0.5)", "6"),
        ("0 * (1 / F1.w) == 0", "4"),
        ("1 / (F0.h - F1.h) < 9", "4"),
        ("F0 | 1 / (2 * F1.w - 2 * F1.h) < 9", "4"),
        ("F0 | 1 / (F1.w * 0) < 9", "4"),
        ("F2.w / (F2.h + 1) == 1", "4"),
        ("F1.w * sum(w) >= 10", "2"),
        ("sum(w) / F1.w <= 1.5", "2"),
        ("F0.w * avg(w) == 0", "3"),
        ("avg(w) > F1.w", "4"),
        ("floor((F0.w + F2.w) / 4) == 1", "2"),
    ];
    for (constraint, count) in cases {
        let model = server.upload(options(3, constraint));
        assert_eq!(
            model.ask("propagate", "{}").expect(200)["count"],
            count,
            "{constraint}"
        );
    }
}

#[test]
fn only_a_product_across_features_makes_cases() {
    let server = Server::start(&[]);
    let best = |constraint: String| {
        server
            .upload(options(40, &constraint))
            .solve(r#"{"maximize": "w", "gap": 0}"#)
    };
    assert_eq!(
        best(joined(40, " + ", |at| format!("F{at}.w * F{at}.h")) + " <= 101")["value"],
        50
    );
    let chain = best(joined(40, " * ", |at| format!("F{at}.h")) + " == 0");
    assert_eq!(
        (&chain["value"], strings(&chain["selected"]).contains(&"F0")),
        (&json!(819), false)
    );

    let pairs = |count| {
        joined(count, " + ", |at| {
            format!("F{}.h * F{}.h", 2 * at, 2 * at + 1)
        }) + " <= 28"
    };
    assert_eq!(best(pairs(8))["value"], 819);
    assert_eq!(
        server
            .post("/models", options(40, &pairs(9)))
            .problem(422, "unsupported", "256 cases")["line"],
        45
    );
}

#[test]
fn what_no_case_makes_linear_is_unsupported() {
    let server = Server::start(&[]);
    for constraint in [
        "sum(w) * sum(w) < 9",
        "A.w / sum(w) < 9",
        "Many.w * Many.w < 9",
        "A.w / Many.w < 9",
    ] {
        let tree = "features\n R\n  optional\n   A {w 1}\n   Many cardinality [1..2] {w 2}";
        server
            .post("/models", format!("{tree}\nconstraints\n {constraint}"))
            .problem(422, "unsupported", "not linear");
    }
}

#[test]
fn random_products_allow_exactly_what_the_oracle_does() {
    let server = Server::start(&[]);
    let mut restricted = 0;
    for seed in 0..300 {
        let mut random = Rng::with_seed(seed);
        let mix = Mix {
            has_arithmetic: true,
            has_products: true,
            ..Mix::of(seed)
        };
        let mut model = random::model(&mut random, mix);
        let comparison = random::comparison(
            &model,
            random.usize(..model.features.len()),
            &mut random,
            mix,
        );
        model.constraints = vec![if random.bool() {
            comparison
        } else {
            Formula::Not(Box::new(comparison))
        }];
        let (all, upload) = (model.configurations(), model.to_json().to_string());
        let reply = server.post("/models", &upload);
        if all.is_empty() {
            assert_eq!(reply.json["code"], "void_model", "{upload}");
            continue;
        }
        assert_eq!(reply.status, 201, "{}: {upload}", reply.text);
        let stored = server.stored(reply.json);
        // A model with rows is not counted.
        if let Some(count) = stored.ask("propagate", "{}").expect(200)["count"].as_str() {
            assert_eq!(count, all.len().to_string(), "{upload}");
        }
        let totals = all.iter().map(|configuration| configuration.tenths[1]);
        for (direction, best) in [
            ("maximize", totals.clone().max()),
            ("minimize", totals.min()),
        ] {
            let answer = stored.solve(json!({direction: "b", "gap": 0}));
            assert_eq!(
                answer["value"].as_f64(),
                Some(best.unwrap() as f64 / 10.0),
                "{upload}"
            );
        }
        restricted += usize::from(all.len() < model.tree_configurations().len());
    }
    assert!(
        restricted > 50,
        "only {restricted} comparisons ruled anything out"
    );
}
