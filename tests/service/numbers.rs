//! No number is lost on the way in, and nothing that is not an amount is added up.

use serde_json::{Value, json};

use crate::harness::{Reply, Server, Stored, example, strings};

const WOODS: &str = "features\n R\n  alternative\n   Oak\n   Ash\n   Teak\n";
const DIMACS: &str = "c 1 Net\nc 2 Usb\nc 3 Log\np cnf 3 1\n1 2 0\n";

fn send(server: &Server, model: &str, table: &str) -> Reply {
    server.post_form(
        "/models",
        &[
            ("model", "m", model.as_bytes()),
            ("attributes", "t", table.as_bytes()),
        ],
    )
}

#[track_caller]
fn with_table<'a>(server: &'a Server, model: &str, table: &str) -> Stored<'a> {
    server.stored(send(server, model, table).expect(201))
}

/// Alternatives `P0`, `P1`, … with these prices.
fn priced(prices: &[Value]) -> Value {
    let feature = |(at, price): (usize, &Value)| json!({"name": format!("P{at}"), "attributes": {"price": price}});
    let features: Vec<Value> = prices.iter().enumerate().map(feature).collect();
    json!({"root": {"name": "R", "groups": [{"kind": "alternative", "features": features}]}})
}

#[track_caller]
fn range(model: &Stored, attribute: &str) -> Value {
    let range = &model.ask("propagate", "{}").expect(200)["ranges"][attribute];
    json!([range["min"], range["max"]])
}

fn messages(model: &Stored, code: &str) -> Vec<String> {
    let warnings = model.summary["warnings"].as_array().unwrap().iter();
    warnings
        .filter(|warning| warning["code"] == code)
        .map(|warning| warning["message"].as_str().unwrap().into())
        .collect()
}

#[track_caller]
fn assert_warns(model: &Stored, code: &str, words: &[&str]) {
    let messages = messages(model, code);
    let has_words = |message: &String| words.iter().all(|word| message.contains(word));
    assert!(
        messages.iter().any(has_words),
        "no {code} with {words:?} in {}",
        model.summary["warnings"]
    );
}

#[test]
fn reads_attributes_as_featureide_saves_them() {
    let server = Server::start(&[]);
    let model = server.upload(
        r#"features
 Lamp {extended__ true, cost {recursive true, type 'double', unit 'EUR'}, featureDescription__ 'Two\nlines'}
  alternative
   Brass {cost {unit 'EUR', recursive true, value 5.0E1}, "net weight" {configurable true, value -2}}
   Steel {cost {value 20, unit '€'}, "net weight" 1, finish {value 'matt', recursive true}}
constraints
 Brass.cost + Steel.cost < 100
"#,
    );
    assert_eq!(model.summary["warnings"], json!([]));
    assert_eq!(model.summary["units"], json!({"cost": "EUR"}));
    assert_eq!(
        [range(&model, "cost"), range(&model, "net weight")],
        [json!([20, 50]), json!([-2, 1])]
    );
    let root = &model.get("/export").json["root"];
    assert_eq!(root["description"], "Two\nlines");
    assert_eq!(
        root["groups"][0]["features"][1]["attributes"]["finish"],
        "matt"
    );

    let mixed = server.upload(
        "features\n R {size {value 2, unit 'GB'}}\n  mandatory\n   A {size {value 2, unit 'MB'}}",
    );
    assert_warns(&mixed, "mixed_units", &["GB", "MB"]);
}

#[test]
fn an_object_in_json_stays_one_through_both_exports() {
    let server = Server::start(&[]);
    let screen = json!({"value": 15.6, "unit": "in"});
    let model =
        server.upload(json!({"root": {"name": "R", "attributes": {"screen": screen}}}).to_string());
    let again = server.upload(model.get("/export?format=uvl").text);
    assert_eq!(
        again.get("/export").json["root"]["attributes"]["screen"],
        screen
    );
}

