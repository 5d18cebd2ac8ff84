//! Reads a constraint in UVL's syntax, by operator precedence and without recursion.

use std::borrow::Cow;

use super::lexer::{Lexer, Token};
use super::named_feature;
use crate::model::{
    Aggregate, Constraint, Decimal, Draft, Error, Op, Place, Relation, Result, Span, shown,
};

/// Adds the constraint that starts at the lexer. Its names get `prefix`, and `place` says where it stands.
pub fn read(
    lexer: &mut Lexer,
    prefix: &str,
    draft: &mut Draft,
    place: &dyn Fn() -> Place,
) -> Result<()> {
    let start = lexer.start()?;
    let mut parser = Parser {
        lexer,
        prefix,
        draft,
        formula: Vec::new(),
        operands: Vec::new(),
        waiting: Vec::new(),
        unsupported: None,
    };
    parser.parse()?;
    let Parser {
        formula,
        unsupported,
        ..
    } = parser;
    if let Some(reason) = unsupported {
        return draft.skip(Error::unsupported(reason).at(place()));
    }
    // In an imported file the text lacks the prefixes that the names have in the model.
    let text = prefix
        .is_empty()
        .then(|| lexer.source.text[start..lexer.offset].into());
    draft.add_constraint(
        Constraint {
            text,
            ..Constraint::new(formula)
        },
        place,
    )
}

enum Sort<'a> {
    Truth,
    Number,
    /// A name is a feature or a value, depending on the operator that takes it. Its place in the formula is kept.
    Name {
        path: Vec<Cow<'a, str>>,
        position: usize,
    },
}

enum Waiting {
    Operator(Op, u8),
    /// With the function that it belongs to, if any.
    Bracket(Option<Op>),
}

