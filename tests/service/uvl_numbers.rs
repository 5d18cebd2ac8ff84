//! UVL's `Integer` and `Real` features, and the constraints that define attributes.

use serde_json::{Value, json};

use crate::harness::{Blame, Server, Stored};

const VAN: &str = "features
 Van
  mandatory
   Integer Seats
  optional
   Long {price 900}
    optional
     Integer Racks
     Real Width
";

const PIZZA: &str = "features
 Pizza
  mandatory
   Cheese
  alternative
   Small {price 6}
   Large {price 7}
  optional
   Rim {price 1}
";

fn with(tree: &str, constraints: &[&str]) -> String {
    format!("{tree}constraints\n {}\n", constraints.join("\n "))
}

fn whole(stored: &Stored) -> Value {
    stored.ask("propagate", "{}").expect(200)
}

fn warnings<'a>(stored: &'a Stored, code: &str) -> Vec<&'a str> {
    let all = stored.summary["warnings"].as_array().unwrap().iter();
    all.filter(|warning| warning["code"] == code)
        .map(|warning| warning["message"].as_str().unwrap())
        .collect()
}

/// The model and both of its exports have this many configurations, and this least and greatest price.
#[track_caller]
fn assert_means(server: &Server, upload: &str, count: u32, [min, max]: [i64; 2]) {
    let _blame = Blame(upload.to_owned());
    let stored = server.upload(upload);
    let copies = ["json", "uvl"].map(|format| server.upload(stored.export(format)));
    for model in copies.iter().chain([&stored]) {
        let answer = whole(model);
        assert_eq!(answer["count"], count.to_string());
        assert_eq!(answer["ranges"]["price"], json!({"min": min, "max": max}));
    }
}

#[test]
fn the_ends_come_from_the_constraints_that_always_bound_a_value() {
    let server = Server::start(&[]);
    let cases: [(&[&str], &str, Value); 13] = [
        (&["Seats >= 2", "Seats <= 9"], "Seats", json!([2, 9])),
        (&["-3 < Seats & 2 * Seats < 9"], "Seats", json!([-2, 4])),
        (&["Seats <= 4.5"], "Seats", json!([0, 4])),
        (&["!(Seats > 10 - 3)"], "Seats", json!([0, 7])),
        (&["Seats == 5 | Seats == -2"], "Seats", json!([-2, 5])),
        (&["Van => Seats <= 3"], "Seats", json!([0, 3])),
        (&["Long => Seats <= 3"], "Seats", json!([0, 100])),
        (&["Seats != 5"], "Seats", json!([0, 100])),
        (&["Seats <= 200"], "Seats", json!([0, 200])),
        (&["Long => Racks >= 2 & Racks <= 4"], "Racks", json!([2, 4])),
        (
            &["Seats <= 90", "Racks <= 2 * Seats"],
            "Racks",
            json!([0, 180]),
        ),
        (
            &["Width > 0.5 & Width < 2.25"],
            "Width",
            json!([0.51, 2.24]),
        ),
        (&["Width > 1 & Width < 2.0"], "Width", json!([1.1, 1.9])),
    ];
    for (constraints, name, ends) in cases {
        let upload = json!({"source": with(VAN, constraints), "max_value": 100});
        let values = &whole(&server.upload(upload.to_string()))["values"][name];
        assert_eq!(
            json!([values["min"], values["max"]]),
            ends,
            "{constraints:?}"
        );
    }
}

#[test]
fn each_value_is_a_configuration_and_an_unused_one_is_none() {
    let server = Server::start(&[]);
    let text = with(VAN, &["Seats >= 2 & Seats <= 9", "Seats > 5 => Long"]);
    assert_means(&server, &text, 4 + 8 * 4, [0, 900]);
    let stored = server.upload(text);
    assert_eq!(warnings(&stored, "value_unused").len(), 2);
    let answer = stored.solve(json!({"minimize": "price", "values": {"Seats": 6}}));
    assert_eq!(answer["value"], 900);

    let stored = server.upload(with(VAN, &["Width => Width <= 0.25"]));
    assert!(warnings(&stored, "real_step")[0].contains("0.01"));
    assert_eq!(whole(&stored)["count"], (1 + 2 * 27).to_string());
}

#[test]
fn a_value_with_no_possible_range_is_refused_with_its_line_or_skipped() {
    let server = Server::start(&[]);
    let repeated = VAN.replace("Long {", "Long cardinality [1..2] {");
    let cases = [
        (with(VAN, &["Seats >= 2"]), "unsupported", "max_value"),
        (with(VAN, &["Seats <= -2"]), "unsupported", "no lower end"),
        (with(VAN, &["Seats <= 5000000"]), "limit_exceeded", "Seats"),
        (
            with(&repeated, &["Racks <= 2"]),
            "unsupported",
            "cardinality",
        ),
        (with(VAN, &["Seats == 'two'"]), "unsupported", "strings"),
    ];
    for (text, code, words) in cases {
        let problem = server.post("/models", &text).problem(422, code, words);
        assert_eq!(problem["line"], 11);
        let reply = server.post("/models?skip_unsupported=true", &text);
        let stored = server.stored(reply.expect(201));
        assert_eq!(warnings(&stored, "unsupported_skipped").len(), 1);
        assert_eq!(whole(&stored)["values"], json!({}));
    }
    let low = server.post("/models?max_value=1", with(VAN, &["Seats >= 2"]));
    low.problem(422, "invalid_model", "max_value is 1");
    let crossed = server.post("/models", with(VAN, &["Seats >= 5", "Seats <= 3"]));
    crossed.problem(422, "void_model", "Seats <= 3");
}

