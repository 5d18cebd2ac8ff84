//! Reads an MMKP instance in the format of Khan's benchmarks as a feature model (section 4 of the paper).

use super::parse_count;
use super::text::Source;
use crate::model::{Decimal, Draft, Error, GroupKind, Result, shown};

/// The numbers of sets, of items in each, and of resources.
fn sizes(source: &Source) -> Option<[u32; 3]> {
    let counts = source
        .lines()
        .next()?
        .split_whitespace()
        .take(4)
        .map(|word| parse_count(word).filter(|&count| count > 0));
    counts.collect::<Option<Vec<u32>>>()?.try_into().ok()
}

pub fn recognises(source: &Source) -> bool {
    sizes(source).is_some()
}

/// Set `s` becomes the feature `s{s}`, and its item `i` becomes `s{s}_i{i}`, with the attributes `value`, `r0`, `r1`, ….
pub fn read(source: &Source, draft: &mut Draft) -> Result<()> {
    let [sets, items, resources] = sizes(source).unwrap_or_default();
    if resources as usize >= draft.caps.attributes {
        return Err(Error::limit_exceeded(format!(
            "the model has more than {} numeric attributes",
            draft.caps.attributes
        )));
    }
    let mut words = source.text.split_whitespace().skip(3);
    let mut number = |what: &str| {
        let word = words.next().unwrap_or(&source.text[source.text.len()..]);
        let wrong = || {
            Error::invalid_model(format!("expected {what}, but found {}", shown(word)))
                .at(source.place_of(word))
        };
        Decimal::parse(word)
            .map(|number| (number, word))
            .ok_or_else(wrong)
    };
    let attributes: Vec<String> = std::iter::once("value".to_owned())
        .chain((0..resources).map(|index| format!("r{index}")))
        .collect();
    let capacities = attributes[1..]
        .iter()
        .map(|name| Ok(format!("\"{name}\": {}", number("a capacity")?.0)));
    let limits = format!(
        "{{{}}}",
        capacities.collect::<Result<Vec<String>>>()?.join(", ")
    );
    draft.add_feature("root", None)?;
    draft.warn(
        "limits_not_built_in",
        format!("the file's capacities are not part of the model; solve with the limits {limits}"),
    );
    draft.set_extra(0, "limits", limits);
    let all = draft.add_group(0, GroupKind::Mandatory)?;
    for set in 0..sets {
        let (label, word) = number("a set's number")?;
        if ![set, set + 1]
            .map(|expected| Decimal::new(expected.into(), 0))
            .contains(&label)
        {
            return Err(Error::invalid_model(format!(
                "expected the number of set {}, but found {label}",
                set + 1
            ))
            .at(source.place_of(word)));
        }
        let parent = draft.add_feature(&format!("s{set}"), Some(all))?;
        let group = draft.add_group(parent, GroupKind::Alternative)?;
        for item in 0..items {
            let feature = draft.add_feature(&format!("s{set}_i{item}"), Some(group))?;
            attributes.iter().try_for_each(|name| {
                draft.set_number(feature, name, number("an item's amount")?.0)
            })?;
        }
    }
    Ok(())
}
