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
        path: "/assets/style.css",
        content_type: "text/css; charset=utf-8",
        text: include_str!("style.css"),
    },
    File {
        path: "/assets/example.uvl",
        content_type: "text/plain; charset=utf-8",
        text: include_str!("../../examples/face-recognition.uvl"),
    },
    File {
        path: "/configurator.js",
        ..script!("configurator.js")
    },
    script!("configurator/budget.js"),
    script!("configurator/card.js"),
    script!("configurator/catalogue.js"),
    script!("configurator/changes.js"),
    script!("configurator/clicks.js"),
    script!("configurator/confirmation.js"),
    script!("configurator/element.js"),
    script!("configurator/questions.js"),
    script!("configurator/saved.js"),
    script!("configurator/sections.js"),
    script!("configurator/shop.js"),
    script!("configurator/stepper.js"),
    script!("configurator/styles.js"),
    script!("configurator/summary.js"),
    script!("configurator/words.js"),
    script!("shared/dom.js"),
    script!("shared/latest.js"),
    script!("shared/numbers.js"),
    script!("shared/outline.js"),
    script!("shared/service.js"),
    script!("workbench/alternatives.js"),
    script!("workbench/api.js"),
    script!("workbench/app.js"),
    script!("workbench/chart.js"),
    script!("workbench/downloads.js"),
    script!("workbench/explorer.js"),
    script!("workbench/featureide.js"),
    script!("workbench/files.js"),
    script!("workbench/goal.js"),
    script!("workbench/heading.js"),
    script!("workbench/library.js"),
    script!("workbench/model.js"),
    script!("workbench/page.js"),
    script!("workbench/preview.js"),
    script!("workbench/result.js"),
    script!("workbench/state.js"),
    script!("workbench/tree-row.js"),
    script!("workbench/tree.js"),
    script!("workbench/upload.js"),
    script!("workbench/wishes.js"),
    script!("workbench/words.js"),
];
