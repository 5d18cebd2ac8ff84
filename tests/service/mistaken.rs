//! A file that is not a model is named for what it seems to be, and a faulty model keeps its own error.

use serde_json::json;

use crate::harness::{Server, project_file, resaved};

#[test]
fn the_wrong_file_is_named_with_what_to_do() {
    let server = Server::start(&[]);
    let prices = std::fs::read_to_string(project_file("examples/prices.csv")).unwrap();
    let cases = [
        (
            "<?xml version='1.0'?>\n<feature-model><feature name='Kiosk'/></feature-model>",
            "FaMa's XML",
            "convert",
        ),
        (
            "%Relationships\nKiosk: Screen [Printer];\n%Constraints\nPrinter REQUIRES Screen;",
            "FaMa's text",
            "convert",
        ),
        (
            "Kiosk: Screen [Printer];\nScreen: [1,1]{Small Large};",
            "FaMa's text",
            "convert",
        ),
        ("Kiosk : Screen [Printer] :: _Kiosk ;", "GUIDSL", "convert"),
        (
            "<vm name='Kiosk'><binaryOptions/></vm>",
            "SPL Conqueror",
            "convert",
        ),
        (
            "<configuration><feature manual='selected' name='A'/></configuration>",
            "FeatureIDE configuration",
            "model.xml",
        ),
        (
            "Kiosk\nScreen\n\"Big printer\"\n",
            "FeatureIDE configuration",
            "model.xml",
        ),
        (&prices, "price list", "\"attributes\""),
        (
            "Teil;Preis\nGroßer Schirm;€ 1.299,00\nDrucker;80,50",
            "price list",
            "\"attributes\"",
        ),
        (
            "features\tcost\nScreen\t120",
            "price list",
            "\"attributes\"",
        ),
        ("1 120\n2 80", "price list", "\"attributes\""),
        (
            r#"{"Screen": {"cost": 120}, "Printer": {"cost": 80}}"#,
            "price list",
            "\"attributes\"",
        ),
        (
            r#"{"attributes": {"Screen": {"cost": 120}}}"#,
            "price list",
            "\"attributes\"",
        ),
        (
            r#"[{"feature": "Screen", "cost": 120}]"#,
            "price list",
            "\"attributes\"",
        ),
        (r#"{"maximize": "appeal"}"#, "a request", "/solve"),
        (
            r#"{"name": "Kiosk", "groups": []}"#,
            "a feature",
            "\"root\"",
        ),
        (
            "\n<!DOCTYPE html>\n<html lang=en data-theme><head><meta charset=utf-8></head>",
            "web page",
            "Raw",
        ),
        (
            "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n",
            "Git LFS pointer",
            "git lfs pull",
        ),
        ("```uvl\nfeatures\n Kiosk\n```", "Markdown", "remove"),
        (
            "\u{1b}[32mc 1 A\u{1b}[0m\np cnf 1 0",
            "colour codes",
            "without",
        ),
        (
            "// Kiosk\n{\"root\": {\"name\": \"Kiosk\"}}",
            "below a comment",
            "remove",
        ),
        ("404: Not Found", "failed download", "again"),
        ("models/kiosk.uvl", "a file's name", "@FILE"),
        ("https://example.org/kiosk.uvl", "a link", "download"),
        (
            "# Kiosk\nconfig PRINTER\n\tbool \"Printer\"\n\tdepends on SCREEN",
            "Kconfig source",
            "DIMACS",
        ),
        ("# Generated\nCONFIG_PRINTER=y\n", ".config", "DIMACS"),
        ("p wcnf 2 1 9\n3 1 2 0", "weighted CNF", "attributes"),
        (":r Kiosk\n\t:o Printer", "SXFM tree", "<feature_tree>"),
    ];
    for (text, kind, advice) in cases {
        for (way, bytes) in resaved(text) {
            let problem = server
                .post("/models", bytes)
                .problem(422, "invalid_model", kind);
            assert!(
                problem["detail"].as_str().unwrap().contains(advice),
                "{way}: {problem}"
            );
        }
        server
            .post("/models", json!({"source": text}).to_string())
            .problem(422, "invalid_model", kind);
    }
    let pointer = json!({"source": "imports\n P\nfeatures\n P.P", "imports": {"P.uvl": "version https://git-lfs.github.com/spec/v1"}});
    assert_eq!(
        server
            .post("/models", pointer.to_string())
            .problem(422, "invalid_model", "Git LFS")["file"],
        "P.uvl"
    );
}

#[test]
fn a_faulty_model_keeps_its_own_error() {
    let server = Server::start(&[]);
    let cases = [
        (
            "feature\n R {cost 1}\n  optional\n   A {cost 2}",
            r#"did you mean "features""#,
        ),
        ("Features\n R {cost 1}", r#"did you mean "features""#),
        ("features // all\n 1R {cost 1}", "starts with a digit"),
        ("p cnf 2 2\n1 2 0\n1 x 0", "expected a literal"),
        (r#"{"rot": {"name": "R"}}"#, r#"did you mean "root""#),
        ("<model/>", r#"the XML's root is "model""#),
    ];
    for (text, words) in cases {
        server
            .post("/models", text)
            .problem(422, "invalid_model", words);
    }
}
