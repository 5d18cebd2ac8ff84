//! Attribute tables as spreadsheets save them.

use serde_json::{Value, json};

use crate::harness::{Reply, Server, example, project_file, resaved};

const MODEL: &[u8] = "features\n R\n  mandatory\n   A {weight 1}\n   \"Größe, XL\"".as_bytes();

fn send(server: &Server, table: impl AsRef<[u8]>) -> Reply {
    server.post_form(
        "/models",
        &[
            ("model", "m.uvl", MODEL),
            ("attributes", "prices.csv", table.as_ref()),
        ],
    )
}

fn total(server: &Server, table: impl AsRef<[u8]>, attribute: &str) -> Value {
    server
        .stored(send(server, table).expect(201))
        .solve(json!({"maximize": attribute}))["value"]
        .clone()
}

#[test]
fn a_table_means_the_same_however_it_was_saved() {
    let server = Server::start(&[]);
    let tables = [
        "feature,cost\nA,1200.5\n\"Größe, XL\",3\n",
        "Feature;Cost\nA;1.200,50 €\nGröße, XL;3 €\n",
        "FEATURE\tCOST (EUR)\nA\t1 200,5\nGröße, XL\t3\n",
        "feature,cost （€）\nA,1203.5\n",
        "sep=;\nname;cost\nA;1,200.50\nGröße, XL;3\n",
        "Price list,,\nValid from,2026-01-01,\n,,\nPart,cost,note\nA,\"$1,200.50\",big\n,,\n\"Größe, XL\",$3,\nR,-,\n",
        "A\n\n,cost,feature\n,1203,\"Größe, XL\"\n,0.5, A \n",
        "feature;cost\nA;1.200\nGröße, XL;3,5\n",
        "feature,cost,type\nA,1200.5,option\nR,3,base\n",
        "name,type,cost\nA,Feature,1200.5\nR,Option,3\n",
        "Thing,type,cost\nA,feature,1200.5\nR,part,3\n",
        "R,2026\nItem,cost\nA,1203.5\n",
        "Name,Price list\nfeature,cost\nA,1203.5\n",
        ",feature,cost\n0,A,1200.5\n1,R,3\n",
        "Parent,Thing,cost\nR,A,1200.5\nR,\"Größe, XL\",3\n",
        "feature;cost\nA;1.200,- €\nGröße, XL;3,50 €\nR;-\u{a0}€\n",
        "feature,cost,note\nA,1203.5,\"two\nlines, or so\"\n",
        "{\"A\": {\"cost\": 1203.5}}",
    ];
    for table in tables {
        assert_eq!(total(&server, table, "cost"), 1203.5, "{table}");
    }
    for (way, bytes) in resaved(tables[1]) {
        assert_eq!(total(&server, bytes, "cost"), 1203.5, "{way}");
    }
}

