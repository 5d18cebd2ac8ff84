//! The library, as another crate uses it. It needs none of the default features.

use std::time::Duration;

use featurefit::{
    Algorithm, Basket, Caps, Code, CompiledModel, Decimal, Error, Filter, FindingKind, Model,
    Objective, PreviewRequest, PropagateRequest, RuleKind, Selection, SolveAnswer, SolveRequest,
    Source, Status, Stop, StoppedBy, TradeoffRequest, ValidateRequest, Wish,
};
use serde_json::{Value, json};

const SERVER: &str = "
features
    Server {price 100}
        alternative
            Basic {price 150, speed 1}
            Pro {price 400.1, speed 3}
        optional
            Shelf cardinality [1..2] {price 20}
                optional
                    Disk cardinality [1..2] {price 90, speed 1}
                    Fan {price 0.2}
constraints
    Fan => Pro
";

fn server() -> CompiledModel {
    Source::new(SERVER).read().unwrap().compile().unwrap()
}

fn decimal(text: &str) -> Decimal {
    text.parse().unwrap()
}

fn fastest() -> SolveRequest {
    SolveRequest::new().maximize("speed")
}

fn without_stats(answer: &SolveAnswer) -> Value {
    let mut json = serde_json::to_value(answer).unwrap();
    json["stats"].take();
    json
}

/// The pointer, line and column.
fn place(error: &Error) -> (Option<&str>, Option<u32>, Option<u32>) {
    let place = error.place();
    (place.pointer.as_deref(), place.line, place.column)
}

#[test]
fn a_solve_gives_names_exact_totals_and_the_tree() {
    let model = server();
    let request = SolveRequest::new()
        .minimize("price")
        .include("Fan")
        .count("Disk", 2..=2);
    let answer = model.solve(&request).unwrap();
    assert_eq!(answer.status, Status::Optimal);
    assert_eq!(answer.value, Some(decimal("700.3")));
    assert_eq!(answer.bound, answer.value);
    assert_eq!(
        answer.selected.unwrap(),
        ["Server", "Pro", "Shelf", "Disk", "Fan"]
    );
    assert_eq!(answer.counts.unwrap().get("Disk"), Some(&2));
    assert_eq!(answer.totals.unwrap().get("speed"), Some(&5.into()));
    let instances = answer.instances.unwrap();
    let tree: Vec<_> = instances
        .iter()
        .map(|one| (one.depth, one.feature))
        .collect();
    let expected = [
        (0, "Server"),
        (1, "Pro"),
        (1, "Shelf"),
        (2, "Disk"),
        (2, "Disk"),
        (2, "Fan"),
    ];
    assert_eq!(tree, expected);
    let disk = json!({"selected": [], "instances": {}});
    let shelf = json!({"selected": ["Disk", "Fan"], "instances": {"Disk": [disk, disk]}});
    assert_eq!(json!(instances), json!({"Shelf": [shelf]}));
}

#[test]
fn a_built_request_means_what_its_json_means() {
    let model = server();
    let weights = [("speed", decimal("100")), ("price", decimal("-0.5"))];
    let built = SolveRequest::new()
        .maximize(Objective::weighted(weights))
        .limit("price", 300..=800)
        .include("Shelf")
        .exclude("Fan")
        .count("Disk", 0..=3)
        .algorithm(Algorithm::MmkpExact)
        .filter(Filter::Spread)
        .gap(0.0)
        .time_limit(Duration::from_secs(30));
    let read = SolveRequest::from_json(
        r#"{"maximize": {"speed": 100, "price": -0.5}, "limits": {"price": {"min": 300, "max": 800}},
        "include": ["Shelf"], "exclude": ["Fan"], "counts": {"Disk": {"max": 3}}, "algorithm": "mmkp-exact",
        "filter": "spread", "gap": 0, "time_limit_ms": 30000}"#,
    );
    let answer = model.solve(&built).unwrap();
    assert_eq!(answer.value, Some(decimal("149.95")));
    assert_eq!(answer.stats.algorithm, Algorithm::MmkpExact);
    let same = model.solve(&read.unwrap()).unwrap();
    assert_eq!(without_stats(&answer), without_stats(&same));
}

#[test]
fn a_limit_is_never_rounded() {
    let model = server();
    let just_under = format!("500.0{}", "9".repeat(60));
    for (most, status) in [
        ("500.1", Status::Optimal),
        (&just_under, Status::Infeasible),
    ] {
        let built = fastest().include("Pro").limit("price", ..=decimal(most));
        let json = format!(
            r#"{{"maximize": "speed", "include": ["Pro"], "limits": {{"price": {most}}}}}"#
        );
        for request in [built, SolveRequest::from_json(json).unwrap()] {
            assert_eq!(model.solve(&request).unwrap().status, status, "{most}");
        }
    }
}

