//! The algorithms and filters that a request can name. They mirror the engine's, which are free to change.

use serde::{Deserialize, Serialize};

use crate::model::{Error, Result, hint, shown};
use crate::{mmkp, solve};

/// How a request is solved.
///
/// All but the default are cached algorithms: they choose among the items of a multiple-choice knapsack
/// problem (MMKP) that was made when the model was compiled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Algorithm {
    /// Searches the whole model.
    #[default]
    Auto,
    /// The heuristic M-HEU.
    MHeu,
    /// The convex-hull heuristic C-HEU.
    CHeu,
    /// An exact search of the cached items.
    MmkpExact,
    /// The best of M-HEU and C-HEU on every MMKP of the model.
    Portfolio,
}

/// Which items an MMKP keeps of a set that has too many. The `flatten` field of a JSON model chooses them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "server", derive(utoipa::ToSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Filter {
    /// The best at each of many resource prices.
    Spread,
    /// The highest value for the resources used.
    Ratio,
    /// The highest value.
    Value,
    /// A seeded random sample.
    Random,
    /// Evenly spaced in order of resource use.
    Even,
}

impl Algorithm {
    pub(crate) fn from_engine(algorithm: solve::Algorithm) -> Algorithm {
        match algorithm {
            solve::Algorithm::Auto => Algorithm::Auto,
            solve::Algorithm::MHeu => Algorithm::MHeu,
            solve::Algorithm::CHeu => Algorithm::CHeu,
            solve::Algorithm::MmkpExact => Algorithm::MmkpExact,
            solve::Algorithm::Portfolio => Algorithm::Portfolio,
        }
    }

    pub(crate) fn to_engine(self) -> solve::Algorithm {
        match self {
            Algorithm::Auto => solve::Algorithm::Auto,
            Algorithm::MHeu => solve::Algorithm::MHeu,
            Algorithm::CHeu => solve::Algorithm::CHeu,
            Algorithm::MmkpExact => solve::Algorithm::MmkpExact,
            Algorithm::Portfolio => solve::Algorithm::Portfolio,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        self.to_engine().name()
    }

    pub(crate) fn named(name: &str) -> Result<Algorithm> {
        let all = solve::Algorithm::ALL.map(Algorithm::from_engine);
        one_of(name, &all, Algorithm::name, "")
    }
}

impl Filter {
    pub(crate) fn from_engine(filter: mmkp::Filter) -> Filter {
        match filter {
            mmkp::Filter::Spread => Filter::Spread,
            mmkp::Filter::Ratio => Filter::Ratio,
            mmkp::Filter::Value => Filter::Value,
            mmkp::Filter::Random => Filter::Random,
            mmkp::Filter::Even => Filter::Even,
        }
    }

    pub(crate) fn to_engine(self) -> mmkp::Filter {
        match self {
            Filter::Spread => mmkp::Filter::Spread,
            Filter::Ratio => mmkp::Filter::Ratio,
            Filter::Value => mmkp::Filter::Value,
            Filter::Random => mmkp::Filter::Random,
            Filter::Even => mmkp::Filter::Even,
        }
    }
}

pub fn filter_named(name: &str) -> Result<mmkp::Filter> {
    one_of(name, &mmkp::Filter::ALL, mmkp::Filter::name, "the filters ")
}

/// The option of this name. `label` stands before the list of names in the error.
fn one_of<T: Copy>(
    name: &str,
    options: &[T],
    name_of: fn(T) -> &'static str,
    label: &str,
) -> Result<T> {
    let names: Vec<&str> = options.iter().copied().map(name_of).collect();
    match names.iter().position(|&known| known == name) {
        Some(position) => Ok(options[position]),
        None => Err(Error::invalid_request(format!(
            "{} is not one of {label}{}{}",
            shown(name),
            names.join(", "),
            hint(name, names.iter().copied())
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_option_has_the_name_that_the_engine_gives_it() {
        for algorithm in solve::Algorithm::ALL {
            let public = Algorithm::from_engine(algorithm);
            assert_eq!(public.to_engine(), algorithm);
            assert_eq!(serde_json::json!(public), algorithm.name());
        }
        for filter in mmkp::Filter::ALL {
            let public = Filter::from_engine(filter);
            assert_eq!(public.to_engine(), filter);
            assert_eq!(serde_json::json!(public), filter.name());
        }
    }
}
