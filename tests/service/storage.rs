//! The same tests on SQLite and on Postgres.
//!
//! Those on Postgres are ignored by default. `python3 scripts/with_postgres.py cargo test -- --include-ignored` runs them.

use serde_json::{Value, json};
use sqlx::{AssertSqlSafe, Connection, PgConnection, SqliteConnection};
use tempfile::TempDir;

use crate::harness::{
    Server, Stored, eventually, example, flat_model, project_file, run, sqlite_url, strings,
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

pub fn fresh_postgres() -> String {
    let url = std::env::var("FEATUREFIT_TEST_POSTGRES")
        .expect("FEATUREFIT_TEST_POSTGRES names no server; use python3 scripts/with_postgres.py");
    let name = format!("featurefit_{:x}", fastrand::u64(..));
    execute(&url, &format!("CREATE DATABASE {name}"));
    format!("{}/{name}", url.rsplit_once('/').unwrap().0)
}

/// Makes two tests of each function that takes a database's URL.
macro_rules! on_both {
    ($($test:ident),*) => {
        mod sqlite {
            $(#[test]
            fn $test() {
                super::$test(&crate::harness::sqlite_url(&tempfile::TempDir::new().unwrap()));
            })*
        }
        mod postgres {
            $(#[test]
            #[ignore = "needs Postgres"]
            fn $test() {
                super::$test(&crate::storage::fresh_postgres());
            })*
        }
    };
}
pub(crate) use on_both;

on_both!(
    a_model_outlives_a_kill_and_is_loaded_once_and_not_rebuilt,
    models_are_paged_newest_first_and_found_by_any_name,
    replicas_agree_and_see_a_delete,
    old_or_damaged_derived_data_is_made_again,
    a_model_larger_than_a_chunk_and_than_the_cache_is_served,
    the_database_of_the_first_release_opens_whole_and_is_compiled_again_once,
    the_database_of_the_second_release_opens_whole,
    a_model_of_the_first_release_can_be_a_base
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

/// Puts a released database at `url`, and returns what is expected of each model, the newest first.
///
/// Postgres gets the same rows, in the schema that the service gives it.
fn restore(url: &str, release: &str) -> Vec<Value> {
    let fixture = project_file(&format!("tests/fixtures/{release}.db"));
    if let Some(path) = url.strip_prefix("sqlite://") {
        std::fs::copy(&fixture, path).unwrap();
    } else {
        let folder = TempDir::new().unwrap();
        std::fs::copy(&fixture, folder.path().join("test.db")).unwrap();
        drop(Server::on(url, &[]));
        let runtime = tokio::runtime::Runtime::new().unwrap();
        runtime
            .block_on(copy_rows(&sqlite_url(&folder), url))
            .unwrap();
    }
    serde_json::from_slice(&std::fs::read(fixture.with_extension("json")).unwrap()).unwrap()
}

async fn copy_rows(sqlite: &str, postgres: &str) -> sqlx::Result<()> {
    let mut from = SqliteConnection::connect(sqlite).await?;
    let mut to = PgConnection::connect(postgres).await?;
    let models = sqlx::query_as("SELECT id, name, summary FROM models ORDER BY seq");
    let models: Vec<(String, Option<Vec<u8>>, String)> = models.fetch_all(&mut from).await?;
    for (id, name, summary) in models {
        let insert = sqlx::query("INSERT INTO models (id, name, summary) VALUES ($1, $2, $3)");
        insert
            .bind(id)
            .bind(name)
            .bind(summary)
            .execute(&mut to)
            .await?;
    }
    let chunks = sqlx::query_as("SELECT model_id, part, position, bytes FROM chunks");
    let chunks: Vec<(String, String, i64, Vec<u8>)> = chunks.fetch_all(&mut from).await?;
    for (id, part, position, bytes) in chunks {
        let insert = sqlx::query(
            "INSERT INTO chunks (model_id, part, position, bytes) VALUES ($1, $2, $3, $4)",
        );
        insert
            .bind(id)
            .bind(part)
            .bind(position)
            .bind(bytes)
            .execute(&mut to)
            .await?;
    }
    Ok(())
}

fn assert_whole(model: &Stored, expected: &Value) {
    assert!(expected["export"].is_object() && expected["value"].is_number());
    assert!(expected["filters"][0].is_string());
    assert_eq!(model.get("/export").json, expected["export"]);
    assert_eq!(
        model.solve(&expected["request"])["value"],
        expected["value"]
    );
    for filter in strings(&expected["filters"]) {
        model.get(&format!("/mmkp?filter={filter}")).expect(200);
    }
}

/// Returns how many models had their derived data made again.
fn assert_all_whole(url: &str, expected: &[Value]) -> f64 {
    let server = Server::on(url, &[]);
    let listed = server.get("/models").expect(200);
    let summaries = listed["models"].as_array().unwrap();
    assert_eq!(summaries.len(), expected.len());
    for (summary, expected) in summaries.iter().zip(expected) {
        assert_eq!(summary["id"], expected["id"]);
        assert_eq!(summary["public"], false);
        assert_whole(&server.stored(summary.clone()), expected);
    }
    reading(&server, "rebuilds_total")
}

/// Every later release must pass this. The file is never written again; a new format gets a file of its own.
fn the_database_of_the_first_release_opens_whole_and_is_compiled_again_once(url: &str) {
    let expected = restore(url, "release-1");
    assert_eq!(assert_all_whole(url, &expected), 4.0);
    assert_eq!(assert_all_whole(url, &expected), 0.0);
}

/// The same holds for this file, whose catalogues use every form. It has no derived data, which is free to change.
fn the_database_of_the_second_release_opens_whole(url: &str) {
    let expected = restore(url, "release-2");
    assert_eq!(assert_all_whole(url, &expected), expected.len() as f64);
    assert_eq!(assert_all_whole(url, &expected), 0.0);
}

/// One worker shows that an upload does not hold it while its base is compiled again.
fn a_model_of_the_first_release_can_be_a_base(url: &str) {
    let expected = restore(url, "release-1");
    let server = Server::on(url, &["--workers", "1"]);
    for expected in &expected {
        let unchanged = server.upload(json!({"base": expected["id"]}).to_string());
        assert_whole(&unchanged, expected);
    }
    let kiosk = &expected[1];
    let changes = json!({"base": kiosk["id"], "attributes": {"Kiosk": {"cost": 90}}, "unavailable": ["Small"]});
    assert_eq!(
        server.upload(changes.to_string()).solve(&kiosk["request"])["value"],
        150
    );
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