#[test]
fn an_infeasible_request_has_its_conflict() {
    let model = server();
    let answer = model
        .solve(&fastest().include("Fan").exclude("Pro"))
        .unwrap();
    assert_eq!(answer.status, Status::Infeasible);
    assert_eq!(answer.selected, None);
    let conflict = answer.conflict.unwrap();
    assert_eq!(conflict.include, ["Fan"]);
    assert_eq!(conflict.exclude, ["Pro"]);
    assert_eq!(conflict.rules[0].kind, RuleKind::Constraint);
    assert_eq!(conflict.rules[0].text, "Fan => Pro");
}

#[test]
fn an_unknown_name_has_a_hint_and_the_place_that_is_known() {
    let model = server();
    let json = "{\"maximize\": \"speed\",\n \"include\": [\"Pro\", \"Fann\"]}";
    let read = SolveRequest::from_json(json).unwrap();
    let error = model.solve(&read).unwrap_err();
    assert_eq!(error.code(), Code::UnknownFeature);
    assert_eq!(
        error.detail(),
        r#"there is no feature "Fann"; did you mean "Fan"?"#
    );
    assert_eq!(place(&error), (Some("/include/1"), Some(2), Some(21)));
    // The text no longer describes a request that was changed.
    let error = model.solve(&read.exclude("Basic")).unwrap_err();
    assert_eq!(place(&error), (Some("/include/1"), None, None));
}

#[test]
fn a_wrong_value_built_in_rust_is_refused_as_in_json() {
    let model = server();
    let no_weights: [(&str, i32); 0] = [];
    let twice = Objective::weighted([("speed", 1), ("speed", 2)]);
    let cases = [
        (fastest().max_changes(1), "/max_changes"),
        (fastest().alternatives(1, 0), "/alternatives/differ"),
        (fastest().gap(-1.0), "/gap"),
        (fastest().gap(f64::NAN), "/gap"),
        (fastest().time_limit(Duration::MAX), "/time_limit_ms"),
        (fastest().filter(Filter::Even), "/filter"),
        (
            fastest().minimize(Objective::weighted(no_weights)),
            "/minimize",
        ),
        (fastest().maximize(twice), "/maximize/speed"),
    ];
    for (request, pointer) in cases {
        let error = model.solve(&request).unwrap_err();
        assert_eq!(error.code(), Code::InvalidRequest, "{error}");
        assert_eq!(place(&error), (Some(pointer), None, None));
    }
    let sweep = TradeoffRequest::vary_maximum(fastest(), "price");
    for points in [1, 201] {
        let error = model.tradeoff(&sweep.clone().points(points)).unwrap_err();
        assert_eq!(place(&error), (Some("/points"), None, None));
    }
}

#[test]
fn propagate_tells_what_follows_from_a_click() {
    let model = server();
    let request = PropagateRequest::new()
        .include("Basic")
        .limit("price", ..=300);
    let answer = model.propagate(&request).unwrap();
    assert_eq!(answer.selected.unwrap(), ["Server", "Basic"]);
    assert_eq!(answer.deselected.unwrap(), ["Pro", "Fan"]);
    assert_eq!(answer.open.unwrap(), ["Shelf", "Disk"]);
    assert_eq!(answer.over_limit.unwrap(), ["Disk"]);
    let prices = *answer.ranges.unwrap().get("price").unwrap();
    assert_eq!(prices.min, 250.into());
    assert_eq!(prices.max, 650.into());

    let clash = model.propagate(&request.include("Fan")).unwrap();
    assert!(!clash.consistent);
    assert_eq!(clash.conflict.unwrap().include, ["Basic", "Fan"]);
}

#[test]
fn validate_takes_counts_or_nested_instances() {
    let model = server();
    let whole = || Selection::new(["Server", "Basic", "Shelf", "Disk"]);
    let shelf =
        |disks| Selection::new(["Disk"]).instances("Disk", vec![Selection::default(); disks]);
    let validate = |request| model.validate(&request).unwrap();

    let even = validate(ValidateRequest::new(
        whole().instances("Shelf", [shelf(2), shelf(2)]),
    ));
    assert!(even.valid, "{even:?}");
    assert_eq!(even.totals.get("price"), Some(&650.into()));
    let uneven = validate(ValidateRequest::new(
        whole().instances("Shelf", [shelf(1), shelf(3)]),
    ));
    assert_eq!(uneven.violations[0].features, ["Disk"]);

    let counted = ValidateRequest::new(whole())
        .count("Shelf", 2)
        .count("Disk", 4);
    assert_eq!(validate(counted.clone()), even);
    assert!(!validate(counted.limit("price", ..=649)).valid);
}

