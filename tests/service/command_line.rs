//! `solve`, `convert` and `generate`, with no server.

use serde_json::Value;

use crate::harness::{Server, binary, closed_pipe, example, generated, run};
use crate::oracle::{Configuration, Model};

const EXAMPLE: &str = "examples/face-recognition.uvl";

#[test]
fn solve_prints_a_tree_and_the_totals_against_the_limits() {
    let (code, output, _) = run(&[
        "solve",
        EXAMPLE,
        "--minimize",
        "cost",
        "--limit",
        "cpu=114",
        "--limit",
        "staff=1..",
        "--include",
        "Zoom",
        "--exclude",
        "Fine",
    ]);
    let expected = "\
System
├─ Camera
│  └─ Zoom lens [Zoom]
├─ Image format [Format]
│  └─ JPEG
│     └─ Coarse
└─ Algorithm
   └─ LDA
      └─ Euclidean

attribute     total  limit
accuracy      0.705
cost (€)        165
cpu (GFLOPS)     65  <= 114
memory (MB)     864
staff             1  >= 1

optimal: 165
";
    assert_eq!((code, output.as_str()), (0, expected));
}

#[test]
fn solve_gives_the_http_answer_and_tells_none_from_bad_input() {
    let (code, output, _) = run(&[
        "solve",
        EXAMPLE,
        "--json",
        "--maximize",
        "accuracy=100",
        "--maximize",
        "cost=-0.1",
        "--count",
        "Camera=2",
    ]);
    let server = Server::start(&[]);
    let mut answers = [
        serde_json::from_str::<Value>(&output).unwrap(),
        server
            .upload(example())
            .solve(r#"{"maximize": {"accuracy": 100, "cost": -0.1}, "counts": {"Camera": 2}}"#),
    ];
    answers
        .iter_mut()
        .for_each(|answer| answer["stats"] = Value::Null);
    assert_eq!((code, &answers[0]), (0, &answers[1]));
    assert_eq!(answers[0]["status"], "optimal");

    let (code, output, _) = run(&[
        "solve",
        EXAMPLE,
        "--maximize",
        "accuracy",
        "--limit",
        "cost<=10",
    ]);
    assert!(code == 1 && output.starts_with("infeasible: "), "{output}");
    let bad_inputs = [
        (
            &["solve", EXAMPLE, "--maximize", "acuracy"][..],
            "did you mean \"accuracy\"",
        ),
        (
            &["solve", EXAMPLE, "--maximize", "cost", "--limit", "cpu"],
            "NAME=NUMBER",
        ),
        (
            &["solve", "nowhere.uvl", "--maximize", "cost"],
            "nowhere.uvl: cannot be read",
        ),
        (
            &["generate", "--features", "3", "--sets", "3"],
            "--features",
        ),
    ];
    for (arguments, words) in bad_inputs {
        let (code, _, errors) = run(arguments);
        assert!(code == 2 && errors.contains(words), "{errors}");
    }
    assert!(
        run(&[
            "solve",
            EXAMPLE,
            "--attributes",
            "examples/prices.csv",
            "--minimize",
            "cost"
        ])
        .1
        .ends_with("optimal: 92\n")
    );
}

#[test]
fn convert_reads_imports_from_beside_the_model_and_writes_each_format() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = |name: &str| folder.path().join(name).display().to_string();
    std::fs::write(
        path("Part.uvl"),
        "features\n Part\n  alternative\n   A {v 1, w 0.5}\n   B {v 2, w 2}",
    )
    .unwrap();
    std::fs::write(
        path("main.uvl"),
        "imports\n Part as p\nfeatures\n R\n  optional\n   p.Part\nconstraints\n p.A | p.B",
    )
    .unwrap();
    assert_eq!(
        run(&["convert", &path("main.uvl"), "-o", &path("flat.uvl")]).0,
        0
    );
    assert!(
        run(&["convert", &path("main.uvl"), "-o", &path("flat.xml")])
            .2
            .contains(r#""xml" is not a format"#)
    );
    let (code, flat, _) = run(&["convert", &path("flat.uvl")]);
    assert!(code == 0 && flat.contains(r#""name":"p.B""#), "{flat}");
    assert_eq!(flat, run(&["convert", &path("main.uvl"), "--to", "json"]).1);
    let program = run(&[
        "convert",
        &path("main.uvl"),
        "--to",
        "lp",
        "--maximize",
        "v",
        "--limit",
        "w=1.5",
    ])
    .1;
    for line in [
        "Maximize\n obj: + 1 x2 + 2 x3\n",
        ": + 1 x2 + 1 x3 - 1 x1 = 0\n",
        ": + 1 x2 + 1 x3 >= 1\n",
        ": + 0.5 x2 + 2 x3 <= 1.5\n",
    ] {
        assert!(program.contains(line), "no {line:?} in {program}");
    }
}

#[test]
fn an_lp_file_has_only_numbers_that_a_solver_keeps() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("model.uvl").display().to_string();
    let model = "features\n R\n  optional\n   A {huge 2000000000000003, tiny 1e-9}\n   B {huge -1005, tiny 4e-9}";
    std::fs::write(&path, model).unwrap();
    let cases = [
        (
            ["--maximize", "huge"],
            "times 1e-4\nMaximize\n obj: + 2000000000000003e-4 x1 - 1005e-4 x2\n",
        ),
        (
            ["--minimize", "tiny"],
            "times 1e9\nMinimize\n obj: + 0.000000001e9 x1 + 0.000000004e9 x2\n",
        ),
    ];
    for ([sense, attribute], objective) in cases {
        let limits = ["--limit", "huge=2000000000000002", "--limit", "tiny=3e-9.."];
        let program = run(&[
            &["convert", &path, "--to", "lp", sense, attribute],
            &limits[..],
        ]
        .concat())
        .1;
        for lines in [
            objective,
            ": - 1 x1 - 4 x2 <= -3\n",
            ": + 3 x1 - 5 x2 - 1000 x",
            "Bounds\n -4 <= x",
        ] {
            assert!(program.contains(lines), "no {lines:?} in {program}");
        }
    }
}

const PRINTING: [&[&str]; 4] = [
    &["solve", EXAMPLE, "--minimize", "cost"],
    &["solve", EXAMPLE, "--minimize", "cost", "--json"],
    &["convert", EXAMPLE],
    &["generate", "--features", "40"],
];

#[test]
fn closed_outputs_change_no_exit_code() {
    let code = |arguments: &[&str]| {
        binary()
            .args(arguments)
            .stdout(closed_pipe())
            .stderr(closed_pipe())
            .status()
            .unwrap()
            .code()
    };
    for arguments in PRINTING
        .into_iter()
        .chain([&["--help"][..], &["--version"]])
    {
        assert_eq!(code(arguments), Some(0), "{arguments:?}");
    }
    assert_eq!(
        code(&["solve", EXAMPLE, "--minimize", "cost", "--limit", "cost=1"]),
        Some(1)
    );
    assert_eq!(
        code(&["solve", EXAMPLE, "--minimize", "nothing", "--json"]),
        Some(2)
    );
    assert_eq!(code(&["--no-such-flag"]), Some(2));
}

#[cfg(target_os = "linux")]
#[test]
fn output_to_a_full_disk_is_an_error_in_words() {
    let complaint = |arguments: &[&str]| {
        let output = binary()
            .args(arguments)
            .stdout(crate::harness::full_disk())
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2), "{arguments:?}");
        String::from_utf8(output.stderr).unwrap()
    };
    for arguments in PRINTING {
        assert!(
            complaint(arguments).contains("the output cannot be written"),
            "{arguments:?}"
        );
    }
    assert!(complaint(&["solve", EXAMPLE, "--json", "--minimize", "cots"]).contains("cots"));
}

