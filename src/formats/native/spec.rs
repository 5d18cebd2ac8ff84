//! A model, an envelope and new numbers as three schemas, each with its share of [`UploadFields`].

use utoipa::openapi::schema::{OneOf, Schema};
use utoipa::openapi::{Ref, RefOr};
use utoipa::{PartialSchema, ToSchema};

use super::types::{RULE_FIELDS, UploadFields};

type NamedSchemas = Vec<(String, RefOr<Schema>)>;

/// Stands in the spec for any of the three.
pub enum JsonUpload {}

impl PartialSchema for JsonUpload {
    fn schema() -> RefOr<Schema> {
        OneOf::builder()
            .item(Ref::from_schema_name(JsonModel::name()))
            .item(Ref::from_schema_name(Envelope::name()))
            .item(Ref::from_schema_name(NewNumbers::name()))
            .description(Some(
                "A model in our JSON, another file's text in an envelope, or new numbers for a stored model.",
            ))
            .into()
    }
}

impl ToSchema for JsonUpload {
    fn schemas(schemas: &mut NamedSchemas) {
        schemas.push((JsonModel::name().into(), JsonModel::schema()));
        schemas.push((Envelope::name().into(), Envelope::schema()));
        schemas.push((NewNumbers::name().into(), NewNumbers::schema()));
        UploadFields::schemas(schemas);
    }
}

pub enum JsonModel {}

impl PartialSchema for JsonModel {
    fn schema() -> RefOr<Schema> {
        fields_without(&["source", "imports", "base"], "A model in our JSON.")
    }
}

impl ToSchema for JsonModel {
    fn schemas(schemas: &mut NamedSchemas) {
        UploadFields::schemas(schemas);
    }
}

enum Envelope {}

impl PartialSchema for Envelope {
    fn schema() -> RefOr<Schema> {
        fields_without(
            &["root", "constraints", "base"],
            "A model file of any format, with settings.",
        )
    }
}

impl ToSchema for Envelope {}

enum NewNumbers {}

impl PartialSchema for NewNumbers {
    fn schema() -> RefOr<Schema> {
        fields_without(
            &RULE_FIELDS,
            "Laid over a stored model. Its `name`, `units`, `flatten` and `unavailable` hold unless they are given, and \
             an adjustment replaces the one of its name.",
        )
    }
}

impl ToSchema for NewNumbers {}

fn fields_without(others: &[&str], description: &str) -> RefOr<Schema> {
    let is_own = |field: &str| field != "$schema" && !others.contains(&field);
    let mut schema = UploadFields::schema();
    if let RefOr::T(Schema::Object(object)) = &mut schema {
        object.description = Some(description.to_owned());
        object.properties.retain(|field, _| is_own(field));
        object.required.retain(|field| is_own(field));
    }
    schema
}