#[test]
fn a_fault_inside_an_instance_is_placed() {
    let model = server();
    let json = r#"{"selected": [], "instances": {"Shelf": [{}, {"instances": {"Disk": [{"selected": ["x"]}]}}]}}"#;
    let pointer = Some("/instances/Shelf/1/instances/Disk/0/selected/0");
    let error = model
        .validate(&ValidateRequest::from_json(json).unwrap())
        .unwrap_err();
    assert_eq!(place(&error), (pointer, Some(1), Some(84)));

    let shelf = Selection::default().instances("Disk", [Selection::new(["x"])]);
    let whole = Selection::default().instances("Shelf", [Selection::default(), shelf]);
    let error = model.validate(&ValidateRequest::new(whole)).unwrap_err();
    assert_eq!(place(&error), (pointer, None, None));
}

#[test]
fn instances_of_any_depth_overflow_no_stack() {
    let levels = 50_000;
    let opening = r#"{"selected": [], "instances": {"Shelf": ["#;
    let request = ValidateRequest::from_json(opening.repeat(levels) + &"]}}".repeat(levels));
    let error = server().validate(&request.unwrap().clone()).unwrap_err();
    assert_eq!(error.place().pointer.as_deref(), Some("/instances/Shelf/0"));
}

#[test]
fn a_tradeoff_sweeps_either_end_of_a_limit() {
    let model = server();
    let values = |request| -> Vec<String> {
        let points = model.tradeoff(&request).unwrap().points;
        points
            .iter()
            .map(|point| point.answer.value.unwrap().to_string())
            .collect()
    };
    let speeds = values(TradeoffRequest::vary_maximum(
        fastest().exclude("Shelf"),
        "price",
    ));
    assert_eq!(speeds, ["1", "3"]);
    let cheapest = SolveRequest::new().minimize("price");
    let prices = values(TradeoffRequest::vary_minimum(cheapest, "speed").points(7));
    assert_eq!(
        prices,
        ["250", "360", "450", "560", "650", "810.1", "900.1"]
    );
}

#[test]
fn exports_read_back_and_an_lp_file_holds_the_request() {
    let model = Source::new(SERVER).name("rack").read().unwrap();
    assert_eq!(model.format(), "uvl");
    let json = model.to_json();
    assert_eq!(Source::new(json.as_str()).read().unwrap().to_json(), json);
    let program = model.to_lp(&fastest().limit("price", ..=777)).unwrap();
    assert!(
        program.contains("Maximize") && program.contains("<= 777"),
        "{program}"
    );
    let uvl = model.to_uvl();
    let compiled = model.compile().unwrap();
    assert_eq!(compiled.to_uvl(), uvl);
    assert_eq!(compiled.features().len(), 6);
    assert!(compiled.attributes().eq(["price", "speed"]));
}

#[test]
fn only_a_file_or_a_folder_lets_imports_come_from_the_disk() {
    let folder = tempfile::TempDir::new().unwrap();
    let main = "imports\n Part as p\nfeatures\n R\n  optional\n   p.Part";
    let path = folder.path().join("main.uvl");
    std::fs::write(&path, main).unwrap();
    std::fs::write(folder.path().join("Part.uvl"), "features\n Part").unwrap();
    for source in [
        Source::file(path),
        Source::new(main).import_folder(folder.path()),
    ] {
        let model = source.read().unwrap().compile().unwrap();
        assert!(model.features().eq(["R", "p.Part"]));
    }
    assert_eq!(
        Source::new(main).read().unwrap_err().code(),
        Code::InvalidModel
    );
    let error = Source::file("nowhere.uvl").read().unwrap_err();
    assert_eq!(error.place().file.as_deref(), Some("nowhere.uvl"));
}

#[test]
fn a_model_that_cannot_be_used_is_refused_with_its_cause() {
    let void = Source::new("features\n R\nconstraints\n !R")
        .read()
        .unwrap();
    assert_eq!(void.compile().unwrap_err().code(), Code::VoidModel);

    let table = Source::new(SERVER).attributes("prices.csv", "feature,price\nPro,1\nFann,2");
    let error = table.read().unwrap_err();
    assert_eq!(error.place().file.as_deref(), Some("prices.csv"));
    assert_eq!(error.place().line, Some(3));

    let mut caps = Caps::default();
    caps.depth = usize::MAX;
    caps.model_bytes = usize::MAX;
    assert!(Source::new(server().to_json()).caps(caps).read().is_ok());
    caps.features = 3;
    let error = Source::new(SERVER).caps(caps).read().unwrap_err();
    assert_eq!(error.code(), Code::LimitExceeded);
}

