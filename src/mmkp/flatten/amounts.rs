//! What a filter weighs: one attribute as the value, and others as resources.

use crate::graph::{ChoiceId, Graph, Slots};
use crate::mmkp::settings::Flattening;
use crate::model::{AttributeId, Id, Model};

/// The part that each attribute plays in one run of a filter.
#[derive(Debug, Default, PartialEq)]
pub struct Roles {
    /// `None` if there is nothing to weigh, and then there are no resources either.
    value: Option<AttributeId>,
    resources: Vec<AttributeId>,
}

/// The value and the resources of each choice of the whole graph.
pub struct Amounts {
    /// Choice by choice: the value, then the resources.
    pub cells: Vec<f32>,
    /// For the value and each resource, the sum of its absolute amounts. It is never 0.
    pub sizes: Vec<f32>,
}

impl Roles {
    /// One for each attribute that takes a turn as the value, and at most `k`, so that each turn keeps an item.
    pub fn turns(flattening: &Flattening, attribute_count: usize, k: usize) -> Vec<Roles> {
        let values = match flattening.value {
            Some(value) => value.up_to(value.next()),
            None => AttributeId::first(attribute_count.min(k)),
        };
        if values.is_empty() {
            return vec![Roles::default()];
        }
        let weighed = match &flattening.resources {
            Some(resources) => resources.clone(),
            None => AttributeId::first(attribute_count).collect(),
        };
        let roles_for = |value| Roles {
            value: Some(value),
            resources: weighed
                .iter()
                .copied()
                .filter(|&other| other != value)
                .collect(),
        };
        values.map(roles_for).collect()
    }
}

impl Amounts {
    pub fn new(model: &Model, slots: &Slots, graph: &Graph, roles: &Roles) -> Amounts {
        let width = 1 + roles.resources.len();
        let mut cells = vec![0.0; graph.shape.choice_count() * width];
        let mut sizes = vec![1.0; width];
        for (column, &attribute) in roles.value.iter().chain(&roles.resources).enumerate() {
            let unit = model.attributes.decimal(attribute, 1).to_f64();
            let mut size = 0.0;
            for (row, &units) in cells
                .chunks_mut(width)
                .zip(graph.attribute(model, slots, attribute))
            {
                let amount = units as f64 * unit;
                row[column] = amount as f32;
                size += amount.abs();
            }
            sizes[column] = size.max(unit) as f32;
        }
        Amounts { cells, sizes }
    }

    /// One more than the number of resources.
    pub fn width(&self) -> usize {
        self.sizes.len()
    }

    /// The choice's value, then its resources.
    #[inline]
    pub fn of(&self, choice: ChoiceId) -> &[f32] {
        &self.cells[choice.index() * self.width()..][..self.width()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn roles(value: usize, resources: &[usize]) -> Roles {
        Roles {
            value: Some(value.into()),
            resources: resources.iter().map(|&index| index.into()).collect(),
        }
    }

    #[test]
    fn attributes_take_turns_unless_one_is_named() {
        let unnamed = Flattening::default();
        assert_eq!(Roles::turns(&unnamed, 0, 9), [Roles::default()]);
        assert_eq!(
            Roles::turns(&unnamed, 3, 2),
            [roles(0, &[1, 2]), roles(1, &[0, 2])]
        );
        let named = Flattening {
            value: Some(2.into()),
            resources: Some(vec![2.into(), 0.into()]),
            ..unnamed
        };
        assert_eq!(Roles::turns(&named, 3, 9), [roles(2, &[0])]);
    }
}
