//! Uploads with a `base`, the settings that go with new numbers, and the `errors` of a refused upload.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Blame, Server, Stored, gzip, resaved, run, seeds, strings};
use crate::values::desk;

fn id<'a>(model: &'a Stored) -> &'a str {
    model.summary["id"].as_str().unwrap()
}

#[track_caller]
fn based<'a>(server: &'a Server, base: &Stored, mut changes: Value) -> Stored<'a> {
    changes["base"] = id(base).into();
    server.upload(changes.to_string())
}

/// The price of the cheapest desk with one drawer, which is 425 at first.
#[track_caller]
fn cheapest(model: &Stored) -> Value {
    model.solve(json!({"minimize": "price", "values": {"Drawers": 1}}))["value"].take()
}

fn each<'a>(list: &'a Value, field: &str) -> Vec<&'a str> {
    let entries = list.as_array().unwrap().iter();
    entries
        .map(|entry| entry[field].as_str().unwrap())
        .collect()
}

#[test]
fn new_numbers_make_a_new_model_that_outlives_its_base() {
    let server = Server::start(&["--workers", "1", "--cache-bytes", "1"]);
    let base = server.upload(desk().to_string());
    let changes = json!({
        "attributes": {"Fixed": {"price": 310.5}},
        "per_unit": {"Top": {"price": 100}},
        "adjustments": [
            {"name": "Oak offer", "when": "Oak", "attributes": {"price": -70}},
            {"name": "Delivery", "when": "sum(price) < 600", "attributes": {"price": 30}}],
    });
    let new = based(&server, &base, changes);
    assert_eq!(cheapest(&base), 425);
    assert_eq!(new.summary["base"], id(&base));
    assert_eq!(new.summary["catalogue"]["adjustments"], 3);
    server.call("DELETE", &base.path, &[], b"").expect(204);
    assert_eq!(cheapest(&new), 475.5);

    for unknown in [id(&base), "yesterday"] {
        let refusal = server.post("/models", json!({"base": unknown}).to_string());
        let problem = refusal.problem(404, "not_found", unknown);
        assert_eq!(problem["errors"][0]["pointer"], "/base");
    }
}

#[test]
fn what_is_not_given_is_inherited() {
    let server = Server::start(&[]);
    let mut first = desk();
    first["unavailable"] = json!(["Ash"]);
    first["flatten"] =
        json!({"k": 2, "filter": ["value", "ratio"], "value": "room", "resources": ["price"]});
    let base = server.upload(first.to_string());
    // This attribute comes first in the alphabet, so it renumbers those that `flatten` names.
    let numbers = json!({"Oak": {"age": 80}});
    let heir = based(&server, &base, json!({"attributes": numbers}));
    first["attributes"] = numbers;
    let whole = server.upload(first.to_string());
    for field in ["name", "units", "format", "mmkps", "catalogue"] {
        assert_eq!(heir.summary[field], base.summary[field], "{field}");
    }
    assert_eq!(
        heir.get("/mmkp").expect(200),
        whole.get("/mmkp").expect(200)
    );
    assert_eq!(cheapest(&heir), 460);

    let changes =
        json!({"name": "Sale", "units": {"room": "m²"}, "flatten": {}, "unavailable": []});
    let own = based(&server, &heir, changes);
    assert_eq!(own.summary["name"], "Sale");
    assert_eq!(own.summary["units"], json!({"price": "€", "room": "m²"}));
    assert_eq!(each(&own.summary["mmkps"], "filter"), ["spread"]);
    assert_eq!(cheapest(&own), 425);
}

