//! Finds the feature that a constraint names.

use unicode_normalization::UnicodeNormalization;

use crate::model::{Code, Draft, Error, FeatureId, Result, shown};

/// A hint that looks just like the name would not help, so then the cause is told.
pub fn named_feature(draft: &Draft, name: &str) -> Result<FeatureId> {
    draft.find(name).map_err(|unknown| {
        if has_lookalike(draft, name) {
            Error::invalid_model(format!(
                "there is no feature {}; one looks the same, but differs in a no-break space or in the Unicode form \
                 of an accent, so copy its name from the tree",
                shown(name)
            ))
        } else {
            unknown.with_code(Code::InvalidModel)
        }
    })
}

fn has_lookalike(draft: &Draft, name: &str) -> bool {
    let wanted = appearance(name);
    draft
        .feature_ids()
        .any(|feature| appearance(draft.name_of(feature)) == wanted)
}

fn appearance(name: &str) -> String {
    name.replace('\u{a0}', " ").nfc().collect()
}
