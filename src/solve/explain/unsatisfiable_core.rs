//! Finds an unsatisfiable core: a few of the model's rules that together rule out some demands.
//!
//! Where the clauses alone clash, the SAT solver names the rules. Where arithmetic plays a part, the core is grown from
//! nothing, by adding the rules that each answer breaks until there is no answer.

use super::labels::Labels;
use super::rule_text::{RuleText, broken_rule};
use super::shrink::shrink;
use crate::graph::{Encoding, Focus, Lit, Mark, Meter, Rule, Sat, Slots, Var, compile};
use crate::model::{Caps, FeatureId, Model, assess};
use crate::solve::lower::{Query, StepSpan, lower};
use crate::solve::optimise::{Feasibility, Probe, Progress};
use crate::solve::request::{Count, Demands, Objective};
use crate::solve::tuning::explaining as tuning;

/// The demands must be infeasible. On a large model the list may be incomplete.
///
/// The rules that tell a reader most come first: those with a message, and last those of the tree.
pub fn clashing_rules(
    model: &Model,
    slots: &Slots,
    caps: &Caps,
    demands: &Demands,
    meter: &Meter,
) -> Vec<RuleText> {
    let search = CoreSearch {
        model,
        slots,
        caps,
        demands,
        meter,
    };
    let core = search.core().into_iter();
    let labels = Labels::new(model);
    let mut rules: Vec<RuleText> = core.map(|rule| RuleText::new(&labels, rule)).collect();
    rules.sort_by_key(|rule| (rule.message.is_none(), rule.is_plain()));
    rules
}

struct CoreSearch<'a> {
    model: &'a Model,
    slots: &'a Slots,
    caps: &'a Caps,
    demands: &'a Demands,
    meter: &'a Meter,
}

/// Clauses in a SAT solver, where a rule's clauses bind only while its selector literal is assumed.
struct SelectableRules {
    sat: Sat,
    /// In order.
    rules: Vec<Rule>,
    /// The selectors are numbered after this many variables of the clauses.
    variables: usize,
}

