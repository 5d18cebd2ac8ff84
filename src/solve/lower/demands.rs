//! Turns each kind of demand into pins, ceilings and rows.

use std::borrow::Cow;
use std::rc::Rc;

use super::goal::{Floor, Goal};
use super::query::{Ceiling, Query};
use super::values::StepSpan;
use crate::graph::{Row, Slots};
use crate::model::Model;
use crate::solve::request::{Count, Demands, Limit, Objective, Side};

/// A demand cannot be met, whatever else is selected.
struct Unmeetable;

/// `rows` are the model's own. `None` if one limit, one value or the counts of one feature can never be met.
pub fn lower<'a>(
    model: &'a Model,
    slots: &'a Slots,
    rows: &'a [Row],
    objective: &'a Objective,
    demands: &Demands,
) -> Option<Query<'a>> {
    let mut query = Query {
        model,
        slots,
        goal: Goal::Totals(objective),
        included: Vec::new(),
        excluded: Vec::new(),
        ceilings: Vec::new(),
        rows: rows.iter().map(Cow::Borrowed).collect(),
        wanted: Vec::new(),
        floors: Vec::new(),
        tallies: Rc::default(),
    };
    for count in merged_counts(demands) {
        add_count(&mut query, count).ok()?;
    }
    for demand in &demands.values {
        let span = StepSpan::new(model, slots, demand)?;
        let pins = span.pins();
        query.included.extend(pins.included);
        query.excluded.extend(pins.excluded);
        query.rows.extend(span.rows().into_iter().map(Cow::Owned));
    }
    for limit in &demands.limits {
        add_limit(&mut query, limit).ok()?;
    }
    if let Some(limit) = &demands.changes {
        let changes = query.nearness(&limit.basket).changes;
        query.floors.push(Floor {
            goal: Goal::Marks(Rc::new(changes)),
            least: -i128::from(limit.most),
        });
    }
    Some(query)
}

/// One count for each feature that the demands name, in the model's order.
fn merged_counts(demands: &Demands) -> Vec<Count> {
    let mut counts: Vec<Count> = demands.as_counts().collect();
    counts.sort_by_key(|count| count.feature);
    counts.dedup_by(|later, kept| {
        let is_same_feature = later.feature == kept.feature;
        if is_same_feature {
            kept.min = kept.min.max(later.min);
            kept.max = kept.max.min(later.max);
        }
        is_same_feature
    });
    counts
}

fn add_count(query: &mut Query, count: Count) -> Result<(), Unmeetable> {
    let slots = query.slots.of(count.feature);
    let min = count.min as usize;
    let max = count.max as usize;
    if min > max.min(slots.len()) {
        return Err(Unmeetable);
    }
    if query.fills_in_order(count.feature) {
        // The last slot that must be filled and the first that must not say it all.
        if min > 0 {
            query.included.push(slots[min - 1].mark());
        }
        if let Some(first_too_many) = slots.get(max) {
            query.excluded.push(first_too_many.mark());
        }
    } else if max == 0 {
        query.excluded.extend(slots.iter().map(|slot| slot.mark()));
    } else {
        if min > 0 {
            query.wanted.push(count.feature);
        }
        let rows = Row::counting(slots, count.min.into(), count.max.into());
        query.rows.extend(rows.map(Cow::Owned));
    }
    Ok(())
}

fn add_limit(query: &mut Query, limit: &Limit) -> Result<(), Unmeetable> {
    let [upper, lower] = Side::BOTH.map(|side| ceiling(query.model, limit, side));
    if upper.max < -lower.max {
        return Err(Unmeetable);
    }
    let largest_total = query.model.attributes.size(limit.attribute);
    for ceiling in [upper, lower] {
        if ceiling.max < largest_total {
            query.ceilings.push(ceiling);
        }
    }
    Ok(())
}

/// The side is tightened to a multiple of the attribute's divisor, as every total is one.
fn ceiling(model: &Model, limit: &Limit, side: Side) -> Ceiling {
    let max = limit.ceiling(model, side);
    Ceiling {
        attribute: limit.attribute,
        side,
        max: max - max.rem_euclid(model.divisor(limit.attribute)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Mark;
    use crate::solve::testing::Case;

    fn value_under(query: &Query, marks: &[Mark]) -> Option<i128> {
        let meets_pins = query.included.iter().all(|mark| marks.contains(mark))
            && !query.excluded.iter().any(|mark| marks.contains(mark));
        query.judge(marks).filter(|_| meets_pins)
    }

    #[test]
    fn a_query_admits_just_the_configurations_that_meet_the_demands() {
        let mut with_rows = 0;
        let mut unmeetable = 0;
        for mut case in Case::all(100) {
            for _ in 0..10 {
                let objective = case.objective();
                let demands = case.demands();
                let query = lower(case.model(), case.slots(), &[], &objective, &demands);
                for product in &case.products {
                    let expected = case
                        .meets(product, &demands)
                        .then(|| objective.of(&product.totals));
                    let value = query
                        .as_ref()
                        .and_then(|query| value_under(query, &product.marks));
                    assert_eq!(value, expected, "{demands:?} on {case}");
                }
                match query {
                    Some(query) => with_rows += usize::from(!query.rows.is_empty()),
                    None => unmeetable += 1,
                }
            }
        }
        assert!(with_rows > 10 && unmeetable > 10);
    }
}
