//! The answer to a request with one more feature included, for many features at once.
//!
//! Most need no search. The request's own answer serves for the features that it has. For the others, two passes give
//! the best path by the pins alone, and that is the answer if it happens to meet the rest of the request.

mod best_paths;

use std::collections::BTreeMap;

use super::answer::{Answer, Status};
use super::optimise::{Progress, WarmStart};
use super::pipeline::lower_and_search;
use super::prepared::Prepared;
use super::request::{Algorithm, Changes, Demands, Request};
use super::schedule::Schedule;
use super::series::{Budget, Series, Settled};
use super::tuning::series::{BASE_TIME_PARTS, PREVIEW_STEPS};
use crate::graph::Meter;
use crate::model::{Decimal, FeatureId, Result, Totals};

/// What all the previews of one request may name together: some tens of megabytes of JSON.
const MOST_NAMES: usize = 2_000_000;
/// What keeping one name takes. Counting it bounds the memory of previews that are never written.
const STEPS_A_NAME: u64 = 50;

/// An answer, cut down.
#[derive(Clone, Debug)]
pub struct Preview {
    pub status: Status,
    pub value: Option<Decimal>,
    pub bound: Option<Decimal>,
    pub totals: Option<Totals>,
    pub values: BTreeMap<FeatureId, Decimal>,
    pub changes: Option<Changes>,
    pub dropped: Vec<usize>,
    pub is_proven: bool,
}

impl Preview {
    fn without_product(status: Status) -> Preview {
        Preview {
            status,
            value: None,
            bound: None,
            totals: None,
            values: BTreeMap::new(),
            changes: None,
            dropped: Vec::new(),
            is_proven: status == Status::Infeasible,
        }
    }

    /// How many features and attributes it names.
    fn names(&self) -> usize {
        let changes = self.changes.as_ref().map_or(0, Changes::count);
        self.values.len() + changes + self.totals.as_ref().map_or(0, Totals::len)
    }
}

impl From<Answer> for Preview {
    fn from(answer: Answer) -> Preview {
        let mut preview = Preview {
            bound: answer.bound,
            dropped: answer.dropped,
            is_proven: answer.is_proven,
            ..Preview::without_product(answer.status)
        };
        if let Some(found) = answer.found {
            preview.value = Some(found.value);
            preview.totals = Some(found.totals);
            preview.values = found.configuration.values;
            preview.changes = found.changes;
        }
        preview
    }
}

/// One preview for each feature. Those that the work does not reach are `Unknown`.
pub fn preview(
    prepared: &Prepared,
    request: &Request,
    features: &[FeatureId],
    meter: &Meter,
) -> Result<Vec<Preview>> {
    let mut request = request.clone();
    request.preferences.alternatives = None;
    meter.start(request.time_limit);
    let previewer = Previewer {
        prepared,
        request: &request,
        budget: Budget::new(prepared, &request, PREVIEW_STEPS, meter),
        check_steps: check_steps(prepared, &request),
    };
    let schedule = previewer.budget.schedule();
    schedule.allow_one_of(BASE_TIME_PARTS);
    let mut previews = previewer.without_search(features, &schedule)?;
    let mut unsearched = features.len() - previews.len();
    for &feature in features {
        if previews.contains_key(&feature) {
            continue;
        }
        schedule.allow_one_of(1);
        if previewer.budget.is_spent() {
            break;
        }
        schedule.allow_one_of(unsearched);
        unsearched -= 1;
        previews.insert(feature, previewer.searched(feature)?);
    }
    let unknown = request.basket().map_or(0, |basket| basket.unknown.len());
    // Many previews can each repeat a long list of changes, so the answer's size has a limit of its own.
    let mut room = MOST_NAMES;
    let mut in_order = Vec::with_capacity(features.len());
    for feature in features {
        let known = previews
            .get(feature)
            .filter(|own| own.names() + unknown <= room);
        room -= known.map_or(0, |own| own.names() + unknown);
        in_order.push(
            known
                .cloned()
                .unwrap_or(Preview::without_product(Status::Unknown)),
        );
    }
    Ok(in_order)
}

