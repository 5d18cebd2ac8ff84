//! The constraints, and the part of the tree that they touch, as clauses.

use rustc_hash::FxHashMap;

use super::cnf::{Cnf, Lit, Rule};
use super::counting::{choose, count};
use super::rows::{Row, sides};
use super::slots::Slots;
use super::terms::{Term, Terms};
use super::tree::lattice_size;
use crate::model::{
    Bounds, Caps, Comparison, Error, Form, Group, Model, NONE, Op, Relation, Result, comparisons,
    shown,
};

/// An inequality over this few slots becomes clauses, which the graph then holds exactly.
const MOST_TERMS_AS_CLAUSES: usize = 6;
/// Each row is a dense column in every solve.
const MOST_ROWS: usize = 512;
/// A group whose counting lattice would be larger than this becomes a row.
const LARGEST_LATTICE: usize = 2_000_000;

#[derive(Debug)]
pub struct Encoding {
    pub cnf: Cnf,
    /// For each slot, its variable, or `NONE` where the tree alone decides.
    pub variables: Vec<u32>,
    /// By slot and group: one variable that stands for all the untouched members.
    pub lumps: FxHashMap<(u32, u32), u32>,
    /// The variables that turn rows on. Each has a mark, numbered after the slots.
    pub switches: Vec<u32>,
    pub rows: Vec<(Rule, Row)>,
}

/// How an encoding departs from the plain one of the whole model.
#[derive(Clone, Copy, Default)]
pub struct Focus<'a> {
    /// Features that must have variables.
    pub features: &'a [u32],
    /// Gives each mandatory feature a variable of its own, so that the rule can be named.
    pub names_every_rule: bool,
    /// If set, all other constraints, group bounds and mandatory features are left out. In order.
    pub only: Option<&'a [Rule]>,
}

impl Focus<'_> {
    fn keeps(&self, rule: Rule) -> bool {
        self.only
            .is_none_or(|rules| rules.binary_search(&rule).is_ok())
    }

    /// The bounds that the graph holds. Those of a huge group are left to a row.
    pub fn bounds(&self, index: u32, group: &Group) -> Bounds {
        let is_held = self.keeps(Rule::Group(index)) && !is_huge(group);
        if is_held {
            group.bounds()
        } else {
            Bounds {
                min: 0,
                max: group.members.len() as u32,
            }
        }
    }

    pub fn requires(&self, model: &Model, group: &Group, member: u32) -> bool {
        model.is_required(group, member) && self.keeps(Rule::Mandatory(member))
    }
}

impl Encoding {
    pub fn new(model: &Model, slots: &Slots, caps: &Caps, focus: &Focus) -> Result<Encoding> {
        let variables = vec![NONE; slots.len()];
        let encoding = Encoding {
            cnf: Cnf::new(),
            variables,
            lumps: FxHashMap::default(),
            switches: Vec::new(),
            rows: Vec::new(),
        };
        let mut encoder = Encoder {
            model,
            slots,
            focus,
            encoding,
            inequalities: Vec::new(),
            work: 0,
        };
        encoder.slot(0);
        focus
            .features
            .iter()
            .flat_map(|&feature| slots.of(feature))
            .for_each(|&slot| _ = encoder.slot(slot));
        for index in (0..model.constraints.len())
            .filter(|&index| focus.keeps(Rule::Constraint(index as u32)))
        {
            encoder.constraint(index, caps).map_err(|error| {
                let detail = format!(
                    "the constraint {}: {}",
                    shown(&model.constraints[index].wording(model)),
                    error.detail
                );
                Error { detail, ..error }
            })?;
        }
        encoder.impossible_parts();
        encoder.switch_rows();
        encoder.groups();
        if encoder.encoding.rows.len() > MOST_ROWS {
            return Err(Error::limit_exceeded(format!(
                "the arithmetic constraints expand to more than {MOST_ROWS} limits"
            )));
        }
        Ok(encoder.encoding)
    }

    /// The literal of a slot that has a variable.
    pub fn lit(&self, slot: u32) -> Lit {
        Lit::new(self.variables[slot as usize] as usize, true)
    }
}

