//! Fuzzes the readers. Whatever they accept must also export to text that reads back with the same features and numbers.
#![no_main]

use std::io::{Cursor, Write};
use std::sync::LazyLock;

use featurefit::{Caps, Source, internals};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

const EXAMPLE: &[u8] = include_bytes!("../examples/face-recognition.uvl");
const CATALOGUE: &[u8] = include_bytes!("../tests/fixtures/formats/catalogue.json");

static READER: LazyLock<String> =
    LazyLock::new(|| std::env::var("FUZZ_READER").unwrap_or_default());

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

/// The files in an input. Each follows a line of `=== ` and its name.
fn files(bytes: &[u8]) -> Vec<(String, Vec<u8>)> {
    let mut files: Vec<(String, Vec<u8>)> = Vec::new();
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        if let Some(name) = line.strip_prefix(b"=== ") {
            files.push((String::from_utf8_lossy(name).trim().to_owned(), Vec::new()));
        } else if let Some((_, content)) = files.last_mut() {
            content.extend(line);
        }
    }
    files
}

/// A change to a finished archive seldom gets past its checksums, so the parts are changed and then packed.
fn packed(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, content) in files(bytes) {
        archive.start_file(name, options).ok()?;
        archive.write_all(&content).ok()?;
    }
    Some(archive.finish().ok()?.into_inner())
}

fn by_key(table: &[u8]) -> Source {
    lenient(CATALOGUE)
        .attributes("", table)
        .key("sku")
        .skip_unknown_rows(true)
}

/// The ways in which the input is uploaded.
fn sources(bytes: &[u8]) -> Option<Vec<Source>> {
    Some(match READER.as_str() {
        "table" => vec![lenient(EXAMPLE).attributes("", bytes)],
        "keys" => vec![by_key(bytes)],
        "sheets" => {
            let mut files = files(bytes).into_iter();
            let first = lenient(&files.next()?.1);
            vec![files.fold(first, |source, (name, content)| source.table(name, content))]
        }
        "workbook" => {
            let workbook = packed(bytes)?;
            vec![lenient(&workbook), by_key(&workbook)]
        }
        _ => vec![lenient(bytes).import("Face.uvl", EXAMPLE)],
    })
}

fn check(source: Source) {
    let Ok(model) = source.caps(low_caps()).read() else {
        return;
    };
    for text in [model.to_json(), model.to_uvl()] {
        match lenient(text.as_bytes()).read() {
            Ok(again) => assert!(internals::are_alike(&model, &again), "{text}"),
            Err(error) => panic!("{error} in\n{text}"),
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    sources(bytes).into_iter().flatten().for_each(check);
});
