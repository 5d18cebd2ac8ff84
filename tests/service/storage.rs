//! The same tests on SQLite and on Postgres.
//!
//! Those on Postgres are ignored by default. `python3 scripts/with_postgres.py cargo test -- --include-ignored` runs them.

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection, PgConnection, SqliteConnection};
use tempfile::TempDir;

use crate::harness::{
    Server, eventually, example, flat_model, project_file, run, sqlite_url, strings,
};

const REQUEST: &str = r#"{"maximize": "accuracy", "limits": {"cpu": 114, "cost": 330}}"#;

fn execute(url: &str, statement: &str) {
    tokio::runtime::Runtime::new().unwrap().block_on(async {
        let statement = sqlx::raw_sql(AssertSqlSafe(statement.to_owned()));
        if url.starts_with("sqlite") {
            statement
                .execute(&mut SqliteConnection::connect(url).await.unwrap())
                .await
                .unwrap();
        } else {
            statement
                .execute(&mut PgConnection::connect(url).await.unwrap())
                .await
                .unwrap();
        }
    });
}

fn fresh_postgres() -> String {
    let url = std::env::var("FEATUREFIT_TEST_POSTGRES")
        .expect("FEATUREFIT_TEST_POSTGRES names no server; use python3 scripts/with_postgres.py");
    let name = format!("featurefit_{:x}", fastrand::u64(..));
    execute(&url, &format!("CREATE DATABASE {name}"));
    format!("{}/{name}", url.rsplit_once('/').unwrap().0)
}

macro_rules! on_both {
    ($($test:ident),*) => {
        mod sqlite {
            $(#[test]
            fn $test() {
                super::$test(&super::sqlite_url(&super::TempDir::new().unwrap()));
            })*
        }
        mod postgres {
            $(#[test]
            #[ignore = "needs Postgres"]
            fn $test() {
                super::$test(&super::fresh_postgres());
            })*
        }
    };
}

on_both!(
    a_model_outlives_a_kill_and_is_loaded_once_and_not_rebuilt,
    models_are_paged_newest_first_and_found_by_any_name,
    replicas_agree_and_see_a_delete,
    old_or_damaged_derived_data_is_made_again,
    a_model_larger_than_a_chunk_and_than_the_cache_is_served
);

fn answer(server: &Server, path: &str) -> Value {
    let mut answer = server.post(&format!("{path}/solve"), REQUEST).expect(200);
    assert_eq!(answer["value"], 0.866);
    answer["stats"].take();
    answer
}

/// A metric that is missing must not pass for 0.
fn reading(server: &Server, name: &str) -> f64 {
    assert!(
        server
            .get("/metrics")
            .text
            .contains(&format!("\nfeaturefit_{name} ")),
        "there is no {name}"
    );
    server.metric(name)
}

/// Uploads the example on a server that is then killed.
fn stored_example(url: &str) -> (String, Value) {
    let server = Server::on(url, &[]);
    let path = server.upload(example()).path;
    (path.clone(), answer(&server, &path))
}

fn a_model_outlives_a_kill_and_is_loaded_once_and_not_rebuilt(url: &str) {
    let ((path, before), server) = (stored_example(url), Server::on(url, &[]));
    std::thread::scope(|scope| {
        (0..16).for_each(|_| _ = scope.spawn(|| assert_eq!(answer(&server, &path), before)))
    });
    assert_eq!(
        (
            server.metric("cache_loads_total"),
            reading(&server, "rebuilds_total")
        ),
        (1.0, 0.0)
    );
}

fn models_are_paged_newest_first_and_found_by_any_name(url: &str) {
    let (server, long) = (
        Server::on(url, &[]),
        (0..1000)
            .map(|at| char::from_u32(0x1F300 + at * 7 % 1000).unwrap())
            .collect::<String>(),
    );
    let names = ["a", "'; DROP TABLE models; --\0%", &long, "a", "b"];
    let ids = names.map(|name| {
        server
            .upload(json!({"name": name, "root": {"name": "R"}}).to_string())
            .summary["id"]
            .clone()
    });
    let listed = |query: &str| {
        let page = server.get(&format!("/models?{query}")).expect(200);
        (
            page["models"]
                .as_array()
                .unwrap()
                .iter()
                .map(|model| ids.iter().position(|id| *id == model["id"]).unwrap())
                .collect::<Vec<_>>(),
            page.get("next").unwrap().clone(),
        )
    };
    let (first, next) = listed("limit=3");
    assert_eq!(
        (
            first,
            listed(&format!("limit=2&after={}", next.as_str().unwrap()))
        ),
        (vec![4, 3, 2], (vec![1, 0], Value::Null))
    );
    for (name, found) in [
        ("a", vec![3, 0]),
        (names[1], vec![1]),
        (&long, vec![2]),
        ("%", vec![]),
    ] {
        assert_eq!(
            listed(&format!(
                "name={}",
                name.bytes()
                    .map(|byte| format!("%{byte:02X}"))
                    .collect::<String>()
            ))
            .0,
            found
        );
    }
}