#[test]
fn an_equation_gives_a_feature_the_attribute_that_it_lacks() {
    let server = Server::start(&[]);
    let by_size = ["Small => Cheese.price == 2", "Large => Cheese.price == 3"];
    let cases: [(&[&str], u32, [i64; 2]); 9] = [
        (&["Cheese.price == 2"], 4, [8, 10]),
        (&["Cheese.price == -2", "Cheese.price == -2"], 4, [4, 6]),
        (&["Rim.price == 1"], 2, [7, 8]),
        (&by_size, 4, [8, 11]),
        (&[by_size[0], by_size[1], "sum(price) <= 9"], 2, [8, 9]),
        (&[by_size[0], by_size[1], "Cheese.price > 2"], 2, [10, 11]),
        (&[by_size[1], "Rim => Cheese.price == 3"], 4, [6, 11]),
        (&[by_size[1], "Rim => Cheese.price == 1"], 3, [6, 10]),
        (&[by_size[1], "Cheese.price == 2"], 2, [8, 9]),
    ];
    for (constraints, count, prices) in cases {
        assert_means(&server, &with(PIZZA, constraints), count, prices);
    }
    let stored = server.upload(with(PIZZA, &by_size));
    assert_eq!(warnings(&stored, "attribute_defined").len(), 1);
    let answer = stored.solve(json!({"minimize": "price"}));
    assert_eq!(answer["adjustments"], json!([]));
}

#[test]
fn an_equation_with_an_expression_only_names_it() {
    let server = Server::start(&[]);
    let by_size = [
        "Small => Pizza.price == Rim.price * 4",
        "Large => Pizza.price == Large.price + Rim.price",
    ];
    let chain = [
        "Pizza.a > 15",
        "Pizza.a == 2 * Pizza.b",
        "Pizza.b == sum(price)",
    ];
    let cases: [(&[&str], u32, [i64; 2]); 6] = [
        (&["Pizza.price == sum(price)"], 4, [6, 8]),
        (
            &["Pizza.total == sum(price)", "Pizza.total == 7"],
            2,
            [7, 7],
        ),
        (&chain, 1, [8, 8]),
        (
            &[by_size[0], by_size[1], "Pizza.price > 3 & Pizza.price < 8"],
            2,
            [7, 7],
        ),
        (&[by_size[1], "Pizza.price + Pizza.price == 0"], 2, [6, 7]),
        (&["Pizza.price == Rim.price - Pizza.price"], 2, [6, 7]),
    ];
    for (constraints, count, prices) in cases {
        assert_means(&server, &with(PIZZA, constraints), count, prices);
    }
    let stored = server.upload(with(PIZZA, &chain));
    assert_eq!(warnings(&stored, "expression_named").len(), 2);
}

#[test]
fn names_that_double_at_each_step_meet_a_limit() {
    let doubling = |at| format!("Pizza.a{} == Pizza.a{at} + Pizza.a{at}", at + 1);
    let mut lines: Vec<String> = (0..60).map(doubling).collect();
    lines.push("Pizza.a0 == Rim.price".to_owned());
    let lines: Vec<&str> = lines.iter().map(String::as_str).collect();
    let reply =
        Server::start(&["--max-model-bytes", "100000"]).post("/models", with(PIZZA, &lines));
    reply.problem(422, "limit_exceeded", "terms");
}

#[test]
fn definitions_are_for_uvl_alone_and_come_before_any_overlay() {
    let server = Server::start(&[]);
    let mut in_json = server.upload(PIZZA).get("/export?format=json").expect(200);
    in_json["constraints"] = json!(["Large => Cheese.price == 3"]);
    assert_means(&server, &in_json.to_string(), 2, [6, 7]);

    for definition in ["Cheese.price == 2", "Large => Cheese.price == 2"] {
        let source = with(PIZZA, &[definition]);
        let base = server.upload(&source).summary["id"].clone();
        for mut upload in [json!({"source": source}), json!({"base": base})] {
            upload["attributes"] = json!({"Cheese": {"price": 10}});
            assert_means(&server, &upload.to_string(), 4, [16, 18]);
        }
    }
}

#[test]
fn an_import_and_its_importer_speak_of_the_same_numbers() {
    let source =
        "imports\n Van as v\nfeatures\n Fleet\n  mandatory\n   v.Van\nconstraints\n v.Seats <= 3\n";
    let van = with(
        VAN,
        &["Seats >= 2", "!Long", "Seats == 3 => Van.price == 50"],
    );
    let upload = json!({"source": source, "imports": {"Van.uvl": van}});
    assert_means(&Server::start(&[]), &upload.to_string(), 2, [0, 50]);
}
