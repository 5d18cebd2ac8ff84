//! Splits what a decision leaves of the clauses into connected pieces: the compiler's inner loop.

use std::hint::select_unpredictable;

use super::cnf::occurrences;
use super::propagator::Propagator;
use crate::model::{Lists, NONE};

/// The label of an open variable that no piece has yet. No variable has it between splits.
const UNCLAIMED: u32 = NONE - 1;

/// A connected rest of the clauses. These two lists, both in order, determine it.
#[derive(Default, PartialEq, Eq, Hash)]
pub struct Piece {
    pub variables: Vec<u32>,
    /// The long clauses that have lost a literal and are not yet satisfied.
    pub shortened: Vec<u32>,
}

pub struct Splitter {
    /// For each variable, those that share a clause of two with it.
    partners: Lists<u32>,
    /// For each variable, its long clauses.
    occurrences: Lists<u32>,
    /// For each variable of the last split, the number of its piece, or `NONE` if it has none.
    labels: Vec<u32>,
    /// For each long clause, the last split that looked at it.
    visits: Vec<u64>,
    visit: u64,
    queue: Vec<u32>,
    pub steps: u64,
}

impl Splitter {
    pub fn new(variables: usize, propagator: &Propagator) -> Splitter {
        let mut partners = Lists::default();
        for variable in 0..variables {
            let implied = [2 * variable, 2 * variable + 1]
                .into_iter()
                .flat_map(|lit| propagator.implied.get(lit));
            partners.push(implied.map(|lit| lit.variable() as u32));
        }
        Splitter {
            partners,
            occurrences: occurrences(variables, &propagator.long),
            labels: vec![NONE; variables],
            visits: vec![0; propagator.long.len()],
            visit: 0,
            queue: vec![0; variables + 1],
            steps: 0,
        }
    }

    /// The pieces that the open ones among a piece's `variables` now form, and those that no clause binds any more.
    pub fn split(&mut self, variables: &[u32], propagator: &Propagator) -> (Vec<Piece>, Vec<u32>) {
        self.visit += 1;
        for variable in variables.iter().map(|&variable| variable as usize) {
            self.labels[variable] = if propagator.is_open(variable) {
                UNCLAIMED
            } else {
                NONE
            };
        }
        let (mut pieces, mut free) = (Vec::<Piece>::new(), Vec::new());
        for &variable in variables {
            if self.labels[variable as usize] == UNCLAIMED {
                match self.claim(variable, pieces.len() as u32, propagator) {
                    (1, _) => {
                        self.labels[variable as usize] = NONE;
                        free.push(variable);
                    }
                    (size, shortened) => pieces.push(Piece {
                        variables: Vec::with_capacity(size),
                        shortened,
                    }),
                }
            }
            if let Some(piece) = pieces.get_mut(self.labels[variable as usize] as usize) {
                piece.variables.push(variable);
            }
        }
        (pieces, free)
    }

    /// Gives `label` to the variables connected to `start`. Returns how many they are, and their shortened clauses.
    fn claim(&mut self, start: u32, label: u32, propagator: &Propagator) -> (usize, Vec<u32>) {
        let (labels, queue) = (&mut self.labels[..], &mut self.queue[..]);
        // Whether a neighbour is new cannot be predicted, so each is written down and only a new one is kept.
        let mut reach = |queue: &mut [u32], length: &mut usize, variable: u32| {
            let own = &mut labels[variable as usize];
            let is_new = *own == UNCLAIMED;
            (*own, queue[*length]) = (select_unpredictable(is_new, label, *own), variable);
            *length += usize::from(is_new);
        };
        let (mut shortened, mut steps, mut next, mut length) = (Vec::new(), 0, 0, 0);
        reach(queue, &mut length, start);
        while next < length {
            let variable = queue[next] as usize;
            let (partners, clauses) = (self.partners.get(variable), self.occurrences.get(variable));
            (next, steps) = (next + 1, steps + 2 + partners.len() + clauses.len());
            partners
                .iter()
                .for_each(|&partner| reach(queue, &mut length, partner));
            for &clause in clauses {
                if std::mem::replace(&mut self.visits[clause as usize], self.visit) == self.visit {
                    continue;
                }
                let lits = propagator.long.get(clause as usize);
                steps += lits.len();
                if !lits.iter().any(|&lit| propagator.is_true(lit)) {
                    lits.iter()
                        .for_each(|lit| reach(queue, &mut length, lit.variable() as u32));
                    shortened.extend(
                        lits.iter()
                            .any(|&lit| propagator.is_true(!lit))
                            .then_some(clause),
                    );
                }
            }
        }
        self.steps += steps as u64;
        shortened.sort_unstable();
        (length, shortened)
    }
}
