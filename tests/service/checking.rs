//! `featurefit check`, and the part of it that an upload warns of.

use serde_json::{Value, json};

use crate::command_questions::Folder;
use crate::harness::Server;
use crate::words::shop;

/// The shop, with a flaw of each kind.
fn flawed() -> Value {
    let mut model = shop();
    model["rules"][0] = json!({"rule": "!K1", "message": "The basic case is too loud."});
    model["adjustments"][0]["when"] = "C16 & B1".into();
    model
}

fn codes(summary: &Value) -> Vec<&str> {
    let warnings = summary["warnings"].as_array().unwrap().iter();
    warnings.map(|own| own["code"].as_str().unwrap()).collect()
}

const KINDS: [&str; 4] = [
    "dead_feature",
    "idle_adjustment",
    "forced_feature",
    "defaults_clash",
];

#[test]
fn check_names_each_flaw_and_its_rules_and_fails() {
    let folder = Folder::new(&flawed());
    let expected = r#""Basic (Case)" can never be selected, because of this rule: The basic case is too loud (!"Basic (Case)").
The adjustment "Bundle" never applies, since no valid configuration meets its condition: "16 cores" & "Basic (Board)".
"Quiet" looks optional, but "Case" always comes with it, because of these rules: The basic case is too loud (!"Basic (Case)"); "Case" takes exactly one of "Basic" and "Quiet".
The defaults clash: no valid configuration includes "Basic (Case)", because of this rule: The basic case is too loud (!"Basic (Case)").

4 flaws
"#;
    assert_eq!(folder.run("check"), (1, expected.to_owned(), String::new()));

    let answer: Value = serde_json::from_str(&folder.run("check --json").1).unwrap();
    let findings = answer["findings"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(findings.iter().map(|own| own["kind"].clone())),
        KINDS
    );
    assert_eq!(findings[0]["features"], json!(["K1"]));
    assert_eq!(findings[0]["rules"][0]["text"], "!K1");
    assert_eq!(findings[1]["adjustment"], "Bundle");
    assert_eq!(answer["undecided"], json!([]));
}

#[test]
fn an_upload_warns_once_of_each_kind() {
    let server = Server::start(&[]);
    let stored = server.upload(flawed().to_string());
    assert_eq!(codes(&stored.summary), KINDS);
}

#[test]
fn what_is_only_out_of_stock_is_no_flaw_and_hides_none() {
    let server = Server::start(&[]);
    let mut sound = shop();
    sound["unavailable"] = json!(["B2", "K1"]);
    let passed = (0, "no flaw found\n".to_owned(), String::new());
    assert_eq!(Folder::new(&sound).run("check --strict"), passed);
    assert_eq!(
        server.upload(sound.to_string()).summary["warnings"],
        json!([])
    );

    let mut flawed = flawed();
    flawed["unavailable"] = json!(["B2"]);
    assert!(Folder::new(&flawed).run("check").1.ends_with("\n4 flaws\n"));
    assert_eq!(codes(&server.upload(flawed.to_string()).summary), KINDS);
}

#[test]
fn flaws_that_only_arithmetic_causes_are_found() {
    let mut model = shop();
    model["constraints"] = json!(["C16 => !B1", "sum(price) <= 1100"]);
    model["root"]["groups"][0]["features"][3]["default"] = 8.into();
    let (code, output, _) = Folder::new(&model).run("check --json");
    let answer: Value = serde_json::from_str(&output).unwrap();
    let findings = answer["findings"].as_array().unwrap().iter();
    let kinds = Vec::from_iter(findings.map(|own| own["kind"].clone()));
    assert_eq!((code, json!(kinds)), (1, json!(KINDS)), "{answer}");
    assert_eq!(answer["findings"][0]["features"], json!(["C16"]));
    assert_eq!(answer["findings"][2]["features"], json!(["C8"]));
}
