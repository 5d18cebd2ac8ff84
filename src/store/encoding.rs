//! The stored bytes of a model and of what is derived from it.
//!
//! Each part is its version and a CRC-32, both little-endian `u32`, then postcard. Postcard does not name fields, so any
//! change to a type that is stored needs a new version. An old model version must keep its reader; old derived data is
//! simply made again.

use std::borrow::Cow;

use indexmap::IndexMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::mmkp::Flattening;
use crate::model::{Attributes, Bounds, Code, Constraint, Display, Error, Group, Model, Result};
use crate::solve::Derived;

const MODEL_VERSION: u32 = 1;
const DERIVED_VERSION: u32 = 1;
const HEADER: usize = 8;

#[derive(Default)]
pub struct Parts {
    pub model: Vec<u8>,
    pub derived: Vec<u8>,
}

type Own<'a> = (Option<Bounds>, Cow<'a, Option<Box<Display>>>);

/// `Names` is any sequence of strings. A set is read as a list first, so that its table is sized once.
#[derive(Serialize, Deserialize)]
struct ModelV1<'a, Names> {
    name: Cow<'a, Option<String>>,
    names: Names,
    features: Vec<Own<'a>>,
    groups: Cow<'a, [Group]>,
    constraints: Cow<'a, [Constraint]>,
    attributes: Cow<'a, Attributes>,
    units: Cow<'a, IndexMap<String, String>>,
    flattening: Cow<'a, Flattening>,
}

fn seal(version: u32, value: &impl Serialize) -> Result<Vec<u8>> {
    let header = [version.to_le_bytes(), [0; 4]].concat();
    let mut bytes = postcard::to_extend(value, header).map_err(|error| {
        Error::new(
            Code::Internal,
            format!("the model could not be encoded: {error}"),
        )
    })?;
    let checksum = crc32fast::hash(&bytes[HEADER..]);
    bytes[4..HEADER].copy_from_slice(&checksum.to_le_bytes());
    Ok(bytes)
}

/// The error says what is wrong with the part.
fn open<T: DeserializeOwned>(version: u32, bytes: &[u8]) -> std::result::Result<T, String> {
    let (header, body) = bytes.split_at_checked(HEADER).ok_or("is missing")?;
    if header[..4] != version.to_le_bytes() {
        return Err("is in the format of another release".to_owned());
    } else if header[4..] != crc32fast::hash(body).to_le_bytes() {
        return Err("is damaged".to_owned());
    }
    postcard::from_bytes(body).map_err(|error| format!("cannot be decoded: {error}"))
}

pub fn encode_model(model: &Model, flattening: &Flattening) -> Result<Vec<u8>> {
    let stored = ModelV1 {
        name: Cow::Borrowed(&model.name),
        names: &model.names,
        features: model
            .features
            .iter()
            .map(|feature| (feature.cardinality, Cow::Borrowed(&feature.display)))
            .collect(),
        groups: Cow::Borrowed(&model.groups),
        constraints: Cow::Borrowed(&model.constraints),
        attributes: Cow::Borrowed(&model.attributes),
        units: Cow::Borrowed(&model.units),
        flattening: Cow::Borrowed(flattening),
    };
    seal(MODEL_VERSION, &stored)
}

pub fn decode_model(bytes: &[u8]) -> Result<(Model, Flattening)> {
    let stored: ModelV1<Vec<Box<str>>> = open(MODEL_VERSION, bytes)
        .map_err(|fault| Error::new(Code::Internal, format!("the stored model {fault}")))?;
    let own = stored
        .features
        .into_iter()
        .map(|(cardinality, display)| (cardinality, display.into_owned()))
        .collect();
    let model = Model {
        name: stored.name.into_owned(),
        constraints: stored.constraints.into_owned(),
        attributes: stored.attributes.into_owned(),
        units: stored.units.into_owned(),
        ..Model::assemble(
            stored.names.into_iter().collect(),
            own,
            stored.groups.into_owned(),
        )
    };
    Ok((model, stored.flattening.into_owned()))
}

/// `model` is the encoded model. Its header goes along, so that the data is never taken for another model's.
pub fn encode_derived(model: &[u8], derived: &Derived) -> Result<Vec<u8>> {
    seal(DERIVED_VERSION, &(model.first_chunk::<HEADER>(), derived))
}

/// The error says why the data must be made again.
pub fn decode_derived(parts: &Parts) -> std::result::Result<Derived, String> {
    let (owner, derived): (Option<[u8; HEADER]>, Derived) = open(DERIVED_VERSION, &parts.derived)?;
    if owner.as_ref() == parts.model.first_chunk() {
        Ok(derived)
    } else {
        Err("belongs to another model".to_owned())
    }
}
