//! Workbooks as attribute tables, and rows that are matched by a key.

use std::io::{Cursor, Write};

use serde_json::{Value, json};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::harness::{Reply, Server, Stored, gzip, project_file};

const WOODS: &str = "features\n R\n  alternative\n   Oak\n   Ash\n   Teak\n";
/// Style 1 is a code, 2 per cent, 3 a date, 4 euros and 5 dollars.
const STYLES: &str = r##"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="00000"/>
    <numFmt numFmtId="165" formatCode="#,##0.00\ [$€-407]"/><numFmt numFmtId="166" formatCode="&quot;$&quot;0"/></numFmts>
    <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="9"/><xf numFmtId="16"/><xf numFmtId="165"/>
    <xf numFmtId="166"/></cellXfs></styleSheet>"##;

type Parts = Vec<(String, String)>;

/// Cells stand between `|`. One is XML, a number with perhaps `@` and a style, or text, which `'` forces.
fn sheet(rows: &[&str]) -> String {
    let cell = |text: &str| {
        let (value, style) = text.split_once('@').unwrap_or((text, "0"));
        if text.starts_with('<') {
            text.to_owned()
        } else if value.parse::<f64>().is_ok() {
            format!(r#"<c s="{style}"><v>{value}</v></c>"#)
        } else {
            format!(
                r#"<c t="inlineStr"><is><t>{}</t></is></c>"#,
                text.trim_start_matches('\'')
            )
        }
    };
    let row = |row: &&str| {
        format!(
            "<row>{}</row>",
            row.split('|').map(cell).collect::<String>()
        )
    };
    format!(
        "<sheetData>{}</sheetData>",
        rows.iter().map(row).collect::<String>()
    )
}

fn merged(rows: &[&str], ranges: &[&str]) -> String {
    let ranges: Vec<String> = ranges
        .iter()
        .map(|range| format!(r#"<mergeCell ref="{range}"/>"#))
        .collect();
    format!(
        "{}<mergeCells>{}</mergeCells>",
        sheet(rows),
        ranges.concat()
    )
}

/// Each sheet is its name and its XML. One whose name begins with `Old` is hidden.
fn parts(sheets: &[(&str, &str)]) -> Parts {
    let mut parts = Parts::new();
    let mut listed = String::new();
    let mut links = String::new();
    for (at, (name, content)) in sheets.iter().enumerate() {
        let state = if name.starts_with("Old") {
            "hidden"
        } else {
            "visible"
        };
        listed += &format!(r#"<sheet name="{name}" state="{state}" r:id="s{at}"/>"#);
        links += &format!(r#"<Relationship Id="s{at}" Type="/worksheet" Target="{at}.xml"/>"#);
        parts.push((
            format!("xl/{at}.xml"),
            format!("<worksheet>{content}</worksheet>"),
        ));
    }
    let main = r#"<Relationship Type="/relationships/officeDocument" Target="xl/workbook.xml"/>"#;
    let mut add = |name: &str, content| parts.push((name.to_owned(), content));
    add(
        "_rels/.rels",
        format!("<Relationships>{main}</Relationships>"),
    );
    add(
        "xl/_rels/workbook.xml.rels",
        format!("<Relationships>{links}</Relationships>"),
    );
    add(
        "xl/workbook.xml",
        format!("<workbook><sheets>{listed}</sheets></workbook>"),
    );
    add("xl/styles.xml", STYLES.to_owned());
    parts
}

fn zipped<N: AsRef<str>, C: AsRef<[u8]>>(parts: &[(N, C)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive
            .start_file(name.as_ref(), SimpleFileOptions::default())
            .unwrap();
        archive.write_all(content.as_ref()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn workbook(content: &str) -> Vec<u8> {
    zipped(&parts(&[("Prices", content)]))
}

/// A workbook in which one part is added or replaced.
fn workbook_with(content: &str, name: &str, part: String) -> Vec<u8> {
    let mut parts = parts(&[("Prices", content)]);
    parts.retain(|(other, _)| other != name);
    parts.push((name.to_owned(), part));
    zipped(&parts)
}

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(project_file(&format!(
        "tests/fixtures/workbooks/{name}.xlsx"
    )))
    .unwrap()
}

fn send(server: &Server, table: &[u8]) -> Reply {
    server.post_form(
        "/models",
        &[
            ("model", "m.uvl", WOODS.as_bytes()),
            ("attributes", "prices.xlsx", table),
        ],
    )
}

#[track_caller]
fn accepted<'a>(server: &'a Server, table: &[u8]) -> Stored<'a> {
    server.stored(send(server, table).expect(201))
}

/// A field of the feature, as the export has it.
fn exported(model: &Stored, feature: &str, field: &str) -> Value {
    let export: Value = serde_json::from_str(&model.export("json")).unwrap();
    let features = export["root"]["groups"][0]["features"].as_array().unwrap();
    features.iter().find(|own| own["name"] == feature).unwrap()[field].clone()
}

fn attributes(model: &Stored, feature: &str) -> Value {
    exported(model, feature, "attributes")
}

fn warning_codes<'a>(model: &'a Stored) -> Vec<&'a str> {
    let warnings = model.summary["warnings"].as_array().unwrap();
    warnings
        .iter()
        .map(|warning| warning["code"].as_str().unwrap())
        .collect()
}

/// The line and column of each fault.
fn places(problem: &Value) -> Value {
    let faults = problem["errors"].as_array().unwrap();
    faults
        .iter()
        .map(|fault| json!([fault["line"], fault["column"]]))
        .collect()
}

#[test]
fn a_workbook_saved_by_libreoffice_keeps_every_value() {
    let server = Server::start(&[]);
    for bytes in [fixture("libreoffice"), gzip(&fixture("libreoffice"))] {
        let model = accepted(&server, &bytes);
        let oak = json!({"price": 1234.5, "weight": 1.234, "discount": 0.07, "code": "00123", "fragile": "true",
            "since": "2026-02-04", "lead": 5, "gross": 2469});
        let ash = json!({"price": 0.3, "weight": 2.5, "discount": 0.125, "code": "00456", "fragile": "false",
            "lead": 5, "gross": 0.6});
        assert_eq!(attributes(&model, "Oak"), oak);
        assert_eq!(attributes(&model, "Ash"), ash);
        assert_eq!(model.solve(json!({"maximize": "lead"}))["value"], 9);
        assert_eq!(warning_codes(&model), ["hidden_cells", "unused_sheet"]);
    }
}

#[test]
fn a_formula_that_nothing_has_computed_is_refused() {
    let server = Server::start(&[]);
    let problem = send(&server, &fixture("openpyxl")).problem(
        422,
        "invalid_model",
        "cell I4: its formula has no stored value",
    );
    assert_eq!(problem["file"], "prices.xlsx");
    assert_eq!(problem["sheet"], "Prices");
    assert_eq!(places(&problem), json!([[4, 9], [5, 9], [7, 9]]));
    send(&server, &fixture("xlsxwriter")).problem(
        422,
        "invalid_model",
        "cell B2: its formula has no stored value",
    );

    let computed = sheet(&[
        "feature|price|lead",
        r#"Oak|<c><f>1-1</f><v>0</v></c>|<c t="str"><f>""</f><v></v></c>"#,
    ]);
    assert_eq!(
        attributes(&accepted(&server, &workbook(&computed)), "Oak"),
        json!({"price": 0})
    );
}

#[test]
fn a_typed_number_is_what_was_typed() {
    let server = Server::start(&[]);
    let rows = [
        "feature|a|b|c (%)|d|e",
        "Oak|1.234|0.30000000000000004|0.07@2|123@1|1.234@4",
        "Ash|'2,5|1e-3|5|0@1|'1.000 €",
        "Teak|'1.234|3|1@2|7@1|'0,50 €",
    ];
    let model = accepted(&server, &workbook(&sheet(&rows)));
    assert_eq!(
        attributes(&model, "Oak"),
        json!({"a": 1.234, "b": 0.3, "c": 7, "d": "00123", "e": 1.234})
    );
    assert_eq!(
        attributes(&model, "Teak"),
        json!({"a": 1234, "b": 3, "c": 100, "d": "00007", "e": 0.5})
    );
    assert!(!warning_codes(&model).contains(&"rounded"));
}

#[test]
fn a_cell_that_is_no_number_is_never_read_as_one() {
    let server = Server::start(&[]);
    let cases = [
        (r#"<c t="e"><v>#REF!</v></c>"#, "#REF!"),
        (r#"<c t="b"><v>1</v></c>"#, "is not a number"),
        ("<c><f>B2</f></c>", "no stored value"),
        ("46057@3", "is a date"),
        ("'1.234", "could be 1.234 or 1234"),
        ("3@5", "is not in €"),
        ("NaN", "#NUM!"),
    ];
    for (cell, words) in cases {
        let table = workbook(&sheet(&[
            "feature|price",
            "Oak|1.5@4",
            &format!("Ash|{cell}"),
        ]));
        let problem = send(&server, &table).problem(422, "invalid_model", words);
        assert_eq!(places(&problem), json!([[3, 2]]), "{cell}");
    }
    let notes = sheet(&[
        "feature|note",
        "Oak|dark",
        r#"Ash|<c t="e"><v>#N/A</v></c>"#,
    ]);
    assert_eq!(
        warning_codes(&accepted(&server, &workbook(&notes))),
        ["no_value"]
    );
}

#[test]
fn merged_cells_hold_their_value_in_each_place() {
    let server = Server::start(&[]);
    let rows = [
        "Price list",
        "feature|price||lead|wait",
        "Oak|5||2",
        "Ash|99|||4",
        "Teak|7||1|1",
    ];
    let ranges = ["A1:XFD1", "B2:C2", "B3:C4", "D3:E3"];
    let model = accepted(&server, &workbook(&merged(&rows, &ranges)));
    assert_eq!(
        attributes(&model, "Oak"),
        json!({"price": 5, "lead": 2, "wait": 2})
    );
    assert_eq!(attributes(&model, "Ash"), json!({"price": 5, "wait": 4}));

    let two_prices = merged(&["feature|price||lead", "Oak|5|6|1"], &["B1:C1"]);
    send(&server, &workbook(&two_prices)).problem(
        422,
        "invalid_model",
        "cell C2: its header is merged",
    );
}

#[test]
fn the_table_is_found_among_other_sheets_and_stray_cells() {
    let server = Server::start(&[]);
    let old = sheet(&["feature|price", "Oak|1", "Ash|1", "Teak|1"]);
    let help = sheet(&["An example", "feature|price", "Oak|2"]);
    let far = r#"<c r="XFD1048576"><v>8</v></c>"#;
    let current = format!(
        r#"<dimension ref="A1:XFD1048576"/>{}"#,
        sheet(&["feature|price", "Oak|3||check", "", "Ash|4", far])
    );
    let sheets = [
        ("Old", &*old),
        ("Help", &help),
        ("Empty", "<sheetData/>"),
        ("Now", &current),
    ];
    let model = accepted(&server, &zipped(&parts(&sheets)));
    assert_eq!(attributes(&model, "Oak"), json!({"price": 3}));
    let expected = [
        "hidden_cells",
        "unused_sheet",
        "unused_sheet",
        "stray_cell",
        "stray_cell",
        "missing_number",
    ];
    assert_eq!(warning_codes(&model), expected);
}

#[test]
fn a_file_that_is_no_sound_workbook_is_named() {
    let server = Server::start(&[]);
    let sound = fixture("libreoffice");
    let old = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec();
    let stream = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes);
    let unordered = sheet(&[r#"<c r="A2"><v>1</v></c>|<c r="A1"><v>1</v></c>"#]);
    let twice = r#"<workbook><sheet name="A" r:id="s0"/><sheet name="B" r:id="s0"/></workbook>"#;
    let cases = [
        (old.iter().copied().chain(stream).collect(), "password"),
        (old, ".xls"),
        (
            zipped(&[
                ("mimetype", ""),
                ("application/vnd.oasis.opendocument.spreadsheet", ""),
            ]),
            ".ods",
        ),
        (zipped(&[("xl/workbook.bin", "")]), ".xlsb"),
        (zipped(&[("word/document.xml", "")]), ".docx"),
        (zipped(&[("prices.xlsx", &sound)]), "zip archive"),
        (sound[..sound.len() / 2].to_vec(), "cut short"),
        (workbook("<sheetData><row><c>"), "damaged"),
        (workbook(&unordered), "out of order"),
        (workbook(&sheet(&[r#"<c t="s"><v>7</v></c>"#])), "damaged"),
        (
            workbook_with("", "xl/workbook.xml", twice.to_owned()),
            "listed twice",
        ),
        (workbook("<sheetData/>"), "no filled cells"),
        (workbook(&sheet(&["Oak"])), "header row"),
    ];
    for (bytes, words) in cases {
        send(&server, &bytes).problem(422, "invalid_model", words);
    }
}

#[test]
fn a_small_workbook_cannot_take_much_memory() {
    let server = Server::start(&["--max-model-bytes", "1048576"]);
    let table = sheet(&["feature|price", "Oak|3"]);
    let strings = |content: String| format!(r#"<sst uniqueCount="4000000000">{content}</sst>"#);
    let with_strings =
        |table: &str, content| workbook_with(table, "xl/sharedStrings.xml", strings(content));
    accepted(&server, &with_strings(&table, String::new()));

    let bomb = with_strings(&table, " ".repeat(2 << 20));
    send(&server, &bomb).problem(413, "too_large", "unpacks to more than");
    let repeated = sheet(&[r#"<c t="s"><v>0</v></c>"#; 100]);
    let long = format!("<si><t>{}</t></si>", "x".repeat(30_000));
    send(&server, &with_strings(&repeated, long)).problem(413, "too_large", "bytes of text");

    let long_font = format!(
        r#"<fonts><font><name val="{}"/></font></fonts>"#,
        "x".repeat(10_000)
    );
    let styles = format!(
        "<styleSheet>{long_font}<cellXfs>{}</cellXfs></styleSheet>",
        r#"<xf fontId="0"/>"#.repeat(1_000)
    );
    let far_rows: Vec<String> = (1..20)
        .map(|row| format!(r#"<c r="XFD{row}"><v>1</v></c>"#))
        .collect();
    let far_rows: Vec<&str> = far_rows.iter().map(String::as_str).collect();
    let cases = [
        (
            with_strings(&table, "<si/>".repeat(20_000)),
            "different texts",
        ),
        (
            workbook_with(&table, "xl/styles.xml", styles),
            "bytes of styles",
        ),
        (workbook(&"<a>".repeat(1_000)), "levels of XML"),
        (workbook(&sheet(&far_rows)), "131072 cells"),
    ];
    for (bytes, words) in cases {
        send(&server, &bytes).problem(422, "limit_exceeded", words);
    }
}

#[test]
fn an_archive_that_understates_its_size_is_refused() {
    let server = Server::start(&["--max-model-bytes", "1048576"]);
    let mut bomb = workbook_with("", "xl/padding.xml", " ".repeat(2 << 20));
    let entry = bomb
        .windows(4)
        .rposition(|window| window == b"PK\x01\x02")
        .unwrap();
    bomb[entry + 24..entry + 28].copy_from_slice(&10u32.to_le_bytes());
    send(&server, &bomb).problem(422, "invalid_model", "damaged");
}

fn shop(server: &Server) -> Stored<'_> {
    let part =
        |name: &str, sku: Value| json!({"name": name, "attributes": {"sku": sku, "price": 1}});
    let cable = json!({"name": "Cable", "range": {"min": 1, "max": 4}, "attributes": {"sku": "C-1", "price": 10},
        "per_unit": {"price": 1}});
    let parts = [
        part("Oak", json!("00123")),
        part("Ash", json!(77)),
        part("Left", json!("L-1")),
        part("Right", json!("L-1")),
        cable,
    ];
    server.upload(
        json!({"root": {"name": "R", "groups": [{"kind": "optional", "features": parts}]}})
            .to_string(),
    )
}

fn reprice(server: &Server, base: &Stored, query: &str, table: impl AsRef<[u8]>) -> Reply {
    let id = base.summary["id"].as_str().unwrap();
    server.post(&format!("/models?base={id}&{query}"), table)
}

fn prices(model: &Stored) -> Value {
    let price = |feature| attributes(model, feature)["price"].clone();
    ["Oak", "Ash", "Left", "Right"].map(price).into()
}

#[test]
fn new_prices_find_their_features_by_a_key() {
    let server = Server::start(&[]);
    let base = shop(&server);
    let tables = [
        b"Supplier list\nname,SKU,price\nAsh,00123,77\nOak,0077,3\nLeg,L-1,4".to_vec(),
        b"Article No.;price\n00123;77\n77;3\n L-1 ;4".to_vec(),
        br#"{"00123": {"price": 77}, "77": {"price": 3}, "L-1": {"price": 4}}"#.to_vec(),
        workbook(&sheet(&["price|sku", "77|123@1", "3|77", "4|L-1"])),
        workbook(&sheet(&["sku|price", "123|77", "'077|3", "L-1|4"])),
    ];
    for (at, table) in tables.iter().enumerate() {
        let model = server.stored(reprice(&server, &base, "key=sku", table).expect(201));
        assert_eq!(prices(&model), json!([77, 3, 4, 4]), "{at}");
        assert!(warning_codes(&model).contains(&"shared_key"));
        assert_eq!(warning_codes(&model).contains(&"leading_zeros"), at == 4);
    }
    let refused = |query, table| reprice(&server, &base, query, table);
    refused("key=sku", "sku,price\n123,5").problem(
        422,
        "unknown_feature",
        "leading zeros were lost",
    );
    refused("key=sku", "sku,price\n77,5\n077,6").problem(422, "invalid_model", "second row");
    refused("key=sku", "wood,price\nPine,77").problem(422, "invalid_model", "\"sku,cost,memory\"");
    refused("key=ean", "ean,price\n1,5").problem(422, "unknown_attribute", "ean");
}

#[test]
fn unknown_rows_are_skipped_only_on_request() {
    let server = Server::start(&[]);
    let base = shop(&server);
    let others: String = (0..300).map(|at| format!("X-{at};on request\n")).collect();
    for (query, table) in [
        ("key=sku&", format!("sku;price\n{others}77;2,5\n")),
        ("", format!("feature;price\n{others}Ash;2,5\n")),
    ] {
        let problem = reprice(&server, &base, query, &table).problem(422, "unknown_feature", "X-0");
        assert_eq!(problem["errors"].as_array().unwrap().len(), 100);
        let skipping = reprice(&server, &base, &format!("{query}unknown_rows=skip"), &table);
        let model = server.stored(skipping.expect(201));
        assert_eq!(prices(&model), json!([1, 2.5, 1, 1]));
        assert!(warning_codes(&model).contains(&"unknown_row"));
    }
}

#[test]
fn a_tables_faults_are_listed_in_its_order() {
    let server = Server::start(&[]);
    let base = shop(&server);
    let table = "feature;price\nOak;free\nPine;2\nAsh;1.234\nOak;3\nLeft;1;2\n";
    let problem = reprice(&server, &base, "", table).problem(422, "invalid_model", "cell B2");
    assert_eq!(
        places(&problem),
        json!([[2, 2], [3, 1], [4, 2], [5, 1], [6, 3]])
    );
}

#[test]
fn the_numbers_of_a_range_are_per_unit() {
    let server = Server::start(&[]);
    let base = shop(&server);
    for table in [
        b"feature,price\nCable,2.5".to_vec(),
        workbook(&sheet(&["feature|price", "Cable|2.5"])),
    ] {
        let model = server.stored(reprice(&server, &base, "", table).expect(201));
        let answer = model.solve(json!({"minimize": "price", "values": {"Cable": 4}}));
        assert_eq!(answer["value"], 20);
        assert_eq!(exported(&model, "Cable", "per_unit"), json!({"price": 2.5}));
    }
}
