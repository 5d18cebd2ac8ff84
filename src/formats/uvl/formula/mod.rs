//! Reads a constraint in UVL's syntax, by operator precedence and without recursion.

mod names;

use names::{Dotted, Resolver, STAND_IN};

use super::lexer::{Lexer, Token};
use super::numbers::Typed;
use crate::model::{Constraint, Decimal, Draft, Error, Op, Relation, Result, shown};

pub struct Parsed {
    pub constraint: Constraint,
    /// The decimal places that each of its numbers is written with.
    pub places: Vec<u32>,
}

/// The constraint that starts at the lexer. One that cannot be expressed is read to its end, and is `unsupported`.
///
/// Its names get `prefix`. The `typed` features have values, though they have no ranges yet.
pub fn parse(lexer: &mut Lexer, prefix: &str, typed: &Typed, draft: &mut Draft) -> Result<Parsed> {
    let start = lexer.start()?;
    let mut parser = Parser {
        lexer,
        resolver: Resolver {
            prefix,
            typed,
            draft,
            unsupported: None,
        },
        formula: Vec::new(),
        places: Vec::new(),
        operands: Vec::new(),
        waiting: Vec::new(),
        open_brackets: 0,
    };
    parser.parse()?;
    let places = parser.places;
    let mut constraint = Constraint::new(parser.formula);
    if let Some(reason) = parser.resolver.unsupported {
        return Err(Error::unsupported(reason));
    }
    // In an imported file the text lacks the prefixes that the names have in the model.
    if prefix.is_empty() {
        constraint.text = Some(lexer.source.text[start..lexer.offset].into());
    }
    Ok(Parsed { constraint, places })
}

/// Trailing zeros count, unless an exponent moves the point.
fn written_places(digits: &str) -> u32 {
    match digits.split_once('.') {
        Some((_, fraction)) if !fraction.contains(['e', 'E']) => fraction.len() as u32,
        _ => 0,
    }
}

/// From the loosest to the tightest. `!A.cost > 3` negates the comparison.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Iff,
    Implies,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Negation,
}

fn infix(token: &Token) -> Option<(Op, Precedence)> {
    let Token::Symbol(symbol) = *token else {
        return None;
    };
    let comparison = |relation| (Op::Compare(relation), Precedence::Comparison);
    Some(match symbol {
        "<=>" => (Op::Iff, Precedence::Iff),
        "=>" => (Op::Implies, Precedence::Implies),
        "|" => (Op::Or(2), Precedence::Or),
        "&" => (Op::And(2), Precedence::And),
        "<" => comparison(Relation::Less),
        "<=" => comparison(Relation::AtMost),
        "==" => comparison(Relation::Equal),
        "!=" => comparison(Relation::NotEqual),
        ">=" => comparison(Relation::AtLeast),
        ">" => comparison(Relation::Greater),
        "+" => (Op::Add, Precedence::Sum),
        "-" => (Op::Subtract, Precedence::Sum),
        "*" => (Op::Multiply, Precedence::Product),
        "/" => (Op::Divide, Precedence::Product),
        _ => return None,
    })
}

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Truth,
    Number,
}

enum Meaning<'a> {
    Settled(Type),
    /// A name is a feature or a value, depending on the operator that takes it. A stand-in keeps its `position` in
    /// the formula.
    Name {
        name: Dotted<'a>,
        position: usize,
    },
}

struct Operand<'a> {
    meaning: Meaning<'a>,
    offset: usize,
}

enum Waiting {
    Operator(Op, Precedence),
    /// With the function that it belongs to, if any.
    Bracket(Option<Op>),
}

struct Parser<'a, 'b> {
    lexer: &'b mut Lexer<'a>,
    resolver: Resolver<'b>,
    formula: Vec<Op>,
    places: Vec<u32>,
    operands: Vec<Operand<'a>>,
    waiting: Vec<Waiting>,
    open_brackets: usize,
}

