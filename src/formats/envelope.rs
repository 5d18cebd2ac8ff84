//! The top level of a JSON upload: a model or another file's text, with its settings.

use super::json::{Document, Fields, Kind, Value};
use super::{File, Reader, json_model};
use crate::model::{Caps, Code, Error, Place, Result, shown};

const FIELDS: [&str; 11] = [
    "root",
    "constraints",
    "source",
    "imports",
    "name",
    "units",
    "attributes",
    "flatten",
    "skip_unsupported",
    "max_instances",
    "$schema",
];

/// The `flatten` field. Its names are resolved later, so each comes with its pointer.
#[derive(Clone, Debug, Default)]
pub struct FlattenOptions {
    pub k: Option<usize>,
    pub filters: Vec<(String, Place)>,
    pub value: Option<(String, Place)>,
    pub resources: Option<Vec<(String, Place)>>,
    pub seed: Option<u64>,
}

/// Each level of features takes four of JSON, and an attribute's value may be as deep as the tree.
pub fn parse<'a>(text: &'a str, caps: &Caps) -> Result<Document<'a>> {
    Document::parse(
        text,
        5 * caps.depth + 8,
        (Code::InvalidModel, Code::InvalidModel),
    )
}

impl Reader<'_> {
    pub(super) fn read_json(&mut self, text: &str, may_be_envelope: bool) -> Result<&'static str> {
        let document = parse(text, &self.draft.caps)?;
        let fields = document.root().fields(&FIELDS)?;
        let settings = &mut self.settings;
        settings.name = settings
            .name
            .take()
            .or(fields.optional("name", |name| Ok(name.string()?.into_owned()))?);
        settings.skip_unsupported = settings
            .skip_unsupported
            .or(fields.optional("skip_unsupported", Value::boolean)?);
        let max_instances =
            fields.optional("max_instances", |most| most.whole(1).and(most.count()))?;
        settings.max_instances = settings.max_instances.or(max_instances);
        self.apply_settings();

        let stray = |name: &str, partner: &str| match fields.get(name) {
            Some(value) => Err(value.error(format!("\"{name}\" goes only with \"{partner}\""))),
            None => Ok(()),
        };
        let format = match (fields.get("root"), fields.get("source")) {
            (Some(root), None) => {
                stray("imports", "source")?;
                json_model::read(root, fields.get("constraints"), &mut self.draft)
                    .map(|()| "json")?
            }
            (None, Some(source)) if may_be_envelope => {
                stray("constraints", "root")?;
                for (name, text) in fields.entries("imports")? {
                    self.imports.add(File {
                        name: name.into_owned(),
                        bytes: text.string()?.into_owned().into_bytes(),
                    });
                }
                let in_source = |error: Error| {
                    if error.place.file.is_some() {
                        error
                    } else {
                        error.at(Place::pointer("/source"))
                    }
                };
                self.read(&source.string()?, false).map_err(in_source)?
            }
            (None, Some(source)) => {
                return Err(source.error("an envelope cannot hold another envelope"));
            }
            _ => {
                return Err(document
                    .root()
                    .error("give either \"root\", the tree of features, or \"source\", a model file's text"));
            }
        };
        for (attribute, unit) in fields.entries("units")? {
            self.draft
                .units
                .insert(attribute.into_owned(), unit.string()?.into_owned());
        }
        fields.optional("attributes", |overlay| {
            json_model::overlay(overlay, &mut self.draft)
        })?;
        if let Some(flatten) = fields.get("flatten") {
            let as_request = |error: Error| {
                if error.code == Code::InvalidModel {
                    error.with_code(Code::InvalidRequest)
                } else {
                    error
                }
            };
            let fields = flatten.fields(&["k", "filter", "value", "resources", "seed"]);
            self.flatten = fields
                .and_then(|fields| flatten_options(&fields, &self.draft.caps))
                .map_err(as_request)?;
        }
        Ok(format)
    }
}

fn flatten_options(fields: &Fields, caps: &Caps) -> Result<FlattenOptions> {
    let named = |value: Value, pointer: String| {
        Ok((value.string()?.into_owned(), Place::pointer(&pointer)))
    };
    let names = |field: &str, list: Value| -> Result<Vec<(String, Place)>> {
        list.items()?
            .enumerate()
            .map(|(index, name)| named(name, format!("/flatten/{field}/{index}")))
            .collect()
    };
    let k = fields.optional("k", |k| match k.whole(1)? {
        kept if kept > caps.k as u64 => k.blame(Err(Error::limit_exceeded(format!(
            "k is {}, and may be at most {}",
            shown(k.raw()),
            caps.k
        )))),
        kept => Ok(kept as usize),
    })?;
    let filters = fields.optional("filter", |filter| match filter.kind() {
        Kind::Array if filter.inner().next().is_none() => {
            Err(filter.error("the list of filters is empty"))
        }
        Kind::Array => names("filter", filter),
        _ => Ok(vec![named(filter, "/flatten/filter".to_owned())?]),
    })?;
    Ok(FlattenOptions {
        k,
        filters: filters.unwrap_or_default(),
        value: fields.optional("value", |value| named(value, "/flatten/value".to_owned()))?,
        resources: fields.optional("resources", |list| names("resources", list))?,
        seed: fields.optional("seed", |seed| seed.whole(0))?,
    })
}
