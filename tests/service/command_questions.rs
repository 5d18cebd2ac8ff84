//! A customer's questions on the command line: wishes, baskets, alternatives, `preview`, `propagate` and `validate`.

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::harness::{Server, run};
use crate::words::shop;

/// A model in a folder of its own.
pub struct Folder(TempDir);

impl Folder {
    pub fn new(model: &Value) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        folder.write("model.json", &model.to_string());
        folder
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    /// The words after the command are its flags, and `@name` is a file of the folder.
    pub fn run(&self, line: &str) -> (i32, String, String) {
        let word = |word: &str| {
            word.strip_prefix('@')
                .map_or(word.to_owned(), |name| self.path(name))
        };
        let mut words: Vec<String> = line.split(' ').map(word).collect();
        words.insert(1, self.path("model.json"));
        run(&Vec::from_iter(words.iter().map(String::as_str)))
    }

    /// Standard output, of a command that succeeds with nothing on standard error.
    fn output(&self, line: &str) -> String {
        let (code, output, errors) = self.run(line);
        assert_eq!((code, errors.as_str()), (0, ""), "{line}");
        output
    }
}

#[test]
fn solve_reports_labels_dropped_wishes_changes_and_alternatives() {
    let flags = "--include C16 --prefer B1 --prefer value:D=3 --near default --minimize price --alternatives 1";
    let expected = "\
Server
├─ CPU
│  └─ 16 cores [C16]
├─ Board
│  └─ Pro [B2]
├─ Case
│  └─ Basic [K1]
└─ Disks [D] = 3

Bundle: price -100 €

attribute  total  limit
price (€)   1320

dropped: wish 1, a product that includes \"Basic (Board)\"

added: 16 cores [C16], Pro [B2]
removed: 8 cores [C8], Basic [B1]
changed: Disks [D]

alternative 1: 1350 €
  with: Quiet [K2]
  without: Basic [K1]
  totals: price 1350 €

optimal: 1320
";
    assert_eq!(
        Folder::new(&shop()).output(&format!("solve {flags}")),
        expected
    );
}

#[test]
fn each_command_s_flags_and_request_file_give_the_http_answer() {
    let folder = Folder::new(&shop());
    let server = Server::start(&[]);
    let stored = server.upload(shop().to_string());
    let cases = [
        ("solve", "--exclude K1", json!({"exclude": ["K1"]})),
        (
            "solve",
            r#"--prefer exclude:C8 --prefer limit:price=900 --prefer count:K2=1 --prefer {"include":["B1"],"values":{"D":2}} --then maximize:price=2"#,
            json!({
                "prefer": [{"exclude": ["C8"]}, {"limits": {"price": 900}}, {"counts": {"K2": 1}}, {"include": ["B1"], "values": {"D": 2}}],
                "then": [{"maximize": {"price": 2}}],
            }),
        ),
        (
            "solve",
            "--maximize price --near default --max-changes 2 --alternatives 3 --differ 4",
            json!({"maximize": "price", "near": {"default": true}, "max_changes": 2, "alternatives": {"count": 3, "differ": 4}}),
        ),
        (
            "preview",
            "--minimize price --feature C16 --feature K2",
            json!({"minimize": "price", "features": ["C16", "K2"]}),
        ),
        (
            "propagate",
            "--value D=5.. --limit price=1250",
            json!({"values": {"D": {"min": 5}}, "limits": {"price": 1250}}),
        ),
        (
            "validate",
            "--select Server --select D --value D=2 --count D=1 --limit price=1",
            json!({"selected": ["Server", "D"], "values": {"D": 2}, "counts": {"D": 1}, "limits": {"price": 1}}),
        ),
    ];
    for (command, flags, request) in cases {
        folder.write("request.json", &request.to_string());
        let mut expected = stored.ask(command, request).expect(200);
        expected["stats"] = Value::Null;
        for flags in [flags, "--request @request.json"] {
            let (_, output, errors) = folder.run(&format!("{command} --json {flags}"));
            let mut answer: Value = serde_json::from_str(&output).expect(&errors);
            answer["stats"] = Value::Null;
            assert_eq!(answer, expected, "{command} {flags}");
        }
    }
}