fn is_huge(group: &Group) -> bool {
    group.bounds().min <= group.bounds().max
        && lattice_size(group.members.len(), group.bounds()) > LARGEST_LATTICE
}

struct Encoder<'a> {
    model: &'a Model,
    slots: &'a Slots,
    focus: &'a Focus<'a>,
    encoding: Encoding,
    /// Each with the literal that stands for it.
    inequalities: Vec<(Lit, Rule, Row)>,
    work: usize,
}

impl Encoder<'_> {
    /// The slot's literal. It and all that it needs get variables.
    fn slot(&mut self, slot: u32) -> Lit {
        let is_new = |slot: &u32| self.encoding.variables[*slot as usize] == NONE;
        let new: Vec<u32> = std::iter::successors(Some(slot), |&slot| self.slots.needs(slot))
            .take_while(is_new)
            .collect();
        for &slot in new.iter().rev() {
            let lit = self.slots.needs(slot).map_or(Lit::TRUE, |needed| {
                let (above, demand) = (self.encoding.lit(needed), self.demand(slot, needed));
                if demand.is_some() && !self.focus.names_every_rule {
                    return above;
                }
                let lit = self.encoding.cnf.fresh();
                self.encoding.cnf.add(None, [!lit, above]);
                if demand.is_some() {
                    self.encoding.cnf.add(demand, [!above, lit]);
                }
                lit
            });
            self.encoding.variables[slot as usize] = lit.variable() as u32;
        }
        self.encoding.lit(slot)
    }

    /// The rule that fills `slot` whenever `needed` is filled, if there is one.
    fn demand(&self, slot: u32, needed: u32) -> Option<Rule> {
        let feature = self.slots.feature(slot);
        if self.slots.feature(needed) == feature {
            return self
                .slots
                .next_instance(self.model, needed)?
                .1
                .then_some(Rule::Instances(feature));
        }
        let groups = self.model.groups_of(self.slots.feature(needed));
        let group = &groups[groups.partition_point(|group| group.members[0] <= feature) - 1];
        self.focus
            .requires(self.model, group, feature)
            .then_some(Rule::Mandatory(feature))
    }

    fn constraint(&mut self, index: usize, caps: &Caps) -> Result<()> {
        let (model, slots, rule) = (self.model, self.slots, Rule::Constraint(index as u32));
        let constraint = &model.constraints[index];
        let comparisons = comparisons(model, &constraint.formula)?;
        let instances = constraint.scope(model).map_or(vec![None], |scope| {
            slots.of(scope).iter().copied().map(Some).collect()
        });
        for within in instances {
            let (mut terms, mut stack, mut comparisons) =
                (Terms::default(), Vec::new(), comparisons.iter());
            for op in constraint.formula.iter().filter(|op| !op.is_numeric()) {
                let first = stack.len()
                    - if matches!(op, Op::Compare(_)) {
                        0
                    } else {
                        op.operands()
                    };
                let term: Term = match (op, &stack[first..]) {
                    (&Op::Feature(feature), _) => terms.lit(self.any_instance(feature, within)),
                    (Op::Not, &[operand]) => !(operand as Term),
                    (Op::Implies, &[premise, conclusion]) => {
                        terms.any([!(premise as Term), conclusion])
                    }
                    (Op::Iff, &[left, right]) => terms.iff(left, right),
                    (Op::And(_), operands) => terms.all(operands.iter().copied()),
                    (Op::Or(_), operands) => terms.any(operands.iter().copied()),
                    _ => match comparisons.next() {
                        Some(comparison) => {
                            self.comparison(&mut terms, rule, comparison, within)?
                        }
                        None => continue,
                    },
                };
                stack.truncate(first);
                stack.push(term);
                self.work += 1;
                if self.work + self.encoding.cnf.clauses.len() > caps.formula_size() {
                    return Err(Error::limit_exceeded(format!(
                        "the constraints expand to more than {} terms",
                        caps.formula_size()
                    )));
                }
            }
            stack.extend(within.map(|instance| terms.lit(!self.slot(instance))));
            let whole = terms.any(stack);
            terms.require(&mut self.encoding.cnf, rule, whole);
        }
        Ok(())
    }

    fn any_instance(&mut self, feature: u32, within: Option<u32>) -> Lit {
        let slots = self.slots;
        let all = slots.within(feature, within);
        if let [only] = *all {
            return self.slot(only);
        }
        self.work += all.len();
        // A later instance needs the one before it, so the first ones tell whether there are any.
        let is_first = |&&slot: &&u32| {
            slots
                .needs(slot)
                .is_none_or(|needed| slots.feature(needed) != feature)
        };
        let firsts: Vec<Lit> = all
            .iter()
            .filter(is_first)
            .map(|&slot| self.slot(slot))
            .collect();
        self.encoding.cnf.any(firsts)
    }

    fn comparison(
        &mut self,
        terms: &mut Terms,
        rule: Rule,
        comparison: &Comparison,
        within: Option<u32>,
    ) -> Result<Term> {
        let mut cases = Vec::new();
        for case in &comparison.cases {
            // Either the configuration is in another case, or this one's form is related to 0.
            let mut ways = Vec::new();
            for &(feature, is_selected) in &case.given {
                ways.push(terms.lit(self.any_instance(feature, within).signed(!is_selected)));
            }
            self.work += ways.len();
            if let Some(form) = &case.form {
                ways.push(self.related(terms, rule, form, comparison.relation, within)?);
            }
            cases.push(terms.any(ways));
        }
        Ok(terms.all(cases))
    }

    fn related(
        &mut self,
        terms: &mut Terms,
        rule: Rule,
        form: &Form,
        relation: Relation,
        within: Option<u32>,
    ) -> Result<Term> {
        let sides = sides(self.model, self.slots, form, within, &mut self.work)?;
        let rows = match relation {
            Relation::Less => vec![sides.below],
            Relation::AtMost => vec![sides.at_most],
            Relation::AtLeast => vec![sides.below.negated()],
            Relation::Greater => vec![sides.at_most.negated()],
            Relation::Equal | Relation::NotEqual => vec![sides.at_most, sides.below.negated()],
        };
        let parts: Vec<Term> = rows
            .into_iter()
            .map(|row| self.inequality(terms, rule, row))
            .collect();
        let both = terms.all(parts);
        let holds = if relation == Relation::NotEqual {
            !both
        } else {
            both
        };
        let defined = sides.defined.map(|row| self.inequality(terms, rule, row));
        Ok(terms.all([holds].into_iter().chain(defined)))
    }

    fn inequality(&mut self, terms: &mut Terms, rule: Rule, row: Row) -> Term {
        let least: i64 = row.terms.iter().map(|&(_, factor)| factor.min(0)).sum();
        if row.excess() <= 0 || least > row.max {
            return terms.lit(Lit::TRUE.signed(row.excess() <= 0));
        } else if row.terms.len() > MOST_TERMS_AS_CLAUSES {
            let switch = self.encoding.cnf.fresh();
            self.inequalities.push((switch, rule, row));
            return terms.lit(switch);
        }
        // Each literal adds its weight to the least sum. A clause forbids each smallest set that adds too much.
        let weighted: Vec<(Lit, i64)> = row
            .terms
            .iter()
            .map(|&(slot, factor)| (self.slot(slot).signed(factor > 0), factor.abs()))
            .collect();
        let mut clauses = Vec::new();
        for subset in 1..1usize << weighted.len() {
            let chosen = weighted
                .iter()
                .enumerate()
                .filter(|(bit, _)| subset >> bit & 1 == 1)
                .map(|(_, &pair)| pair);
            let sum = least + chosen.clone().map(|(_, weight)| weight).sum::<i64>();
            if sum > row.max && chosen.clone().all(|(_, weight)| sum - weight <= row.max) {
                let absent: Vec<Term> = chosen.map(|(lit, _)| terms.lit(!lit)).collect();
                clauses.push(terms.any(absent));
            }
        }
        terms.all(clauses)
    }

    /// Makes a row for each way in which a clause relies on an inequality: as true, or as false.
    fn switch_rows(&mut self) {
        if self.inequalities.is_empty() {
            return;
        }
        let cnf = &self.encoding.cnf;
        let (mut is_used, mut is_forced) = (
            vec![false; 2 * cnf.variables],
            vec![false; 2 * cnf.variables],
        );
        for clause in cnf.clauses.iter() {
            clause.iter().for_each(|lit| is_used[lit.index()] = true);
            if let [only] = clause {
                is_forced[only.index()] = true;
            }
        }
        for (switch, rule, row) in std::mem::take(&mut self.inequalities) {
            // In a formula that always holds it is in no clause, and a mark would count each configuration twice.
            if !is_used[switch.index()] && !is_used[(!switch).index()] {
                continue;
            }
            let mark = (self.slots.len() + self.encoding.switches.len()) as u32;
            self.encoding.switches.push(switch.variable() as u32);
            for (lit, row) in [(!switch, row.negated()), (switch, row)]
                .into_iter()
                .filter(|(lit, _)| is_used[lit.index()])
            {
                let row = if is_forced[lit.index()] {
                    row
                } else {
                    row.switched(mark, lit.is_positive())
                };
                self.encoding.rows.push((rule, row));
            }
        }
    }

    /// Forbids what can never be selected, so that every untouched subtree has a valid configuration.
    fn impossible_parts(&mut self) {
        let (model, slots) = (self.model, self.slots);
        let never = (0..)
            .zip(&model.features)
            .filter(|(_, feature)| feature.instances().max == 0);
        let mut forbidden: Vec<(u32, Rule)> = never
            .map(|(feature, _)| (feature, Rule::Instances(feature)))
            .collect();
        for (index, group) in (0..)
            .zip(&model.groups)
            .filter(|(index, _)| self.focus.keeps(Rule::Group(*index)))
        {
            let Bounds { min, max } = group.bounds();
            if min > max {
                forbidden.push((group.parent, Rule::Group(index)));
            } else if is_huge(group) {
                for &parent in slots.of(group.parent) {
                    let members: Vec<u32> = slots.members(parent, group).collect();
                    let rows = Row::counting(&members, min.into(), max.into());
                    self.encoding
                        .rows
                        .extend(rows.map(|row| (Rule::Group(index), row.switched(parent, true))));
                }
            }
        }
        for (feature, rule) in forbidden {
            for &slot in slots.of(feature) {
                let lit = self.slot(slot);
                self.encoding.cnf.add(Some(rule), [!lit]);
            }
        }
    }

    /// The bounds of each group that has a touched member.
    fn groups(&mut self) {
        let (model, slots) = (self.model, self.slots);
        for slot in 0..slots.len() as u32 {
            if self.encoding.variables[slot as usize] == NONE {
                continue;
            }
            let feature = slots.feature(slot);
            for (index, group) in model
                .feature(feature)
                .groups
                .clone()
                .zip(model.groups_of(feature))
            {
                let (bounds, size) = (self.focus.bounds(index, group), group.members.len() as u32);
                let touched = slots
                    .members(slot, group)
                    .filter(|&member| self.encoding.variables[member as usize] != NONE);
                let mut members: Vec<Lit> =
                    touched.map(|member| self.encoding.lit(member)).collect();
                if bounds == (Bounds { min: 0, max: size })
                    || (members.is_empty() && bounds.min <= bounds.max)
                {
                    continue;
                }
                let (parent, rule) = (self.encoding.lit(slot), Some(Rule::Group(index)));
                if bounds.min > 1 || (bounds.max != 1 && bounds.max != size) {
                    let members: Vec<Lit> = slots
                        .members(slot, group)
                        .map(|member| self.slot(member))
                        .collect();
                    count(&mut self.encoding.cnf, rule, parent, &members, bounds);
                    continue;
                }
                if members.len() < size as usize {
                    let lump = self.encoding.cnf.fresh();
                    self.encoding.cnf.add(None, [!lump, parent]);
                    self.encoding
                        .lumps
                        .insert((slot, index), lump.variable() as u32);
                    members.push(lump);
                }
                choose(&mut self.encoding.cnf, rule, parent, members, bounds);
            }
        }
    }
}