#[test]
fn brute_force_confirms_the_planted_optimum_and_highest_values_miss_it() {
    for seed in 0..40 {
        let (seed_text, share, tightness) = (
            seed.to_string(),
            ["0.1", "0.5", "0.9"][seed % 3],
            ["1", "2", "3", "50"][seed % 4],
        );
        let flags = [
            "--seed",
            &seed_text,
            "--features",
            "22",
            "--sets",
            "4",
            "--resources",
            "2",
            "--xor-share",
            share,
            "--tightness",
            tightness,
        ];
        let problem = generated(&[&flags[..], [&["--correlated"][..], &[]][seed / 20]].concat());
        let (model, limits) = (
            Model::from_json(&problem["model"]["root"], ["value", "r0", "r1"]),
            &problem["request"]["limits"],
        );
        let (all, optimum) = (model.configurations(), problem["optimum"].as_i64().unwrap());
        let fits = |known: &&Configuration| {
            known.tenths[1] <= limits["r0"].as_i64().unwrap()
                && known.tenths[2] <= limits["r1"].as_i64().unwrap()
        };
        assert_eq!(
            (
                model.features.len(),
                all.iter().filter(fits).map(|known| known.tenths[0]).max()
            ),
            (22, Some(optimum)),
            "seed {seed}"
        );
        // Each group's highest value together make the highest value of all.
        assert!(
            optimum > 0 && all.iter().any(|known| known.tenths[0] > optimum),
            "seed {seed}"
        );
    }
    assert_eq!(generated(&["--seed", "5"]), generated(&["--seed", "5"]));
}
