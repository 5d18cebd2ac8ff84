//! Each format means what it means in its own tool, however it was saved, or is refused with the place and the cause.

use serde_json::{Value, json};

use crate::harness::{Server, Stored, example, gzip, project_file, resaved, strings};

fn fixture(name: &str) -> String {
    std::fs::read_to_string(project_file(&format!("tests/fixtures/formats/{name}"))).unwrap()
}

fn count(model: &Stored) -> Value {
    model.ask("propagate", "{}").expect(200)["count"].clone()
}

fn warning_codes<'a>(model: &'a Stored) -> Vec<&'a str> {
    model.summary["warnings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|warning| warning["code"].as_str().unwrap())
        .collect()
}

#[test]
fn one_model_in_five_formats_has_the_same_configurations() {
    let server = Server::start(&[]);
    // Small goes with no payment, or three kinds with or without a printer. XL goes with none, or a card with or without.
    for (name, format) in [
        ("uvl.uvl", "uvl"),
        ("json.json", "json"),
        ("featureide.xml", "featureide"),
        ("sxfm.xml", "sxfm"),
        ("dimacs.cnf", "dimacs"),
    ] {
        let model = server.upload(fixture(name));
        assert_eq!(
            (
                &model.summary["format"],
                count(&model),
                &model.summary["warnings"]
            ),
            (&json!(format), json!("10"), &json!([])),
            "{name}"
        );
        if !matches!(format, "sxfm" | "dimacs") {
            let answer = model.solve(r#"{"maximize": "appeal", "limits": {"cost": 190.5}}"#);
            assert_eq!(
                answer["totals"],
                json!({"appeal": 7, "cost": 185}),
                "{name}"
            );
        }
    }
}

#[test]
fn every_file_reads_the_same_in_any_encoding_and_line_ending() {
    let server = Server::start(&[]);
    for text in [
        "uvl.uvl",
        "json.json",
        "featureide.xml",
        "sxfm.xml",
        "dimacs.cnf",
        "mmkp.txt",
    ]
    .map(fixture)
    .into_iter()
    .chain([example()])
    {
        let clean = server.upload(&text).get("/export").text;
        assert!(clean.contains("\"root\":"), "{clean}");
        for (way, bytes) in resaved(&text) {
            assert_eq!(server.upload(bytes).get("/export").text, clean, "{way}");
        }
        let sent = server.call(
            "POST",
            "/models",
            &[("Content-Encoding", "gzip")],
            &gzip(text.as_bytes()),
        );
        assert_eq!(server.stored(sent.expect(201)).get("/export").text, clean);
    }
    for (bytes, warnings) in [
        (&b"features\n Gr\xf6\xdfe"[..], 0),
        (b"features\n \"\xd6\xe5\xed\xe0\"", 1),
        (b"features\n \"\xc3\xa9 \xe9\"", 1),
    ] {
        assert_eq!(
            server.upload(bytes).summary["warnings"]
                .as_array()
                .unwrap()
                .len(),
            warnings
        );
    }
    let declared = b"<?xml version='1.0' encoding='ISO-8859-15'?><featureModel><struct><feature name='\xa4'/></struct></featureModel>";
    assert_eq!(
        server.upload(declared).get("/export").json["root"]["name"],
        "€"
    );
}

#[test]
fn display_data_is_kept_through_both_exports() {
    let server = Server::start(&[]);
    let extras =
        json!({"sku": "it's \"7\"", "label": "x", "sizes": [1, {"a b": null}, []], "cost": 2.5});
    let root = json!({"name": "R", "label": "Root", "description": "Two\nlines", "abstract": true, "hidden": true, "attributes": extras});
    let model = json!({"name": "A \"b\"", "units": {"cost": "€"}, "root": root, "constraints": []});
    let stored = server.upload(model.to_string());
    assert_eq!(stored.get("/export").json, model);
    assert_eq!(
        server
            .upload(stored.get("/export?format=uvl").text)
            .get("/export")
            .json,
        model
    );
    let xml = server.upload(fixture("featureide.xml")).get("/export").json;
    assert_eq!(
        [
            &xml["root"]["description"],
            &xml["root"]["abstract"],
            &xml["units"]["cost"]
        ],
        [&json!("A ticket kiosk"), &json!(true), &json!("€")]
    );
    assert!(
        server
            .upload(fixture("sxfm.xml"))
            .get("/export")
            .text
            .contains(r#"{"name":"Coins","label":"Coins & notes"}"#)
    );
}

#[test]
fn operators_bind_and_group_as_the_contract_says() {
    let server = Server::start(&[]);
    let cases = [
        ("A | B & !C => A <=> B", "A | B & !C => A <=> B"),
        ("A => B => C", "(A => B) => C"),
        ("!A.w > 1 & B", "!A.w > 1 & B"),
        (
            "sum(w) - 1 - 2 * -3 / 4 >= sum(R, w)",
            "sum(w) - 1 - 2 * -3 / 4 >= sum(w, R)",
        ),
    ];
    for (written, read) in cases {
        let model = server.upload(format!(
            "features\n R\n  optional\n   A {{w 2}}\n   B\n   C\nconstraints\n {written}"
        ));
        assert_eq!(model.get("/export").json["constraints"][0], read);
    }
    let chained =
        server.upload("features\n R\n  optional\n   A\n   B\n   C\nconstraints\n A => B => C");
    assert_eq!(count(&chained), "5");
    let options: String = (0..7).map(|at| format!("   F{at} {{w 1}}\n")).collect();
    assert_eq!(
        count(&server.upload(format!(
            "features\n R\n  optional\n{options}constraints\n R | sum(w) < 3"
        ))),
        "128"
    );
    let rounded =
        server.upload("features\n R\n  optional\n   A {w 2.5}\nconstraints\n floor(A.w) == 2 & ceil(A.w / 2) == 2");
    assert_eq!(
        strings(&rounded.solve(r#"{"minimize": "w"}"#)["selected"]),
        ["R", "A"]
    );
}

#[test]
fn a_fault_in_a_file_is_refused_with_its_line_and_cause() {
    let server = Server::start(&[]);
    let uvl = |rest: &str| format!("features\n R\n  optional\n   A {{w 1}}\n{rest}");
    let xml = |rule: &str| {
        format!(
            "<featureModel>\n<struct><and name='R'><feature name='A'/></and></struct>\n<constraints>\n{rule}</constraints></featureModel>"
        )
    };
    let cases = [
        (uvl("   A"), "invalid_model", 5, "two features are named"),
        (uvl("   Big Disk"), "invalid_model", 5, "double quotes"),
        (
            uvl("   or\n    B"),
            "invalid_model",
            5,
            "a group must be indented",
        ),
        (
            uvl("  alternativ\n   B"),
            "invalid_model",
            5,
            r#"did you mean "alternative""#,
        ),
        (uvl("  or\nconstraints"), "invalid_model", 5, "no features"),
        (uvl("\tB"), "invalid_model", 5, "tabs and spaces"),
        (uvl("   B {w 1, w 2}"), "invalid_model", 5, "twice"),
        (
            uvl("   B {w 1,5}"),
            "invalid_model",
            5,
            "an attribute's name",
        ),
        (
            uvl("   B cardinality [3..2]"),
            "invalid_model",
            5,
            "minimum above",
        ),
        (
            uvl("   B cardinality [1..*]"),
            "unsupported",
            5,
            "max_instances",
        ),
        (uvl("/* never\nclosed"), "invalid_model", 5, "never closed"),
        (
            uvl("constraints\n A => a"),
            "invalid_model",
            6,
            r#"did you mean "A""#,
        ),
        (
            uvl("   \"Grün\"\nconstraints\n \"Gru\u{308}n\""),
            "invalid_model",
            7,
            "Unicode form",
        ),
        (
            fixture("featureide.xml").replace(">Größe XL<", ">Größe\u{a0}XL<"),
            "invalid_model",
            28,
            "no-break space",
        ),
        (
            uvl("constraints\n A = R"),
            "invalid_model",
            6,
            "is no operator",
        ),
        (uvl("constraints\n (A | R"), "invalid_model", 6, "\")\""),
        (
            uvl("constraints\n sum(w)"),
            "invalid_model",
            6,
            "compare it",
        ),
        (
            uvl("constraints\n sum(w) / 0 < 1"),
            "invalid_model",
            6,
            "divides by 0",
        ),
        (
            uvl("constraints\n sum(w) * sum(w) < 1"),
            "unsupported",
            6,
            "not linear",
        ),
        (
            uvl("constraints\n avg(w) < sum(w)"),
            "unsupported",
            6,
            "not linear",
        ),
        (
            uvl("constraints\n A == 'x'"),
            "unsupported",
            6,
            "skip_unsupported",
        ),
        (
            xml("<rule><imp><var>A</var></imp></rule>"),
            "invalid_model",
            4,
            "cannot have 1 operands",
        ),
        (
            xml("<rule><xor><var>A</var></xor></rule>"),
            "invalid_model",
            4,
            "xor",
        ),
        (
            xml("<rule><var>B</var></rule>"),
            "invalid_model",
            4,
            "no feature",
        ),
        (
            xml("<rule><var>A</rule>"),
            "invalid_model",
            4,
            "well-formed",
        ),
        (
            "<configuration>\n</configuration>".into(),
            "invalid_model",
            1,
            "not its model",
        ),
        (
            fixture("sxfm.xml").replace("or Card", "or Cart"),
            "invalid_model",
            17,
            r#"did you mean "Card""#,
        ),
        (
            fixture("sxfm.xml").replace("[1,1]", ""),
            "invalid_model",
            7,
            "bounds",
        ),
        ("p cnf 2 1\n1 x 0".into(), "invalid_model", 2, "literal"),
        (
            fixture("mmkp.txt").replace("12.00 6 5", "12.00 6"),
            "invalid_model",
            11,
            "an item's amount",
        ),
        (
            "{\"root\": {\"name\": \"R\",\n\"group\": []}}".into(),
            "invalid_model",
            2,
            r#"/root/group, line 2, column 10: there is no field "group"; did you mean "groups""#,
        ),
        (
            "{\"root\": {\"name\": \"R\"},\n\"constraints\": [\"R\", \"R &\"]}".into(),
            "invalid_model",
            2,
            "/constraints/1",
        ),
        ("{\"root\":\n{".into(), "invalid_model", 2, "not valid JSON"),
    ];
    for (text, code, line, words) in cases {
        assert_eq!(
            server.post("/models", &text).problem(422, code, words)["line"],
            line,
            "{text}"
        );
    }
}

#[test]
fn a_file_sent_by_mistake_is_named() {
    let server = Server::start(&[]);
    let cases: [(&[u8], &str); 5] = [
        (b"PK\x03\x04\x14\0xl/workbook.xml", ".xlsx"),
        (b"PK\x03\x04\x14\0model.uvl", "zip"),
        (b"\x89PNG\r\n\x1a\n", "PNG picture"),
        (b"\x1f\x8b\x08\0cut", "gzip"),
        (b" \n", "empty"),
    ];
    for (bytes, words) in cases {
        server
            .post("/models", bytes)
            .problem(422, "invalid_model", words);
    }
}

#[test]
fn no_entity_is_resolved_and_no_import_is_read_from_disk() {
    let (server, folder) = (Server::start(&[]), tempfile::TempDir::new().unwrap());
    let secret = folder.path().join("name.txt");
    std::fs::write(&secret, "R").unwrap();
    let head = format!(
        "<!DOCTYPE featureModel [<!ENTITY name SYSTEM \"file://{}\">]>",
        secret.display()
    );
    let body = "<featureModel><struct><feature name='R'/></struct><constraints><rule><var>&name;</var></rule></constraints></featureModel>";
    server
        .post("/models", head + body)
        .problem(422, "invalid_model", "is not resolved");
    server
        .post(
            "/models",
            "imports\n examples.\"face-recognition\" as face\nfeatures\n face.System",
        )
        .problem(422, "invalid_model", "was not sent");
}

#[test]
fn imports_nest_and_keep_their_own_constraints() {
    let server = Server::start(&[]);
    let nested = server.upload(fixture("json.envelope.json"));
    assert_eq!(
        strings(&nested.solve(r#"{"maximize": "cost"}"#)["selected"]),
        ["Kiosk", "pay.Payment", "pay.Coins", "pay.Card.Card"]
    );

    let (main, face) = (fixture("uvl.imports.uvl"), example());
    let form = server.post_form(
        "/models?max_instances=2",
        &[
            ("model", "site/main.uvl", main.as_bytes()),
            ("import", "site/Face.uvl", face.as_bytes()),
        ],
    );
    let station = server.stored(form.expect(201));
    let conflict = &station.solve(
        r#"{"maximize": "cost", "include": ["gate.Liveness"], "exclude": ["gate.Infrared"]}"#,
    )["conflict"];
    assert_eq!(
        conflict["rules"][0]["features"],
        json!(["gate.Liveness", "gate.Infrared"])
    );
    // The importing line's cost of 5, a camera, RAW with the zoom that it now needs, and PCA.
    assert_eq!(
        station.solve(r#"{"minimize": "cost", "include": ["gate.RAW"]}"#)["value"],
        5 + 45 + 25 + 30 + 40
    );

    let with = |imports: Value| {
        server.post(
            "/models",
            json!({"source": "imports\n A\nfeatures\n R\n  optional\n   A.A", "imports": imports})
                .to_string(),
        )
    };
    with(json!({"A.uvl": "imports\n B\nfeatures\n A", "B.uvl": "imports\n A\nfeatures\n B"}))
        .problem(422, "invalid_model", "A.uvl imports B.uvl imports A.uvl");
    with(json!({"A.uvl": "features\n Other"})).problem(422, "invalid_model", "root");
    let inner = with(json!({"A.uvl": "features\n A\nconstraints\n R"})).problem(
        422,
        "invalid_model",
        "no feature",
    );
    assert_eq!(
        (&inner["file"], &inner["line"]),
        (&json!("A.uvl"), &json!(4))
    );
}

#[test]
fn what_is_tolerated_comes_with_a_warning() {
    let server = Server::start(&[]);
    let sxfm = |tree: &str| {
        format!("<feature_model><feature_tree>\n:r R\n{tree}\n</feature_tree></feature_model>")
    };
    let cases = [
        ("p cnf 1 5\n1 2 0".to_owned(), "wrong_header", "3"),
        ("c 1 root\np cnf 1 0".to_owned(), "renamed", "2"),
        (sxfm("\t:o Same\n\t:o Same\n\t:o Other (Same_2)"), "renamed", "8"),
        (sxfm("\t: Stray"), "stray_member", "2"),
        (
            json!({"source": "features\n R\n  optional\n   Integer N\nconstraints\n N > 1", "skip_unsupported": true})
                .to_string(),
            "unsupported_skipped",
            "2",
        ),
        ("features\n R {w 1}\n  optional\n   A {w 'two'}".to_owned(), "not_a_number", "2"),
        ("c 1 A\nc 1 clause follows\np cnf 1 1\n1 0".to_owned(), "named_twice", "1"),
        (json!({"source": "features\n R {w 1}", "attributes": {"R": {"w": "five"}}}).to_string(), "not_a_number", "1"),
        (json!({"source": "features\n R {w 1}", "attributes": {"R": {"W": 5}}}).to_string(), "similar_attributes", "1"),
        (json!({"source": "imports\n P\nfeatures\n P.P", "imports": {"P.uvl": "features\n P {w 1}\nconstraints\n sum(w) < 2"}}).to_string(), "sum_in_import", "1"),
        (fixture("mmkp.txt"), "limits_not_built_in", "9"),
    ];
    for (text, code, configurations) in cases {
        let model = server.upload(&text);
        assert_eq!(
            (&model.summary["warnings"][0]["code"], count(&model)),
            (&json!(code), json!(configurations)),
            "{text}"
        );
    }
    let renamed = server
        .upload(sxfm("\t:m X\n\t:m X\n\t:m X_2"))
        .ask("propagate", "{}")
        .expect(200);
    assert_eq!(strings(&renamed["selected"]), ["R", "X", "X_3", "X_2"]);
    assert_eq!(
        count(&server.upload(sxfm("\t:g [1,1]\n\t\t:m A\n\t\t:o B"))),
        "2"
    );
    assert_eq!(
        server
            .upload(fixture("mmkp.txt"))
            .solve(r#"{"maximize": "value", "limits": {"r0": 7, "r1": 6}}"#)["value"],
        17.5
    );
}

#[test]
fn at_most_one_holds_for_any_number_of_operands() {
    let server = Server::start(&[]);
    for size in 0..=7 {
        let each = |tag: &str, end: &str| {
            (0..size)
                .map(|at| format!("{tag}F{at}{end}"))
                .collect::<String>()
        };
        let (rule, tree) = (each("<var>", "</var>"), each("<feature name='", "'/>"));
        let text = format!(
            "<featureModel><constraints><rule><atmost1>{rule}</atmost1></rule></constraints><struct><and name='R'>{tree}</and></struct></featureModel>"
        );
        assert_eq!(count(&server.upload(text)), (size + 1).to_string());
    }
}

#[test]
fn sxfm_clauses_may_have_brackets_and_so_may_their_names() {
    let server = Server::start(&[]);
    let sxfm = |clause: &str| {
        let features = [
            "A (a)",
            "B (b)",
            "Wifi (5 GHz) (wifi(5))",
            "Paste ((c))",
            "Cut and b",
            "Cut",
            "Tea or b",
            "1) Intro",
        ];
        let tree: String = features
            .iter()
            .map(|feature| format!("\t:o {feature}\n"))
            .collect();
        format!(
            "<feature_model><feature_tree>\n:r R\n{tree}</feature_tree><constraints>\nc1:{clause}\n</constraints></feature_model>"
        )
    };
    let cases = [
        ("(~a) or (b)", "!a | b"),
        ("(~a or b)", "!a | b"),
        (" ( ~ a  OR  b ) ", "!a | b"),
        ("~(a)or(b)", "!a | b"),
        ("((~a or b) or ~(~Cut))", "!a | b | !!Cut"),
        ("~(a or b) or Cut", "!(a | b) | Cut"),
        ("a or b and ~Cut", "a | b & !Cut"),
        ("(a or b) and (Cut)", "(a | b) & Cut"),
        ("~wifi(5) or (c)", r#"!"wifi(5)" | "(c)""#),
        ("(~wifi(5)) or ((c))", r#"!"wifi(5)" | "(c)""#),
        ("(Cut and b or ~Tea or b)", r#""Cut and b" | !"Tea or b""#),
        ("(a or 1) Intro)", r#"a | "1) Intro""#),
    ];
    for (written, read) in cases {
        assert_eq!(
            server.upload(sxfm(written)).get("/export").json["constraints"],
            json!([read]),
            "{written}"
        );
    }
    let faults = [
        ("(a or b", "never closed"),
        ("a or b)", "closes no bracket"),
        ("(a) (b)", "expected \"or\""),
        ("(a or )", "name is missing"),
        (
            "(a or wifi(6))",
            r#"no feature "wifi(6)"; did you mean "wifi(5)""#,
        ),
    ];
    for (written, words) in faults {
        assert_eq!(
            server
                .post("/models", sxfm(written))
                .problem(422, "invalid_model", words)["line"],
            12
        );
    }
    server
        .post("/models", sxfm(&"(".repeat(5_000)))
        .problem(422, "limit_exceeded", "nested");
}

#[test]
fn repeated_dimacs_names_are_made_unique_and_keep_their_variables() {
    let server = Server::start(&[]);
    let model = server
        .upload("c 1 A\nc 2 A\nc 3 A_2\nc 5 x4\nc 6 x7\np cnf 7 7\n1 0 -2 0 3 0 -4 0 5 0 6 0 -7 0");
    let state = model.ask("propagate", "{}").expect(200);
    assert_eq!(
        strings(&state["selected"]),
        ["root", "A", "A_2", "x4", "x7"]
    );
    assert_eq!(strings(&state["deselected"]), ["A_3", "x4_2", "x7_2"]);
    assert_eq!(warning_codes(&model), ["renamed"; 3]);
}

#[test]
fn a_dimacs_projection_is_warned_of_once_and_not_applied() {
    let server = Server::start(&[]);
    let cases: [(&str, &[&str]); 6] = [
        ("c p show 1 2 0", &["projection_ignored"]),
        ("c ind 1 0\nc  IND 2 0", &["projection_ignored"]),
        ("c p optshow 1 0", &["projection_ignored"]),
        ("vp 1 2 0", &["projection_ignored"]),
        ("c p weight -1 0.4 0", &["weights_ignored"]),
        ("c ind is short for independent", &[]),
    ];
    for (lines, codes) in cases {
        let model = server.upload(format!("P CNF 3 1\n{lines}\n1 2 3 0"));
        assert_eq!(
            (warning_codes(&model), count(&model)),
            (codes.to_vec(), json!("7")),
            "{lines}"
        );
    }
}

#[test]
fn a_uvl_file_that_fails_with_escapes_is_read_without_them() {
    let server = Server::start(&[]);
    let selected =
        |text: &str| server.upload(text).ask("propagate", "{}").expect(200)["selected"].clone();
    let drives =
        "features\n R\n  optional\n   \"C:\\\"\n   \"D:\\\\\"\nconstraints\n \"C:\\\" & \"D:\\\\\"";
    assert_eq!(selected(drives), json!(["R", "C:\\", "D:\\\\"]));
    assert_eq!(
        selected(&server.upload(drives).get("/export?format=uvl").text),
        selected(drives)
    );
    assert_eq!(selected("features\n \"a\\\"b\\\\\""), json!(["a\"b\\"]));

    // Each file is read in its own way, and the warnings of the reading that failed are not told twice.
    let source = "imports\n parts.P as p\nfeatures\n \"19\\\" rack\"\n  mandatory\n   p.R";
    let mixed = json!({"source": source, "imports": {"P.uvl": drives}}).to_string();
    assert_eq!(
        selected(&mixed),
        json!(["19\" rack", "p.R", "p.C:\\", "p.D:\\\\"])
    );
    assert_eq!(
        warning_codes(&server.upload(mixed)),
        ["import_by_name", "forced_feature"]
    );
    let source = "imports\n P as \"p\\\"\nfeatures\n \"p\\\".\"a\\\\b\"";
    let both = json!({"source": source, "imports": {"P.uvl": "features\n \"a\\\\b\""}});
    assert_eq!(selected(&both.to_string()), json!(["p\\.a\\\\b"]));

    for name in ["\"C:\\\"", "\"19\\\" rack\""] {
        let faulty = format!("features\n R\n  optional\n   {name}\n   Big Disk\n   \"Last\"");
        assert_eq!(
            server
                .post("/models", faulty)
                .problem(422, "invalid_model", "found \"Disk\"")["line"],
            5
        );
    }
}