#[test]
fn a_feature_may_be_called_as_a_header_is() {
    let server = Server::start(&[]);
    let model = b"features\n R\n  optional\n   Name\n   Feature\n   Cost";
    for header in ["feature,cost", "Name,Cost", "Thing,cost"] {
        let table = format!("{header}\nName,5\nFeature,1\nCost,6");
        let form = server.post_form(
            "/models",
            &[("model", "m", model), ("attributes", "t", table.as_bytes())],
        );
        assert_eq!(
            server
                .stored(form.expect(201))
                .solve(r#"{"maximize": "cost"}"#)["value"],
            12,
            "{header}"
        );
    }
}

#[test]
fn a_table_lies_over_the_models_own_values() {
    let server = Server::start(&[]);
    assert_eq!(total(&server, "feature,WEIGHT\nA,\nR,2", "weight"), 3);
    assert_eq!(total(&server, "feature,Weight\nA,5", "weight"), 5);
    let table = std::fs::read(project_file("tests/fixtures/formats/table.csv")).unwrap();
    let form = server.post_form(
        "/models",
        &[
            ("model", "m", example().as_bytes()),
            ("attributes", "t", &table),
        ],
    );
    let export = server.stored(form.expect(201)).get("/export").text;
    assert!(
        export.contains(r#""cost":1052.5,"cpu":4,"sku":"007""#.replace("sku", "SKU").as_str())
            && export.contains(r#""cost":-2,"cpu":14,"memory":1536"#),
        "{export}"
    );
}

#[test]
fn a_doubtful_cell_is_an_error_that_names_it() {
    let server = Server::start(&[]);
    let cases = [
        (
            "feature;cost\nA;1,234",
            "invalid_model",
            "cell B2: \"1,234\" under \"cost\" could be 1234 or 1.234",
        ),
        ("feature\tcost\nR\t7\nA\t1.234", "invalid_model", "cell B3"),
        ("feature,cost\nA,\"1,234\"", "invalid_model", "cell B2"),
        (
            "feature,cost,weight\nA,1,234,\nR,2,5",
            "invalid_model",
            "cell B2: the row has more cells",
        ),
        (
            "feature,cost (€)\nA,$5",
            "invalid_model",
            "as the header says",
        ),
        ("feature,cost\nA,1,5", "invalid_model", "cell C2"),
        (
            "feature,cost\nR,1\nA,tbd",
            "invalid_model",
            "cell B3: \"tbd\" under \"cost\" is not a number",
        ),
        ("feature,cost\nR,€1\nA,$2", "invalid_model", "is not in €"),
        (
            "feature,cost\nA,1\n\nA,2",
            "invalid_model",
            "cell A4: \"A\" has a second row",
        ),
        ("feature,cost,Cost\nA,1,2", "invalid_model", "two columns"),
        (
            "feature,cost\na,1\nR,2",
            "unknown_feature",
            "cell A2: there is no feature \"a\"; did you mean \"A\"?",
        ),
        (
            "part,cost\nGröße XL,1",
            "unknown_feature",
            "did you mean \"Größe, XL\"",
        ),
        ("Module,cost\nunit,EUR\nA,1", "unknown_feature", "cell A2"),
        (
            ",cost\nAx,n/a\nR,2",
            "unknown_feature",
            "if this row is the header",
        ),
        ("feature,parent,cost\nAx,R,1", "unknown_feature", "cell A2"),
        (
            "Needs,Thing,cost\nR,A,1\nA,R,2",
            "invalid_model",
            "cell B1: two columns hold",
        ),
        (
            "feature,cost,note\nA,1,\"19 inch\nR,2,x",
            "invalid_model",
            "cell C2: its quote is not closed",
        ),
        (
            "feature;cost;date\nA;1.200;12.2024",
            "invalid_model",
            "could be 1.2 or 1200",
        ),
        (
            "[{\"feature\": \"A\", \"cost\": 3}]",
            "invalid_model",
            "object",
        ),
        ("A,1\nR,2", "invalid_model", "header row"),
    ];
    for (table, code, words) in cases {
        assert_eq!(
            send(&server, table).problem(422, code, words)["file"],
            "prices.csv"
        );
    }
    send(&server, b"PK\x03\x04\x14\0xl/workbook.xml").problem(
        422,
        "invalid_model",
        "save the sheet as CSV",
    );
    assert_eq!(
        send(&server, "feature,cost\nA,1.234").expect(201)["warnings"][0]["code"],
        "decimal_point"
    );
    assert_eq!(
        send(&server, "name;a;b\nA;1.200;0,5").expect(201)["warnings"][0]["code"],
        "decimal_mark"
    );
    assert_eq!(
        send(&server, b"name,note\nA,\xc3\xa9 \xff").expect(201)["warnings"][0]["code"],
        "encoding"
    );
    assert_eq!(
        send(&server, "feature,cost\n").expect(201)["warnings"][0]["code"],
        "empty_table"
    );
    server
        .post_form(
            "/models",
            &[("model", "m", MODEL), ("atributes", "t", b"x")],
        )
        .problem(422, "invalid_model", r#"did you mean "attributes""#);
}

#[test]
fn a_table_sent_as_an_import_is_not_passed_over_in_silence() {
    let parts: [(&str, &str, &[u8]); 2] = [
        ("model", "m.uvl", b"features\n R"),
        ("import", "prices.txt", b"name,cost\nR,1"),
    ];
    let warnings = &Server::start(&[]).post_form("/models", &parts).expect(201)["warnings"];
    assert_eq!(
        warnings[0]["message"],
        r#"the model does not import "prices.txt", so that was not read"#
    );
}
