//! Requests, baskets and saved answers in files.

use std::path::{Path, PathBuf};

use clap::Args;

use super::model_files::read_input;
use crate::formats::decode;
use crate::formats::json::Document;
use crate::model::{Caps, Code, Error, Place, Result};

type Parse<T> = fn(&[u8], &Caps) -> Result<T>;

#[derive(Args, Default, PartialEq)]
pub struct RequestFile {
    /// The body of the HTTP route as JSON, in place of the flags below
    #[arg(long, value_name = "FILE")]
    request: Option<PathBuf>,
}

impl RequestFile {
    /// `None` if no file is given.
    pub fn read<T>(&self, caps: &Caps, parse: Parse<T>) -> Option<Result<T>> {
        let path = self.request.as_ref()?;
        let request = read_text(path, caps).and_then(|text| parse(text.as_bytes(), caps));
        Some(request.map_err(|error| error.at(file_place(path))))
    }

    /// An error with a pointer is about the request. That leads into the request's file, and means nothing for flags.
    pub fn blame(&self, mut error: Error) -> Error {
        if error.place.pointer.is_some() {
            error.place = match &self.request {
                Some(path) => error.place.within(file_place(path)),
                None => Place::default(),
            };
        }
        error
    }
}

/// Reads a basket, or these fields of an answer that `solve --json` saved.
pub fn read_product<T>(path: &Path, fields: &[&str], caps: &Caps, parse: Parse<T>) -> Result<T> {
    let product = read_text(path, caps).and_then(|text| {
        let text = fields_of_answer(&text, fields, caps)?.unwrap_or(text);
        parse(text.as_bytes(), caps)
    });
    product.map_err(|error| error.at(file_place(path)))
}

/// `None` if the text is no answer.
fn fields_of_answer(text: &str, fields: &[&str], caps: &Caps) -> Result<Option<String>> {
    // Each level of `instances` takes three of JSON, and those of an alternative start two further down.
    let deepest = 3 * caps.depth + 10;
    let codes = (Code::MalformedRequest, Code::InvalidRequest);
    let document = Document::parse(text, deepest, codes)?;
    let root = document.root();
    if ["status", "totals"]
        .iter()
        .all(|own| root.field(own).is_none())
    {
        return Ok(None);
    }
    if root.field("selected").is_none() {
        return Err(Error::invalid_request("this answer has no configuration"));
    }
    let entry = |name: &&str| Some(format!("\"{name}\":{}", root.field(name)?.raw()));
    let entries: Vec<String> = fields.iter().filter_map(entry).collect();
    Ok(Some(format!("{{{}}}", entries.join(","))))
}

fn read_text(path: &Path, caps: &Caps) -> Result<String> {
    let mut room = caps.model_bytes;
    let (text, _) = decode(read_input(path, caps)?, &mut room)?;
    Ok(text)
}

fn file_place(path: &Path) -> Place {
    Place::in_file(&path.to_string_lossy())
}
