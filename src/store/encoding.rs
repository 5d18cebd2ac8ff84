//! The stored bytes of a model and of what is derived from it.
//!
//! Each part is its version and a CRC-32, both little-endian `u32`, then postcard. Postcard does not name fields, so any
//! change to a type that is stored needs a new version, apart from a variant at the end of an enum. An old model version
//! must keep its reader; old derived data is simply made again.

use std::borrow::Cow;

use indexmap::IndexMap;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::error::{Defect, Result, StoreError};
use crate::mmkp::Flattening;
use crate::model::{
    Attributes, Bounds, Catalogue, Constraint, ConstraintId, Display, Feature, Group, Model,
    UnlinkedFeature,
};
use crate::solve::Derived;

const MODEL_VERSION: u32 = 2;
const DERIVED_VERSION: u32 = 4;
const HEADER: usize = 8;

#[derive(Default)]
pub struct Parts {
    pub model: Vec<u8>,
    pub derived: Vec<u8>,
}

/// An [`UnlinkedFeature`] that can be written without a copy of its texts.
#[derive(Serialize, Deserialize)]
struct FeatureV1<'a> {
    cardinality: Option<Bounds>,
    display: Cow<'a, Option<Box<Display>>>,
}

/// `Names` is any sequence of strings. A set is read as a list first, so that its table is sized once.
#[derive(Serialize, Deserialize)]
struct ModelV1<'a, Names> {
    name: Cow<'a, Option<String>>,
    names: Names,
    features: Vec<FeatureV1<'a>>,
    groups: Cow<'a, [Group]>,
    constraints: Cow<'a, [Constraint]>,
    attributes: Cow<'a, Attributes>,
    units: Cow<'a, IndexMap<String, String>>,
    flattening: Cow<'a, Flattening>,
}

/// What follows a [`ModelV1`] in version 2.
#[derive(Default, Serialize, Deserialize)]
struct AdditionsV2<'a> {
    messages: Vec<(ConstraintId, Cow<'a, str>)>,
    catalogue: Cow<'a, Catalogue>,
}

impl FeatureV1<'_> {
    fn of(feature: &Feature) -> FeatureV1<'_> {
        FeatureV1 {
            cardinality: feature.cardinality,
            display: Cow::Borrowed(&feature.display),
        }
    }

    fn unlinked(self) -> UnlinkedFeature {
        UnlinkedFeature {
            cardinality: self.cardinality,
            display: self.display.into_owned(),
        }
    }
}

fn seal(version: u32, value: &impl Serialize) -> Result<Vec<u8>> {
    let header = [version.to_le_bytes(), [0; 4]].concat();
    let mut bytes = postcard::to_extend(value, header).map_err(StoreError::Unencodable)?;
    let checksum = crc32fast::hash(&bytes[HEADER..]);
    bytes[4..HEADER].copy_from_slice(&checksum.to_le_bytes());
    Ok(bytes)
}

fn open<T: DeserializeOwned>(version: u32, bytes: &[u8]) -> std::result::Result<T, Defect> {
    let (header, body) = bytes.split_at_checked(HEADER).ok_or(Defect::Missing)?;
    if header[..4] != version.to_le_bytes() {
        return Err(Defect::OtherVersion);
    }
    if header[4..] != crc32fast::hash(body).to_le_bytes() {
        return Err(Defect::Damaged);
    }
    postcard::from_bytes(body).map_err(|error| Defect::Undecodable(error.to_string()))
}

pub fn encode_model(model: &Model, flattening: &Flattening) -> Result<Vec<u8>> {
    let constraints = model.constraints.iter_enumerated();
    let messages = constraints
        .filter_map(|(id, constraint)| Some((id, constraint.message.as_deref()?.into())));
    let additions = AdditionsV2 {
        messages: messages.collect(),
        catalogue: Cow::Borrowed(&model.catalogue),
    };
    seal(MODEL_VERSION, &(first_part(model, flattening), additions))
}

fn first_part<'a>(model: &'a Model, flattening: &'a Flattening) -> ModelV1<'a, impl Serialize> {
    ModelV1 {
        name: Cow::Borrowed(&model.name),
        names: &model.names,
        features: model.features.iter().map(FeatureV1::of).collect(),
        groups: Cow::Borrowed(&model.groups.raw),
        constraints: Cow::Borrowed(&model.constraints.raw),
        attributes: Cow::Borrowed(&model.attributes),
        units: Cow::Borrowed(&model.units),
        flattening: Cow::Borrowed(flattening),
    }
}