impl CoreSearch<'_> {
    fn core(&self) -> Vec<Rule> {
        if self.demands.limits.is_empty()
            && let Some(core) = self.core_of_clauses()
        {
            return core;
        }
        self.grown_core()
    }

    fn may_go_on(&self, last_step: u64) -> bool {
        self.meter.steps() < last_step && !self.meter.is_interrupted()
    }

    /// `None` if the clauses alone do not show the clash.
    fn core_of_clauses(&self) -> Option<Vec<Rule>> {
        let objective = Objective::default();
        let Some(query) = lower(self.model, self.slots, &[], &objective, self.demands) else {
            return Some(
                self.missed_range()
                    .unwrap_or_else(|| self.exceeded_cardinalities()),
            );
        };
        let mut tiers = tuning::RULE_SIZES
            .map(|size| self.rules_larger_than(size))
            .to_vec();
        tiers.dedup();
        let mut solver = tiers.iter().find_map(|omitted| {
            let mut solver = self.solver(&query, omitted)?;
            let all = solver.rules.clone();
            (solver.feasibility(&all, self.meter) == Feasibility::Infeasible).then_some(solver)
        })?;
        let last_step = self.meter.steps() + tuning::RULE_SHRINKING_STEPS;
        let shrunk = shrink(solver.blamed(), |rest| {
            self.may_go_on(last_step)
                .then(|| solver.feasibility(rest, self.meter))
        });
        Some(shrunk.kept)
    }

    /// The model's clauses, and the demands as far as clauses can state them.
    fn solver(&self, query: &Query, omitted: &[Rule]) -> Option<SelectableRules> {
        let counts = self.demands.as_counts();
        let features: Vec<FeatureId> = counts.map(|count| count.feature).collect();
        let focus = Focus {
            features: &features,
            names_every_rule: true,
            omitted,
            ..Focus::default()
        };
        let encoding = Encoding::new(self.model, self.slots, self.caps, &focus).ok()?;
        let mut solver = SelectableRules::new(&encoding, self.meter);
        let lit = |mark: Mark| encoding.lit_of_mark(self.slots, mark);
        for &mark in &query.included {
            solver.sat.add([lit(mark)?]);
        }
        for &mark in &query.excluded {
            solver.sat.add([!lit(mark)?]);
        }
        for demand in &self.demands.values {
            for cube in StepSpan::new(self.model, self.slots, demand)?.cubes_outside() {
                let included = cube.included.iter().map(|&mark| Some(!lit(mark)?));
                let excluded = cube.excluded.iter().map(|&mark| lit(mark));
                solver
                    .sat
                    .add(included.chain(excluded).collect::<Option<Vec<Lit>>>()?);
            }
        }
        for &feature in &self.demands.include {
            let slots = self.slots.of(feature).iter();
            solver.sat.add(slots.map(|&slot| encoding.lit(slot)));
        }
        Some(solver)
    }

    /// A range that lacks every value that is demanded of it.
    fn missed_range(&self) -> Option<Vec<Rule>> {
        let mut demands = self.demands.values.iter();
        let missed =
            demands.find(|demand| StepSpan::new(self.model, self.slots, demand).is_none())?;
        Some(vec![Rule::Range(missed.feature)])
    }

    /// The cardinalities that leave too few instances for a count.
    fn exceeded_cardinalities(&self) -> Vec<Rule> {
        let is_exceeded = |count: &&Count| {
            count.min <= count.max && count.min as usize > self.slots.of(count.feature).len()
        };
        let exceeded = self.demands.counts.iter().find(is_exceeded);
        let feature = exceeded.map(|count| count.feature);
        std::iter::successors(feature, |&feature| self.model.feature(feature).parent)
            .filter(|&feature| self.model.feature(feature).cardinality.is_some())
            .map(Rule::Instances)
            .collect()
    }

    fn grown_core(&self) -> Vec<Rule> {
        let steps = match self.demands.limits.len() {
            ..=1 => tuning::RULE_SEARCH_STEPS,
            _ => tuning::TRADE_OFF_STEPS,
        };
        let last_step = self.meter.steps() + steps;
        // Pushing against a limit breaks only the rules that matter to it.
        let objective = match self.demands.limits.first() {
            Some(limit) => Objective::total(self.model, limit.attribute, limit.max.is_none()),
            None => Objective::default(),
        };
        let mut rules = Vec::new();
        while let Some(progress) = self.search_under(&rules, &objective, last_step) {
            let Some(solution) = progress.incumbent else {
                let shrunk = shrink(rules, |rest| {
                    let progress = self.search_under(rest, &Objective::default(), last_step)?;
                    Some(progress.feasibility())
                });
                return shrunk.kept;
            };
            let configuration = self.slots.configuration(self.model, &solution.marks);
            let broken = assess(self.model, &configuration).violations;
            let known = rules.len();
            for rule in broken.into_iter().filter_map(broken_rule) {
                rules.push(rule);
                rules.extend(self.groups_under(rule));
            }
            rules.sort_unstable();
            rules.dedup();
            let size: usize = rules.iter().map(|&rule| self.size(rule)).sum();
            if rules.len() == known || size > tuning::MOST_CELLS_IN_A_CORE {
                break;
            }
        }
        rules
    }

    /// A table's cells, or a formula's terms.
    fn size(&self, rule: Rule) -> usize {
        match rule {
            Rule::Table(table) => self.model.catalogue.tables[table].size(),
            Rule::Constraint(constraint) => self.model.constraints[constraint].formula.len(),
            _ => 0,
        }
    }

    /// In order.
    fn rules_larger_than(&self, size: usize) -> Vec<Rule> {
        let constraints = self.model.constraints.keys().map(Rule::Constraint);
        let tables = self.model.catalogue.tables.keys().map(Rule::Table);
        constraints
            .chain(tables)
            .filter(|&rule| self.size(rule) > size)
            .collect()
    }

    /// The groups in a table's columns. Without them a column could have any number of children, which is costly.
    fn groups_under(&self, rule: Rule) -> Vec<Rule> {
        let Rule::Table(table) = rule else {
            return Vec::new();
        };
        let columns = self.model.catalogue.tables[table].columns().iter();
        let groups = columns.flat_map(|&column| self.model.numbered_groups_of(column));
        groups.map(|(group, _)| Rule::Group(group)).collect()
    }

    /// Searches the model with only these rules. `None` if that finds neither a solution nor a proof that there is none.
    fn search_under(
        &self,
        rules: &[Rule],
        objective: &Objective,
        last_step: u64,
    ) -> Option<Progress> {
        self.meter.spend(200 * self.slots.len() as u64);
        if !self.may_go_on(last_step) {
            return None;
        }
        let mut caps = *self.caps;
        caps.compile_steps = last_step - self.meter.steps();
        let focus = Focus {
            only: Some(rules),
            ..Focus::default()
        };
        let Some(compiled) = compile(self.model, self.slots, &caps, &focus, self.meter).ok()?
        else {
            return Some(Progress::INFEASIBLE);
        };
        let probe = Probe {
            model: self.model,
            slots: self.slots,
            compiled: &compiled,
            meter: self.meter,
        };
        let progress = probe.search(objective, self.demands, tuning::QUESTION_STEPS);
        (progress.feasibility() != Feasibility::Unknown).then_some(progress)
    }
}

