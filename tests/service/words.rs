//! Conflicts and violations in a customer's words: labels, units, and the author's messages.

use serde_json::{Value, json};

use crate::harness::Server;

pub fn shop() -> Value {
    let option = |name: &str, label: &str, price: u32| json!({"name": name, "label": label, "attributes": {"price": price}});
    let usual = |mut option: Value| {
        option["default"] = true.into();
        option
    };
    let category = |name: &str, options: [Value; 2]| json!({"name": name, "groups": [{"kind": "alternative", "features": options}]});
    json!({
        "units": {"price": "€"},
        "root": {"name": "Server", "groups": [{"kind": "mandatory", "features": [
            category("CPU", [usual(option("C8", "8 cores", 300)), option("C16", "16 cores", 700)]),
            category("Board", [usual(option("B1", "Basic", 150)), option("B2", "Pro", 400)]),
            category("Case", [usual(option("K1", "Basic", 50)), option("K2", "Quiet", 80)]),
            {"name": "D", "label": "Disks", "range": {"min": 1, "max": 8}, "default": 2, "per_unit": {"price": 90}},
        ]}]},
        "constraints": ["C16 => !B1"],
        "rules": [{"rule": "D > 4 => B2", "message": "More than four disks need the Pro board"}],
        "adjustments": [{"name": "Bundle", "when": "C16 & B2", "attributes": {"price": -100}}],
    })
}

#[test]
fn a_conflict_has_labels_in_its_message_and_names_in_its_fields() {
    let server = Server::start(&[]);
    let shop = server.upload(shop().to_string());
    let conflict = |request: Value| shop.solve(request)["conflict"].take();

    let clash = conflict(json!({"include": ["C16", "B1"]}));
    assert_eq!(
        clash["message"],
        r#"No valid configuration includes "16 cores" and "Basic (Board)", because of this rule: "16 cores" => !"Basic (Board)"."#
    );
    assert_eq!(clash["include"], json!(["C16", "B1"]));
    assert_eq!(clash["rules"][0]["text"], "C16 => !B1");
    assert_eq!(clash["rules"][0]["features"], json!(["C16", "B1"]));

    assert_eq!(
        conflict(json!({"include": ["B1"], "values": {"D": 6}}))["message"],
        r#"No valid configuration includes "Basic (Board)" and has a value of exactly 6 for "Disks". More than four disks need the Pro board."#
    );
    let starts = |request: Value, start: &str| {
        let message = conflict(request)["message"].take();
        assert!(message.as_str().unwrap().starts_with(start), "{message}");
    };
    starts(
        json!({"limits": {"price": 500}}),
        r#"No valid configuration has a total "price" of at most 500 €. The maximum of "price" must rise by 90 €, to 590 €."#,
    );
    starts(
        json!({"include": ["C16"], "near": {"default": true}, "max_changes": 1}),
        r#"No valid configuration includes "16 cores" and makes at most 1 change to the basket. The number of changes allowed must rise to 4."#,
    );
}

#[test]
fn a_violation_has_labels_too() {
    let server = Server::start(&[]);
    let selected = ["Server", "CPU", "C16", "Board", "B1", "Case", "D"];
    let request = json!({"selected": selected, "values": {"D": 9}});
    let shop = server.upload(shop().to_string());
    let answer = shop.ask("validate", request).expect(200);
    let violations = answer["violations"].as_array().unwrap();
    for message in [
        r#""Case" takes exactly one of "Basic" and "Quiet", but none is selected."#,
        r#"The rule "16 cores" => !"Basic (Board)" is broken with "16 cores" and "Basic (Board)"."#,
        r#""Disks" cannot be 9."#,
    ] {
        let fits = |own: &Value| own["message"].as_str().unwrap().starts_with(message);
        assert!(violations.iter().any(fits), "no {message} in {answer}");
    }
}

#[test]
fn options_with_one_label_in_one_category_are_told_apart_by_name() {
    let model = json!({"root": {"name": "R", "groups": [{"kind": "alternative", "features": [
        {"name": "A", "label": "Red"}, {"name": "B", "label": "Red"}]}]}});
    let server = Server::start(&[]);
    let answer = server
        .upload(model.to_string())
        .solve(json!({"include": ["A", "B"]}));
    assert_eq!(
        answer["conflict"]["message"],
        r#"No valid configuration includes "Red (A)" and "Red (B)", because of this rule: "R" takes exactly one of "Red (A)" and "Red (B)"."#
    );
}

#[test]
fn many_rules_of_the_tree_are_counted_after_the_one_that_tells() {
    let mut model =
        "features\n R\n  optional\n   Gold {price 100}\n   Gift\n  mandatory\n".to_owned();
    for part in 0..10 {
        model += &format!("   P{part} {{price 1}}\n");
    }
    model += "constraints\n Gift => Gold";
    let server = Server::start(&[]);
    let answer = server
        .upload(model)
        .solve(json!({"include": ["Gift"], "limits": {"price": 109}}));
    let message = answer["conflict"]["message"].as_str().unwrap();
    assert!(
        message.ends_with("these rules: Gift => Gold; and 10 more."),
        "{message}"
    );
    assert_eq!(answer["conflict"]["rules"].as_array().unwrap().len(), 11);
}
