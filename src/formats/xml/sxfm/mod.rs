//! Reads SXFM, the format of SPLOT. Its XML is only a wrapper, and often not well-formed, so it is read as text.

mod clause;
mod lines;
mod tree;

use lines::{lines, plain};
use tree::TreeReader;

use super::elements::Xml;
use crate::formats::text::Source;
use crate::model::{Constraint, Draft, Error, Result};

pub fn read(original: &Source, draft: &mut Draft) -> Result<()> {
    if let Some(root) = Xml::new(original).child()? {
        let name = root.get("name").ok().flatten();
        draft.name = name.filter(|name| !name.is_empty()).map(Into::into);
    }
    let text = without_comments(original.text);
    let source = Source::new(&text);
    let Some(tree) = section(&source, "feature_tree")? else {
        return Err(Error::invalid_model("the file has no <feature_tree>").at(source.place(0)));
    };
    let mut reader = TreeReader::new(tree);
    for line in lines(tree) {
        let outcome = reader.read_line(line, draft);
        outcome.map_err(|error| error.at(source.place_of(line.trim_start())))?;
    }
    let tree_end = &tree[tree.len()..];
    reader
        .close_from(0)
        .map_err(|error| error.at(source.place_of(tree_end)))?;
    let constraints = section(&source, "constraints")?.unwrap_or("");
    for line in lines(constraints).map(str::trim) {
        let place = || source.place_of(line);
        let constraint =
            read_constraint(line, &reader, draft).map_err(|error| error.at(place()))?;
        draft.add_constraint(constraint, place)?;
    }
    if !text.contains("</feature_model") {
        let detail = "the file ends before </feature_model>";
        return Err(Error::invalid_model(detail).at(source.place(text.len())));
    }
    Ok(())
}

/// Lines stay where they were.
fn without_comments(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((before, opened)) = rest.split_once("<!--")
        && let Some((comment, after)) = opened.split_once("-->")
    {
        kept.push_str(before);
        kept.extend(comment.chars().filter(|next| matches!(next, '\n' | '\r')));
        rest = after;
    }
    (kept + rest).replace("<![CDATA[", "").replace("]]>", "")
}

/// The text in the first element of this name.
fn section<'a>(source: &Source<'a>, tag: &str) -> Result<Option<&'a str>> {
    let Some(start) = source.text.find(&format!("<{tag}")) else {
        return Ok(None);
    };
    let unclosed =
        || Error::invalid_model(format!("<{tag}> is never closed")).at(source.place(start));
    let (opening, rest) = source.text[start..].split_once('>').ok_or_else(unclosed)?;
    if opening.ends_with('/') {
        return Ok(Some(&rest[..0]));
    }
    let (body, _) = rest.split_once(&format!("</{tag}")).ok_or_else(unclosed)?;
    Ok(Some(body))
}

/// `c1: ~a or b`
fn read_constraint(line: &str, tree: &TreeReader, draft: &Draft) -> Result<Constraint> {
    let Some((_, written)) = line.split_once(':') else {
        return Err(Error::invalid_model(
            "expected a constraint such as \"c1: ~a or b\"",
        ));
    };
    let text = plain(written);
    let words: Vec<&str> = text.split_whitespace().collect();
    let formula = clause::read(&words, draft, &|name| tree.feature_named(name, draft))?;
    Ok(Constraint {
        text: Some(text.into()),
        ..Constraint::new(formula)
    })
}