pub fn decode_model(bytes: &[u8]) -> Result<(Model, Flattening)> {
    let opened = match open(MODEL_VERSION, bytes) {
        Err(Defect::OtherVersion) => open(1, bytes).map(|stored| (stored, AdditionsV2::default())),
        opened => opened,
    };
    let (stored, additions): (ModelV1<Vec<Box<str>>>, AdditionsV2) =
        opened.map_err(StoreError::Unreadable)?;
    let names = stored.names.into_iter().collect();
    let features = stored
        .features
        .into_iter()
        .map(FeatureV1::unlinked)
        .collect();
    let mut model = Model {
        catalogue: additions.catalogue.into_owned(),
        name: stored.name.into_owned(),
        constraints: stored.constraints.into_owned().into(),
        attributes: stored.attributes.into_owned(),
        units: stored.units.into_owned(),
        ..Model::assemble(names, features, stored.groups.into_owned())
    };
    for (id, message) in additions.messages {
        if let Some(constraint) = model.constraints.get_mut(id) {
            constraint.message = Some(message.into());
        }
    }
    Ok((model, stored.flattening.into_owned()))
}

/// `model` is the encoded model. Its header goes along, so that the data is never taken for another model's.
pub fn encode_derived(model: &[u8], derived: &Derived) -> Result<Vec<u8>> {
    seal(DERIVED_VERSION, &(model.first_chunk::<HEADER>(), derived))
}

/// The error says why the data must be made again.
pub fn decode_derived(parts: &Parts) -> std::result::Result<Derived, Defect> {
    let (owner, derived): (Option<[u8; HEADER]>, Derived) = open(DERIVED_VERSION, &parts.derived)?;
    if owner.as_ref() == parts.model.first_chunk() {
        Ok(derived)
    } else {
        Err(Defect::OtherModel)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{Among, Database};

    /// The parts of each model that a release stored.
    async fn released_parts(file: &str) -> Vec<Parts> {
        let folder = tempfile::tempdir().unwrap();
        let copy = folder.path().join(file);
        std::fs::copy(format!("tests/fixtures/{file}"), &copy).unwrap();
        let url = format!("sqlite://{}", copy.display());
        let database = Database::open(&url).await.unwrap();
        let mut all = Vec::new();
        for listed in database.list(Among::All, i64::MAX, 100).await.unwrap() {
            let summary: serde_json::Value = serde_json::from_str(&listed.summary).unwrap();
            let id = summary["id"].as_str().unwrap().parse().unwrap();
            all.push(database.parts(id).await.unwrap().unwrap());
        }
        database.close().await;
        assert!(all.len() > 1);
        all
    }

    #[tokio::test]
    async fn what_the_first_release_stored_is_written_again_byte_for_byte() {
        for parts in released_parts("release-1.db").await {
            let (model, flattening) = decode_model(&parts.model).unwrap();
            assert_eq!(
                seal(1, &first_part(&model, &flattening)).unwrap(),
                parts.model
            );
            // Derived data of an older version is made again, and never read.
            if parts.derived.starts_with(&DERIVED_VERSION.to_le_bytes()) {
                let derived = decode_derived(&parts).unwrap();
                assert_eq!(
                    encode_derived(&parts.model, &derived).unwrap(),
                    parts.derived
                );
            }
        }
    }

    #[tokio::test]
    async fn the_catalogues_of_the_second_release_are_written_again_byte_for_byte() {
        for parts in released_parts("release-2.db").await {
            let (model, flattening) = decode_model(&parts.model).unwrap();
            assert_eq!(encode_model(&model, &flattening).unwrap(), parts.model);
        }
    }

    #[test]
    fn each_defect_is_told_apart() {
        let mut bytes = seal(1, &7u8).unwrap();
        assert_eq!(open(1, &bytes), Ok(7u8));
        assert_eq!(open::<u8>(2, &bytes), Err(Defect::OtherVersion));
        assert_eq!(open::<u8>(1, &bytes[..HEADER - 1]), Err(Defect::Missing));
        assert!(matches!(
            open::<bool>(1, &bytes),
            Err(Defect::Undecodable(_))
        ));
        bytes[HEADER] ^= 1;
        assert_eq!(open::<u8>(1, &bytes), Err(Defect::Damaged));
    }
}