#[test]
fn a_stop_ends_compiling_with_an_error_and_a_solve_with_a_true_answer() {
    let at_once = Stop::when(|| true);
    let mut knapsack = String::from("features\n R\n  optional\n");
    let mut random = fastrand::Rng::with_seed(0);
    for item in 0..60 {
        let [weight, size, bonus] = [(); 3].map(|()| random.u32(1_000..2_000));
        let value = weight + size + bonus / 10;
        knapsack += &format!("   f{item} {{value {value}, weight {weight}, size {size}}}\n");
    }
    let read = || Source::new(knapsack.as_str()).read().unwrap();
    let error = read().compile_until(at_once.clone()).unwrap_err();
    assert_eq!(error.code(), Code::Stopped);

    let model = read().compile().unwrap();
    let request = SolveRequest::new()
        .maximize("value")
        .limit("weight", ..=30_000)
        .limit("size", ..=30_000);
    let finished = model.solve(&request).unwrap();
    let stopped = model.solve(&request.gap(0.0).until(at_once)).unwrap();
    assert_eq!(stopped.stats.stopped_by, StoppedBy::Time);
    assert!(stopped.value <= finished.bound, "{stopped:?}");
    assert!(stopped.bound.unwrap() >= finished.value.unwrap());
}

#[test]
fn threads_share_a_model_and_get_the_same_answer() {
    fn is_shareable<T: Send + Sync>() {}
    is_shareable::<(Source, Model, Error, SolveAnswer)>();
    is_shareable::<(PropagateRequest, ValidateRequest, TradeoffRequest)>();

    let model = server();
    let request = fastest().limit("price", ..=600);
    let solve = || without_stats(&model.solve(&request).unwrap());
    let elsewhere = std::thread::scope(|scope| scope.spawn(solve).join().unwrap());
    assert_eq!(elsewhere["value"], 4);
    assert_eq!(elsewhere, solve());
}

const CABLE: &str = r#"{
    "root": {"name": "Lead", "groups": [
        {"kind": "mandatory", "features": [
            {"name": "Cable", "range": {"min": 0.5, "max": 20, "step": 0.5}, "per_unit": {"price": 1.2}}]},
        {"kind": "alternative", "features": [
            {"name": "Plain", "attributes": {"price": 2, "sku": "P"}},
            {"name": "Gold", "attributes": {"price": 5, "sku": "G"}}]}]},
    "adjustments": [{"name": "Long", "when": "Cable >= 10", "attributes": {"price": -1.5}}]
}"#;

fn compiled(source: Source) -> CompiledModel {
    source.read().unwrap().compile().unwrap()
}

#[test]
fn values_go_into_each_request_and_come_out_with_the_adjustments() {
    let model = compiled(Source::new(CABLE));
    let request = SolveRequest::new()
        .minimize("price")
        .value("Cable", decimal("9.5")..);
    let answer = model.solve(&request).unwrap();
    assert_eq!(answer.value, Some(decimal("12.5")));
    assert_eq!(answer.values.unwrap().get("Cable"), Some(&10.into()));
    let applied = answer.adjustments.unwrap();
    assert_eq!(applied[0].name, "Long");
    assert_eq!(applied[0].totals.get("price"), Some(&decimal("-1.5")));

    let options = model
        .propagate(&PropagateRequest::new().value("Cable", ..=3))
        .unwrap();
    let span = *options.values.unwrap().get("Cable").unwrap();
    assert_eq!([span.min, span.max], [decimal("0.5"), 3.into()]);

    let order = ValidateRequest::new(Selection::new(["Lead", "Cable", "Plain"]));
    assert!(!model.validate(&order).unwrap().valid);
    let verdict = model.validate(&order.value("Cable", 10)).unwrap();
    assert!(verdict.valid);
    assert_eq!(verdict.adjustments, applied);

    let error = model.solve(&request.value("Gold", 1..=1)).unwrap_err();
    assert_eq!(place(&error), (Some("/values/Gold"), None, None));
}