/// About what the final check of one product takes, against the model and against the request.
fn check_steps(prepared: &Prepared, request: &Request) -> u64 {
    let model = &prepared.model;
    let slots = prepared.slots.len();
    let size = |own: &Demands| own.as_counts().count() + own.values.len() + own.limits.len();
    let wishes = request.preferences.wishes.iter();
    let demands: usize = wishes.chain([&request.demands]).map(size).sum();
    let terms = model.constraints.iter().map(|own| own.formula.len());
    let catalogue = &model.catalogue;
    let rules = catalogue.tables.len() + catalogue.adjustments.len() + catalogue.ranges.len();
    (1_000 + 10 * (slots + demands) + terms.sum::<usize>() + 200 * rules) as u64
}

struct Previewer<'a> {
    prepared: &'a Prepared,
    request: &'a Request,
    budget: Budget<'a>,
    check_steps: u64,
}

impl Previewer<'_> {
    /// The previews that follow from the request's own answer and from passes over the graph.
    fn without_search(
        &self,
        features: &[FeatureId],
        schedule: &Schedule,
    ) -> Result<BTreeMap<FeatureId, Preview>> {
        let Previewer {
            prepared, request, ..
        } = *self;
        if request.algorithm != Algorithm::Auto {
            return Ok(BTreeMap::new());
        }
        let series = match prepared.lower(&request.objective, &request.demands) {
            Some(query) => {
                Series::new(prepared, request, query, WarmStart::default(), self.budget)?
            }
            None => None,
        };
        let settled = series
            .as_ref()
            .map_or(Progress::INFEASIBLE.into(), Series::settle);
        let own = Answer::checked(prepared, request, &settled, self.budget.meter)?;
        schedule.allow_one_of(1);
        let Some(series) = series.filter(|_| own.status != Status::Infeasible) else {
            let infeasible = |&feature| (feature, Preview::without_product(Status::Infeasible));
            return Ok(features.iter().map(infeasible).collect());
        };
        let mut previews = BTreeMap::new();
        if let Some(found) = &own.found {
            let mut selected = found.configuration.features().to_vec();
            selected.sort_unstable();
            let own = Preview::from(own);
            for &feature in features {
                if selected.binary_search(&feature).is_ok()
                    && self.can_afford(STEPS_A_NAME * own.names() as u64)
                {
                    previews.insert(feature, own.clone());
                }
            }
        }
        let mut others = features.to_vec();
        others.retain(|feature| !previews.contains_key(feature));
        previews.extend(self.by_best_paths(&series, &others)?);
        Ok(previews)
    }

    fn can_afford(&self, steps: u64) -> bool {
        self.budget.meter.spend(steps);
        !self.budget.is_spent()
    }

    fn searched(&self, feature: FeatureId) -> Result<Preview> {
        let mut request = self.request.clone();
        request.demands.include.push(feature);
        let settled = lower_and_search(self.prepared, &request, WarmStart::default(), self.budget)?;
        self.checked(&request, &settled)
    }

    fn checked(&self, request: &Request, settled: &Settled) -> Result<Preview> {
        let meter = self.budget.meter;
        let preview = Preview::from(Answer::checked(self.prepared, request, settled, meter)?);
        meter.spend(self.check_steps + STEPS_A_NAME * preview.names() as u64);
        Ok(preview)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::testing::Case;

    /// Otherwise many previews under long wishes could hold a worker for minutes, within their budget.
    #[test]
    fn each_preview_is_charged_for_the_demands_that_it_is_checked_against() {
        let mut case = Case::all(1).next().unwrap();
        let mut request = case.request();
        let before = check_steps(&case.prepared, &request);
        let wish = Demands {
            include: vec![FeatureId::ROOT; 1_000],
            ..Demands::default()
        };
        request.preferences.wishes = vec![wish; 200];
        assert!(check_steps(&case.prepared, &request) >= before + 200_000);
    }
}
