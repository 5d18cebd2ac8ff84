//! Catalogues as spreadsheets: the main sheet, the further ones, and what each mistake is told.

use serde_json::{Value, json};

use crate::harness::{Reply, Server, Stored, project_file, resaved, run, strings};

const SERVERS: &str = "category,option,choose,quantity,default,requires,excludes,price,watts
CPU,8 cores,one,,x,,,300,65
CPU,16 cores,,,,Pro,,700,170
Board,Basic,one,,x,,,150,20
Board,Pro,,,,,,400,35
Storage > Disks,4 TB,some,1..24,2,,,90,6
";
const SOCKETS: &str = "category,option,price\nCPU,A4,100\nCPU,A5,200\nBoard,B4,150\nBoard,B5,80\n";
const DESK_TABLES: [&str; 4] = ["sizes.csv", "finishes.csv", "rules.csv", "offers.csv"];

fn send(server: &Server, catalogue: &str, table: &str) -> Reply {
    let parts = [
        ("model", "shop.csv", catalogue.as_bytes()),
        ("table", "more.csv", table.as_bytes()),
    ];
    server.post_form("/models", &parts)
}

#[track_caller]
fn with_table<'a>(server: &'a Server, catalogue: &str, table: &str) -> Stored<'a> {
    server.stored(send(server, catalogue, table).expect(201))
}

#[track_caller]
fn count(model: &Stored) -> u64 {
    let answer = model.ask("propagate", "{}").expect(200);
    answer["count"].as_str().unwrap().parse().unwrap()
}

#[track_caller]
fn assert_warns(model: &Stored, code: &str, words: &str) {
    let warnings = model.summary["warnings"].as_array().unwrap();
    let fits = |warning: &Value| {
        warning["code"] == code && warning["message"].as_str().unwrap().contains(words)
    };
    assert!(
        warnings.iter().any(fits),
        "no {code} with {words:?} in {warnings:?}"
    );
}

fn desk(server: &Server) -> Stored<'_> {
    let read = |name: &str| std::fs::read(project_file(&format!("examples/desk/{name}"))).unwrap();
    let catalogue = read("catalogue.csv");
    let tables = DESK_TABLES.map(read);
    let mut parts = vec![("model", "catalogue.csv", &catalogue[..])];
    for (name, bytes) in DESK_TABLES.iter().zip(&tables) {
        parts.push(("table", name, bytes));
    }
    server.stored(server.post_form("/models", &parts).expect(201))
}

