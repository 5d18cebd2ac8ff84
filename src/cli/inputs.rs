//! The arguments that name a model's files and make up a request.

use std::io::Read;
use std::path::{Path, PathBuf};

use clap::Args;
use indexmap::IndexMap;

use crate::formats::{File, Settings, Upload, decode};
use crate::http::CapSettings;
use crate::http::wire::{read_solve, to_json};
use crate::model::{Caps, Decimal, Error, Model, Place, Result, shown};
use crate::solve::Request;

#[derive(Args)]
pub struct ModelFiles {
    /// A model in any format that the service reads, or - for standard input. UVL imports are read from beside it
    model: PathBuf,
    /// A table of attributes, as CSV or JSON
    #[arg(long, value_name = "FILE")]
    attributes: Option<PathBuf>,
    /// Drop constraints that cannot be expressed, each with a warning
    #[arg(long)]
    skip_unsupported: bool,
    /// What * means in a feature's cardinality
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    max_instances: Option<u32>,
    #[command(flatten)]
    caps: CapSettings,
}

/// One byte past `most` is read, so that the excess is noticed.
fn read(path: &Path, most: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let source: std::io::Result<Box<dyn Read>> = if path == Path::new("-") {
        Ok(Box::new(std::io::stdin()))
    } else {
        std::fs::File::open(path).map(|file| Box::new(file) as _)
    };
    let outcome = source.and_then(|source| source.take(most as u64 + 1).read_to_end(&mut bytes));
    outcome.map(|_| bytes).map_err(|error| {
        Error::invalid_request(format!("cannot be read: {error}"))
            .at(Place::in_file(&path.to_string_lossy()))
    })
}

impl ModelFiles {
    pub fn caps(&self) -> Caps {
        self.caps.caps()
    }