/// Numbers that a rule and a condition depend on, new conditions, and what is in stock.
fn random_changes(random: &mut fastrand::Rng) -> Value {
    let mut changes = json!({});
    if random.bool() {
        let option = random.choice(["Fixed", "Lifting", "Ash", "Oak"]).unwrap();
        let attribute = random.choice(["price", "age", "room"]).unwrap();
        changes["attributes"] = json!({option: {attribute: f64::from(random.i32(-8..40)) / 4.0}});
    }
    if random.bool() {
        let attribute = random.choice(["price", "room"]).unwrap();
        changes["per_unit"] = json!({"Drawers": {attribute: random.i32(0..4)}});
    }
    if random.bool() {
        let conditions = ["Oak & Drawers", "Ash", "Top >= 2", "sum(price) > 400"];
        let attribute = random.choice(["price", "room"]).unwrap();
        changes["adjustments"] = json!([{
            "name": "Oak offer",
            "when": random.choice(conditions),
            "attributes": {attribute: random.i32(-3..3)},
        }]);
    }
    if random.bool() {
        let names = ["Lifting", "Oak", "Drawers"].into_iter();
        changes["unavailable"] = names.filter(|_| random.bool()).collect();
    }
    changes
}

/// Writes the changes into a whole upload, whose second adjustment is the one that they replace.
fn accumulate(whole: &mut Value, changes: &Value) {
    for field in ["attributes", "per_unit"] {
        for (feature, amounts) in changes[field].as_object().into_iter().flatten() {
            for (attribute, amount) in amounts.as_object().unwrap() {
                whole[field][feature][attribute] = amount.clone();
            }
        }
    }
    if let Some(adjustments) = changes.get("adjustments") {
        whole["adjustments"][1] = adjustments[0].clone();
    }
    if let Some(names) = changes.get("unavailable") {
        whole["unavailable"] = names.clone();
    }
}

#[test]
fn a_chain_of_new_prices_answers_as_whole_uploads_do() {
    let server = Server::start(&[]);
    let mut upload = desk();
    upload["constraints"] = json!(["sum(room) <= 7 | Ash & Top <= 1"]);
    let mut latest = server.upload(upload.to_string());
    for seed in 0..seeds() {
        let changes = random_changes(&mut fastrand::Rng::with_seed(seed));
        let _blame = Blame(format!("seed {seed}: {changes}"));
        accumulate(&mut upload, &changes);
        latest = based(&server, &latest, changes);
        let whole = server.upload(upload.to_string());
        for request in [json!({}), json!({"include": ["Drawers", "Oak"]})] {
            let [new, expected] =
                [&latest, &whole].map(|model| model.ask("propagate", &request).expect(200));
            assert_eq!(new, expected);
        }
        let request = json!({"maximize": "room", "limits": {"price": 520}, "gap": 0});
        assert_eq!(
            latest.solve(&request)["value"],
            whole.solve(&request)["value"]
        );
    }
}

#[test]
fn a_price_list_comes_as_json_as_a_form_or_bare() {
    let server = Server::start(&[]);
    let base = server.upload(desk().to_string());
    let path = format!("/models?base={}&key=sku&unknown_rows=skip", id(&base));
    let list = "sku,price\nF-1,290\nD-1,50\nX-9,1\n";
    let rows = json!({"F-1": {"price": 295}, "X-9": {"price": 1}});
    let parts: [(&str, &str, &[u8]); 4] = [
        ("attributes", "prices.csv", list.as_bytes()),
        ("base", "", id(&base).as_bytes()),
        ("key", "", b"sku"),
        ("unknown_rows", "", b"skip"),
    ];
    let fields =
        json!({"base": id(&base), "key": "sku", "unknown_rows": "skip", "attributes": rows});
    let mut replies = vec![
        server.post(&path, list),
        server.post(&path, gzip(list.as_bytes())),
        server.post(&path, rows.to_string()),
        server.post(&path, json!({"attributes": rows}).to_string()),
        server.post_form(&path, &parts[..1]),
        server.post_form("/models", &parts),
    ];
    for (_, bytes) in resaved(&format!("\n{fields:#}")) {
        replies.push(server.post("/models", bytes));
    }
    for reply in replies {
        let new = server.stored(reply.expect(201));
        assert_eq!(cheapest(&new), 420);
        let warnings = each(&new.summary["warnings"], "message");
        assert!(
            warnings.iter().any(|message| message.contains("X-9")),
            "{warnings:?}"
        );
    }
}

