//! A model and an envelope as two schemas, each with its share of [`UploadFields`].

use utoipa::openapi::schema::{OneOf, Schema};
use utoipa::openapi::{Ref, RefOr};
use utoipa::{PartialSchema, ToSchema};

use super::types::UploadFields;

type NamedSchemas = Vec<(String, RefOr<Schema>)>;

/// Stands in the spec for either of the two.
pub enum JsonUpload {}

impl PartialSchema for JsonUpload {
    fn schema() -> RefOr<Schema> {
        OneOf::builder()
            .item(Ref::from_schema_name(JsonModel::name()))
            .item(Ref::from_schema_name(Envelope::name()))
            .description(Some(
                "A model in our JSON, or another file's text in an envelope.",
            ))
            .into()
    }
}

impl ToSchema for JsonUpload {
    fn schemas(schemas: &mut NamedSchemas) {
        schemas.push((JsonModel::name().into(), JsonModel::schema()));
        schemas.push((Envelope::name().into(), Envelope::schema()));
        UploadFields::schemas(schemas);
    }
}

pub enum JsonModel {}

impl PartialSchema for JsonModel {
    fn schema() -> RefOr<Schema> {
        fields_without(["source", "imports"], "A model in our JSON.")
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
            ["root", "constraints"],
            "A model file of any format, with settings.",
        )
    }
}

impl ToSchema for Envelope {}

fn fields_without(others: [&str; 2], description: &str) -> RefOr<Schema> {
    let is_own = |field: &str| field != "$schema" && !others.contains(&field);
    let mut schema = UploadFields::schema();
    if let RefOr::T(Schema::Object(object)) = &mut schema {
        object.description = Some(description.to_owned());
        object.properties.retain(|field, _| is_own(field));
        object.required.retain(|field| is_own(field));
    }
    schema
}
