//! What is told about stored models: summaries, and the pages of models and of items.

use indexmap::IndexMap;
use serde::Serialize;
use serde_json::value::RawValue;
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Number, Warning, selection, totals, unwritable, warnings};
use crate::mmkp::Mmkp;
use crate::model::{self, Result};
use crate::solve::Prepared;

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
    /// `json`, `uvl`, `featureide`, `sxfm`, `dimacs` or `mmkp`.
    format: &'a str,
    #[schema(format = DateTime)]
    created_at: &'a str,
    features: usize,
    constraints: usize,
    /// The numeric attributes, in alphabetical order.
    attributes: &'a [String],
    #[schema(value_type = HashMap<String, String>)]
    units: &'a IndexMap<String, String>,
    mmkps: Vec<MmkpSummary>,
    /// Some constraints were too entangled to compile. Solves then take longer, and `propagate` is not `complete`.
    partly_compiled: bool,
    warnings: Vec<Warning<'a>>,
}

/// One stored MMKP.
#[derive(Serialize, ToSchema)]
struct MmkpSummary {
    filter: &'static str,
    sets: usize,
    items: usize,
}

impl<'a> Summary<'a> {
    pub fn new(
        id: Uuid,
        created_at: &'a str,
        format: &'a str,
        prepared: &'a Prepared,
        noted: &'a [model::Warning],
    ) -> Summary<'a> {
        let (model, mmkps) = (&prepared.model, prepared.derived.mmkps.iter());
        Summary {
            id,
            name: model.name.as_deref(),
            format,
            created_at,
            features: model.features.len(),
            constraints: model.constraints.len(),
            attributes: &model.attributes.names,
            units: &model.units,
            mmkps: mmkps
                .map(|mmkp| MmkpSummary {
                    filter: mmkp.filter.name(),
                    sets: mmkp.set_count(),
                    items: mmkp.item_count(),
                })
                .collect(),
            partly_compiled: prepared.compiled().remainder.is_some(),
            warnings: warnings(noted),
        }
    }
}

/// Models, the newest first.
#[derive(Serialize, ToSchema)]
pub struct ModelPage<'a> {
    #[schema(value_type = Vec<Summary>)]
    models: Vec<&'a RawValue>,
    /// The `after` of the next page, if there is one.
    #[schema(required)]
    next: Option<String>,
}

impl<'a> ModelPage<'a> {
    /// A row past `limit` shows that there is a next page.
    pub fn new(rows: &'a [(i64, String)], limit: usize) -> Result<ModelPage<'a>> {
        let models = rows
            .iter()
            .take(limit)
            .map(|(_, summary)| serde_json::from_str(summary).map_err(unwritable));
        Ok(ModelPage {
            models: models.collect::<Result<_>>()?,
            next: (rows.len() > limit).then(|| rows[limit - 1].0.to_string()),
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
    #[schema(value_type = HashMap<String, u32>)]
    counts: IndexMap<&'a str, u32>,
    #[schema(value_type = HashMap<String, f64>)]
    totals: IndexMap<&'a str, Number>,
}

impl<'a> ItemPage<'a> {
    pub fn new(prepared: &'a Prepared, mmkp: &Mmkp, first: usize, limit: usize) -> ItemPage<'a> {
        let (model, mut items, mut name_count) = (&prepared.model, Vec::new(), 0);
        for item in (first..mmkp.item_count()).take(limit) {
            if name_count > MOST_NAMES_IN_A_PAGE {
                break;
            }
            let (selected, counts) = selection(
                model,
                &prepared
                    .slots
                    .configuration(model, mmkp.marks.get(item))
                    .counts(),
            );
            name_count += selected.len();
            items.push(Item {
                set: mmkp.set_of(item),
                selected,
                counts,
                totals: totals(model, mmkp.totals(item)),
            });
        }
        let next = first + items.len();
        ItemPage {
            items,
            next: (next < mmkp.item_count()).then(|| next.to_string()),
        }
    }
}
