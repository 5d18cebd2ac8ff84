//! A finished model as a draft again, so that new numbers can be laid over it.

use super::Draft;
use super::catalogue::DraftCatalogue;
use crate::model::{Caps, Model, Op, Place, Result, Stop, UnlinkedFeature};

impl Draft {
    /// Features, groups and attributes keep their numbers.
    pub fn reopen(model: &Model, caps: Caps, stop: Stop) -> Result<Draft> {
        let mut draft = Draft::new(caps, stop);
        draft.name.clone_from(&model.name);
        draft.units.clone_from(&model.units);
        draft.names.clone_from(&model.names);
        draft.groups.clone_from(&model.groups);
        for feature in &model.features {
            draft.features.push(UnlinkedFeature {
                cardinality: feature.cardinality,
                display: feature.display.clone(),
            });
            draft
                .depths
                .push(feature.parent.map_or(0, |parent| draft.depths[parent] + 1));
        }

        let attributes = &model.attributes;
        for name in &attributes.names {
            draft.numeric_attribute(name)?;
        }
        draft.caseless = attributes
            .caseless
            .iter()
            .map(|&attribute| attributes.name(attribute).to_owned())
            .collect();
        for feature in model.feature_ids() {
            for &(attribute, units) in attributes.of(feature) {
                draft.keep_number(feature, attribute, attributes.decimal(attribute, units));
            }
        }

        draft.constraints.clone_from(&model.constraints);
        for (id, constraint) in model.constraints.iter_enumerated() {
            draft.formula_size += constraint.formula.len();
            if constraint.formula.iter().any(Op::is_numeric) {
                draft.arithmetic.push((id, Place::default()));
            }
        }
        draft.catalogue = DraftCatalogue::inherited_from(&model.catalogue);
        Ok(draft)
    }
}
