//! The web page's files, embedded in the binary.

const HTML: &str = "text/html; charset=utf-8";

macro_rules! script {
    ($name:literal) => {
        (
            concat!("/assets/", $name),
            "text/javascript; charset=utf-8",
            include_str!($name),
        )
    };
}

/// Each file's path, content type and text.
pub const FILES: &[(&str, &str, &str)] = &[
    ("/", HTML, include_str!("index.html")),
    ("/docs", HTML, include_str!("docs.html")),
    (
        "/assets/style.css",
        "text/css; charset=utf-8",
        include_str!("style.css"),
    ),
    (
        "/assets/example.uvl",
        "text/plain; charset=utf-8",
        include_str!("../../examples/face-recognition.uvl"),
    ),
    script!("api.js"),
    script!("app.js"),
    script!("chart.js"),
    script!("docs.js"),
    script!("dom.js"),
    script!("downloads.js"),
    script!("featureide.js"),
    script!("features.js"),
    script!("goal.js"),
    script!("library.js"),
    script!("result.js"),
    script!("state.js"),
    script!("tree.js"),
    script!("tree-row.js"),
    script!("upload.js"),
];
