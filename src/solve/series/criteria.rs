//! Ranks configurations by several criteria: the changes, the steps, the objective and its tie-breaks.

use std::rc::Rc;

use super::{Series, Settled};
use crate::graph::Mark;
use crate::solve::algorithm::{aim, auto};
use crate::solve::lower::{Floor, Goal, Query};
use crate::solve::optimise::{Progress, Solution, WarmStart};
use crate::solve::request::Request;
use crate::solve::search::{Aim, Effort};
use crate::solve::tuning::series::NEARNESS_STEPS;

#[derive(Default)]
pub struct Criteria<'a> {
    /// The most important first. There is at least one.
    pub goals: Vec<Goal<'a>>,
    /// This many at the start are of nearness, and cannot exceed 0.
    pub of_nearness: usize,
    /// The place of the request's objective. One that is always 0 has none, unless it is alone.
    objective: Option<usize>,
}

impl<'a> Criteria<'a> {
    /// Gives the query the tallies that the goals need.
    pub fn new(request: &'a Request, query: &mut Query<'a>) -> Criteria<'a> {
        let mut goals = Vec::new();
        if let Some(basket) = &request.preferences.near {
            let nearness = query.nearness(basket);
            let measures = [nearness.changes, nearness.steps].into_iter();
            let varying = measures.filter(|measure| measure.size() > 0);
            goals.extend(varying.map(|measure| Goal::Marks(Rc::new(measure))));
        }
        let of_nearness = goals.len();
        let then = &request.preferences.then;
        let is_ranked = !request.objective.factors.is_empty() || of_nearness + then.len() == 0;
        goals.extend(is_ranked.then_some(Goal::Totals(&request.objective)));
        goals.extend(then.iter().map(Goal::Totals));
        Criteria {
            goals,
            of_nearness,
            objective: is_ranked.then_some(of_nearness),
        }
    }
}

impl<'a> Series<'a> {
    /// The best solution of the query by the criteria. `witness` is one to start from.
    pub(super) fn rank(&self, mut query: Query<'a>, mut witness: Option<Vec<Mark>>) -> Settled {
        let Criteria {
            goals, objective, ..
        } = &self.criteria;
        let schedule = self.budget.schedule();
        let mut settled = Settled::from(Progress {
            bound: Some(0),
            ..Progress::INFEASIBLE
        });
        for (place, goal) in goals.iter().enumerate() {
            schedule.allow_one_of(goals.len() - place);
            query.goal = goal.clone();
            let progress = self.maximise(&query, place, witness.take());
            if progress.bound.is_none() {
                return progress.into();
            }
            let is_last = place + 1 == goals.len();
            let is_objective = *objective == Some(place);
            // The status tells of the objective, but ties can be broken only at its proven optimum.
            settled.is_proven &= progress.bound == progress.value() || (is_objective && is_last);
            if is_objective {
                settled.progress.bound = progress.bound;
                settled.progress.stopped_by = progress.stopped_by;
                settled.progress.multipliers = progress.multipliers;
            }
            if let Some(Solution { value, marks }) = progress.incumbent {
                witness = Some(marks);
                query.floors.push(Floor {
                    goal: goal.clone(),
                    least: value,
                });
            }
        }
        settled.progress.incumbent = witness.map(|marks| self.solution(marks));
        settled
    }

    /// With its value for the request's objective.
    pub fn solution(&self, marks: Vec<Mark>) -> Solution {
        let totals = self.query.slots.totals(self.query.model, &marks);
        let value = self.request.objective.of(&totals);
        Solution { value, marks }
    }

    /// The query's goal is the criterion at `place`.
    fn maximise(&self, query: &Query, place: usize, witness: Option<Vec<Mark>>) -> Progress {
        let incumbent = witness.and_then(|marks| {
            let value = query.judge(&marks)?;
            Some(Solution { value, marks })
        });
        let is_nearness = place < self.criteria.of_nearness;
        let is_objective = self.criteria.objective == Some(place);
        let mut aim = self.aim(is_nearness);
        if let Some(known) = &incumbent {
            let cannot_exceed_zero = is_nearness || query.goal.size(query.model) == 0.0;
            let is_best = cannot_exceed_zero && known.value == 0;
            let is_out_of_work = self.budget.is_spent();
            if is_best || (is_out_of_work && !is_objective) {
                return Progress {
                    incumbent,
                    bound: Some(if is_best { 0 } else { i128::MAX }),
                    ..Progress::INFEASIBLE
                };
            }
            if is_out_of_work {
                aim.effort = Effort::Bound;
            }
        }
        let start = WarmStart {
            incumbent,
            multipliers: None,
        };
        auto(
            self.prepared,
            query,
            self.mmkp,
            aim,
            start,
            self.budget.meter,
        )
    }

    fn aim(&self, is_nearness: bool) -> Aim {
        let asked = aim(self.request);
        let has_ties_to_break = !self.request.preferences.then.is_empty();
        match asked.effort {
            Effort::Usual if is_nearness => Aim {
                gap: 0.0,
                effort: Effort::Steps(NEARNESS_STEPS),
            },
            Effort::Usual if has_ties_to_break => Aim { gap: 0.0, ..asked },
            _ if is_nearness => Aim { gap: 0.0, ..asked },
            _ => asked,
        }
    }
}
