//! Says what a text that could not be read as a model seems to be, and what to do about it.

use super::json::{Kind, Value, parse_upload};
use super::text::Source;
use super::xml;
use crate::model::{Caps, Code, Error, Place};

/// The lines that are looked at.
const SAMPLE: usize = 200;
const CONVERT: &str = "which is not read; convert it to UVL, FeatureIDE XML, SXFM or DIMACS";
const PRICE_LIST: &str = "a price list or other table of attributes, not a model; send the model, and this beside it \
    as \"attributes\" (--attributes on the command line)";
const AS_CATALOGUE: &str = "to make it a catalogue, which is a model by itself, give it the headers \"category\" and \
    \"option\", or name yours as in columns=category:Group,option:Item";
const CONFIGURATION: &str = "a FeatureIDE configuration, not its model; send the project's model.xml, and name features in a request's include";

/// Replaces the error of a reader that was never meant for this text. Any other error stays.
pub fn explain(error: Error, text: &str, caps: &Caps) -> Error {
    if error.code != Code::InvalidModel {
        return error;
    }
    let source = Source::new(text);
    let kind = match text.trim_start().chars().next() {
        Some('<') => markup(&source),
        Some('{' | '[') => parse_upload(text, caps)
            .ok()
            .and_then(|document| json(document.root())),
        _ => plain_text(&source),
    };
    kind.map_or(error, |kind| {
        Error::invalid_model(format!("this seems to be {kind}")).at(Place::at(1, 1))
    })
}

fn markup(source: &Source) -> Option<String> {
    let root = xml::root_name(source).ok()?.to_lowercase();
    Some(match root.rsplit(':').next()? {
        "feature-model" => format!("a model in FaMa's XML, {CONVERT}"),
        "vm" => format!("an SPL Conqueror variability model, {CONVERT}"),
        "instance" => format!("a constraint problem in XCSP, {CONVERT}"),
        "xmi" => format!("an Eclipse or UML model in XMI, {CONVERT}"),
        "results" => "a file of measurements, as SPL Conqueror writes, not a model; send the feature model".into(),
        "configuration" | "extendedconfiguration" => CONFIGURATION.into(),
        "projectdescription" | "classpath" => "an Eclipse project's settings; send the project's model.xml".into(),
        "workbook" => "an Excel workbook in XML; save it as .xlsx, or save the sheet as CSV".into(),
        "svg" | "mxfile" | "graphml" => {
            "a picture or diagram, not a model; send the file that it was drawn from".into()
        }
        "html" | "head" | "body" => {
            "a web page (HTML), not the file that it shows; on GitHub or GitLab, download the file with \"Raw\"".into()
        }
        _ => return None,
    })
}

fn json(root: Value) -> Option<String> {
    let is_object = |value: &Value| value.kind() == Kind::Object;
    if root.kind() == Kind::Array {
        let is_rows = root.items().ok()?.next().is_some_and(|row| is_object(&row));
        return is_rows.then(|| {
            "a list of records, such as a price list, not a model; a model is one object with a \"root\", and prices go \
             beside it as \"attributes\": {\"Feature\": {\"cost\": 3}}"
                .into()
        });
    }
    let entries: Vec<_> = root.entries().ok()?.into_iter().take(SAMPLE).collect();
    let has = |keys: &[&str]| entries.iter().any(|(key, _)| keys.contains(&key.as_ref()));
    let is_row = |value: &Value| {
        let mut cells = value.entries().into_iter().flatten();
        is_object(value)
            && cells.all(|(key, cell)| {
                key != "name" && !matches!(cell.kind(), Kind::Array | Kind::Object)
            })
    };
    Some(match () {
        () if entries.is_empty() || has(&["root", "source"]) => return None,
        () if has(&["maximize", "minimize"]) => "a request, not a model; send it to /models/{id}/solve".into(),
        () if has(&["selected"]) => "an answer or a selection, not a model; send the feature model".into(),
        () if has(&["groups"]) => "a feature, not a whole model; put it in {\"root\": …}".into(),
        () if has(&["features", "tree"]) => {
            "another tool's JSON; ours has the tree under \"root\", and UVL, FeatureIDE XML, SXFM and DIMACS are read too"
                .into()
        }
        () if has(&["name", "constraints", "imports", "flatten"]) => return None,
        () if has(&["attributes"]) || entries.iter().all(|(_, row)| is_row(row)) => PRICE_LIST.into(),
        () => return None,
    })
}

