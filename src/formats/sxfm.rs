//! Reads SXFM, the format of SPLOT. Its XML is only a wrapper, and often not well-formed, so it is read as text.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use quick_xml::escape::unescape;

use super::text::Source;
use super::xml::Xml;
use super::{named_feature, parse_count, sxfm_clause};
use crate::model::{Bounds, Constraint, Draft, Error, GroupKind, Result, shown};

pub fn read(text: &str, draft: &mut Draft) -> Result<()> {
    let original = Source::new(text);
    if let Some(root) = Xml::new(&original).child()? {
        draft.name = root
            .get("name")
            .ok()
            .flatten()
            .map(Cow::into_owned)
            .filter(|name| !name.is_empty());
    }
    let text = without_comments(text);
    let source = Source::new(&text);
    let tree = section(&source, "feature_tree")?.ok_or_else(|| {
        Error::invalid_model("the file has no <feature_tree>").at(source.place(0))
    })?;
    let ids = lines(tree)
        .filter(|line| !line.trim_start().starts_with(":g"))
        .filter_map(|line| label_and_id(line).1)
        .collect();
    let label = |line| {
        label_and_id(
            str::trim_start(line)
                .split_once([' ', '\t'])
                .map_or("", |(_, rest)| rest),
        )
        .0
    };
    let labels = lines(tree).map(label).collect();
    let mut reader = TreeReader {
        draft,
        ids,
        labels,
        repeats: HashMap::new(),
        open: Vec::new(),
    };
    for line in lines(tree) {
        reader
            .line(line)
            .map_err(|error| error.at(source.place_of(line.trim_start())))?;
    }
    reader
        .close(0)
        .map_err(|error| error.at(source.place_of(&tree[tree.len()..])))?;
    for line in lines(section(&source, "constraints")?.unwrap_or("")).map(str::trim) {
        let constraint = reader
            .clause(line)
            .map_err(|error| error.at(source.place_of(line)))?;
        reader
            .draft
            .add_constraint(constraint, || source.place_of(line))?;
    }
    if !text.contains("</feature_model") {
        return Err(
            Error::invalid_model("the file ends before </feature_model>")
                .at(source.place(text.len())),
        );
    }
    Ok(())
}

/// Lines stay where they were.
fn without_comments(text: &str) -> String {
    let (mut plain, mut rest) = (String::with_capacity(text.len()), text);
    while let Some((before, (comment, after))) = rest
        .split_once("<!--")
        .and_then(|(before, from)| Some((before, from.split_once("-->")?)))
    {
        plain.push_str(before);
        plain.extend(comment.chars().filter(|next| matches!(next, '\n' | '\r')));
        rest = after;
    }
    (plain + rest).replace("<![CDATA[", "").replace("]]>", "")
}

fn section<'a>(source: &Source<'a>, tag: &str) -> Result<Option<&'a str>> {
    let Some(start) = source.text.find(&format!("<{tag}")) else {
        return Ok(None);
    };
    let body = source.text[start..]
        .split_once('>')
        .and_then(|(open, rest)| {
            if open.ends_with('/') {
                Some(&rest[..0])
            } else {
                Some(rest.split_once(&format!("</{tag}"))?.0)
            }
        });
    body.map(Some).ok_or_else(|| {
        Error::invalid_model(format!("<{tag}> is never closed")).at(source.place(start))
    })
}

fn lines(section: &str) -> impl Iterator<Item = &str> {
    section
        .split(['\n', '\r'])
        .map(str::trim_end)
        .filter(|line| !line.is_empty() && !line.trim_start().starts_with('#'))
}

fn plain(text: &str) -> Cow<'_, str> {
    unescape(text.trim()).unwrap_or(text.trim().into())
}

/// `Store front (store_front)`. FeatureIDE writes the name as its own id, brackets and all, so they are matched.
fn label_and_id(text: &str) -> (Cow<'_, str>, Option<Cow<'_, str>>) {
    let mut depth = 0;
    let opening = text.strip_suffix(')').and_then(|inner| {
        inner.rfind(|next| {
            depth += i32::from(next == ')') - i32::from(next == '(');
            depth < 0
        })
    });
    opening.map_or((plain(text), None), |at| {
        (
            plain(&text[..at]),
            Some(plain(&text[at + 1..text.len() - 1])).filter(|id| !id.is_empty()),
        )
    })
}

enum Owner {
    Feature {
        feature: u32,
        last_group: Option<u32>,
    },
    Group {
        group: u32,
        is_short: bool,
    },
}

struct TreeReader<'a> {
    draft: &'a mut Draft,
    ids: HashSet<Cow<'a, str>>,
    labels: HashSet<Cow<'a, str>>,
    /// For each label that several features without ids have, the last number given to one.
    repeats: HashMap<String, u32>,
    /// Each with its indentation.
    open: Vec<(usize, Owner)>,
}