#[test]
fn new_numbers_are_laid_over_a_compiled_model() {
    let base = compiled(Source::new(CABLE));
    let cheapest = |model: &CompiledModel| {
        let answer = model.solve(&SolveRequest::new().minimize("price")).unwrap();
        answer.value.unwrap().to_string()
    };
    let list = || {
        Source::new("sku,price\nG,1\nX,1\nY,1\n")
            .base(&base)
            .key("sku")
    };
    let cases = [
        (list().skip_unknown_rows(true), "1.6"),
        (
            Source::new(r#"{"per_unit": {"Cable": {"price": 3}}}"#).base(&base),
            "3.5",
        ),
        (Source::new("").base(&base).unavailable(["Plain"]), "5.6"),
    ];
    for (source, price) in cases {
        assert_eq!(cheapest(&compiled(source)), price);
    }
    assert_eq!(cheapest(&base), "2.6");

    let error = list().read().unwrap_err();
    let lines: Vec<_> = error.all().map(|fault| fault.place().line).collect();
    assert_eq!(lines, [Some(3), Some(4)]);
    let error = Source::new(r#"{"base": "an id"}"#).read().unwrap_err();
    assert_eq!(error.place().pointer.as_deref(), Some("/base"));
}

#[test]
fn wishes_a_basket_tie_breaks_and_alternatives_are_built_as_json_reads_them() {
    let server = server();
    let built = SolveRequest::new()
        .prefer(Wish::new().include("Fan").count("Shelf", 1..=1))
        .prefer(Wish::new().exclude("Pro"))
        .prefer(Wish::new().limit("price", ..=800))
        .near(Basket::new(["Basic", "Disk", "Gone"]).count("Disk", 2))
        .then_minimize("price")
        .alternatives(1, 1);
    let read = json!({
        "prefer": [{"include": ["Fan"], "counts": {"Shelf": 1}}, {"exclude": ["Pro"]}, {"limits": {"price": 800}}],
        "near": {"selected": ["Basic", "Disk", "Gone"], "counts": {"Disk": 2}},
        "then": [{"minimize": "price"}],
        "alternatives": {"count": 1},
    });
    let read = SolveRequest::from_json(read.to_string()).unwrap();
    let answer = server.solve(&built).unwrap();
    assert_eq!(
        without_stats(&answer),
        without_stats(&server.solve(&read).unwrap())
    );
    assert!(answer.proven);
    assert_eq!(answer.dropped, [1]);
    assert_eq!(answer.totals.unwrap().get("price"), Some(&decimal("700.3")));
    let changes = answer.changes.unwrap();
    assert_eq!(changes.added, ["Pro", "Fan"]);
    assert_eq!(changes.removed, ["Basic"]);
    assert_eq!(changes.unknown, ["Gone"]);
    assert_eq!(
        answer.alternatives[0].selected,
        ["Server", "Pro", "Shelf", "Fan"]
    );
}

#[test]
fn a_preview_prices_each_option() {
    let server = server();
    let cheapest = SolveRequest::new().minimize("price").limit("price", ..=510);
    let answer = server
        .preview(&PreviewRequest::new(cheapest, ["Disk", "Pro", "Fan"]))
        .unwrap();
    let values = Vec::from_iter(answer.previews.iter().map(|preview| preview.value));
    assert_eq!(values, [Some(decimal("360")), Some(decimal("500.1")), None]);
    assert_eq!(answer.previews[2].status, Status::Infeasible);
}

#[test]
fn check_finds_flaws_and_leaves_undecided_what_it_was_stopped_from_proving() {
    let sound = server();
    let answer = sound.check().unwrap();
    assert!(answer.findings.is_empty() && answer.undecided.is_empty());

    let flawed = Source::new(format!("{SERVER}    !Pro"))
        .read()
        .unwrap()
        .compile()
        .unwrap();
    let findings = flawed.check().unwrap().findings;
    let found = Vec::from_iter(findings.iter().map(|own| (own.kind, own.features[0])));
    let expected = [
        (FindingKind::DeadFeature, "Pro"),
        (FindingKind::DeadFeature, "Fan"),
        (FindingKind::ForcedFeature, "Basic"),
    ];
    assert_eq!(found, expected);
    assert_eq!(findings[1].rules.len(), 2);

    let model = "features\n R\n  optional\n   A\n    optional\n     B\nconstraints\n A => B";
    let model = Source::new(model).read().unwrap().compile().unwrap();
    assert_eq!(model.check().unwrap().findings[0].features, ["B"]);
    let stopped = model.check_until(Stop::when(|| true)).unwrap();
    assert!(stopped.findings.is_empty());
    assert_eq!(stopped.undecided[0].features, ["B"]);
}

#[test]
fn a_label_is_found_by_its_feature_s_name() {
    let model = r#"{"root": {"name": "0103", "label": "Electric"}}"#;
    let model = Source::new(model).read().unwrap().compile().unwrap();
    assert_eq!(model.label("0103"), Some("Electric"));
    assert_eq!(model.label("Electric"), None);
}
