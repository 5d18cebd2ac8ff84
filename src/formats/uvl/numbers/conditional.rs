//! Gives features the attributes that they have only under a condition, as adjustments that no answer lists.

use std::collections::{BTreeMap, HashMap, HashSet};

use indexmap::IndexMap;

use super::definitions::Key;
use super::outline::Outline;
use super::postfix::any_of;
use super::{Role, Statement};
use crate::model::{
    Constraint, Decimal, Draft, DraftAdjustment, Error, Op, Result, shown, spell_name,
};

/// For each value of one attribute, the statements that give it.
type Cases<'a> = IndexMap<Decimal, Vec<Statement<'a>>>;

pub fn add(statements: Vec<Statement>, outline: &Outline, draft: &mut Draft) -> Result<()> {
    let attribute = |statement: &Statement| match statement.role {
        Role::Condition(key, _) => Some(key.attribute),
        _ => None,
    };
    let conditional: HashSet<_> = statements.iter().filter_map(attribute).collect();
    let mut by_key: BTreeMap<Key, Cases> = BTreeMap::new();
    for statement in statements {
        let Role::Condition(key, number) = statement.role else {
            continue;
        };
        let mut amounts = statement
            .constraint
            .formula
            .iter()
            .filter_map(Op::aggregate);
        let cause = if outline.is_repeated(key.owner) {
            "its feature is repeated"
        } else if amounts.any(|amount| conditional.contains(&amount.attribute)) {
            "the condition depends on such an attribute itself"
        } else {
            let cases = by_key.entry(key).or_default();
            cases.entry(number).or_default().push(statement);
            continue;
        };
        let name = key.shown(draft);
        let detail = format!("{name} cannot be given under a condition, since {cause}");
        draft.skip(Error::unsupported(detail).at(statement.origin.place()))?;
    }
    for (key, cases) in by_key {
        add_attribute(key, &cases, outline, draft)?;
    }
    Ok(())
}

/// Conditions that give one value count once. Those that give different values cannot hold together.
fn add_attribute(key: Key, cases: &Cases, outline: &Outline, draft: &mut Draft) -> Result<()> {
    let owner = draft.name_of(key.owner).to_owned();
    let attribute = draft.attribute_name(key.attribute).to_owned();
    let may_clash = !are_alternatives(cases, outline);
    let mut earlier: Vec<Vec<Op>> = Vec::new();
    for (&number, statements) in cases {
        let origin = statements[0].origin;
        let when = any_of(statements.iter().map(|one| &one.constraint.formula[..]));
        if may_clash && !earlier.is_empty() {
            let mut formula = vec![Op::Feature(key.owner)];
            formula.extend(any_of(earlier.iter().map(Vec::as_slice)));
            formula.extend_from_slice(&when);
            formula.extend([Op::And(3), Op::Not]);
            draft.add_constraint(Constraint::new(formula), || origin.place())?;
        }
        let adjustment = DraftAdjustment {
            name: format!(
                "{}.{} == {number}",
                spell_name(&owner),
                spell_name(&attribute)
            ),
            when: Constraint::new(when.clone()),
            owner: Some(key.owner),
            attributes: vec![(attribute.clone(), number)],
            per_unit: Vec::new(),
        };
        draft.add_adjustment(adjustment, origin.place())?;
        earlier.push(when);
    }
    let message = format!(
        "{} has no attribute {}, so the constraints give it one while their conditions hold",
        shown(&owner),
        shown(&attribute)
    );
    draft.warn("attribute_defined", message);
    Ok(())
}

/// Whether each condition is one feature, and all are different members of one alternative group.
fn are_alternatives(cases: &Cases, outline: &Outline) -> bool {
    let mut groups = HashMap::new();
    for statement in cases.values().flatten() {
        let [Op::Feature(feature)] = statement.constraint.formula[..] else {
            return false;
        };
        if groups.insert(feature, outline.rivals(feature)).is_some() {
            return false;
        }
    }
    let groups: HashSet<_> = groups.into_values().collect();
    groups.len() == 1 && !groups.contains(&None)
}
