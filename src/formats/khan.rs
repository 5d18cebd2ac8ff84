//! Reads an MMKP instance in the format of Khan's benchmarks as a feature model (section 4 of the paper).

use std::str::SplitWhitespace;

use super::text::{Source, parse_count};
use crate::model::{Decimal, Draft, Error, GroupKind, Result, shown};

/// The numbers of sets, of items in each, and of resources.
fn sizes(source: &Source) -> Option<[u32; 3]> {
    let words = source.lines().next()?.split_whitespace().take(4);
    let counts = words.map(|word| parse_count(word).filter(|&count| count > 0));
    counts.collect::<Option<Vec<u32>>>()?.try_into().ok()
}

pub fn recognises(source: &Source) -> bool {
    sizes(source).is_some()
}

/// Set `s` becomes the feature `s{s}`, and its item `i` becomes `s{s}_i{i}`, with the attributes `value`, `r0`, `r1`, ….
pub fn read(source: &Source, draft: &mut Draft) -> Result<()> {
    let [sets, items, resources] = sizes(source).unwrap_or_default();
    if resources as usize >= draft.caps.attributes {
        let detail = format!(
            "the model has more than {} numeric attributes",
            draft.caps.attributes
        );
        return Err(Error::limit_exceeded(detail));
    }
    let mut numbers = Numbers::after_sizes(source);
    let resources: Vec<String> = (0..resources).map(|index| format!("r{index}")).collect();
    let limits = numbers.capacities(&resources)?;
    let root = draft.add_feature("root", None)?;
    let message =
        format!("the file's capacities are not part of the model; solve with the limits {limits}");
    draft.warn("limits_not_built_in", message);
    draft.set_extra(root, "limits", limits);
    let all_sets = draft.add_group(root, GroupKind::Mandatory)?;
    for set in 0..sets {
        numbers.expect_set(set)?;
        let parent = draft.add_feature(&format!("s{set}"), Some(all_sets))?;
        let group = draft.add_group(parent, GroupKind::Alternative)?;
        for item in 0..items {
            let feature = draft.add_feature(&format!("s{set}_i{item}"), Some(group))?;
            draft.set_number(feature, "value", numbers.take("an item's amount")?)?;
            for resource in &resources {
                draft.set_number(feature, resource, numbers.take("an item's amount")?)?;
            }
        }
    }
    Ok(())
}

struct Numbers<'a> {
    source: &'a Source<'a>,
    words: SplitWhitespace<'a>,
    /// The word last taken.
    word: &'a str,
}

impl<'a> Numbers<'a> {
    fn after_sizes(source: &'a Source<'a>) -> Numbers<'a> {
        let mut words = source.text.split_whitespace();
        let word = words.nth(2).unwrap_or_default();
        Numbers {
            source,
            words,
            word,
        }
    }

    fn error(&self, detail: String) -> Error {
        Error::invalid_model(detail).at(self.source.place_of(self.word))
    }

    fn take(&mut self, what: &str) -> Result<Decimal> {
        let text = self.source.text;
        self.word = self.words.next().unwrap_or(&text[text.len()..]);
        Decimal::parse(self.word)
            .ok_or_else(|| self.error(format!("expected {what}, but found {}", shown(self.word))))
    }

    /// As the `limits` of a request.
    fn capacities(&mut self, resources: &[String]) -> Result<String> {
        let mut limits = Vec::new();
        for resource in resources {
            limits.push(format!("\"{resource}\": {}", self.take("a capacity")?));
        }
        Ok(format!("{{{}}}", limits.join(", ")))
    }

    /// Files number their sets from 0 or from 1.
    fn expect_set(&mut self, set: u32) -> Result<()> {
        let found = self.take("a set's number")?;
        let is = |number: u32| found == Decimal::new(number.into(), 0);
        if is(set) || is(set + 1) {
            return Ok(());
        }
        Err(self.error(format!(
            "expected the number of set {}, but found {found}",
            set + 1
        )))
    }
}