fn replicas_agree_and_see_a_delete(url: &str) {
    // Postgres takes replicas that migrate at once. On SQLite, one starts first.
    let _first = url.starts_with("sqlite").then(|| Server::on(url, &[]));
    let [one, other, _] = std::thread::scope(|scope| {
        [(); 3]
            .map(|()| scope.spawn(|| Server::on(url, &[])))
            .map(|started| started.join().unwrap())
    });
    let path = one.upload(example()).path;
    assert_eq!(answer(&other, &path), answer(&one, &path));
    one.call("DELETE", &path, &[], b"").expect(204);
    std::thread::sleep(std::time::Duration::from_secs(1));
    other
        .post(&format!("{path}/solve"), REQUEST)
        .problem(404, "not_found", "no model");
}

fn old_or_damaged_derived_data_is_made_again(url: &str) {
    let (path, before) = stored_example(url);
    let older = if url.starts_with("sqlite") {
        "x'000000000000000000'"
    } else {
        "'\\x000000000000000000'"
    };
    for change in [
        "UPDATE chunks SET bytes = substr(bytes, 1, 200)",
        &format!("UPDATE chunks SET bytes = {older}"),
        "DELETE FROM chunks",
    ] {
        execute(url, &format!("{change} WHERE part = 'derived'"));
        for rebuilds in [1.0, 0.0] {
            let server = Server::on(url, &[]);
            assert_eq!(
                (answer(&server, &path), reading(&server, "rebuilds_total")),
                (before.clone(), rebuilds),
                "{change}"
            );
        }
    }
    execute(
        url,
        "UPDATE chunks SET bytes = substr(bytes, 1, 200) WHERE part = 'model'",
    );
    Server::on(url, &[])
        .post(&format!("{path}/solve"), REQUEST)
        .problem(500, "internal", "damaged");
}

fn a_model_larger_than_a_chunk_and_than_the_cache_is_served(url: &str) {
    let server = Server::on(url, &["--cache-bytes", "1000000"]);
    let description: String = (0..1_500_000).map(|at| at.to_string()).collect();
    let large =
        server.upload(json!({"root": {"name": "R", "description": description}}).to_string());
    assert!(large.get("/export").json["root"]["description"] == description);
    (0..8).for_each(|_| _ = server.upload(flat_model(&[[1; 3]; 500])));
    eventually(|| {
        (1.0..8.0).contains(&server.metric("cache_models"))
            && (1.0..=1e6).contains(&server.metric("cache_bytes"))
    });
}

/// Every later release must pass this unchanged. The file is never written again; a new format gets a file of its own.
#[test]
fn the_database_of_the_first_release_opens_whole() {
    let folder = TempDir::new().unwrap();
    std::fs::copy(
        project_file("tests/fixtures/release-1.db"),
        folder.path().join("test.db"),
    )
    .unwrap();
    let server = Server::on(&sqlite_url(&folder), &[]);
    let expected: Value = serde_json::from_str(
        &std::fs::read_to_string(project_file("tests/fixtures/release-1.json")).unwrap(),
    )
    .unwrap();
    let listed = server.get("/models").expect(200);
    assert!(expected[0]["filters"][0].is_string());
    assert_eq!(
        listed["models"].as_array().unwrap().len(),
        expected.as_array().unwrap().len()
    );
    for (summary, expected) in listed["models"]
        .as_array()
        .unwrap()
        .iter()
        .zip(expected.as_array().unwrap())
    {
        assert!(expected["export"].is_object() && expected["value"].is_number());
        let model = server.stored(summary.clone());
        assert_eq!(
            (&summary["id"], &model.get("/export").json),
            (&expected["id"], &expected["export"])
        );
        assert_eq!(
            model.solve(&expected["request"])["value"],
            expected["value"]
        );
        for filter in strings(&expected["filters"]) {
            model.get(&format!("/mmkp?filter={filter}")).expect(200);
        }
    }
}

#[test]
fn a_database_of_a_newer_release_is_refused_in_words() {
    let folder = TempDir::new().unwrap();
    let url = sqlite_url(&folder);
    drop(Server::on(&url, &[]));
    execute(
        &url,
        "UPDATE _sqlx_migrations SET version = 999 WHERE version = 1",
    );
    let (code, _, error) = run(&["serve", "--listen", "127.0.0.1:0", "--database-url", &url]);
    assert!(
        code != 0 && error.contains("a newer release has migrated this database"),
        "{error}"
    );
}
