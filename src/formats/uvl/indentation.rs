//! Works out from its indentation which feature or group a line belongs to.

use std::cmp::Ordering;

use super::lexer::Lexer;
use crate::model::{FeatureId, GroupId, Result};

/// What a line of the tree stands for.
#[derive(Clone, Copy)]
pub enum Node {
    Feature(FeatureId),
    Group(GroupId),
}

#[derive(Clone, Copy, Default)]
pub struct Indent {
    /// With a tab stop every 8 columns.
    columns: usize,
    characters: usize,
}

impl Indent {
    /// Of the line that has the offset.
    pub fn at(text: &str, offset: usize) -> Indent {
        let before = &text[..offset];
        let line_start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let mut indent = Indent::default();
        for space in before[line_start..]
            .chars()
            .take_while(|next| next.is_whitespace())
        {
            indent.columns += if space == '\t' {
                8 - indent.columns % 8
            } else {
                1
            };
            indent.characters += 1;
        }
        indent
    }

    /// `None` if it depends on the width of a tab, so that editors show different trees.
    fn compare(self, other: Indent) -> Option<Ordering> {
        let ordering = self.columns.cmp(&other.columns);
        (ordering == self.characters.cmp(&other.characters)).then_some(ordering)
    }
}

struct OpenLine {
    node: Node,
    indent: Indent,
    offset: usize,
}

/// The last line read and those that it is inside, from the root down.
#[derive(Default)]
pub struct OpenLines(Vec<OpenLine>);

impl OpenLines {
    pub fn push(&mut self, node: Node, indent: Indent, offset: usize) {
        self.0.push(OpenLine {
            node,
            indent,
            offset,
        });
    }

    /// Closes the lines that the one at `offset` is not inside, and returns its parent.
    pub fn parent_for(
        &mut self,
        indent: Indent,
        offset: usize,
        lexer: &Lexer,
    ) -> Result<Option<Node>> {
        let depth = self
            .depth_of(indent)
            .map_err(|detail| lexer.error_at(offset, detail))?;
        self.close_to(depth, lexer)?;
        Ok(self.0.last().map(|line| line.node))
    }

    fn depth_of(&self, indent: Indent) -> std::result::Result<usize, &'static str> {
        for (depth, line) in self.0.iter().enumerate().rev() {
            match indent.compare(line.indent) {
                None => {
                    return Err("the indentation mixes tabs and spaces, so its depth is unclear");
                }
                Some(Ordering::Less) => {}
                Some(Ordering::Equal) => return Ok(depth),
                Some(Ordering::Greater) if depth + 1 == self.0.len() => return Ok(depth + 1),
                Some(Ordering::Greater) => return Err("the indentation matches no line above"),
            }
        }
        Ok(0)
    }

    pub fn close_to(&mut self, depth: usize, lexer: &Lexer) -> Result<()> {
        // Nothing has been read below the last line.
        if let Some(&OpenLine {
            node: Node::Group(_),
            offset,
            ..
        }) = self.0[depth..].last()
        {
            return Err(lexer.error_at(offset, "this group has no features; indent them below it"));
        }
        self.0.truncate(depth);
        Ok(())
    }
}