#[test]
fn a_base_from_dimacs_still_takes_rows_by_the_numbers_of_its_variables() {
    let server = Server::start(&[]);
    let base = server.upload("c 1 A\nc 2 B\np cnf 2 1\n1 2 0\n");
    let reply = server.post(
        &format!("/models?base={}", id(&base)),
        "id,cost\n1,7\n2,5\n",
    );
    let new = server.stored(reply.expect(201));
    assert_eq!(new.summary["format"], "dimacs");
    assert_eq!(new.solve(json!({"minimize": "cost"}))["value"], 5);
}

#[test]
fn a_catalogues_own_sheet_gives_new_prices_and_a_warning_that_its_rules_stay() {
    let server = Server::start(&[]);
    let base = server.upload(
        "category,option,sku,requires,price\nTop,Ash,T1,,50\nTop,Oak,T2,,90\nLegs,Steel,L1,,20\n",
    );
    let sheet = "category,option,sku,Requires,price\nTop,Ash,T1,,40\nTop,Oak,T2,,90\nLegs,Steel,L1,Oak,20\n";
    let reply = server.post(&format!("/models?base={}&key=sku", id(&base)), sheet);
    let new = server.stored(reply.expect(201));
    assert_eq!(new.solve(json!({"minimize": "price"}))["value"], 60);
    assert_eq!(each(&new.summary["warnings"], "code"), ["rules_kept"]);
}

#[test]
fn what_is_unavailable_is_listed_in_a_query_or_a_form() {
    let server = Server::start(&[]);
    let base = server.upload(desk().to_string());
    let path = format!("/models?base={}", id(&base));
    let ruled_out = |summary: Value| {
        let answer = server.stored(summary).ask("propagate", "{}").expect(200);
        strings(&answer["deselected"]).join(" ")
    };
    let query = format!("{path}&unavailable=Oak&unavailable=Drawers");
    assert_eq!(
        ruled_out(server.post(&query, "").expect(201)),
        "Oak Drawers"
    );
    for list in ["Oak\r\nDrawers\r\n", r#"["Oak", "Drawers"]"#] {
        let overridden = format!("{path}&unavailable=Ash");
        let reply = server.post_form(&overridden, &[("unavailable", "", list.as_bytes())]);
        assert_eq!(ruled_out(reply.expect(201)), "Oak Drawers");
    }
    let whole = server.post("/models?unavailable=Fixed", desk().to_string());
    assert_eq!(ruled_out(whole.expect(201)), "Fixed Oak");
    server
        .post(&format!("{path}&unavailable=Top"), "")
        .problem(422, "void_model", "\"Top\"");
    server.post(&format!("{path}&unavailable=Oka"), "").problem(
        422,
        "unknown_feature",
        "in unavailable",
    );
}

#[test]
fn nothing_that_gives_rules_goes_with_a_base() {
    let server = Server::start(&[]);
    let base = server.upload(desk().to_string());
    let fields = json!({
        "root": {"name": "R"}, "source": "features\n R", "imports": {}, "constraints": ["Oak"], "rules": [], "tables": [],
        "skip_unsupported": true, "max_instances": 2, "max_value": 9, "columns": "option:Artikel",
    });
    for (field, value) in fields.as_object().unwrap() {
        let refusal = server.post(
            "/models",
            json!({"base": id(&base), field: value}).to_string(),
        );
        let problem = refusal.problem(422, "invalid_request", "cannot go with \"base\"");
        assert_eq!(problem["pointer"], format!("/{field}"));
    }
    let path = format!("/models?base={}", id(&base));
    let refusals = [
        (server.post(&path, "features\n R"), "a model file"),
        (server.post(&path, desk().to_string()), "\"root\""),
        (server.post(&format!("{path}&max_value=3"), ""), "max_value"),
        (
            server.post_form(&path, &[("table", "fits.csv", b"Frame,Wood")]),
            "a further sheet",
        ),
        (
            server.post_form(&path, &[("import", "a.uvl", b"features\n A")]),
            "an import",
        ),
    ];
    for (refusal, what) in refusals {
        refusal.problem(422, "invalid_request", &format!("{what} cannot go with"));
    }
    let wrapped = json!({"source": json!({"base": id(&base)}).to_string()});
    server.post("/models", wrapped.to_string()).problem(
        422,
        "invalid_model",
        "cannot have a \"base\"",
    );
    assert_eq!(
        each(&server.get("/models").expect(200)["models"], "id"),
        [id(&base)]
    );
}

