//! The web page's files, embedded in the binary.

const HTML: &str = "text/html; charset=utf-8";

pub struct File {
    pub path: &'static str,
    pub content_type: &'static str,
    pub text: &'static str,
}

macro_rules! script {
    ($name:literal) => {
        File {
            path: concat!("/assets/", $name),
            content_type: "text/javascript; charset=utf-8",
            text: include_str!($name),
        }
    };
}

pub const FILES: &[File] = &[
    File {
        path: "/",
        content_type: HTML,
        text: include_str!("index.html"),
    },
    File {
        path: "/docs",
        content_type: HTML,
        text: include_str!("docs.html"),
    },
    File {
        path: "/assets/style.css",
        content_type: "text/css; charset=utf-8",
        text: include_str!("style.css"),
    },
    File {
        path: "/assets/example.uvl",
        content_type: "text/plain; charset=utf-8",
        text: include_str!("../../examples/face-recognition.uvl"),
    },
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