struct Parser<'a, 'b> {
    lexer: &'b mut Lexer<'a>,
    prefix: &'b str,
    draft: &'b mut Draft,
    formula: Vec<Op>,
    /// Each with its offset.
    operands: Vec<(Sort<'a>, usize)>,
    waiting: Vec<Waiting>,
    /// The first reason why the constraint cannot be expressed. Reading goes on, since a plain error comes first.
    unsupported: Option<String>,
}

/// The operator, and how tightly it binds. `!` has 5, so `!A.cost > 3` negates the comparison.
fn infix(symbol: &str) -> Option<(Op, u8)> {
    Some(match symbol {
        "<=>" => (Op::Iff, 1),
        "=>" => (Op::Implies, 2),
        "|" => (Op::Or(2), 3),
        "&" => (Op::And(2), 4),
        "<" => (Op::Compare(Relation::Less), 6),
        "<=" => (Op::Compare(Relation::AtMost), 6),
        "==" => (Op::Compare(Relation::Equal), 6),
        "!=" => (Op::Compare(Relation::NotEqual), 6),
        ">=" => (Op::Compare(Relation::AtLeast), 6),
        ">" => (Op::Compare(Relation::Greater), 6),
        "+" => (Op::Add, 7),
        "-" => (Op::Subtract, 7),
        "*" => (Op::Multiply, 8),
        "/" => (Op::Divide, 8),
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    fn parse(&mut self) -> Result<()> {
        let mut brackets = 0;
        loop {
            brackets += self.operand(brackets)?;
            while brackets > 0 && self.lexer.accept(Token::Symbol(")"))? {
                brackets -= 1;
                self.reduce(0)?;
                if let Some(Waiting::Bracket(Some(function))) = self.waiting.pop() {
                    self.apply(function)?;
                }
            }
            let next = if let Token::Symbol(symbol) = self.lexer.peek()? {
                infix(symbol)
            } else {
                None
            };
            let Some((op, strength)) = next else { break };
            self.lexer.take()?;
            self.reduce(strength + 1)?;
            match (self.waiting.last_mut(), &op) {
                (Some(Waiting::Operator(Op::And(count), _)), Op::And(_))
                | (Some(Waiting::Operator(Op::Or(count), _)), Op::Or(_)) => {
                    *count += 1;
                    self.settle(self.operands.len() - 1, false)?;
                }
                _ => {
                    self.reduce(strength)?;
                    self.waiting.push(Waiting::Operator(op, strength));
                }
            }
        }
        let next = self.lexer.start()?;
        if *self.lexer.peek()? == Token::Symbol("=") {
            return Err(self
                .lexer
                .error_at(next, "\"=\" is no operator; did you mean \"==\" or \"=>\"?"));
        } else if brackets > 0 {
            return Err(self.lexer.unexpected("an operator or \")\""));
        }
        self.reduce(0)?;
        self.settle(0, false)
    }

    /// Reads prefixes and one operand. Returns the number of brackets opened.
    fn operand(&mut self, open: usize) -> Result<usize> {
        let mut opened = 0;
        loop {
            let start = self.lexer.start()?;
            if open + opened > self.draft.caps.depth
                || self.waiting.len() > 10 * self.draft.caps.depth
            {
                return Err(self
                    .draft
                    .too_deep("the constraint")
                    .at(self.lexer.source.place(start)));
            } else if self.formula.len() > self.draft.caps.formula_size() {
                return Err(self
                    .draft
                    .too_many_terms()
                    .at(self.lexer.source.place(start)));
            }
            let waiting = match self.lexer.peek()?.clone() {
                Token::Symbol("!") => Waiting::Operator(Op::Not, 5),
                Token::Symbol("-") => Waiting::Operator(Op::Negate, 9),
                Token::Symbol("(") => Waiting::Bracket(None),
                Token::Number(digits) => {
                    self.lexer.take()?;
                    self.push(
                        Op::Number(Decimal::parse(digits).unwrap_or_default().into()),
                        Sort::Number,
                        start,
                    );
                    return Ok(opened);
                }
                Token::Text(_) => {
                    self.lexer.take()?;
                    let stand_in = self.refuse("strings cannot be compared".to_owned());
                    self.push(stand_in, Sort::Number, start);
                    return Ok(opened);
                }
                first => {
                    let path = self.lexer.path("a feature's name")?;
                    let is_call = path.len() == 1 && *self.lexer.peek()? == Token::Symbol("(");
                    match first {
                        Token::Word("floor") if is_call => Waiting::Bracket(Some(Op::Floor)),
                        Token::Word("ceil") if is_call => Waiting::Bracket(Some(Op::Ceil)),
                        Token::Word(function) if is_call => {
                            let op = self.call(function, start)?;
                            self.push(op, Sort::Number, start);
                            return Ok(opened);
                        }
                        _ => {
                            self.push(
                                Op::And(0),
                                Sort::Name {
                                    path,
                                    position: self.formula.len(),
                                },
                                start,
                            );
                            return Ok(opened);
                        }
                    }
                }
            };
            self.lexer.take()?;
            opened += usize::from(matches!(waiting, Waiting::Bracket(_)));
            self.waiting.push(waiting);
        }
    }

    fn push(&mut self, op: Op, sort: Sort<'a>, offset: usize) {
        self.formula.push(op);
        self.operands.push((sort, offset));
    }

    /// Notes the reason, and returns a stand-in.
    fn refuse(&mut self, reason: String) -> Op {
        self.unsupported.get_or_insert(reason);
        Op::And(0)
    }

    /// Applies the waiting operators that bind at least this tightly, back to the last bracket.
    fn reduce(&mut self, least: u8) -> Result<()> {
        let binds = |waiting: &mut Waiting| matches!(waiting, Waiting::Operator(_, strength) if *strength >= least);
        while let Some(Waiting::Operator(op, _)) = self.waiting.pop_if(binds) {
            self.apply(op)?;
        }
        Ok(())
    }

    fn apply(&mut self, op: Op) -> Result<()> {
        let first = self.operands.len() - op.operands();
        let takes_numbers = op.is_numeric() || matches!(op, Op::Compare(_));
        (first..self.operands.len()).try_for_each(|operand| self.settle(operand, takes_numbers))?;
        if let (Op::Negate, Some(Op::Number(number))) = (&op, self.formula.last_mut()) {
            **number = number.negated();
            return Ok(());
        }
        let (offset, sort) = (
            self.operands[first].1,
            if op.is_numeric() {
                Sort::Number
            } else {
                Sort::Truth
            },
        );
        self.operands.truncate(first);
        self.push(op, sort, offset);
        Ok(())
    }

    /// Makes sure that the operand is a number, or that it is true or false.
    fn settle(&mut self, operand: usize, as_number: bool) -> Result<()> {
        let (sort, offset) = &mut self.operands[operand];
        let (sort, offset) = (
            std::mem::replace(sort, if as_number { Sort::Number } else { Sort::Truth }),
            *offset,
        );
        match (sort, as_number) {
            (Sort::Truth, false) | (Sort::Number, true) => Ok(()),
            (Sort::Truth, true) => Err(self
                .lexer
                .error_at(offset, "this is true or false, but a number is needed here")),
            (Sort::Number, false) => Err(self
                .lexer
                .error_at(offset, "this is a value; compare it with something")),
            (Sort::Name { path, position }, _) => {
                let op = if as_number {
                    self.value(&path, offset)
                } else {
                    self.feature(&path)
                };
                self.formula[position] =
                    op.map_err(|error| error.at(self.lexer.source.place(offset)))?;
                Ok(())
            }
        }
    }

    fn full_name<'p>(&self, path: &'p [Cow<str>]) -> Cow<'p, str> {
        match path {
            [name] if self.prefix.is_empty() => Cow::Borrowed(name),
            _ => format!("{}{}", self.prefix, path.join(".")).into(),
        }
    }

    fn lookup(&self, path: &[Cow<str>]) -> Option<u32> {
        (!path.is_empty()).then(|| self.draft.lookup(&self.full_name(path)))?
    }

    /// Whether the path leads from a feature into its attributes.
    fn is_attribute(&self, path: &[Cow<str>]) -> bool {
        (path.len().saturating_sub(8)..path.len())
            .any(|length| self.lookup(&path[..length]).is_some())
    }

    fn feature(&mut self, path: &[Cow<str>]) -> Result<Op> {
        match (self.lookup(path), path) {
            (Some(feature), _) => Ok(Op::Feature(feature)),
            (None, [word]) if word == "true" => Ok(Op::And(0)),
            (None, [word]) if word == "false" => Ok(Op::Or(0)),
            _ if self.is_attribute(path) && self.names_extra(path) => Ok(self.refuse(format!(
                "the attribute {} cannot stand as a condition",
                shown(&path.join("."))
            ))),
            _ => named_feature(self.draft, &self.full_name(path)).map(Op::Feature),
        }
    }

    fn names_extra(&self, path: &[Cow<str>]) -> bool {
        let owner = path
            .split_last()
            .and_then(|(attribute, owner)| Some((self.lookup(owner)?, attribute)));
        owner.is_none_or(|(feature, attribute)| self.draft.has_extra(feature, attribute))
    }

    fn value(&mut self, path: &[Cow<str>], offset: usize) -> Result<Op> {
        let (owner, name) = (&path[..path.len() - 1], shown(&path.join(".")));
        if let Some(owner) = self.lookup(owner) {
            let attribute = self.draft.attribute(&path[path.len() - 1]);
            return Ok(Op::Total(
                Aggregate {
                    attribute,
                    span: Span::Own(owner),
                }
                .into(),
            ));
        }
        let is_old_string = owner.is_empty() && self.lexer.source.text[offset..].starts_with('"');
        Ok(self.refuse(match () {
            () if self.lookup(path).is_some() => {
                format!("a constraint on the value of the feature {name} cannot be expressed")
            }
            () if is_old_string => "strings cannot be compared".to_owned(),
            () if self.is_attribute(path) => {
                format!("the nested attribute {name} cannot be computed with")
            }
            () => {
                return named_feature(
                    self.draft,
                    &self.full_name(if owner.is_empty() { path } else { owner }),
                )
                .map(Op::Feature);
            }
        }))
    }

    fn call(&mut self, function: &str, start: usize) -> Result<Op> {
        if !matches!(function, "sum" | "avg" | "len") {
            return Err(self.lexer.error_at(
                start,
                format!(
                    "there is no function {}; there are sum, avg, floor and ceil",
                    shown(function)
                ),
            ));
        }
        self.lexer.take()?;
        let first = self.lexer.path("a name")?;
        let second = self
            .lexer
            .accept(Token::Symbol(","))?
            .then(|| self.lexer.path("a name"))
            .transpose()?;
        self.lexer.expect(Token::Symbol(")"), "\")\"")?;
        if function == "len" {
            return Ok(self
                .refuse("a constraint on the length of a string cannot be expressed".to_owned()));
        }
        // Tools disagree on the order of the two arguments. It is told by which one is a feature.
        let rating = |attribute: &[Cow<str>], root: &[Cow<str>]| {
            (
                self.lookup(root).is_some(),
                self.draft.is_numeric(&attribute.join(".")),
            )
        };
        let (attribute, root) = match second {
            Some(second) if rating(&second, &first) > rating(&first, &second) => {
                (second, Some(first))
            }
            second => (first, second),
        };
        let root = root
            .map(|root| named_feature(self.draft, &self.full_name(&root)))
            .transpose();
        let span = root
            .map_err(|error| error.at(self.lexer.source.place(start)))?
            .map_or(Span::All, Span::Subtree);
        if attribute.len() > 1 {
            return Ok(self.refuse(format!(
                "{function} takes an attribute's own name, not {}",
                shown(&attribute.join("."))
            )));
        }
        if span == Span::All && !self.prefix.is_empty() {
            let (prefix, name) = (
                shown(self.prefix.trim_end_matches('.')),
                shown(&attribute[0]),
            );
            let message = format!(
                "in the import {prefix}, {function} of {name} is over the whole model; name a feature to narrow it"
            );
            self.draft.warn("sum_in_import", message);
        }
        let aggregate = Aggregate {
            attribute: self.draft.attribute(&attribute[0]),
            span,
        }
        .into();
        Ok(if function == "sum" {
            Op::Total(aggregate)
        } else {
            Op::Average(aggregate)
        })
    }
}
