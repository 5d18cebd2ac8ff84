//! Holds every route to its promises, on random catalogues.

use serde_json::json;

use crate::harness::Blame;
use crate::oracle::random::Mix;
use crate::oracle::random_catalogue;
use crate::promises::{Case, Family, for_each_model, request};
use crate::properties::test_every_promise;

pub const FAMILY: Family = Family {
    mix: |seed| Mix {
        has_cardinality: seed % 3 == 1,
        has_arithmetic: seed % 2 == 1,
        ..Mix::default()
    },
    model: random_catalogue::model,
};

test_every_promise!(FAMILY);

#[test]
fn each_value_is_counted_as_a_configuration() {
    for_each_model(FAMILY, 700_000, false, |_, case, _| check_count(case));
}

#[test]
fn new_prices_on_a_base_mean_what_a_fresh_upload_means() {
    for_each_model(FAMILY, 800_000, false, |server, base, random| {
        let (model, mut upload) = random_catalogue::repriced(base.model, random, base.mix);
        upload["base"] = base.stored.summary["id"].clone();
        let _blame = Blame(upload.to_string());
        let all = model.configurations();
        let reply = server.post("/models", upload.to_string());
        if all.is_empty() {
            reply.problem(422, "void_model", "because of");
            return;
        }
        let stored = server.stored(reply.expect(201));
        let fresh = server.upload(model.to_json().to_string());
        assert_eq!(
            stored.get("/export?format=json").json,
            fresh.get("/export?format=json").json
        );
        let case = Case {
            model: &model,
            all: &all,
            is_whole: stored.summary["partly_compiled"] == false,
            stored,
            ..*base
        };
        check_count(&case);
        for algorithm in ["auto", "auto", "auto", "mmkp-exact", "portfolio"] {
            let (mut request, objective, demands) = request(&case, random);
            request["algorithm"] = json!(algorithm);
            let _blame = Blame(request.to_string());
            let answer = case.stored.solve(&request);
            case.check_answer(&answer, objective, &demands);
            let is_proven = answer["status"] == "optimal" || answer["status"] == "infeasible";
            assert!(is_proven || algorithm != "auto", "{answer}");
        }
    });
}

fn check_count(case: &Case) {
    let answer = case.stored.ask("propagate", "{}").expect(200);
    assert_eq!(answer["count"], case.all.len().to_string());
}