#[test]
fn the_example_desk_is_priced_by_all_its_sheets() {
    let server = Server::start(&[]);
    let desk = desk(&server);
    assert_eq!(desk.summary["format"], "csv");
    assert_eq!(desk.summary["warnings"], json!([]));
    assert_eq!(desk.summary["units"], json!({"Price": "€", "Weight": "kg"}));

    // Electric 449, the widest top 140, oak 329, oiled 25, the tray 29 and three arms 237, less 60 and 30.
    let request = json!({"minimize": "Price", "include": ["0103", "0213"], "values": {"0403": 3}});
    let answer = desk.solve(&request);
    assert_eq!(answer["status"], "optimal");
    assert_eq!(answer["value"], 1119);
    let adjustments = json!([
        {"name": "Oak and electric bundle", "totals": {"Price": -60}},
        {"name": "Two or more arms", "totals": {"Price": -30}},
        {"name": "Free delivery", "totals": {"Price": -39}},
    ]);
    assert_eq!(answer["adjustments"], adjustments);

    let refused = desk.solve(json!({"minimize": "Price", "include": ["0102", "0301"]}));
    let message = refused["conflict"]["message"].as_str().unwrap();
    assert!(
        message.contains(r#""Control/Memory keypad" requires "Frame/Electric""#),
        "{message}"
    );
    assert!(!message.contains("row"), "{message}");

    for format in ["json", "uvl"] {
        let again = server.upload(desk.export(format)).solve(&request);
        assert_eq!(again["totals"], answer["totals"], "{format}");
    }
}

/// LibreOffice saved the example's files as sheets, behind a sheet of notes: with merged titles and categories, a
/// heading across the rows, and prices and codes as formatted numbers.
#[test]
fn the_desk_as_one_workbook_is_the_same_catalogue() {
    let server = Server::start(&[]);
    let workbook = server.upload(std::fs::read(project_file("tests/fixtures/desk.xlsx")).unwrap());
    assert_eq!(workbook.summary["format"], "xlsx");
    assert_warns(&workbook, "unread_sheet", "the sheet \"Notes\"");
    assert_eq!(workbook.export("json"), desk(&server).export("json"));
}

#[test]
fn new_prices_find_the_desks_options_by_sku() {
    let server = Server::start(&[]);
    let base = desk(&server).summary["id"].as_str().unwrap().to_owned();
    let prices = "SKU,Price\n0101,159\n0404,8\n";
    let summary = server
        .post(&format!("/models?base={base}&key=sku"), prices)
        .expect(201);
    let answer = server
        .stored(summary)
        .solve(json!({"minimize": "Price", "values": {"0404": 2.5}}));
    assert_eq!(answer["value"], 159 + 89 + 20);
}

#[test]
fn the_command_line_takes_further_sheets() {
    let mut arguments = vec!["solve", "examples/desk/catalogue.csv", "--json"];
    arguments.extend([
        "--table",
        "examples/desk/sizes.csv",
        "--minimize",
        "Price",
        "--include",
        "0103",
    ]);
    let (code, output, errors) = run(&arguments);
    assert_eq!(code, 0, "{errors}");
    assert_eq!(
        serde_json::from_str::<Value>(&output).unwrap()["value"],
        449 + 60 + 89
    );
}

#[test]
fn a_sheet_means_the_same_however_it_is_saved() {
    let server = Server::start(&[]);
    let model = server.upload(SERVERS);
    let request = json!({"minimize": "price", "include": ["CPU/16 cores"], "limits": {"watts": {"min": 220}}});
    let answer = model.solve(request);
    assert_eq!(answer["value"], 1370);
    assert_eq!(answer["values"], json!({"Storage/Disks/4 TB": 3}));
    assert_eq!(count(&model), 3 * 24);

    let mut forms = resaved(SERVERS);
    let rewritten = [
        ("semicolons", SERVERS.replace(',', ";")),
        ("tabs", SERVERS.replace(',', "\t")),
        ("spaces around cells", SERVERS.replace(',', " , ")),
        (
            "capitals",
            SERVERS
                .replace("category,option,choose", "CATEGORY,Option,Choose")
                .replace("one", "ONE"),
        ),
        ("a title", format!("[Draft] Servers, 2026\n,,\n\n{SERVERS}")),
        (
            "continued categories",
            SERVERS
                .replace("CPU,16", ",16")
                .replace("Board,Pro", "\n,,,\n,Pro"),
        ),
        (
            "heading rows",
            SERVERS.replace("Board,Basic,one", "Board,,one\n,Basic,"),
        ),
        (
            "a repeated header",
            SERVERS.replace(
                "Board,Basic",
                &format!("{}\nBoard,Basic", SERVERS.lines().next().unwrap()),
            ),
        ),
        ("an envelope", json!({"source": SERVERS}).to_string()),
    ];
    forms.extend(rewritten.map(|(name, text)| (name, text.into_bytes())));
    for (name, bytes) in forms {
        assert_eq!(
            server.upload(bytes).export("json"),
            model.export("json"),
            "{name}"
        );
    }
}

#[test]
fn other_headers_are_mapped_and_codes_keep_their_zeros() {
    let server = Server::start(&[]);
    let sheet = "Preisliste;;;\n\nGruppe;Artikel;Nr;Menge;Preis\nGestell;Eiche;0041;;1.249,00 €\n;Esche;0042;;899,50 €\n\
        Stoff;Grün;0107;0,5..3 step 0,5;12,00 €\n";
    let path = "/models?columns=option:Artikel,category:gruppe,id:Nr,quantity:Menge";
    let model = server.stored(server.post(path, sheet).expect(201));
    let answer = model.solve(json!({"minimize": "Preis"}));
    assert_eq!(answer["value"], 905.5);
    assert_eq!(
        strings(&answer["selected"]),
        ["root", "Gestell", "0042", "Stoff", "0107"]
    );

    server
        .post("/models", sheet)
        .problem(422, "invalid_model", "columns=category:");
    server
        .post(&format!("{path},requires:Braucht"), sheet)
        .problem(422, "invalid_model", "no such header");
    server
        .post("/models?columns=Artikel:option", sheet)
        .problem(422, "invalid_request", "write option:Artikel");
}

#[test]
fn choose_and_needs_leave_the_right_products() {
    let server = Server::start(&[]);
    let cases = [
        ("", 4),
        ("one", 4),
        ("optional", 5),
        ("any", 16),
        ("some", 15),
        ("2..3", 10),
        ("2-3", 10),
        ("2", 6),
        ("3..*", 5),
    ];
    for (choose, products) in cases {
        let sheet = format!("category,option,choose\nK,a,\nK,b,{choose}\nL,z,\nK,c,\nK,d,\n");
        assert_eq!(count(&server.upload(sheet)), products, "{choose}");
    }
    let cases = [
        ("b,", 12),
        ("b; c,", 10),
        ("b | c; K/d,", 11),
        (",b", 12),
        (",b; C", 10),
        (",b | K > c", 10),
    ];
    for (needs, products) in cases {
        let sheet =
            format!("category,option,choose,requires,excludes\nK,a,any,{needs}\n,b\n,c\n,d\n");
        assert_eq!(count(&server.upload(sheet)), products, "{needs}");
    }
}

#[test]
fn each_mistake_gets_its_cell_and_a_fix() {
    let server = Server::start(&[]);
    let cases = [
        (
            "16 cores,,",
            "16 cores,any,",
            "cell C3: \"any\" contradicts \"one\" in cell C2",
        ),
        ("some", "04-Feb", "cell C6: \"04-Feb\" seems to be a date"),
        ("some", "several", "write one, optional, any, some"),
        ("some", "2..4", "at least 2 options, but has 1"),
        (
            "1..24",
            "2026-01-24",
            "cell D6: \"2026-01-24\" seems to be a date",
        ),
        ("1..24", "1..24 step 0", "cell D6: the step is 0"),
        ("1..24", "24", "write both ends"),
        (
            "1..24,2",
            "1..24,30",
            "cell E6: the default 30 is not a value",
        ),
        ("one,,x", "one,,maybe", "cell E2: \"maybe\" is no mark"),
        (
            ",Pro,,700",
            ",Por,,700",
            "cell F3: there is no option \"Por\"; did you mean \"Pro\"?",
        ),
        (",Pro,,700", ",Board,,700", "that is a category"),
        (
            "4 TB",
            "Pro",
            "could be any of \"Board/Pro\" and \"Storage/Disks/Pro\"",
        ),
        (
            "Basic",
            "Pro",
            "cell B5: \"Board/Pro\" is the name of row 4 already",
        ),
        (
            "CPU,8 cores",
            ",8 cores",
            "cell A2: the row has no category",
        ),
        (
            "Board,Basic",
            "Board,",
            "cell B4: the row has \"x\" but no option",
        ),
        (
            "400",
            "ask us",
            "cell H5: \"ask us\" under \"price\" is not a number",
        ),
        ("400,35", "1,400,", "cell H5: the row has more cells"),
        (
            "Board,Basic",
            "Board,\"Basic",
            "cell B4: its quote is not closed",
        ),
    ];
    for (right, wrong, words) in cases {
        let sheet = SERVERS.replacen(right, wrong, 1);
        server
            .post("/models", sheet)
            .problem(422, "invalid_model", words);
    }
    let sheet = "category,option,sku,requires\nK,a,007,\nK,b,007,\nL,c,008,7\nL,d,009,e\n";
    let problem = server
        .post("/models", sheet)
        .problem(422, "invalid_model", "an id of its own");
    let errors = problem["errors"].as_array().unwrap();
    let places: Vec<Value> = errors
        .iter()
        .map(|error| json!([error["line"], error["column"]]))
        .collect();
    assert_eq!(json!(places), json!([[3, 3], [4, 4], [5, 4]]));
    assert!(
        errors[1]["detail"]
            .as_str()
            .unwrap()
            .contains("keep its zeros")
    );
}

#[test]
fn what_is_in_doubt_gets_a_warning() {
    let server = Server::start(&[]);
    let cases = [
        (
            "requires",
            "requries",
            "similar_header",
            "did you mean \"requires\"",
        ),
        ("CPU,16", "cpu,16", "similar_categories", "cell A3"),
        (
            "90,6\n",
            "90,6\nPrices exclude tax\n",
            "empty_category",
            "Prices exclude tax",
        ),
        (
            "Pro,,,,",
            "Pro,,,x,",
            "too_many_defaults",
            "\"Board\" has 2",
        ),
        (",Pro,,700", ",8 cores,,700", "never_selectable", "cell F3"),
    ];
    for (right, wrong, code, words) in cases {
        assert_warns(
            &server.upload(SERVERS.replacen(right, wrong, 1)),
            code,
            words,
        );
    }
}

#[test]
fn a_catalogue_with_no_product_names_the_rows_that_clash() {
    let server = Server::start(&[]);
    let sheet = "category,option,requires\nCPU,Fast,Pro\nBoard,Basic,\n,Pro,\n";
    let reply = send(&server, sheet, "rule,message\n\n!Pro,Sold out.\n");
    let problem = reply.problem(
        422,
        "void_model",
        r#""CPU/Fast" requires "Board/Pro" (See row 2 of the catalogue)"#,
    );
    let detail = problem["detail"].as_str().unwrap();
    assert!(
        detail.contains(r#"Sold out (!Pro. See row 3 of "more.csv")"#),
        "{detail}"
    );
}

#[test]
fn lists_and_grids_say_what_fits() {
    let server = Server::start(&[]);
    let tables = [
        "CPU,Board\nA4,B4\nA5,\n",
        "Sockets\n\nboard;cpu\nB4;A4 | A5\nBoard/B5;a5\n",
        ",B4,B5\nA4,x,\nA5,x,x\n",
        "What fits;;;\n;Board;A4;A5\n;B4;TRUE;TRUE\n;B5;FALSE;TRUE\n",
    ];
    for table in tables {
        let model = with_table(&server, SOCKETS, table);
        assert_eq!(model.summary["warnings"], json!([]), "{table}");
        assert_eq!(count(&model), 3, "{table}");
        assert_eq!(
            model.solve(json!({"minimize": "price"}))["value"],
            250,
            "{table}"
        );
    }
    let faults = [
        (
            "CPU,Board\nA4,A5\n",
            "cell B2: \"A5\" is no option of \"Board\", but one of \"CPU\"",
        ),
        ("CPU,Board\nA4,B4,B5\n", "cell C2: \"B5\" has no header"),
        (
            ",B4,B6\nA4,x,\nA5,,x\n",
            "cell C1: \"B6\" is no option of \"Board\"",
        ),
        (",B4,B5\nA4,x,?\nA5,,x\n", "cell C2: \"?\" is no mark"),
    ];
    for (table, words) in faults {
        let problem = send(&server, SOCKETS, table).problem(422, "invalid_model", words);
        assert_eq!(problem["file"], "more.csv");
    }
    let doubts = [
        (
            "CPU,Baord\nA4,B4\n",
            "unread_sheet",
            "did you mean \"Board\"",
        ),
        (
            "Call us,0123\n",
            "unread_sheet",
            "\"more.csv\" was not read",
        ),
        ("Categories\nCPU\nBoard\n", "unread_sheet", "was not read"),
        ("When,Who\nMonday,Sales\n", "unread_sheet", "was not read"),
        (",B4,B5\nA4,x,x\n", "not_in_table", "\"CPU/A5\""),
    ];
    for (table, code, words) in doubts {
        assert_warns(&with_table(&server, SOCKETS, table), code, words);
    }
    send(&server, "features\n R", tables[0]).problem(
        422,
        "invalid_model",
        "goes only with a catalogue",
    );
}

#[test]
fn a_grid_of_shared_labels_needs_its_corner() {
    let server = Server::start(&[]);
    let colours = "category,option,price\nBody,Red,1\n,Blue,2\nRoof,Red,10\n,Blue,20\n";
    send(&server, colours, ",Red,Blue\nRed,,x\nBlue,,x\n").problem(
        422,
        "invalid_model",
        "Rows \\ Columns",
    );
    let model = with_table(&server, colours, "Body \\ Roof,Red,Blue\nRed,,x\nBlue,,x\n");
    assert_eq!(model.solve(json!({"minimize": "price"}))["value"], 21);
}

#[test]
fn a_table_leaves_a_categorys_subcategories_alone() {
    let server = Server::start(&[]);
    let sheet = format!("{SOCKETS}CPU > Cooler,Air,5\n,Water,9\n");
    assert_eq!(
        count(&with_table(&server, &sheet, "CPU,Board\nA4,B4\nA5,\n")),
        3 * 2
    );
}

#[test]
fn rules_name_options_as_other_cells_do() {
    let server = Server::start(&[]);
    let rules = [
        "4 TB > 4 => Pro",
        "\"\"\"Storage/Disks/4 TB\"\" > 4 => \"\"Board/Pro\"\"\"",
        "“4 TB”>4=>board/pro",
        "Basic => 4 TB.price <= 360",
        "\"Basic => SUM(Price, Disks) <= 4 * 90\"",
    ];
    for rule in rules {
        let model = with_table(
            &server,
            SERVERS,
            &format!("Rule,Message\n{rule},Needs Pro.\n"),
        );
        assert_eq!(count(&model), 2 * 24 + 4, "{rule}");
        let request = json!({"minimize": "price", "include": ["Board/Basic"], "values": {"Storage/Disks/4 TB": 5}});
        let conflict = &model.solve(request)["conflict"];
        let has_message = |rule: &Value| rule["message"] == "Needs Pro.";
        assert!(
            conflict["rules"]
                .as_array()
                .unwrap()
                .iter()
                .any(has_message),
            "{conflict}"
        );
    }
    let codes = "category,option,id,choose,quantity\nK,a,1001,any,1..9\n,b,0042,,\n";
    assert_eq!(
        count(&with_table(&server, codes, "rule\n1001 >= 3 => 0042\n")),
        10 + 3
    );
    let faults = [
        ("Basic => Por", "cell A2: there is no option \"Por\""),
        ("Basic and Pro", "write & for and"),
        ("Disks > 4 => Pro", "is a category, and has no quantity"),
        ("sum(prize) < 900", "did you mean \"price\""),
        ("Basic =>", "cell A2: expected"),
    ];
    for (rule, words) in faults {
        send(&server, SERVERS, &format!("rule,message\n{rule},\n")).problem(
            422,
            "invalid_model",
            words,
        );
    }
}

#[test]
fn adjustments_count_once_or_per_unit() {
    let server = Server::start(&[]);
    let offers = "when;per;PRICE\n16 cores & Pro;;-100,50\n4 TB >= 10;4 TB;-15\n4 TB >= 10;;7\n";
    let model = with_table(&server, SERVERS, offers);
    let request = json!({"minimize": "price", "include": ["CPU/16 cores"], "values": {"Storage/Disks/4 TB": 10}});
    assert_eq!(
        model.solve(request)["value"],
        700.0 + 400.0 + 900.0 - 100.5 - 150.0 + 7.0
    );
    assert_warns(
        &with_table(&server, SERVERS, "when,discount\nPro,-5\n"),
        "new_attribute",
        "\"discount\"",
    );
    send(&server, SERVERS, "when,price\nGold,-5\n").problem(
        422,
        "invalid_model",
        "cell A2: there is no option \"Gold\"",
    );
}

#[test]
fn a_model_that_mentions_the_headers_stays_what_it_is() {
    let server = Server::start(&[]);
    let model = server.upload("/*\ncategory,option\n*/\nfeatures\n R\n");
    assert_eq!(model.summary["format"], "uvl");
}

#[test]
fn a_small_sheet_cannot_spell_out_a_vast_model() {
    let server = Server::start(&["--max-model-bytes", "1000000"]);
    let options: String = (0..1000).map(|number| format!(",{number}\n")).collect();
    let sheet = format!("category,option\n{}{options}", "K".repeat(10_000));
    server
        .post("/models", sheet)
        .problem(422, "limit_exceeded", "shorten the categories");
}
