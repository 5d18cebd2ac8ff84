//! The small model that `docs/method.md` follows gives the numbers that are worked there.

use serde_json::{Value, json};

use crate::harness::{Server, project_file, strings};

/// The page's blocks of code in this language.
fn blocks(language: &str) -> Vec<String> {
    let page = std::fs::read_to_string(project_file("docs/method.md")).unwrap();
    let fenced = page.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(language))
        .map(str::to_owned)
        .collect()
}

fn request_with(fields: Value) -> Value {
    let mut request: Value = serde_json::from_str(&blocks("json")[0]).unwrap();
    request
        .as_object_mut()
        .unwrap()
        .extend(fields.as_object().unwrap().clone());
    request
}

#[test]
fn the_bike_has_the_answer_that_is_shown() {
    let server = Server::start(&[]);
    let answer = server.upload(&blocks("uvl")[0]).solve(&blocks("json")[0]);
    let shown: Value = serde_json::from_str(&blocks("json")[1]).unwrap();
    assert_eq!(answer["value"], 17);
    for (field, value) in shown.as_object().unwrap() {
        assert_eq!(answer[field], *value, "{field}");
    }
}

#[test]
fn the_bike_has_twelve_paths_and_four_sets() {
    let server = Server::start(&[]);
    let bike = server.upload(&blocks("uvl")[0]);
    assert_eq!(bike.ask("propagate", "{}").expect(200)["count"], "12");
    let page = bike.get("/mmkp").expect(200);
    let describe = |item: &Value| {
        let names = strings(&item["selected"]).join(" ");
        let totals = &item["totals"];
        format!(
            "{}: {names} ({}, {})",
            item["set"], totals["value"], totals["cost"]
        )
    };
    let items: Vec<String> = page["items"]
        .as_array()
        .unwrap()
        .iter()
        .map(describe)
        .collect();
    assert_eq!(
        items,
        [
            "0: Bike Frame (0, 0)",
            "1: Steel (5, 2)",
            "1: Carbon (10, 5)",
            "2:  (0, 0)",
            "2: Lights (4, 1)",
            "3:  (0, 0)",
            "3: Battery (1, 2)",
            "3: Motor Battery (12, 6)",
        ]
    );
}

#[test]
fn the_bike_has_the_bounds_that_are_worked() {
    let server = Server::start(&[]);
    let bike = server.upload(&blocks("uvl")[0]);
    // A heuristic's answer comes with the bound of the best multipliers, and no branching.
    let root = bike.solve(request_with(json!({"algorithm": "m-heu"})));
    assert_eq!(root["bound"], 19);

    let powered = json!({"include": ["Motor", "Lights"]});
    assert_eq!(bike.solve(request_with(powered))["status"], "infeasible");
    let unpowered = json!({"include": ["Lights"], "exclude": ["Battery"]});
    assert_eq!(bike.solve(request_with(unpowered))["bound"], 14);

    let relaxed = server.upload(blocks("uvl")[0].split("constraints").next().unwrap());
    assert_eq!(relaxed.solve(&blocks("json")[0])["value"], 20);
}
