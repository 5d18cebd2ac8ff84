//! Takes a postfix formula apart.

use crate::model::{FeatureId, Op};

/// Where the operand starts that ends just before `end`.
pub fn start_of_operand(formula: &[Op], end: usize) -> usize {
    let mut start = end;
    let mut missing = 1;
    while missing > 0 {
        start -= 1;
        missing = missing + formula[start].operands() - 1;
    }
    start
}

/// The two operands, if the formula's outermost operator is this one.
pub fn sides<'a>(formula: &'a [Op], operator: &Op) -> Option<(&'a [Op], &'a [Op])> {
    let (last, operands) = formula.split_last()?;
    (last == operator).then(|| operands.split_at(start_of_operand(operands, operands.len())))
}

/// True if any of the formulas is.
pub fn any_of<'a>(formulas: impl IntoIterator<Item = &'a [Op]>) -> Vec<Op> {
    let mut joined = Vec::new();
    let mut count = 0;
    for formula in formulas {
        joined.extend_from_slice(formula);
        count += 1;
    }
    if count != 1 {
        joined.push(Op::Or(count));
    }
    joined
}

/// The features whose values it uses.
pub fn valued(formula: &[Op]) -> impl Iterator<Item = FeatureId> {
    formula.iter().filter_map(|op| match op {
        Op::Value(feature) => Some(*feature),
        _ => None,
    })
}