impl SelectableRules {
    fn new(encoding: &Encoding, meter: &Meter) -> SelectableRules {
        let cnf = &encoding.cnf;
        let mut rules: Vec<Rule> = cnf.rules.iter().flatten().copied().collect();
        rules.sort_unstable();
        rules.dedup();
        let no_preferences = std::iter::repeat_n(None, cnf.variables + rules.len());
        let mut solver = SelectableRules {
            sat: Sat::new(no_preferences, &meter.stop),
            rules,
            variables: cnf.variables,
        };
        for (clause, rule) in cnf.clauses.iter().zip(&cnf.rules) {
            let unselected = rule.map(|rule| !solver.selector(rule));
            solver.sat.add(clause.iter().copied().chain(unselected));
        }
        solver
    }

    fn selector(&self, rule: Rule) -> Lit {
        let position = self.rules.partition_point(|&other| other < rule);
        Lit::new(Var::from(self.variables + position), true)
    }

    fn feasibility(&mut self, rules: &[Rule], meter: &Meter) -> Feasibility {
        let selectors: Vec<Lit> = rules.iter().map(|&rule| self.selector(rule)).collect();
        Feasibility::of_verdict(self.sat.solve(&selectors, tuning::SAT_DECISIONS, meter))
    }

    /// The rules that the last refutation used.
    fn blamed(&self) -> Vec<Rule> {
        let is_blamed = |&rule: &Rule| self.sat.blames(self.selector(rule));
        self.rules.iter().copied().filter(is_blamed).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::{Case, selections};

    /// Whether some selection meets the demands and breaks none of these rules, whatever others it breaks.
    fn is_feasible_under(case: &Case, demands: &Demands, rules: &[Rule]) -> bool {
        selections(case.model(), case.slots())
            .iter()
            .any(|selection| {
                let broken = assess(case.model(), &selection.configuration).violations;
                let mut broken = broken.into_iter().filter_map(broken_rule);
                case.meets(selection, demands) && !broken.any(|rule| rules.contains(&rule))
            })
    }

    /// Slots cannot break a cardinality, so the slow version could not tell what dropping that rule does.
    fn has_cardinality(model: &Model) -> bool {
        let mut features = model.features.iter();
        features.any(|feature| feature.cardinality.is_some())
    }

    #[test]
    fn a_core_rules_the_demands_out_and_needs_each_of_its_rules() {
        let mut with_limits = 0;
        let mut without_limits = 0;
        for mut case in Case::all(400) {
            let demands = case.demands();
            if has_cardinality(case.model()) || case.is_feasible(&demands) {
                continue;
            }
            let search = CoreSearch {
                model: case.model(),
                slots: case.slots(),
                caps: &Caps::DEFAULT,
                demands: &demands,
                meter: &Meter::default(),
            };
            let core = search.core();
            let context = format!("{core:?} for {demands:?} on {case}");
            assert!(!is_feasible_under(&case, &demands, &core), "{context}");
            for dropped in 0..core.len() {
                let rest = [&core[..dropped], &core[dropped + 1..]].concat();
                assert!(is_feasible_under(&case, &demands, &rest), "{context}");
            }
            with_limits += usize::from(!core.is_empty() && !demands.limits.is_empty());
            without_limits += usize::from(!core.is_empty() && demands.limits.is_empty());
        }
        assert!(with_limits > 5 && without_limits > 5);
    }
}
