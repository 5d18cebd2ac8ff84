//! The first look at an upload, which tells whether it names a base. JSON is scanned here, and only here.

use crate::formats::json::{self, Document, Outline};
use crate::formats::mistaken;
use crate::formats::text::{begins_as_object, decode};
use crate::formats::upload::Upload;
use crate::model::{Caps, Place, Result};

/// An upload that can wait, on no thread, until its base has been fetched.
pub struct Opened {
    /// If the model's file is in `json`, it has no bytes here.
    pub(super) upload: Upload,
    pub(super) json: Option<JsonFile>,
    pub(super) caps: Caps,
    /// The bytes that further files may still take.
    pub(super) room: usize,
    base_name: Option<BaseName>,
}

/// The id that an upload gives as its `base`, and where.
#[derive(Clone)]
pub struct BaseName {
    pub id: String,
    pub place: Place,
}

pub(super) struct JsonFile {
    pub text: String,
    pub outline: Outline,
    /// A warning about its encoding.
    pub doubt: Option<String>,
}

impl Opened {
    pub fn new(mut upload: Upload, caps: Caps) -> Result<Opened> {
        let mut room = caps.model_bytes;
        let mut base_name = upload.settings.base.clone().map(|id| BaseName {
            id,
            place: Place::default(),
        });
        let mut json = None;
        if begins_as_object(&upload.model.bytes, room) {
            let (mut text, doubt) = decode(std::mem::take(&mut upload.model.bytes), &mut room)?;
            text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
            let document = json::parse_upload(&text, &caps)
                .map_err(|error| mistaken::explain(error, &text, &caps))?;
            base_name = base_name.or_else(|| base_in(&document));
            json = Some(JsonFile {
                outline: document.into_outline(),
                text,
                doubt,
            });
        }
        Ok(Opened {
            upload,
            json,
            caps,
            room,
            base_name,
        })
    }

    pub fn base_name(&self) -> Option<&BaseName> {
        self.base_name.as_ref()
    }

    pub fn caps(&self) -> Caps {
        self.caps
    }
}

/// A `base` that is no string is refused later, as any field of the wrong kind is.
fn base_in(document: &Document) -> Option<BaseName> {
    let value = document.root().field("base")?;
    Some(BaseName {
        id: value.string().ok()?.into_owned(),
        place: value.place(),
    })
}