#[test]
fn a_string_beside_numbers_counts_as_its_number() {
    let server = Server::start(&[]);
    let spellings = [
        json!("1299.00"),
        json!(" 1299 "),
        json!("1,299.00"),
        json!("1.299,00 €"),
        json!("1.299e3"),
        json!({"value": 1299}),
    ];
    for spelling in spellings {
        let model = server.upload(priced(&[spelling.clone(), json!(499)]).to_string());
        assert_eq!(
            (range(&model, "price"), &model.summary["warnings"]),
            (json!([499, 1299]), &json!([])),
            "{spelling}"
        );
    }
    let uvl = "features\n R\n  alternative\n   A {price '1299.00'}\n   B {price 499}\nconstraints\n A.price < 2000";
    let xml = r#"<extendedFeatureModel><struct><alt name="R">
        <feature name="A"><attribute name="price" type="string" value="1299"/></feature>
        <feature name="B"><attribute name="price" type="long" value="499"/></feature></alt></struct></extendedFeatureModel>"#;
    let mut overlaid = priced(&[json!(1), json!(2)]);
    overlaid["attributes"] = json!({"P0": {"price": "1299"}, "P1": {"price": "499"}});
    for source in [uvl, xml, &overlaid.to_string()] {
        assert_eq!(
            range(&server.upload(source), "price"),
            json!([499, 1299]),
            "{source}"
        );
    }
    let from_table = with_table(
        &server,
        &priced(&[json!("1299"), json!("7")]).to_string(),
        "name,price\nP1,499",
    );
    assert_eq!(range(&from_table, "price"), json!([499, 1299]));
}

#[test]
fn a_string_that_is_not_clearly_a_number_is_named() {
    let server = Server::start(&[]);
    for text in ["on request", "1,299", "1.2k"] {
        let model = server.upload(priced(&[json!(499), json!(text), json!(text)]).to_string());
        assert_warns(&model, "not_a_number", &["\"P1\" and \"P2\"", text]);
    }
    let model = server.upload(priced(&[json!(1), json!("512 MB"), json!("2 GB")]).to_string());
    assert_warns(&model, "not_a_number", &["\"P1\" and \"P2\""]);
    let model = server.upload(priced(&[json!(450), json!("1.000")]).to_string());
    assert_warns(&model, "decimal_point", &["read as 1;", "1000"]);
    let model = server.upload(priced(&[json!("410023"), json!("410057")]).to_string());
    assert_eq!(model.summary["attributes"], json!([]));
}

#[test]
fn cells_may_carry_their_unit() {
    let server = Server::start(&[]);
    let model = with_table(
        &server,
        WOODS,
        "name;memory;power;term\nOak;8 GB;65W;1 year\nAsh;0;7,5 w;2 years\nTeak;32GB;90 W;3 Years",
    );
    assert_eq!(
        model.summary["units"],
        json!({"memory": "GB", "power": "W", "term": "year"})
    );
    assert_eq!(
        [range(&model, "memory"), range(&model, "power")],
        [json!([0, 32]), json!([7.5, 90])]
    );
    assert_eq!(model.summary["warnings"], json!([]));
    assert_warns(
        &with_table(&server, WOODS, "name,m\nOak,8 GB\nAsh,16\nTeak,4 GB"),
        "unit_assumed",
        &["\"16\"", "GB"],
    );

    let two_units = [
        ("name,memory\nOak,512 MB\nAsh,2 GB", ["MB", "GB"]),
        ("name,memory (GB)\nOak,512 MB\nAsh,2", ["MB", "GB"]),
        (
            "name,memory\nOak,900\nAsh,1.2k\nTeak,800",
            ["\"k\"", "no unit"],
        ),
        ("name,memory\nOak,5 €\nAsh,2 €/month", ["\"€\"", "€/month"]),
    ];
    for (table, units) in two_units {
        let model = with_table(&server, WOODS, table);
        assert_eq!(model.summary["attributes"], json!([]), "{table}");
        assert_warns(&model, "mixed_units", &units);
        send(&server, &WOODS.replace("Teak", "Teak {memory 1}"), table).problem(
            422,
            "invalid_model",
            units[0],
        );
    }
    let in_megabytes = WOODS.replace("Teak", "Teak {memory {value 512, unit 'MB'}}");
    send(&server, &in_megabytes, "name,memory\nOak,2 GB").problem(
        422,
        "invalid_model",
        "is not in \"MB\"",
    );
    let with_word = with_table(
        &server,
        WOODS,
        "name,data\nOak,5 GB\nAsh,20 GB\nTeak,unlimited",
    );
    assert_warns(&with_word, "not_a_number", &["unlimited"]);
}