#[test]
fn a_saved_answer_or_a_basket_can_be_reopened_and_validated() {
    let folder = Folder::new(&shop());
    folder.write(
        "saved.json",
        &folder.output("solve --maximize price --json"),
    );
    let reopened = folder.output("solve --near @saved.json");
    assert!(reopened.contains("Disks [D] = 8\n"), "{reopened}");
    assert!(
        reopened.ends_with("no changes\n\noptimal, with no objective\n"),
        "{reopened}"
    );
    assert!(
        folder
            .output("validate --basket @saved.json")
            .ends_with("\nvalid\n")
    );

    let (code, output, _) = folder.run("validate --basket @saved.json --limit price=1000");
    let violation = "invalid: The total \"price\" is 1800 €, above the maximum of 1000 €.\n";
    assert!(code == 1 && output.ends_with(violation), "{output}");

    folder.write("old.json", r#"{"selected": ["C8", "B1", "K1", "Gone"]}"#);
    assert!(
        folder
            .output("solve --near @old.json")
            .contains("no changes\nnot in the model: Gone\n")
    );
}

#[test]
fn preview_and_propagate_report_every_option() {
    let folder = Folder::new(&shop());
    let expected = "\
feature         value  outcome
8 cores [C8]    680 €  optimal
16 cores [C16]         infeasible
Basic [B1]      680 €  optimal
Pro [B2]               infeasible
Basic [K1]      680 €  optimal
Quiet [K2]      710 €  optimal; added: Quiet [K2]; removed: Basic [K1]
";
    assert_eq!(
        folder.output("preview --minimize price --near default --exclude B2"),
        expected
    );
    let expected = "\
selected: Server, CPU, 8 cores [C8], Board, Basic [B1], Case, Disks [D]
deselected: 16 cores [C16], Pro [B2]
open: Basic [K1], Quiet [K2]

feature    from  to
Disks [D]     1  4

attribute  from  to
price (€)   590  890

consistent: 8 configurations
";
    assert_eq!(folder.output("propagate --include B1"), expected);
    let (code, output, _) = folder.run("propagate --include B1 --include C16");
    assert!(
        code == 1 && output.starts_with("inconsistent: No valid"),
        "{output}"
    );
}

#[test]
fn bad_flags_and_files_get_their_cause() {
    let folder = Folder::new(&shop());
    folder.write("none.json", &folder.run("solve --limit price=1 --json").1);
    folder.write("typo.json", r#"{"selcted": []}"#);
    for (line, words) in [
        ("solve --prefer C61", "no feature \"C61\""),
        ("solve --prefer value:D", "NAME=NUMBER"),
        (r#"solve --prefer {"includ":[]}"#, "--prefer"),
        ("solve --then price", "minimize:ATTRIBUTE"),
        ("solve --max-changes 1", "--near"),
        ("solve --differ 2", "--alternatives"),
        ("solve --alternatives 21", "at most 20"),
        ("solve --near @none.json", "has no configuration"),
        ("solve --near @typo.json", "did you mean \"selected\""),
        (
            "solve --near default --request @typo.json",
            "cannot be used with",
        ),
        ("validate", "--select"),
        ("validate --select D --value D=1..2", "no range"),
    ] {
        let (code, _, errors) = folder.run(line);
        assert!(code == 2 && errors.contains(words), "{line}: {errors}");
    }
}

#[test]
fn no_control_character_of_a_model_reaches_the_terminal() {
    let odd = "x\u{1b}[2J\u{9b}\r";
    let folder = Folder::new(&json!({
        "units": {"price": odd},
        "root": {"name": "R", "label": odd, "groups": [{"kind": "optional", "features": [
            {"name": "A", "label": odd, "attributes": {"price": 1}}, {"name": odd}, {"name": "Dead", "label": odd}]}]},
        "rules": [{"rule": "!Dead", "message": odd}],
    }));
    for line in [
        "solve --maximize price --prefer Dead --near default --max-changes 3 --alternatives 3",
        "solve --include Dead",
        "solve --include Dead --json",
        "preview --minimize price --near default",
        "propagate",
        "validate --select Dead",
        "check",
    ] {
        let (_, output, errors) = folder.run(line);
        let is_control = |own: char| own.is_control() && own != '\n';
        assert!(output.contains("[2J"), "{line}: {output}");
        assert!(!(output + &errors).contains(is_control), "{line}");
    }
}
