//! Fuzzes the readers. Whatever they accept must also export to text that reads back with the same features and numbers.
#![no_main]
#![allow(
    dead_code,
    unused_imports,
    reason = "only the readers of the included modules are used"
)]

#[path = "../src/formats/mod.rs"]
mod formats;
#[path = "../src/model/mod.rs"]
mod model;

use std::sync::LazyLock;

use formats::{File, Loaded, Settings, Upload};
use model::{Caps, Stop};

const EXAMPLE: &[u8] = include_bytes!("../examples/face-recognition.uvl");
/// Lower than the service's, so that an input at a limit is still quick.
const CAPS: Caps = Caps {
    model_bytes: 1 << 20,
    features: 2_000,
    ..Caps::DEFAULT
};

static IS_TABLE: LazyLock<bool> =
    LazyLock::new(|| std::env::var("FUZZ_READER").is_ok_and(|reader| reader == "table"));

fn read(model: &[u8], table: Option<&[u8]>, caps: Caps) -> model::Result<Loaded> {
    let file = |bytes: &[u8]| File {
        name: String::new(),
        bytes: bytes.to_vec(),
    };
    let settings = Settings {
        name: None,
        skip_unsupported: Some(true),
        max_instances: Some(3),
    };
    let upload = Upload {
        model: file(model),
        attributes: table.map(file),
        imports: Vec::new(),
        settings,
    };
    formats::read(
        upload,
        caps,
        &|path| (path == "Face.uvl").then(|| EXAMPLE.to_vec()),
        &Stop::default(),
    )
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(loaded) = (if *IS_TABLE {
        read(EXAMPLE, Some(bytes), CAPS)
    } else {
        read(bytes, None, CAPS)
    }) else {
        return;
    };
    for export in [formats::to_json, formats::to_uvl] {
        let text = export(&loaded.model);
        let again = read(text.as_bytes(), None, Caps::DEFAULT)
            .unwrap_or_else(|error| panic!("{error} in\n{text}"));
        let (before, after) = (&loaded.model, &again.model);
        assert!(
            before.names.iter().eq(&after.names)
                && before.constraints.len() == after.constraints.len(),
            "{text}"
        );
        assert!(
            (0..before.names.len() as u32)
                .all(|at| before.attributes.of(at) == after.attributes.of(at)),
            "{text}"
        );
    }
});
