//! What is told about stored models: summaries, and the pages of models and of items.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};
use utoipa::ToSchema;
use uuid::Uuid;

use super::unwritable;
use crate::api::CompiledModel;
use crate::api::answer::{ByName, Selected};
use crate::mmkp::{ItemId, Mmkp};
use crate::model::{Catalogue, Decimal, Id, Result, Warning};
use crate::store::Listed;

/// A page of items ends early once it has this many names.
const MOST_NAMES_IN_A_PAGE: usize = 500_000;

/// A stored model, as it was at upload.
#[derive(Serialize, ToSchema)]
pub struct Summary<'a> {
    #[schema(value_type = String, format = "uuid")]
    id: Uuid,
    /// Names may repeat.
    #[schema(required)]
    name: Option<&'a str>,
    /// What was uploaded. With a base, it is the base's.
    format: &'a str,
    /// The model that new numbers were laid over, if any. It may since have been deleted.
    #[schema(value_type = Option<String>, format = "uuid")]
    base: Option<Uuid>,
    #[schema(format = DateTime)]
    created_at: &'a str,
    /// Callers with no key may read and query it.
    public: bool,
    features: usize,
    /// Rules with a message are among them.
    constraints: usize,
    /// Absent if the first release stored the model.
    #[schema(required = false)]
    catalogue: CatalogueSummary,
    /// The numeric attributes, in alphabetical order.
    attributes: &'a [String],
    #[schema(value_type = HashMap<String, String>)]
    units: &'a IndexMap<String, String>,
    mmkps: Vec<MmkpSummary>,
    /// Some constraints were too entangled to compile. Solves then take longer, and `propagate` is not `complete`.
    partly_compiled: bool,
    warnings: &'a [Warning],
}

/// How many of each a model has. For a plain feature model, all are 0.
#[derive(Serialize, ToSchema)]
struct CatalogueSummary {
    tables: usize,
    ranges: usize,
    adjustments: usize,
    unavailable: usize,
}

impl CatalogueSummary {
    fn new(catalogue: &Catalogue) -> CatalogueSummary {
        let adjustments = catalogue.adjustments.iter();
        CatalogueSummary {
            tables: catalogue.tables.len(),
            ranges: catalogue.ranges.len(),
            adjustments: adjustments.filter(|one| one.owner.is_none()).count(),
            unavailable: catalogue.unavailable.len(),
        }
    }
}

/// The `format` of a stored summary, which is the only place that keeps it.
pub fn format_in(summary: &str) -> Option<&str> {
    #[derive(Deserialize)]
    struct Stored<'a> {
        format: &'a str,
    }
    let stored: Stored = serde_json::from_str(summary).ok()?;
    Some(stored.format)
}

/// The stored summary with `public` as the database has it, since those of earlier releases lack the field.
pub fn summary_of(listed: &Listed) -> Result<Box<RawValue>> {
    let mut fields: IndexMap<&str, &RawValue> =
        serde_json::from_str(&listed.summary).map_err(unwritable)?;
    let public = match listed.is_public {
        true => RawValue::TRUE,
        false => RawValue::FALSE,
    };
    fields.insert("public", public);
    to_raw_value(&fields).map_err(unwritable)
}

/// One stored MMKP.
#[derive(Serialize, ToSchema)]
struct MmkpSummary {
    #[schema(value_type = crate::api::Filter)]
    filter: &'static str,
    sets: usize,
    items: usize,
}

impl<'a> Summary<'a> {
    pub fn new(
        id: Uuid,
        created_at: &'a str,
        base: Option<Uuid>,
        public: bool,
        compiled: &'a CompiledModel,
        warnings: &'a [Warning],
    ) -> Summary<'a> {
        let prepared = &*compiled.prepared;
        let model = &prepared.model;
        let mmkps = prepared.derived.mmkps.iter();
        Summary {
            id,
            name: model.name.as_deref(),
            format: compiled.format,
            base,
            created_at,
            public,
            features: model.features.len(),
            constraints: model.constraints.len(),
            catalogue: CatalogueSummary::new(&model.catalogue),
            attributes: &model.attributes.names.raw,
            units: &model.units,
            mmkps: mmkps
                .map(|mmkp| MmkpSummary {
                    filter: mmkp.filter.name(),
                    sets: mmkp.set_count(),
                    items: mmkp.item_count(),
                })
                .collect(),
            partly_compiled: prepared.compiled().remainder.is_some(),
            warnings,
        }
    }
}

/// Models, the newest first.
#[derive(Serialize, ToSchema)]
pub struct ModelPage {
    #[schema(value_type = Vec<Summary>)]
    models: Vec<Box<RawValue>>,
    /// The `after` of the next page, if there is one.
    #[schema(required)]
    next: Option<String>,
}

impl ModelPage {
    /// A row past `limit` shows that there is a next page.
    pub fn new(rows: &[Listed], limit: usize) -> Result<ModelPage> {
        let summaries = rows.iter().take(limit).map(summary_of);
        Ok(ModelPage {
            models: summaries.collect::<Result<_>>()?,
            next: (rows.len() > limit).then(|| rows[limit - 1].place.to_string()),
        })
    }
}

/// Items of an MMKP, in order of set.
#[derive(Serialize, ToSchema)]
pub struct ItemPage<'a> {
    items: Vec<Item<'a>>,
    /// The `after` of the next page, if there is one.
    #[schema(required)]
    next: Option<String>,
}

/// One way to configure an independent part of the model.
#[derive(Serialize, ToSchema)]
struct Item<'a> {
    set: usize,
    selected: Vec<&'a str>,
    /// The value of each of those that has a range.
    #[schema(value_type = HashMap<String, f64>)]
    values: ByName<'a, Decimal>,
    #[schema(value_type = HashMap<String, u32>)]
    counts: ByName<'a, u32>,
    #[schema(value_type = HashMap<String, f64>)]
    totals: ByName<'a, Decimal>,
}

impl<'a> ItemPage<'a> {
    pub fn new(
        compiled: &'a CompiledModel,
        mmkp: &Mmkp,
        first: usize,
        limit: usize,
    ) -> ItemPage<'a> {
        let prepared = &*compiled.prepared;
        let model = &prepared.model;
        let mut items = Vec::new();
        let mut name_count = 0;
        for item in (first..mmkp.item_count()).take(limit).map(ItemId::from) {
            if name_count > MOST_NAMES_IN_A_PAGE {
                break;
            }
            let configuration = prepared.slots.configuration(model, mmkp.marks.get(item));
            let selected = Selected::new(model, &configuration);
            name_count += selected.names.len();
            items.push(Item {
                set: mmkp.set_of(item).index(),
                selected: selected.names,
                values: selected.values,
                counts: selected.counts,
                totals: ByName::totals(model, mmkp.totals(item)),
            });
        }
        let next = first + items.len();
        ItemPage {
            items,
            next: (next < mmkp.item_count()).then(|| next.to_string()),
        }
    }
}
