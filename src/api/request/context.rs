//! What a request carries beside its fields, and how its errors get their places.

use crate::formats::json::{Document, Value};
use crate::graph::Meter;
use crate::model::{Caps, Code, Error, Place, Result, Stop};

#[derive(Clone, Debug, Default)]
pub struct Context {
    /// The text that the request was read from, for as long as no field has changed.
    json: Option<Box<str>>,
    pub stop: Stop,
}

impl Context {
    /// Parses a request, and hands its root to `read`.
    pub fn parse<T>(
        json: &[u8],
        caps: &Caps,
        read: impl FnOnce(Value) -> Result<T>,
    ) -> Result<(T, Context)> {
        let most = Caps::LARGEST.model_bytes;
        if json.len() > most {
            let detail = format!("the request is larger than {most} bytes");
            return Err(Error::new(Code::TooLarge, detail));
        }
        let text = std::str::from_utf8(json).map_err(|error| {
            let detail = format!("the body is not UTF-8: {error}");
            Error::new(Code::MalformedRequest, detail)
        })?;
        let text = text.trim_start_matches('\u{feff}');
        let fields = read(document(text, caps)?.root())?;
        let context = Context {
            json: Some(text.into()),
            stop: Stop::default(),
        };
        Ok((fields, context))
    }

    /// Once a field has changed, a pointer may no longer lead to the same value in the text.
    pub fn forget_text(&mut self) {
        self.json = None;
    }

    pub fn meter(&self) -> Meter {
        Meter::new(self.stop.clone())
    }

    /// Adds the line and column that the error's pointer leads to. It parses the text again, which only errors pay for.
    pub fn locate(&self, error: Error) -> Error {
        let (Some(text), Some(pointer)) = (&self.json, &error.place.pointer) else {
            return error;
        };
        let Ok(document) = document(text, &Caps::LARGEST) else {
            return error;
        };
        let place = document.root().at(pointer).place();
        error.at(place)
    }
}

fn document<'a>(text: &'a str, caps: &Caps) -> Result<Document<'a>> {
    // Each level of `instances` takes three of JSON.
    let deepest = 3 * caps.depth + 8;
    Document::parse(
        text,
        deepest,
        (Code::MalformedRequest, Code::InvalidRequest),
    )
}

/// Puts the keys of `path` before the error's pointer. So each reader says only where a fault is in its own value.
pub fn under(path: &[&str], mut error: Error) -> Error {
    let mut pointer = String::new();
    for key in path {
        pointer.push('/');
        pointer.push_str(&key.replace('~', "~0").replace('/', "~1"));
    }
    pointer.push_str(error.place.pointer.as_deref().unwrap_or(""));
    error.place = Place::pointer(&pointer);
    error
}

/// An `invalid_request` error about the value at `path`.
pub fn invalid(path: &[&str], detail: impl Into<String>) -> Error {
    under(path, Error::invalid_request(detail))
}

/// Refuses a field of the request that is larger than its cap.
pub fn check_cap(field: &str, number: u64, most: u64) -> Result<()> {
    if number > most {
        return Err(invalid(&[field], format!("{field} may be at most {most}")));
    }
    Ok(())
}

/// Refuses a list of the request that is longer than its cap.
pub fn check_length(field: &str, length: usize, most: usize) -> Result<()> {
    if length > most {
        let detail = format!("\"{field}\" has {length} entries, and may have {most}");
        return Err(invalid(&[field], detail));
    }
    Ok(())
}
