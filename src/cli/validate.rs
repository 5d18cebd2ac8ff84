//! `featurefit validate`

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::amounts::{Amount, amounts};
use super::question::Question;
use super::report;
use super::request_file::{RequestFile, read_product};
use crate::api::request::{Selection, ValidateRequest};
use crate::model::{Caps, Decimal, Error, Result, shown};

#[derive(Args)]
#[command(group = ArgGroup::new("product").required(true).args(["request", "basket", "select"]))]
pub struct Arguments {
    #[command(flatten)]
    question: Question,
    #[command(flatten, next_help_heading = "Request")]
    file: RequestFile,
    /// A basket, or an answer saved with --json
    #[arg(long, value_name = "FILE")]
    basket: Option<PathBuf>,
    /// A selected feature. Nothing is implied, not even the root
    #[arg(long, value_name = "FEATURE")]
    select: Vec<String>,
    /// The number of instances of a feature
    #[arg(long, value_name = "FEATURE=N", conflicts_with = "request")]
    count: Vec<String>,
    /// The value of a feature with a range
    #[arg(long, value_name = "FEATURE=NUMBER", conflicts_with = "request")]
    value: Vec<String>,
    /// cpu=114 is a maximum, accuracy=0.9.. a minimum, and staff=1..2 both
    #[arg(long, value_name = "ATTRIBUTE=RANGE", conflicts_with = "request")]
    limit: Vec<String>,
}

/// Returns whether the selection is valid.
pub fn run(arguments: &Arguments) -> Result<bool> {
    let Arguments { question, file, .. } = arguments;
    question.ask(|model| {
        let caps = question.caps();
        let from_file = file.read(&caps, ValidateRequest::parse);
        let request = from_file.unwrap_or_else(|| arguments.build(&caps))?;
        let answer = model
            .validate(&request)
            .map_err(|error| file.blame(error))?;
        question.print(&answer, || report::validate(model, &answer))?;
        Ok(answer.valid)
    })
}

impl Arguments {
    fn build(&self, caps: &Caps) -> Result<ValidateRequest> {
        let fields = ["selected", "values", "counts", "instances"];
        let mut request = match &self.basket {
            Some(path) => read_product(path, &fields, caps, ValidateRequest::parse)?,
            None => ValidateRequest::new(Selection::new(&self.select)),
        };
        for (feature, amount) in amounts(&self.count)? {
            let count = Amount::Number(number(feature, amount)?).count()?;
            request = request.count(feature, *count.start());
        }
        for (feature, amount) in amounts(&self.value)? {
            request = request.value(feature, number(feature, amount)?);
        }
        for (attribute, amount) in amounts(&self.limit)? {
            request = request.limit(attribute, amount.limit());
        }
        Ok(request)
    }
}

fn number(feature: &str, amount: Amount) -> Result<Decimal> {
    match amount {
        Amount::Number(number) => Ok(number),
        Amount::Range(_) => Err(Error::invalid_request(format!(
            "a selection has one number for {}, and no range",
            shown(feature)
        ))),
    }
}
