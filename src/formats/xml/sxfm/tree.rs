//! Reads SXFM's tree, and gives each feature a name: its id, or else its label made unique.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::lines::{Title, group_bounds, indentation, lines};
use crate::formats::names::named_feature;
use crate::model::{Draft, Error, FeatureId, GroupId, GroupKind, Result, shown};

enum Node {
    Feature {
        feature: FeatureId,
        last_group: Option<GroupId>,
    },
    Group {
        group: GroupId,
        lacks_member: bool,
    },
}

struct OpenLine {
    indent: usize,
    node: Node,
}

pub struct TreeReader<'a> {
    /// All those of the file, so that no name is made up that a later feature has.
    ids: HashSet<Cow<'a, str>>,
    labels: HashSet<Cow<'a, str>>,
    /// For each label that several features without ids have, the last number given to one.
    repeats: HashMap<String, u32>,
    open: Vec<OpenLine>,
}

impl<'a> TreeReader<'a> {
    pub fn new(tree: &'a str) -> TreeReader<'a> {
        let mut ids = HashSet::new();
        let mut labels = HashSet::new();
        for line in lines(tree).map(str::trim_start) {
            if !line.starts_with(":g") {
                ids.extend(Title::read(line).id);
            }
            let (_, after_marker) = line.split_once([' ', '\t']).unwrap_or_default();
            labels.insert(Title::read(after_marker).label);
        }
        TreeReader {
            ids,
            labels,
            repeats: HashMap::new(),
            open: Vec::new(),
        }
    }

    /// Closes the lines that are indented this far or further.
    pub fn close_from(&mut self, indent: usize) -> Result<()> {
        while let Some(line) = self.open.pop_if(|line| line.indent >= indent) {
            if let Node::Group {
                lacks_member: true, ..
            } = line.node
            {
                let detail = "the group above must choose a feature, but has none";
                return Err(Error::invalid_model(detail));
            }
        }
        Ok(())
    }

    pub fn read_line(&mut self, line: &str, draft: &mut Draft) -> Result<()> {
        let indent = indentation(line);
        self.close_from(indent)?;
        let content = line.trim_start();
        let marker_length = content.find([' ', '\t', '(', '[']).unwrap_or(content.len());
        let (marker, rest) = content.split_at(marker_length);
        let parent = self.open.last_mut().map(|line| &mut line.node);
        let node = match (marker, parent) {
            (":r", _) => self.add_feature(rest, None, draft)?,
            (
                ":m" | ":o" | ":",
                Some(Node::Feature {
                    feature,
                    last_group,
                }),
            ) => {
                if marker == ":" {
                    let name = shown(rest.trim());
                    let message = format!("{name} is in no group, and was read as optional");
                    draft.warn("stray_member", message);
                }
                let group = draft.group_after(*last_group, *feature, marker == ":m")?;
                *last_group = Some(group);
                self.add_feature(rest, Some(group), draft)?
            }
            (
                ":g",
                Some(Node::Feature {
                    feature,
                    last_group,
                }),
            ) => {
                *last_group = None;
                add_group(*feature, rest, draft)?
            }
            // In a group, its bounds decide, whatever a member's marker says.
            (
                ":" | ":m" | ":o",
                Some(&mut Node::Group {
                    group,
                    ref mut lacks_member,
                }),
            ) => {
                *lacks_member = false;
                self.add_feature(rest, Some(group), draft)?
            }
            (_, parent) => return Err(wrong_marker(marker, parent.as_deref())),
        };
        self.open.push(OpenLine { indent, node });
        Ok(())
    }

    fn add_feature(
        &mut self,
        title: &str,
        group: Option<GroupId>,
        draft: &mut Draft,
    ) -> Result<Node> {
        let Title { label, id } = Title::read(title);
        let name = id.map_or_else(|| self.unique_name(&label, draft), Cow::into_owned);
        let feature = draft.add_feature(&name, group)?;
        if label != name && !label.is_empty() {
            draft.display(feature).label = Some(label.into_owned());
        }
        Ok(Node::Feature {
            feature,
            last_group: None,
        })
    }

    fn unique_name(&mut self, label: &str, draft: &mut Draft) -> String {
        let is_reserved =
            |name: &str| self.ids.contains(name) || (name != label && self.labels.contains(name));
        let mut name = label.to_owned();
        while is_reserved(&name) || draft.lookup(&name).is_some() {
            let number = self.repeats.entry(label.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{label}_{number}");
        }
        if name != label {
            let message = format!(
                "the label {} is repeated with no id; this feature is named {}",
                shown(label),
                shown(&name)
            );
            draft.warn("renamed", message);
        }
        name
    }

    /// The feature that a constraint names.
    pub fn feature_named(&self, name: &str, draft: &Draft) -> Result<FeatureId> {
        if self.repeats.contains_key(name) && !self.ids.contains(name) {
            let name = shown(name);
            let detail = format!("several features are labelled {name}; give the one meant an id");
            return Err(Error::invalid_model(detail));
        }
        named_feature(draft, name)
    }
}

fn add_group(parent: FeatureId, text: &str, draft: &mut Draft) -> Result<Node> {
    let Some(bounds) = group_bounds(text) else {
        return Err(Error::invalid_model(
            "a group needs bounds such as [1,1] or [1,*]",
        ));
    };
    let kind = match (bounds.min, bounds.max) {
        (1, 1) => GroupKind::Alternative,
        (1, u32::MAX) => GroupKind::Or,
        _ => GroupKind::Cardinality(bounds),
    };
    Ok(Node::Group {
        group: draft.add_group(parent, kind)?,
        lacks_member: bounds.min > 0,
    })
}

fn wrong_marker(marker: &str, parent: Option<&Node>) -> Error {
    let expected = match parent {
        None => r#"":r" for the root, with all else indented below it"#,
        Some(Node::Feature { .. }) => r#"":m", ":o" or ":g" below a feature"#,
        Some(Node::Group { .. }) => r#"":" for a member of a group"#,
    };
    Error::invalid_model(format!("expected {expected}, but found {}", shown(marker)))
}
