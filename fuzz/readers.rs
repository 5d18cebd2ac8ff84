//! Fuzzes the readers. Whatever they accept must also export to text that reads back with the same features and numbers.
#![no_main]

use std::sync::LazyLock;

use featurefit::{Caps, Source, internals};

const EXAMPLE: &[u8] = include_bytes!("../examples/face-recognition.uvl");

static IS_TABLE: LazyLock<bool> =
    LazyLock::new(|| std::env::var("FUZZ_READER").is_ok_and(|reader| reader == "table"));

/// Lower than the defaults, so that an input at a limit is still quick.
fn low_caps() -> Caps {
    let mut caps = Caps::default();
    caps.model_bytes = 1 << 20;
    caps.features = 2_000;
    caps
}

fn lenient(model: &[u8]) -> Source {
    Source::new(model).skip_unsupported(true).max_instances(3)
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = if *IS_TABLE {
        lenient(EXAMPLE).attributes("", bytes)
    } else {
        lenient(bytes).import("Face.uvl", EXAMPLE)
    };
    let Ok(model) = source.caps(low_caps()).read() else {
        return;
    };
    for text in [model.to_json(), model.to_uvl()] {
        match lenient(text.as_bytes()).read() {
            Ok(again) => assert!(internals::are_alike(&model, &again), "{text}"),
            Err(error) => panic!("{error} in\n{text}"),
        }
    }
});
