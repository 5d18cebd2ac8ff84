//! Compiles a model to an AND/OR graph whose paths are its valid configurations, and passes over that graph.

mod analysis;
mod builder;
mod cnf;
mod compiler;
mod components;
mod count;
mod encoding;
mod meter;
mod order;
mod propagator;
mod rows;
mod sat;
mod shape;
mod slots;
mod terms;
mod tree;

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use builder::{Builder, Part};
pub use cnf::{Lit, Rule};
use compiler::Compilation;
pub use encoding::{Encoding, Focus};
pub use meter::Meter;
pub use rows::Row;
pub use sat::Sat;
pub use shape::{Score, Shape};
pub use slots::Slots;

use crate::model::{Caps, Error, Lists, Model, Result};

/// A model with at most this many configurations is always solved to the end.
const SMALL: u64 = 65_536;

/// The root has one choice, whose children are the independent parts of the model.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Graph {
    pub shape: Arc<Shape>,
    /// What each choice selects: slots, and after them the marks of helper variables. No path has a mark twice.
    pub marks: Lists<u32>,
    /// Each attribute's column, made on first use.
    #[serde(skip)]
    attributes: OnceLock<Vec<OnceLock<Vec<i64>>>>,
}

impl Graph {
    pub fn marks_on(&self, path: &[u32]) -> Vec<u32> {
        path.iter().flat_map(|&choice| self.marks.get(choice as usize)).copied().collect()
    }

    /// For each choice, the attribute's total over what it selects.
    pub fn attribute(&self, model: &Model, slots: &Slots, attribute: usize) -> &[i64] {
        let amount = |mark| slots.feature_of_mark(mark).and_then(|feature| model.attributes.get(feature, attribute));
        let columns = self.attributes.get_or_init(|| vec![OnceLock::new(); model.attributes.len()]);
        columns[attribute].get_or_init(|| self.column(|mark| amount(mark).unwrap_or(0)))
    }

    /// Which choices lie on a path with all the `included` marks and none of the `excluded`. `None` if no path does.
    pub fn pinned(&self, included: &[u32], excluded: &[u32]) -> Option<Vec<bool>> {
        let mut roles = vec![0i8; included.iter().chain(excluded).max().map_or(0, |&mark| mark as usize + 1)];
        let wanted = included.iter().filter(|&&mark| std::mem::replace(&mut roles[mark as usize], 1) == 0).count();
        excluded.iter().for_each(|&mark| roles[mark as usize] = -1);
        let (mut allowed, mut points) = (vec![true; self.marks.len()], vec![0; self.marks.len()]);
        for (choice, marks) in self.marks.iter().enumerate() {
            for role in marks.iter().filter_map(|&mark| roles.get(mark as usize)).filter(|&&role| role != 0) {
                allowed[choice] &= *role > 0;
                points[choice] += 1;
            }
        }
        self.shape.demand(&mut allowed, points, wanted as i64).then_some(allowed)
    }

    /// For each choice, the sum of `amount` over its marks.
    pub fn column(&self, amount: impl Fn(u32) -> i64) -> Vec<i64> {
        self.marks.iter().map(|marks| marks.iter().map(|&mark| amount(mark)).sum()).collect()
    }
}

/// A model's valid configurations are the paths of `graph` that meet `rows`.
#[derive(Debug, Serialize, Deserialize)]
pub struct Compiled {
    pub graph: Graph,
    pub rows: Vec<Row>,
    /// The model is proven to have at most [`SMALL`] configurations.
    pub is_small: bool,
}

impl Compiled {
    /// About how many bytes it takes in memory, with this many attributes' columns made.
    pub fn size(&self, attributes: usize) -> usize {
        let rows: usize = self.rows.iter().map(|row| 16 * row.terms.len()).sum();
        4 * (self.graph.shape.size() as usize + self.graph.marks.items().len())
            + (8 + 8 * attributes) * self.graph.marks.len()
            + rows
    }
}

/// `None` if the model is proven to have no valid configuration.
pub fn compile(model: &Model, slots: &Slots, caps: &Caps, focus: &Focus, meter: &Meter) -> Result<Option<Compiled>> {
    let encoding = Encoding::new(model, slots, caps, focus)?;
    let mut builder = Builder::default();
    let payloads = tree::payloads(model, slots, &encoding, focus, &mut builder);
    let Some(division) = components::divide(encoding.cnf.variables, &encoding.cnf.clauses, meter) else {
        return Ok(None);
    };
    let mut root = Part::default();
    division.fixed.iter().filter(|lit| lit.is_positive()).for_each(|lit| root.add(&payloads[lit.variable()]));
    division.free.iter().for_each(|&variable| root.add(&builder.optional(&payloads[variable as usize])));
    let end = meter.steps() + caps.compile_steps;
    for component in &division.components {
        match compiler::compile(component, &payloads, &mut builder, end, meter) {
            Compilation::Node(node) => root.nodes.push(node),
            Compilation::Unsatisfiable => return Ok(None),
            Compilation::TooHard => return Err(Error::limit_exceeded("the constraints are too entangled to compile")),
        }
    }
    meter.spend(20 * encoding.cnf.clauses.items().len() as u64);
    let (graph, rows): (_, Vec<Row>) = (builder.finish(&root), encoding.rows.into_iter().map(|(_, row)| row).collect());
    // A switch that is free to be either way doubles a configuration's paths.
    let is_small = focus.only.is_none() && graph.has_at_most(SMALL << encoding.switches.len().min(4), &rows);
    Ok(Some(Compiled { graph, rows, is_small }))
}