#[test]
fn a_refused_upload_lists_each_fault_with_its_place() {
    let server = Server::start(&[]);
    let base = server.upload(desk().to_string());
    let changes = json!({
        "base": id(&base),
        "attributes": {"Elm": {"price": 1}},
        "per_unit": {"Drawer": {"price": 1}},
        "unavailable": ["Oak", "Fir"],
    });
    let problem = server.post("/models", changes.to_string()).expect(422);
    let errors = &problem["errors"];
    assert_eq!(
        each(errors, "pointer"),
        ["/attributes/Elm", "/per_unit/Drawer", "/unavailable/1"]
    );
    assert_eq!(errors[0]["detail"], problem["detail"]);

    let rows: String = (0..150).map(|row| format!("Gone{row},1\n")).collect();
    let list = format!("feature,price\nOak,1\n{rows}");
    let path = format!("/models?base={}", id(&base));
    let problem = server
        .post_form(&path, &[("attributes", "prices.csv", list.as_bytes())])
        .expect(422);
    assert_eq!(each(&problem["errors"], "file"), ["prices.csv"; 100]);
    assert_eq!(problem["errors"][99]["line"], 102);

    let single_faults = [
        ("/models", "features\n R\nconstraints\n Missing", "Missing"),
        ("/models", "{", "not valid JSON"),
        ("/models", r#"{"base": 7}"#, "expected a string"),
        ("/models?unknown_rows=drop", "", "refuse or skip"),
        ("/models?max_value=many", "", "a number"),
    ];
    for (path, body, words) in single_faults {
        let problem = server.post(path, body).expect(422);
        let details = each(&problem["errors"], "detail");
        assert!(
            matches!(details[..], [only] if only.contains(words)),
            "{problem}"
        );
    }
}

#[test]
fn the_command_line_takes_sheets_and_a_price_list_and_reports_each_fault() {
    let folder = TempDir::new().unwrap();
    let files = [
        (
            "desks.csv",
            "Teil,Artikel,code,price\nFrame,Fixed,F-1,300\nFrame,Lifting,F-2,420\nWood,Ash,W-1,0\nWood,Oak,W-2,60\n",
        ),
        ("fits.csv", "Frame,Wood\nFixed,Oak\nLifting,\n"),
        ("prices.csv", "code,price\nF-1,290\nX-8,1\nX-9,1\n"),
        (
            "van.uvl",
            "features\n Van {price 1}\n  mandatory\n   Integer Seats\nconstraints\n Seats >= 2\n",
        ),
    ];
    let [desks, fits, prices, van] = files.map(|(name, text)| {
        let path = folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        path.to_str().unwrap().to_owned()
    });
    let solve = |arguments: &[&str]| {
        let (code, output, errors) =
            run(&[&["solve", "--json", "--minimize", "price"], arguments].concat());
        (
            code,
            serde_json::from_str::<Value>(&output).unwrap(),
            errors,
        )
    };
    let columns = "category:Teil,option:Artikel";
    let flags = [
        &desks,
        "--columns",
        columns,
        "--table",
        &fits,
        "--attributes",
        &prices,
        "--key",
        "code",
    ];
    let (code, problem, errors) = solve(&flags);
    assert_eq!((code, errors.lines().count()), (2, 2), "{errors}");
    assert_eq!(each(&problem["errors"], "file"), [&prices, &prices]);
    let (_, answer, errors) = solve(&[&flags[..], &["--unknown-rows", "skip"]].concat());
    assert_eq!(answer["value"], 350, "{errors}");
    let (_, answer, errors) = solve(&[&van, "--max-value", "9", "--value", "Seats=9.."]);
    assert_eq!(answer["values"], json!({"Seats": 9}), "{errors}");
}