#[test]
fn article_numbers_are_kept_as_text() {
    let server = Server::start(&[]);
    let table = "name,Article No.,Teilenummer,Mfr part #,price,No. of legs\nOak,410023,7,81,120,4";
    let model = with_table(&server, WOODS, table);
    assert_eq!(
        strings(&model.summary["attributes"]),
        ["No. of legs", "price"]
    );
    assert_eq!(
        model.get("/export").json["root"]["groups"][0]["features"][0]["attributes"]["Article No."],
        "410023"
    );
}

#[test]
fn names_the_options_that_lack_a_number() {
    let server = Server::start(&[]);
    for table in [
        "name,price\nOak,120\nAsh,90\nTeak,",
        "name,price\nOak,120\nAsh,90",
    ] {
        assert_warns(
            &with_table(&server, WOODS, table),
            "missing_number",
            &["\"price\" is not given for \"Teak\","],
        );
    }
    let apart = "features\n R\n  optional\n   Legs\n    optional\n     Steel\n   Top\n    optional\n     Glass";
    let model = with_table(&server, apart, "name,price\nLegs,\nSteel,5\nGlass,");
    assert_warns(&model, "missing_number", &["given for \"Glass\","]);
    let model = with_table(
        &server,
        &WOODS.replace("Teak", "Teak {price 7}"),
        "name,price\nOak,120\nAsh,90\nTeak,",
    );
    assert_warns(&model, "empty_cell", &["\"price\" for \"Teak\""]);
    assert_warns(
        &server.upload(priced(&[json!(5), json!(null)]).to_string()),
        "missing_number",
        &["\"P1\""],
    );
    assert_eq!(server.upload(example()).summary["warnings"], json!([]));
}

#[test]
fn sparse_measurements_get_one_warning() {
    let line = |at: usize| {
        if at < 40 {
            format!("   F{at} {{a{at} 1}}\n")
        } else {
            format!("   F{at}\n")
        }
    };
    let server = Server::start(&[]);
    let model = server.upload(format!(
        "features\n R\n  optional\n{}",
        (0..2000).map(line).collect::<String>()
    ));
    let messages = messages(&model, "missing_number");
    assert!(
        messages.len() == 1 && messages[0].len() < 400,
        "{messages:?}"
    );
}

#[test]
fn says_when_a_decimal_may_be_a_thousand() {
    let server = Server::start(&[]);
    for table in [
        "name,price\nOak,450.0\nAsh,1.000\nTeak,2.500",
        "name;price\nOak;450,0\nAsh;1,000\nTeak;2,500",
    ] {
        let model = with_table(&server, WOODS, table);
        assert_eq!(messages(&model, "decimal_mark").len(), 1);
        assert_warns(
            &model,
            "decimal_mark",
            &["was read as 1,", "if it means 1000"],
        );
    }
    let measured = with_table(
        &server,
        WOODS,
        "name,mass\nOak,0.125\nAsh,1.000\nTeak,2.500",
    );
    assert_eq!(
        (range(&measured, "mass"), &measured.summary["warnings"]),
        (json!([0.125, 2.5]), &json!([]))
    );
}