fn plain_text(source: &Source) -> Option<String> {
    if let Some(kind) = wrapped(source) {
        return Some(kind.into());
    } else if source.lines().any(is_model_header) {
        return None;
    }
    let lines: Vec<&str> = source.lines().take(SAMPLE).collect();
    let first = *lines.first()?;
    let any = |test: fn(&str) -> bool| lines.iter().any(|line| test(line));
    let is_flat = !source
        .text
        .lines()
        .take(SAMPLE)
        .any(|line| line.starts_with([' ', '\t']));
    Some(match () {
        () if first.starts_with("version https://git-lfs") => {
            "a Git LFS pointer, not the file that it stands for; fetch that with \"git lfs pull\"".into()
        }
        () if first.starts_with("404: Not Found") => "the message of a failed download; fetch the file again".into(),
        () if lines.len() == 1 && (first.starts_with("http://") || first.starts_with("https://")) => {
            "a link; nothing is fetched, so download the file and send its content".into()
        }
        () if lines.len() == 1 && is_file_name(first) => {
            "a file's name, not its content; with curl, write --data-binary @FILE or -F model=@FILE".into()
        }
        () if any(|line| line.eq_ignore_ascii_case("%Relationships")) => format!("FaMa's text format (AFM), {CONVERT}"),
        () if any(|line| line.starts_with(":r ")) => {
            "an SXFM tree without its XML; put it in <feature_model><feature_tree> and their closing tags".into()
        }
        () if any(|line| line.starts_with("p wcnf")) => {
            "weighted CNF, which is not read; send the hard clauses as \"p cnf\", and the weights as attributes".into()
        }
        () if any(is_kconfig_entry) => {
            "Kconfig source, which is not read; export it to DIMACS first, as KConfigReader or KClause do".into()
        }
        () if any(|line| line.starts_with("CONFIG_") && line.contains('=')) => {
            "a Kconfig configuration (.config), not its model; send the model as DIMACS".into()
        }
        () if any(|line| line.contains(" :: ") && line.ends_with(';')) => format!("a GUIDSL grammar, {CONVERT}"),
        () if is_production(first) => format!("FaMa's text format, or a grammar like it, {CONVERT}"),
        () if any(|line| matches!(line, "mandatory" | "optional" | "alternative")) => return None,
        () if is_table(&lines) => format!("{PRICE_LIST}. Or, {AS_CATALOGUE}"),
        () if is_table_of_words(&lines) => format!("a table, not a model; {AS_CATALOGUE}"),
        () if lines.len() > 1 && is_flat && lines.iter().all(|line| is_name(line)) => {
            format!("a list of names, such as {CONFIGURATION}")
        }
        () => return None,
    })
}

/// A model with something around it.
fn wrapped(source: &Source) -> Option<&'static str> {
    let is_comment = |line: &&str| {
        ["//", "/*", "*", "#"]
            .iter()
            .any(|mark| line.starts_with(mark))
    };
    let first = source.lines().next()?;
    if first.starts_with("```") {
        Some("a Markdown code block; remove the lines of ``` around the model")
    } else if first.contains("\u{1b}[") {
        Some("a terminal's output with colour codes; save the model without them")
    } else if source
        .lines()
        .find(|line| !is_comment(line))?
        .starts_with(['{', '<'])
    {
        Some("JSON or XML below a comment that neither allows; remove the comment")
    } else {
        None
    }
}

/// A line that only UVL or DIMACS has, whose own errors then say more.
fn is_model_header(line: &str) -> bool {
    let code = line.split('/').next().unwrap_or(line).trim_end();
    ["features", "imports", "constraints"]
        .iter()
        .any(|word| code.eq_ignore_ascii_case(word))
        || line.starts_with("p cnf")
}

fn is_file_name(line: &str) -> bool {
    const ENDINGS: [&str; 8] = ["uvl", "xml", "json", "dimacs", "cnf", "sxfm", "txt", "gz"];
    line.rsplit_once('.')
        .is_some_and(|(_, ending)| ENDINGS.contains(&ending.to_lowercase().as_str()))
}

fn is_kconfig_entry(line: &str) -> bool {
    match line.split_once([' ', '\t']) {
        Some(("config" | "menuconfig", symbol)) => {
            symbol.starts_with(char::is_uppercase) && is_name(symbol)
        }
        Some(("mainmenu" | "menu" | "source", title)) => title.starts_with('"'),
        _ => false,
    }
}

/// `Phone: Calls [GPS];`
fn is_production(line: &str) -> bool {
    let Some((parent, children)) = line.strip_suffix(';').and_then(|line| line.split_once(':'))
    else {
        return false;
    };
    is_name(parent.trim_end()) && !children.contains(';')
}

fn is_name(line: &str) -> bool {
    let is_quoted = line.len() > 2
        && line.starts_with('"')
        && line.ends_with('"')
        && line.matches('"').count() == 2;
    is_quoted
        || line
            .chars()
            .all(|next| next.is_alphanumeric() || "_-.+".contains(next))
}

/// At least half of the lines have a name and then an amount.
fn is_table(lines: &[&str]) -> bool {
    let is_amount = |cell: &str| {
        cell.trim_start_matches(|next: char| !next.is_alphanumeric())
            .starts_with(|first: char| first.is_ascii_digit())
    };
    let is_row = |line: &&&str| {
        line.split([',', ';', '\t', '|', ' '])
            .skip(1)
            .any(is_amount)
    };
    lines.len() > 1 && 2 * lines.iter().filter(is_row).count() >= lines.len()
}

/// Every line has as many cells as the first.
fn is_table_of_words(lines: &[&str]) -> bool {
    let is_regular = |separator: char| {
        let count = |line: &&str| line.matches(separator).count();
        lines
            .first()
            .map(count)
            .is_some_and(|first| first > 0 && lines.iter().all(|line| count(line) == first))
    };
    lines.len() > 1 && [',', ';', '\t'].into_iter().any(is_regular)
}
