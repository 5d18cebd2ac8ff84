//! The warnings of an upload, with a limit on how many of each kind are listed.

use indexmap::IndexMap;

use crate::model::Warning;

/// Warnings of one code past this many are counted, not listed.
const MOST_LISTED: usize = 100;

#[derive(Clone, Default)]
pub struct Warnings {
    listed: Vec<Warning>,
    counts: IndexMap<&'static str, usize>,
}

impl Warnings {
    pub fn add(&mut self, code: &'static str, message: String) {
        let count = self.counts.entry(code).or_default();
        *count += 1;
        if *count <= MOST_LISTED {
            self.listed.push(Warning::new(code, message));
        }
    }

    pub fn into_list(mut self) -> Vec<Warning> {
        for (code, count) in self
            .counts
            .into_iter()
            .filter(|&(_, count)| count > MOST_LISTED)
        {
            self.listed.push(Warning::new(
                code,
                format!("{} more warnings of this kind", count - MOST_LISTED),
            ));
        }
        self.listed
    }
}
