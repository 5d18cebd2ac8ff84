//! The text of an LP file, with rows in a form that a solver's floats keep exact.

use std::fmt::{self, Display, Write};

use num_integer::Integer;

use crate::graph::Mark;
use crate::model::{Decimal, Id, id_type};
use crate::solve::request::Side;

/// Some solvers refuse long lines.
const TERMS_PER_LINE: usize = 8;
/// Solvers take what is within a millionth of 0 or 1 as whole. From this factor on, that error is a unit of the row.
const LARGE_FACTOR: i64 = 1_000_000;
/// A row with more decimal places could be broken by less than a solver's tolerance.
pub const SAFE_PLACES: u32 = 4;
/// A row with large factors is written in digits of this base.
const BASE: i64 = 1_000;

id_type! {
    /// A variable of the program: first the marks, then the other binaries, then the carries.
    pub Column
}

#[derive(Clone, Copy)]
pub struct Term<Factor = i64> {
    pub factor: Factor,
    pub column: Column,
}

/// An integer that links the rows of two digits of one sum.
struct Carry {
    column: Column,
    /// How far from 0 it can be.
    reach: usize,
}

pub struct Program {
    text: String,
    rows: usize,
    binaries: usize,
    carries: Vec<Carry>,
}

impl Column {
    pub fn of(mark: Mark) -> Column {
        Column::from(mark.index())
    }
}

impl Display for Column {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "x{}", self.0)
    }
}

impl<Factor> Term<Factor> {
    pub fn new(factor: Factor, column: Column) -> Term<Factor> {
        Term { factor, column }
    }
}

impl Program {
    /// Each of the marks has a binary column.
    pub fn new(marks: usize) -> Program {
        Program {
            text: String::new(),
            rows: 0,
            binaries: marks,
            carries: Vec::new(),
        }
    }

    /// All binaries must be added before any inequality that may need a carry.
    pub fn add_binary(&mut self) -> Column {
        self.binaries += 1;
        Column::from(self.binaries - 1)
    }

    pub fn comment(&mut self, text: impl Display) {
        _ = writeln!(self.text, "\\ {text}");
    }

    /// It comes before all rows.
    pub fn objective(&mut self, maximises: bool, terms: impl Iterator<Item = Term<impl Display>>) {
        self.text += if maximises { "Maximize" } else { "Minimize" };
        self.text += "\n obj:";
        self.sum(terms);
        self.text += "\nSubject To\n";
    }

    pub fn row(
        &mut self,
        terms: impl IntoIterator<Item = Term<impl Display>>,
        relation: &str,
        right_side: impl Display,
    ) {
        self.rows += 1;
        _ = write!(self.text, " c{}:", self.rows);
        self.sum(terms);
        _ = writeln!(self.text, " {relation} {right_side}");
    }

    pub fn fix(&mut self, column: Column, value: bool) {
        self.row([Term::new(1, column)], "=", u8::from(value));
    }

    /// An inequality over whole numbers of any size.
    pub fn at_most(&mut self, mut terms: Vec<Term>, mut max: i64) {
        let divisor = terms.iter().fold(0, |gcd, term| term.factor.gcd(&gcd));
        let divisor = divisor.max(1);
        divide(&mut terms, divisor);
        max = max.div_euclid(divisor);
        let mut carried = None;
        if has_factor_from(&terms, LARGE_FACTOR) {
            self.comment(format_args!(
                "One sum in base {BASE}, a row for each digit, from the lowest"
            ));
            while has_factor_from(&terms, BASE) {
                // Each term's digit, and the right side's, moves a carry by less than 1.
                let carry = self.add_carry(terms.len() + 2);
                let digit = |term: &Term| Term::new(term.factor % BASE, term.column);
                let mut digits: Vec<Term> = terms.iter().map(digit).collect();
                digits.retain(|digit| digit.factor != 0);
                digits.extend(carried);
                digits.push(Term::new(-BASE, carry));
                self.row(digits, "<=", max % BASE);
                divide(&mut terms, BASE);
                max /= BASE;
                carried = Some(Term::new(1, carry));
            }
        }
        terms.retain(|term| term.factor != 0);
        terms.extend(carried);
        self.row(terms, "<=", max);
    }

    /// That a total times the side's sign is at most `max`, in units of `10^-scale`.
    ///
    /// It keeps the user's numbers where that is safe.
    pub fn limit(&mut self, mut terms: Vec<Term>, scale: u32, side: Side, max: i64) {
        if scale > SAFE_PLACES || has_factor_from(&terms, LARGE_FACTOR) {
            for term in &mut terms {
                term.factor *= side.sign();
            }
            return self.at_most(terms, max);
        }
        let decimal = |units: i64| Decimal::new(units.into(), scale);
        let in_decimals = |term: Term| Term::new(decimal(term.factor), term.column);
        let relation = match side {
            Side::Maximum => "<=",
            Side::Minimum => ">=",
        };
        let end = decimal(side.sign() * max);
        self.row(terms.into_iter().map(in_decimals), relation, end);
    }

    pub fn finish(mut self) -> String {
        if !self.carries.is_empty() {
            self.text += "Bounds\n";
            for Carry { column, reach } in &self.carries {
                _ = writeln!(self.text, " -{reach} <= {column} <= {reach}");
            }
            self.text += "General\n";
            for carry in &self.carries {
                _ = writeln!(self.text, " {}", carry.column);
            }
        }
        self.text += "Binary\n";
        for column in Column::first(self.binaries) {
            _ = writeln!(self.text, " {column}");
        }
        self.text + "End\n"
    }

    fn sum(&mut self, terms: impl IntoIterator<Item = Term<impl Display>>) {
        let mut count = 0usize;
        for Term { factor, column } in terms {
            let factor = factor.to_string();
            _ = match factor.strip_prefix('-') {
                Some(size) => write!(self.text, " - {size} {column}"),
                None => write!(self.text, " + {factor} {column}"),
            };
            count += 1;
            if count.is_multiple_of(TERMS_PER_LINE) {
                self.text += "\n ";
            }
        }
        if count == 0 {
            self.text += " 0 x0";
        }
    }

    fn add_carry(&mut self, reach: usize) -> Column {
        let column = Column::from(self.binaries + self.carries.len());
        self.carries.push(Carry { column, reach });
        column
    }
}

fn has_factor_from(terms: &[Term], size: i64) -> bool {
    terms.iter().any(|term| term.factor.abs() >= size)
}

fn divide(terms: &mut [Term], divisor: i64) {
    for term in terms {
        term.factor /= divisor;
    }
}
