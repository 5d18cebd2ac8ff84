//! Keys and origins.

use crate::harness::{Server, eventually, example};

#[test]
fn each_key_opens_only_its_routes_and_is_never_logged() {
    let server = Server::start(&[
        "--admin-keys",
        "old-secret, new-secret",
        "--solve-keys",
        "shop-secret",
    ]);
    let with = |key: &str, method: &str, path: &str, body: &str| {
        server.call(
            method,
            path,
            &[("Authorization", &format!("Bearer {key}"))],
            body.as_bytes(),
        )
    };
    for path in ["/healthz", "/readyz", "/openapi.yaml", "/", "/docs"] {
        assert_eq!(server.get(path).status, 200, "{path}");
    }
    for path in ["/models", "/metrics"] {
        assert_eq!(server.get(path).header("www-authenticate"), "Bearer");
        with("new-secre", "GET", path, "").problem(401, "unauthorized", "key");
        assert_eq!(with("shop-secret", "GET", path, "").status, 200);
    }
    with("shop-secret", "POST", "/models", &example()).problem(403, "forbidden", "admin key");
    let path = with("new-secret", "POST", "/models", &example())
        .header("location")
        .to_owned();
    with(
        "shop-secret",
        "POST",
        &format!("{path}/solve"),
        r#"{"maximize": "cost"}"#,
    )
    .expect(200);
    with("shop-secret", "DELETE", &path, "").problem(403, "forbidden", "admin key");
    with("old-secret", "DELETE", &path, "").expect(204);
    eventually(|| server.log.lock().unwrap().contains("status=204"));
    assert!(!server.log.lock().unwrap().contains("secre"));
}

#[test]
fn only_the_services_own_and_listed_origins_may_call() {
    for flags in [
        &[][..],
        &["--cors-origins", "https://Shop.example/"],
        &["--cors-origins", "https://shop.example:443"],
    ] {
        let server = Server::start(flags);
        let from = |origin: &str, method: &str| {
            server.call(
                method,
                "/models",
                &[
                    ("Origin", origin),
                    ("Access-Control-Request-Method", "POST"),
                ],
                example().as_bytes(),
            )
        };
        from(&format!("http://{}", server.address), "POST").expect(201);
        for origin in [
            "https://other.example",
            "null",
            "https://shop.example.other.example",
            "http://127.0.0.1",
        ] {
            from(origin, "POST").problem(403, "forbidden", "origin");
            from(origin, "OPTIONS").problem(403, "forbidden", "origin");
        }
        let (listed, preflight) = (
            from("https://shop.example", "POST"),
            from("https://shop.example", "OPTIONS"),
        );
        if flags.is_empty() {
            assert_eq!(listed.status, 403);
        } else {
            assert_eq!(
                (listed.status, listed.header("access-control-allow-origin")),
                (201, "https://shop.example")
            );
            assert!(
                preflight.status == 200
                    && preflight
                        .header("access-control-allow-headers")
                        .contains("authorization")
            );
        }
    }
}

#[test]
fn the_first_forwarded_host_is_the_services_own() {
    let server = Server::start(&[]);
    let status = |hosts: &[&str]| {
        let forwarded = hosts.iter().map(|&list| ("X-Forwarded-Host", list));
        let headers: Vec<_> = forwarded
            .chain([("Origin", "https://shop.example")])
            .collect();
        server.call("GET", "/models", &headers, b"").status
    };
    for list in [
        "shop.example",
        "shop.example, inner.example",
        "Shop.example:443 ,inner.example:8080,last.example",
    ] {
        assert_eq!(status(&[list]), 200, "{list}");
    }
    assert_eq!(status(&["shop.example", "inner.example"]), 200);
    for hosts in [
        &["inner.example, shop.example"][..],
        &["inner.example", "shop.example"],
        &[","],
        &[],
    ] {
        assert_eq!(status(hosts), 403, "{hosts:?}");
    }
}