impl TreeReader<'_> {
    fn close(&mut self, indent: usize) -> Result<()> {
        while let Some((_, owner)) = self.open.pop_if(|(own, _)| *own >= indent) {
            if matches!(owner, Owner::Group { is_short: true, .. }) {
                return Err(Error::invalid_model(
                    "the group above must choose a feature, but has none",
                ));
            }
        }
        Ok(())
    }

    fn line(&mut self, line: &str) -> Result<()> {
        let content = line.trim_start();
        let indent = line[..line.len() - content.len()]
            .chars()
            .map(|space| if space == '\t' { 4 } else { 1 })
            .sum();
        self.close(indent)?;
        let (marker, rest) =
            content.split_at(content.find([' ', '\t', '(', '[']).unwrap_or(content.len()));
        let group = match (marker, self.open.last_mut().map(|(_, owner)| owner)) {
            (":r", _) => None,
            (
                ":m" | ":o" | ":",
                Some(Owner::Feature {
                    feature,
                    last_group,
                }),
            ) => {
                if marker == ":" {
                    self.draft.warn(
                        "stray_member",
                        format!(
                            "{} is in no group, and was read as optional",
                            shown(rest.trim())
                        ),
                    );
                }
                *last_group = Some(self.draft.group_after(
                    *last_group,
                    *feature,
                    marker == ":m",
                )?);
                *last_group
            }
            (
                ":g",
                Some(Owner::Feature {
                    feature,
                    last_group,
                }),
            ) => {
                let bounds = group_bounds(rest).ok_or_else(|| {
                    Error::invalid_model("a group needs bounds such as [1,1] or [1,*]")
                })?;
                let kind = match (bounds.min, bounds.max) {
                    (1, 1) => GroupKind::Alternative,
                    (1, u32::MAX) => GroupKind::Or,
                    _ => GroupKind::Cardinality(bounds),
                };
                *last_group = None;
                let group = self.draft.add_group(*feature, kind)?;
                self.open.push((
                    indent,
                    Owner::Group {
                        group,
                        is_short: bounds.min > 0,
                    },
                ));
                return Ok(());
            }
            // In a group, its bounds decide, whatever a member's marker says.
            (":" | ":m" | ":o", Some(Owner::Group { group, is_short })) => {
                *is_short = false;
                Some(*group)
            }
            (_, owner) => {
                let expected = match owner {
                    None => "\":r\" for the root, with all else indented below it",
                    Some(Owner::Feature { .. }) => "\":m\", \":o\" or \":g\" below a feature",
                    Some(Owner::Group { .. }) => "\":\" for a member of a group",
                };
                return Err(Error::invalid_model(format!(
                    "expected {expected}, but found {}",
                    shown(marker)
                )));
            }
        };
        let (label, id) = label_and_id(rest);
        let name = id.map_or_else(|| self.unique(&label), Cow::into_owned);
        let feature = self.draft.add_feature(&name, group)?;
        if label != name && !label.is_empty() {
            self.draft.display(feature).label = Some(label.into_owned());
        }
        self.open.push((
            indent,
            Owner::Feature {
                feature,
                last_group: None,
            },
        ));
        Ok(())
    }

    fn unique(&mut self, label: &str) -> String {
        let mut name = label.to_owned();
        let is_reserved =
            |name: &str| self.ids.contains(name) || (name != label && self.labels.contains(name));
        while is_reserved(&name) || self.draft.lookup(&name).is_some() {
            let number = self.repeats.entry(label.to_owned()).or_insert(1);
            *number += 1;
            name = format!("{label}_{number}");
        }
        if name != label {
            self.draft.warn(
                "renamed",
                format!(
                    "the label {} is repeated with no id; this feature is named {}",
                    shown(label),
                    shown(&name)
                ),
            );
        }
        name
    }

    /// `c1: ~a or b`
    fn clause(&self, line: &str) -> Result<Constraint> {
        let text = plain(
            line.split_once(':')
                .ok_or_else(|| {
                    Error::invalid_model("expected a constraint such as \"c1: ~a or b\"")
                })?
                .1,
        );
        let words: Vec<&str> = text.split_whitespace().collect();
        let formula = sxfm_clause::read(&words.join(" "), self.draft, &|name| self.feature(name))?;
        Ok(Constraint {
            text: Some(text.into()),
            ..Constraint::new(formula)
        })
    }

    fn feature(&self, name: &str) -> Result<u32> {
        if self.repeats.contains_key(name) && !self.ids.contains(name) {
            let detail = format!(
                "several features are labelled {}; give the one meant an id",
                shown(name)
            );
            return Err(Error::invalid_model(detail));
        }
        named_feature(self.draft, name)
    }
}

fn group_bounds(text: &str) -> Option<Bounds> {
    let (min, max) = text
        .rsplit_once('[')?
        .1
        .split_once(']')?
        .0
        .split_once(',')?;
    Some(Bounds {
        min: parse_count(min.trim())?,
        max: if matches!(max.trim(), "*" | "-1") {
            u32::MAX
        } else {
            parse_count(max.trim())?
        },
    })
}
