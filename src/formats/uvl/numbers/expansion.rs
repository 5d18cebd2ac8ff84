//! Puts expressions in place of their names.

use super::Statement;
use super::definitions::{Definitions, Key, Meaning};
use super::postfix::any_of;
use crate::model::{Draft, Op, Result};

/// A part of a formula that is still to be written.
#[derive(Clone)]
enum Piece {
    Op(Op),
    /// It is not looked up again, like `X.a` itself where none of its conditions holds.
    Settled(Op),
}

impl Definitions {
    pub(super) fn expand(&self, statements: &mut [Statement], draft: &Draft) -> Result<()> {
        let mut room = draft.caps.formula_size();
        for statement in statements {
            let formula = &mut statement.constraint.formula;
            if formula.iter().any(|op| self.meanings(op).is_some()) {
                let place = || statement.origin.place();
                let expanded = self.expanded(formula, &mut room, draft)?;
                *formula = expanded.ok_or_else(|| draft.too_many_terms().at(place()))?;
            }
        }
        Ok(())
    }

    fn meanings(&self, op: &Op) -> Option<(Key, &[Meaning])> {
        let key = Key::of(op)?;
        Some((key, self.names.get(&key)?))
    }

    /// `None` if it takes more steps than there is `room` for.
    fn expanded(&self, formula: &[Op], room: &mut usize, draft: &Draft) -> Result<Option<Vec<Op>>> {
        let mut written: Vec<Op> = Vec::new();
        // The next piece is the last.
        let mut pending: Vec<Piece> = pieces(formula).rev().collect();
        while let Some(piece) = pending.pop() {
            let (op, meanings) = match piece {
                Piece::Op(op) => {
                    let meanings = self.meanings(&op);
                    (op, meanings)
                }
                Piece::Settled(op) => (op, None),
            };
            let Some((key, meanings)) = meanings else {
                written.push(op);
                continue;
            };
            let replacement: Vec<Piece> = match meanings {
                [only] if only.condition.is_none() => pieces(&only.expression).collect(),
                _ => {
                    let comparison = Comparison::around(&mut written, &mut pending);
                    let size = comparison.before.len() + comparison.after.len();
                    if size.saturating_mul(meanings.len()) > *room {
                        return Ok(None);
                    }
                    let has_number = self.conditional.contains(&key);
                    let zero = Op::Number(Box::default());
                    comparison.by_cases(meanings, if has_number { op } else { zero })
                }
            };
            let Some(left) = room.checked_sub(replacement.len()) else {
                return Ok(None);
            };
            *room = left;
            draft.poll(0)?;
            pending.extend(replacement.into_iter().rev());
        }
        Ok(Some(written))
    }
}

fn pieces(formula: &[Op]) -> impl DoubleEndedIterator<Item = Piece> {
    formula.iter().cloned().map(Piece::Op)
}

/// A comparison with a gap for one operand.
struct Comparison {
    before: Vec<Piece>,
    after: Vec<Piece>,
}

impl Comparison {
    /// Takes it out of the formula. Its numbers stand in one run, which its sign ends.
    fn around(written: &mut Vec<Op>, pending: &mut Vec<Piece>) -> Comparison {
        let last_truth = written.iter().rposition(|op| !op.is_numeric());
        let before = written.drain(last_truth.map_or(0, |at| at + 1)..);
        let is_sign = |piece: &Piece| matches!(piece, Piece::Op(Op::Compare(_)));
        let sign = pending.iter().rposition(is_sign).unwrap_or(0);
        Comparison {
            before: before.map(Piece::Settled).collect(),
            after: pending.drain(sign..).rev().collect(),
        }
    }

    /// It must hold for each meaning whose condition does, and for `fallback` if none does.
    fn by_cases(&self, meanings: &[Meaning], fallback: Op) -> Vec<Piece> {
        let mut cases = Vec::new();
        for meaning in meanings {
            cases.extend(pieces(meaning.condition.as_deref().unwrap_or_default()));
            self.fill(pieces(&meaning.expression), &mut cases);
            cases.push(Piece::Op(Op::Implies));
        }
        let conditions = meanings.iter().filter_map(|one| one.condition.as_deref());
        cases.extend(any_of(conditions).into_iter().map(Piece::Op));
        self.fill([Piece::Settled(fallback)], &mut cases);
        cases.extend([Op::Or(2), Op::And(meanings.len() as u32 + 1)].map(Piece::Op));
        cases
    }

    fn fill(&self, operand: impl IntoIterator<Item = Piece>, formula: &mut Vec<Piece>) {
        formula.extend(self.before.iter().cloned());
        formula.extend(operand);
        formula.extend(self.after.iter().cloned());
    }
}
