//! Previews from the best path through each feature.
//!
//! The passes heed only the pins, so they solve a relaxation. A path that meets all of the request is then its optimum,
//! and a feature that is on no path is in no configuration.

use super::{Preview, Previewer};
use crate::graph::{BestPaths, ChoiceId, Column, Graph};
use crate::model::{FeatureId, IdVec, Packed, Result, Totals, filled};
use crate::solve::answer::Status;
use crate::solve::lower::Goal;
use crate::solve::optimise::{Progress, has_only_solutions, is_solution};
use crate::solve::series::{Series, Settled};

impl Previewer<'_> {
    /// The previews of those features that need no search.
    pub(super) fn by_best_paths(
        &self,
        series: &Series,
        features: &[FeatureId],
    ) -> Result<Vec<(FeatureId, Preview)>> {
        let Series { query, .. } = series;
        let meter = self.budget.meter;
        let goals = &series.criteria.goals;
        if features.is_empty() || !goals.iter().all(|goal| goal.is_exact(query.model)) {
            return Ok(Vec::new());
        }
        let compiled = self.prepared.compiled();
        let labelled = query.tallies.label(&compiled.graph, query.slots, meter);
        let graph = labelled.as_ref().map_or(&compiled.graph, |own| &own.graph);
        let Some(allowed) = query.allowed_in(graph) else {
            return Ok(Vec::new());
        };
        meter.spend((10 + 4 * goals.len() as u64) * graph.shape.size());
        let column = |goal: &Goal| -> Column {
            let amounts = goal.column(query.model, query.slots, graph).into_iter();
            amounts.map(|amount| amount as i64).collect()
        };
        let columns: Vec<Column> = goals.iter().map(column).collect();
        let paths = BestPaths::new(&graph.shape, &allowed, &columns);

        let mut best: IdVec<FeatureId, Packed<ChoiceId>> =
            filled(Packed::none(), query.model.features.len());
        for (choice, marks) in graph.marks.iter_enumerated().filter(|own| allowed[own.0]) {
            for feature in marks
                .iter()
                .filter_map(|&mark| query.slots.feature_of_mark(mark))
            {
                best[feature] = paths.better(best[feature], choice);
            }
        }
        // A feature that a kept wish stands against would drop that wish, which takes a search.
        let keeps_no_wish = series.dropped.len() == self.request.preferences.wishes.len();
        let mut previews = Vec::new();
        let mut reached = Vec::new();
        for &feature in features {
            match best[feature].get() {
                Some(choice) => reached.push((feature, choice)),
                None if keeps_no_wish => {
                    previews.push((feature, Preview::without_product(Status::Infeasible)));
                }
                None => {}
            }
        }
        let needs_only_totals = has_only_solutions(compiled, query)
            && self.request.basket().is_none()
            && query.model.catalogue.ranges.is_empty();
        if needs_only_totals {
            previews.extend(self.by_totals(series, graph, &paths, &reached));
            return Ok(previews);
        }
        for (feature, choice) in reached {
            if self.can_afford(self.check_steps / 2)
                && let Some(preview) = self.by_path(series, graph, &paths, feature, choice)?
            {
                previews.push((feature, preview));
            }
        }
        Ok(previews)
    }

    /// A pass for each attribute gives the totals of all the paths, none of which is written out.
    fn by_totals(
        &self,
        series: &Series,
        graph: &Graph,
        paths: &BestPaths,
        reached: &[(FeatureId, ChoiceId)],
    ) -> Vec<(FeatureId, Preview)> {
        let query = &series.query;
        let attributes = &query.model.attributes;
        let mut totals: Vec<Totals> = vec![filled(0, attributes.len()); reached.len()];
        for attribute in attributes.ids() {
            if !self.can_afford(2 * graph.shape.size()) {
                return Vec::new();
            }
            let through = paths.totals(graph.attribute(query.model, query.slots, attribute));
            for (totals, &(_, choice)) in totals.iter_mut().zip(reached) {
                totals[attribute] = through[choice];
            }
        }
        let objective = &self.request.objective;
        let preview = |(&(feature, _), totals): (&(FeatureId, ChoiceId), Totals)| {
            let value = Some(objective.decimal(objective.of(&totals)));
            let preview = Preview {
                value,
                bound: value,
                totals: Some(totals),
                dropped: series.dropped.clone(),
                is_proven: series.are_drops_proven,
                ..Preview::without_product(Status::Optimal)
            };
            (feature, preview)
        };
        let all = reached.iter().zip(totals);
        all.filter(|(_, totals)| query.is_under_ceilings(totals))
            .map(preview)
            .collect()
    }

    /// `None` if the best path through the choice is no solution.
    fn by_path(
        &self,
        series: &Series,
        graph: &Graph,
        paths: &BestPaths,
        feature: FeatureId,
        choice: ChoiceId,
    ) -> Result<Option<Preview>> {
        let mut marks = graph.model_marks_on(&paths.path(choice));
        marks.sort_unstable();
        // Free helper marks can make a path look better than it is.
        let values = series.query.values(&series.criteria.goals, &marks);
        let is_as_good = paths
            .scores(choice)
            .iter()
            .map(|&own| i128::from(own))
            .eq(values);
        if !is_as_good || !is_solution(self.prepared.compiled(), &series.query, &marks) {
            return Ok(None);
        }
        let solution = series.solution(marks);
        let settled = Settled {
            dropped: series.dropped.clone(),
            is_proven: series.are_drops_proven,
            ..Settled::from(Progress {
                bound: Some(solution.value),
                incumbent: Some(solution),
                ..Progress::INFEASIBLE
            })
        };
        let mut request = self.request.clone();
        request.demands.include.push(feature);
        self.checked(&request, &settled).map(Some)
    }
}
