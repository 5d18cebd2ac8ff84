//! Reads `<constraints>`, whose rules nest their operators as elements.

use super::remarks::{read_description, skip_remark};
use crate::formats::names::named_feature;
use crate::formats::xml::elements::Xml;
use crate::model::{Constraint, Draft, Error, FeatureId, Op, Result};

const OPERATORS: [&str; 6] = ["not", "conj", "disj", "imp", "eq", "atmost1"];

pub fn read(xml: &mut Xml, draft: &mut Draft) -> Result<()> {
    while let Some(element) = xml.child()? {
        if element.name() == "rule" {
            let constraint = read_rule(xml, draft)?;
            draft.add_constraint(constraint, || xml.place())?;
        } else {
            skip_remark(&element, xml, "<constraints>")?;
        }
    }
    Ok(())
}

fn read_rule(xml: &mut Xml, draft: &Draft) -> Result<Constraint> {
    let mut builder = FormulaBuilder::default();
    let mut description = None;
    builder.open("rule");
    while !builder.open.is_empty() {
        let Some(element) = xml.child()? else {
            builder.close(draft)?;
            continue;
        };
        match element.name() {
            "var" => builder.push_feature(read_feature(xml, draft)?),
            "description" => description = read_description(xml)?,
            name => match OPERATORS.into_iter().find(|&tag| tag == name) {
                Some(tag) => builder.open(tag),
                None => skip_remark(&element, xml, "a rule")?,
            },
        }
    }
    Ok(Constraint {
        description: description.map(Into::into),
        ..Constraint::new(builder.formula)
    })
}

fn read_feature(xml: &mut Xml, draft: &Draft) -> Result<FeatureId> {
    let start = xml.offset;
    let name = xml.text()?;
    // An unknown name is blamed on the opening tag.
    xml.offset = start;
    match draft.lookup(&name).or_else(|| draft.lookup(name.trim())) {
        Some(feature) => Ok(feature),
        None => named_feature(draft, &name),
    }
}

struct OpenOperator {
    tag: &'static str,
    /// Where it begins in the formula.
    start: usize,
    /// The entries of `operand_starts` from here on are its operands.
    first_operand: usize,
}

#[derive(Default)]
struct FormulaBuilder {
    formula: Vec<Op>,
    open: Vec<OpenOperator>,
    /// Where in the formula each operand of the open operators begins.
    operand_starts: Vec<usize>,
}

impl FormulaBuilder {
    fn open(&mut self, tag: &'static str) {
        self.open.push(OpenOperator {
            tag,
            start: self.formula.len(),
            first_operand: self.operand_starts.len(),
        });
    }

    fn push_feature(&mut self, feature: FeatureId) {
        self.operand_starts.push(self.formula.len());
        self.formula.push(Op::Feature(feature));
    }

    fn close(&mut self, draft: &Draft) -> Result<()> {
        let Some(OpenOperator {
            tag,
            start,
            first_operand,
        }) = self.open.pop()
        else {
            return Ok(());
        };
        // FeatureIDE writes a long conjunction as nested pairs. Their operands go to the outermost.
        if matches!(tag, "conj" | "disj") && self.open.last().is_some_and(|outer| outer.tag == tag)
        {
            return Ok(());
        }
        let starts = self.operand_starts.split_off(first_operand);
        self.operand_starts.push(start);
        match (tag, starts.len() as u32) {
            ("rule" | "conj" | "disj", 1) => {}
            ("not", 1) => self.formula.push(Op::Not),
            ("imp", 2) => self.formula.push(Op::Implies),
            ("eq", 2) => self.formula.push(Op::Iff),
            ("conj", count) => self.formula.push(Op::And(count)),
            ("disj", count) => self.formula.push(Op::Or(count)),
            ("atmost1", _) => at_most_one(&starts, &mut self.formula, draft)?,
            (_, count) => {
                return Err(Error::invalid_model(format!(
                    "<{tag}> cannot have {count} operands"
                )));
            }
        }
        Ok(())
    }
}

/// Replaces the operands that begin at `starts` with a formula that at most one of them holds.
///
/// Two different operands differ in some bit of their positions. So for each bit, one side must be all false.
fn at_most_one(starts: &[usize], formula: &mut Vec<Op>, draft: &Draft) -> Result<()> {
    let first = starts.first().copied().unwrap_or(formula.len());
    let ops = formula.split_off(first);
    let bits = starts.len().next_power_of_two().ilog2();
    if first + (ops.len() + 4) * bits as usize > draft.caps.formula_size() {
        return Err(draft.too_many_terms());
    }
    let operand = |position: usize| {
        let end = starts
            .get(position + 1)
            .map_or(ops.len(), |next| next - first);
        &ops[starts[position] - first..end]
    };
    for bit in 0..bits {
        for side in [0, 1] {
            let mut count = 0;
            for position in (0..starts.len()).filter(|position| position >> bit & 1 == side) {
                formula.extend_from_slice(operand(position));
                count += 1;
            }
            if count > 1 {
                formula.push(Op::Or(count));
            }
        }
        formula.extend([Op::And(2), Op::Not]);
    }
    if bits != 1 {
        formula.push(Op::And(bits));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::at_most_one;
    use crate::model::{Caps, Draft, Id, Op, Stop};

    /// `selected` has a bit for each feature.
    fn holds(formula: &[Op], selected: u32) -> bool {
        let mut stack: Vec<bool> = Vec::new();
        for op in formula {
            let operands = stack.split_off(stack.len() - op.operands());
            stack.push(match op {
                Op::Feature(feature) => selected >> feature.index() & 1 == 1,
                Op::Not => !operands[0],
                Op::And(_) => !operands.contains(&false),
                Op::Or(_) => operands.contains(&true),
                other => panic!("{other:?}"),
            });
        }
        assert_eq!(stack.len(), 1);
        stack[0]
    }

    #[test]
    fn at_most_one_agrees_with_counting() {
        let draft = Draft::new(Caps::DEFAULT, Stop::default());
        for count in 0..=9 {
            let starts: Vec<usize> = (0..count).collect();
            let mut formula: Vec<Op> = (0..count).map(|index| Op::Feature(index.into())).collect();
            at_most_one(&starts, &mut formula, &draft).unwrap();
            for selected in 0..1u32 << count {
                assert_eq!(holds(&formula, selected), selected.count_ones() <= 1);
            }
        }
    }
}