#[test]
fn reads_the_tables_of_research_tools() {
    let server = Server::start(&[]);
    let tables = [
        "#FEATURE_INDEX COST USED_BEFORE\n1 7.25 1\n2 11.5 0\n3 2 1\n",
        " #Feature_index cost (Min)\tram (Max)\r\n3 2 1 \r\n1 7.25 1 \r\n2 11.5 0 \r\n",
        "# Measured on the test rig\n# name   cost\nNet    7.25\n# the slow one\n\"Usb\"  11.5\nLog\t2\n",
        "# Costs\nname cost\nNet 7.25\nUsb 11.5\nLog 2\n",
        "variable,cost\n1,7.25\n2,11.5\n3,2\n",
        "#name,cost\nNet,7.25\n# the slow one\nUsb,11.5\nLog,2\n",
        "index,name,cost\n3,Net,7.25\n1,Usb,11.5\n2,Log,2\n",
        "Feature,(Cost,Float),(Vendor, String)\nNet,7.25,1\nUsb,11.5,2\nLog,2,3\n",
        "(Feature,String);(Cost,Float)\nNet;7.25\nUsb;11.5\nLog;2\n",
        "Feature (Cost,Float) (Size, Integer)\nNet 7.25 1\nUsb 11.5 2\nLog 2 3\n",
    ];
    for table in tables {
        let model = with_table(&server, DIMACS, table);
        let answer = model.solve(json!({"minimize": "cost"}));
        assert_eq!(
            (&answer["value"], &answer["selected"]),
            (&json!(7.25), &json!(["root", "Net"])),
            "{table}"
        );
    }
    send(&server, DIMACS, "#index cost\n0 5\n1 3").problem(
        422,
        "unknown_feature",
        "numbered from 1 to 3",
    );
    send(&server, DIMACS, "cost,size\n1,2\n2,3").problem(
        422,
        "unknown_feature",
        "write \"variable\" above",
    );
    send(&server, WOODS, "#FEATURE_INDEX COST\n1 2").problem(
        422,
        "unknown_feature",
        "only beside a DIMACS model",
    );
    send(&server, DIMACS, "name cost size\nNet 1 2\nUsb 3").problem(
        422,
        "invalid_model",
        "cell C3: the row has 2 cells",
    );
}

#[test]
fn matches_names_despite_spaces_and_accents() {
    let server = Server::start(&[]);
    let model = "features\n R\n  mandatory\n   \"Cr\u{e8}me\"\n   \"Pa\u{302}te \"\n   \"Red jam\"\n   \"Tea\"\n   \"Tea \"";
    let table = "name,price\nCre\u{300}me,1\nP\u{e2}te,2\n Red\u{a0} jam\u{200b},4\nTea,8\nTea ,16";
    let model = with_table(&server, model, table);
    assert_eq!(range(&model, "price"), json!([31, 31]));
    assert_eq!(
        model.get("/export").json["root"]["groups"][0]["features"][4]["attributes"]["price"],
        16
    );
    let twins = "features\n R\n  optional\n   \"A  B\"\n   \"A B \"";
    send(&server, twins, "name,price\nA B,1").problem(422, "invalid_model", "could be any of");
}

#[test]
fn warns_where_an_importing_line_overrides_the_imported_root() {
    let server = Server::start(&[]);
    let upload = |attributes: &str| {
        let source =
            format!("imports\n Drive as d\nfeatures\n Car\n  mandatory\n   d.Drive {attributes}");
        let drive = "features\n Drive {cost 5}\n  mandatory\n   Gear {cost 1}";
        server.upload(json!({"source": source, "imports": {"Drive.uvl": drive}}).to_string())
    };
    let overridden = upload("{cost 7}");
    assert_eq!(range(&overridden, "cost"), json!([8, 8]));
    assert_warns(
        &overridden,
        "import_overridden",
        &["\"cost\" of \"d.Drive\" is \"5\" in the imported file and \"7\""],
    );
    assert_eq!(upload("{cost 5.0, mass 2}").summary["warnings"], json!([]));
}