impl<'a> Parser<'a, '_> {
    fn parse(&mut self) -> Result<()> {
        loop {
            while let Some(prefix) = self.read_prefix_or_operand()? {
                self.lexer.take()?;
                self.open_brackets += usize::from(matches!(prefix, Waiting::Bracket(_)));
                self.waiting.push(prefix);
            }
            self.close_brackets()?;
            let Some((op, precedence)) = infix(self.lexer.peek()?) else {
                break;
            };
            self.lexer.take()?;
            self.push_infix(op, precedence)?;
        }
        if *self.lexer.peek()? == Token::Symbol("=") {
            let offset = self.lexer.start()?;
            let detail = r#""=" is no operator; did you mean "==" or "=>"?"#;
            return Err(self.lexer.error_at(offset, detail));
        }
        if self.open_brackets > 0 {
            return Err(self.lexer.unexpected("an operator or \")\""));
        }
        self.apply_waiting(|_| true)?;
        self.settle(0, Type::Truth)
    }

    /// Takes an operand, or returns the prefix or opening bracket that is next, with its sign not yet taken.
    fn read_prefix_or_operand(&mut self) -> Result<Option<Waiting>> {
        let start = self.lexer.start()?;
        self.check_size(start)?;
        let op = match *self.lexer.peek()? {
            Token::Symbol("!") => return Ok(Some(Waiting::Operator(Op::Not, Precedence::Not))),
            Token::Symbol("-") => {
                return Ok(Some(Waiting::Operator(Op::Negate, Precedence::Negation)));
            }
            Token::Symbol("(") => return Ok(Some(Waiting::Bracket(None))),
            Token::Number(digits) => {
                self.places.push(written_places(digits));
                Op::Number(Decimal::parse(digits).unwrap_or_default().into())
            }
            Token::Text(_) => self.resolver.refuse_string(),
            _ => return self.read_name_or_call(start),
        };
        self.lexer.take()?;
        self.push(op, Meaning::Settled(Type::Number), start);
        Ok(None)
    }

    fn check_size(&self, offset: usize) -> Result<()> {
        let draft = &self.resolver.draft;
        let depth = draft.caps.depth;
        let error = if self.open_brackets > depth || self.waiting.len() > 10 * depth {
            draft.too_deep("the constraint")
        } else if self.formula.len() > draft.caps.formula_size() {
            draft.too_many_terms()
        } else {
            return Ok(());
        };
        Err(error.at(self.lexer.source.place(offset)))
    }

    fn read_name_or_call(&mut self, start: usize) -> Result<Option<Waiting>> {
        let first = self.lexer.peek()?.clone();
        let name = self.lexer.path("a feature's name")?;
        let is_call = name.len() == 1 && *self.lexer.peek()? == Token::Symbol("(");
        match first {
            Token::Word("floor") if is_call => return Ok(Some(Waiting::Bracket(Some(Op::Floor)))),
            Token::Word("ceil") if is_call => return Ok(Some(Waiting::Bracket(Some(Op::Ceil)))),
            Token::Word(function) if is_call => {
                let op = self.read_call(function, start)?;
                self.push(op, Meaning::Settled(Type::Number), start);
            }
            _ => {
                let position = self.formula.len();
                self.push(STAND_IN, Meaning::Name { name, position }, start);
            }
        }
        Ok(None)
    }

    /// Reads the arguments of a function of names.
    fn read_call(&mut self, function: &str, start: usize) -> Result<Op> {
        if !matches!(function, "sum" | "avg" | "len") {
            let name = shown(function);
            let detail = format!("there is no function {name}; there are sum, avg, floor and ceil");
            return Err(self.lexer.error_at(start, detail));
        }
        self.lexer.take()?;
        let first = self.lexer.path("a name")?;
        let mut second = None;
        if self.lexer.accept(Token::Symbol(","))? {
            second = Some(self.lexer.path("a name")?);
        }
        self.lexer.expect(Token::Symbol(")"), "\")\"")?;
        if function == "len" {
            let reason = "a constraint on the length of a string cannot be expressed";
            return Ok(self.resolver.refuse(reason));
        }
        let aggregate = self.resolver.aggregate(function, first, second);
        aggregate.map_err(|error| error.at(self.lexer.source.place(start)))
    }

    fn close_brackets(&mut self) -> Result<()> {
        while self.open_brackets > 0 && self.lexer.accept(Token::Symbol(")"))? {
            self.open_brackets -= 1;
            self.apply_waiting(|_| true)?;
            if let Some(Waiting::Bracket(Some(function))) = self.waiting.pop() {
                self.apply(function)?;
            }
        }
        Ok(())
    }

    /// A run of `&`, or of `|`, becomes one operator with many operands.
    fn push_infix(&mut self, op: Op, precedence: Precedence) -> Result<()> {
        self.apply_waiting(|waiting| waiting > precedence)?;
        match (self.waiting.last_mut(), &op) {
            (Some(Waiting::Operator(Op::And(count), _)), Op::And(_))
            | (Some(Waiting::Operator(Op::Or(count), _)), Op::Or(_)) => {
                *count += 1;
                self.settle(self.operands.len() - 1, Type::Truth)
            }
            _ => {
                self.apply_waiting(|waiting| waiting >= precedence)?;
                self.waiting.push(Waiting::Operator(op, precedence));
                Ok(())
            }
        }
    }

    fn push(&mut self, op: Op, meaning: Meaning<'a>, offset: usize) {
        self.formula.push(op);
        self.operands.push(Operand { meaning, offset });
    }

    /// Applies the waiting operators while they are due, back to the last bracket.
    fn apply_waiting(&mut self, is_due: impl Fn(Precedence) -> bool) -> Result<()> {
        let is_next = |waiting: &mut Waiting| match waiting {
            Waiting::Operator(_, precedence) => is_due(*precedence),
            Waiting::Bracket(_) => false,
        };
        while let Some(Waiting::Operator(op, _)) = self.waiting.pop_if(is_next) {
            self.apply(op)?;
        }
        Ok(())
    }

    fn apply(&mut self, op: Op) -> Result<()> {
        let gives = if op.is_numeric() {
            Type::Number
        } else {
            Type::Truth
        };
        let takes = match op {
            Op::Compare(_) => Type::Number,
            _ => gives,
        };
        let first = self.operands.len() - op.operands();
        for operand in first..self.operands.len() {
            self.settle(operand, takes)?;
        }
        if let (Op::Negate, Some(Op::Number(number))) = (&op, self.formula.last_mut()) {
            **number = number.negated();
            return Ok(());
        }
        let offset = self.operands[first].offset;
        self.operands.truncate(first);
        self.push(op, Meaning::Settled(gives), offset);
        Ok(())
    }

    /// Makes sure that the operand has the type that is needed.
    fn settle(&mut self, operand: usize, needed: Type) -> Result<()> {
        let source = self.lexer.source;
        let Operand {
            ref mut meaning,
            offset,
        } = self.operands[operand];
        match std::mem::replace(meaning, Meaning::Settled(needed)) {
            Meaning::Settled(found) if found == needed => Ok(()),
            Meaning::Settled(found) => {
                let detail = match found {
                    Type::Truth => "this is true or false, but a number is needed here",
                    Type::Number => "this is a value; compare it with something",
                };
                Err(self.lexer.error_at(offset, detail))
            }
            Meaning::Name { name, position } => {
                let is_quoted = source.text[offset..].starts_with('"');
                let op = match needed {
                    Type::Truth => self.resolver.condition(&name),
                    Type::Number => self.resolver.number(&name, is_quoted),
                };
                self.formula[position] = op.map_err(|error| error.at(source.place(offset)))?;
                Ok(())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::formats::uvl::parse_constraint;
    use crate::model::{Caps, Decimal, Draft, GroupKind, Op, Place, Stop};

    fn formula(text: &str) -> Vec<Op> {
        let mut draft = Draft::new(Caps::DEFAULT, Stop::default());
        let root = draft.add_feature("Root", None).unwrap();
        let group = draft.add_group(root, GroupKind::Optional).unwrap();
        for name in ["A", "B", "C"] {
            let feature = draft.add_feature(name, Some(group)).unwrap();
            draft
                .set_number(feature, "cost", Decimal::new(1, 0))
                .unwrap();
        }
        let constraint = parse_constraint(text, &mut draft).unwrap();
        draft.add_constraint(constraint, Place::default).unwrap();
        let (mut model, _) = draft.finish().unwrap();
        model.constraints.pop().unwrap().formula
    }

    #[test]
    fn operators_bind_as_the_brackets_say() {
        let cases = [
            ("A <=> B => C", "A <=> (B => C)"),
            ("A => B => C", "(A => B) => C"),
            ("A => B | !C & A", "A => (B | ((!C) & A))"),
            ("!A.cost > 3 & B", "(!(A.cost > 3)) & B"),
            ("A.cost - 1 - 2 < 3", "((A.cost - 1) - 2) < 3"),
            ("1 + -A.cost * 2 == 3", "(1 + ((-A.cost) * 2)) == 3"),
            ("sum(A, cost) > 0", "sum(cost, A) > 0"),
        ];
        for (bare, bracketed) in cases {
            assert_eq!(formula(bare), formula(bracketed), "{bare}");
        }
    }

    #[test]
    fn a_run_of_one_connective_is_one_operator() {
        let feature = |index: usize| Op::Feature(index.into());
        let expected = [feature(1), feature(2), Op::Not, feature(3), Op::Or(3)];
        assert_eq!(formula("A | !B | C"), expected);
    }
}