    /// Hands the files to `load`, and names the model's file in its errors.
    pub fn load<T>(
        &self,
        load: impl FnOnce(Upload, Caps, crate::formats::Fetch) -> Result<T>,
    ) -> Result<T> {
        let (caps, folder) = (self.caps(), self.model.parent().unwrap_or(Path::new("")));
        let table = |path: &PathBuf| {
            Ok(File {
                name: path.to_string_lossy().into_owned(),
                bytes: read(path, caps.model_bytes)?,
            })
        };
        let upload = Upload {
            model: File {
                name: String::new(),
                bytes: read(&self.model, caps.model_bytes)?,
            },
            attributes: self.attributes.as_ref().map(table).transpose()?,
            imports: Vec::new(),
            settings: Settings {
                name: None,
                skip_unsupported: self.skip_unsupported.then_some(true),
                max_instances: self.max_instances,
            },
        };
        let loaded = load(upload, caps, &|import| {
            read(&folder.join(import), caps.model_bytes).ok()
        });
        loaded.map_err(|error| error.at(Place::in_file(&self.model.to_string_lossy())))
    }
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Request")]
pub struct RequestFlags {
    /// A whole request as JSON, in place of the flags below
    #[arg(long, value_name = "FILE", conflicts_with_all = ["maximize", "minimize", "limit", "include", "exclude", "count"])]
    request: Option<PathBuf>,
    /// An attribute, or ATTRIBUTE=WEIGHT given once for each
    #[arg(long, value_name = "ATTRIBUTE", conflicts_with = "minimize")]
    maximize: Vec<String>,
    /// As --maximize
    #[arg(long, value_name = "ATTRIBUTE")]
    minimize: Vec<String>,
    /// cpu=114 is a maximum, accuracy=0.9.. a minimum, and staff=1..2 both
    #[arg(long, value_name = "ATTRIBUTE=RANGE")]
    limit: Vec<String>,
    /// A feature that must be selected
    #[arg(long, value_name = "FEATURE")]
    include: Vec<String>,
    /// A feature that must not be selected
    #[arg(long, value_name = "FEATURE")]
    exclude: Vec<String>,
    /// Camera=2 is an exact number of instances, and Camera=1..3 a range
    #[arg(long, value_name = "FEATURE=RANGE")]
    count: Vec<String>,
    /// auto, m-heu, c-heu, mmkp-exact or portfolio [default: auto]
    #[arg(long, conflicts_with = "request")]
    algorithm: Option<String>,
    /// Stop once this relative gap is proven; 0 asks for the optimum [default: 0.001]
    #[arg(long, conflicts_with = "request")]
    gap: Option<f64>,
    /// Keep improving for this long
    #[arg(long, value_name = "MS", conflicts_with = "request")]
    time_limit_ms: Option<u64>,
}

impl RequestFlags {
    /// The flags are read as the JSON that they stand for, so they mean exactly what the HTTP request does.
    pub fn read(&self, model: &Model, caps: &Caps) -> Result<Request> {
        if let Some(path) = &self.request {
            let text = decode(read(path, caps.model_bytes)?, &mut caps.model_bytes.clone());
            let request = text.and_then(|(text, _)| read_solve(model, caps, text.as_bytes()));
            return request.map_err(|error| error.at(Place::in_file(&path.to_string_lossy())));
        }
        let (direction, goals) = if self.minimize.is_empty() {
            ("maximize", &self.maximize)
        } else {
            ("minimize", &self.minimize)
        };
        if goals.is_empty() {
            return Err(Error::invalid_request(
                "give --maximize, --minimize or --request",
            ));
        }
        let weights: Vec<String> = goals
            .iter()
            .map(|goal| {
                if goal.contains('=') {
                    goal.clone()
                } else {
                    format!("{goal}=1")
                }
            })
            .collect();
        let fields = [
            (direction, object(&weights, false)?),
            ("limits", object(&self.limit, true)?),
            ("counts", object(&self.count, true)?),
            ("include", to_json(&self.include)?),
            ("exclude", to_json(&self.exclude)?),
            ("algorithm", to_json(&self.algorithm)?),
            ("gap", to_json(&self.gap)?),
            ("time_limit_ms", to_json(&self.time_limit_ms)?),
        ];
        let json = format!(
            "{{{}}}",
            fields
                .map(|(name, value)| format!("\"{name}\":{value}"))
                .join(",")
        );
        read_solve(model, caps, json.as_bytes()).map_err(|error| Error {
            place: Place::default(),
            ..error
        })
    }
}

/// Turns `name=5` and, if `takes_ranges`, `name=1..2`, `name>=1` and `name<=2` into a JSON object.
fn object(pairs: &[String], takes_ranges: bool) -> Result<String> {
    let mut entries: IndexMap<&str, Vec<String>> = IndexMap::new();
    for pair in pairs {
        let wrong = || {
            Error::invalid_request(format!(
                "{} is not NAME=NUMBER{}",
                shown(pair),
                if takes_ranges {
                    " or NAME=MIN..MAX"
                } else {
                    ""
                }
            ))
        };
        let (name, value) = pair.rsplit_once('=').ok_or_else(wrong)?;
        let number = |text: &str| {
            Decimal::parse(text.trim())
                .map(|number| number.to_string())
                .ok_or_else(wrong)
        };
        let (name, range) = match (name.strip_suffix('>'), name.strip_suffix('<')) {
            (Some(name), _) => (name, Some((value, ""))),
            (_, Some(name)) => (name, Some(("", value))),
            _ => (name, value.split_once("..")),
        };
        let parts = entries.entry(name).or_default();
        match range.filter(|_| takes_ranges) {
            None => parts.push(number(value)?),
            Some((min, max)) => {
                for (key, end) in [("min", min), ("max", max)]
                    .into_iter()
                    .filter(|(_, end)| !end.is_empty())
                {
                    parts.push(format!("\"{key}\":{}", number(end)?));
                }
            }
        }
    }
    let entry = |(name, parts): (&str, Vec<String>)| match &parts[..] {
        _ if parts.iter().all(|part| part.starts_with('"')) => {
            Ok(format!("{}:{{{}}}", to_json(&name)?, parts.join(",")))
        }
        [number] => Ok(format!("{}:{number}", to_json(&name)?)),
        _ => Err(Error::invalid_request(format!(
            "{} is given twice; write a range as NAME=MIN..MAX",
            shown(name)
        ))),
    };
    Ok(format!(
        "{{{}}}",
        entries
            .into_iter()
            .map(entry)
            .collect::<Result<Vec<String>>>()?
            .join(",")
    ))
}
