//! A model's files and settings, before they are read. This is the only part of the library that opens a file.

use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::compiled::CompiledModel;
use super::model::Model;
use crate::formats::{File, Opened, Upload};
use crate::model::{Caps, Decimal, Error, Place, Result, Stop};

/// A model file, with the files and settings that go with it.
///
/// The format is recognised from the content: featurefit's JSON, UVL, FeatureIDE XML, SXFM, DIMACS, an MMKP instance,
/// or a catalogue as CSV or `.xlsx`, each perhaps compressed with gzip. A setting given here overrides the same field of
/// a JSON model.
///
/// ```
/// use featurefit::Source;
///
/// let model = Source::new("imports\n Drive as d\nfeatures\n Bike\n  optional\n   d.Motor")
///     .import("Drive.uvl", "features\n Motor")
///     .attributes("prices.csv", "feature,price\nBike,400\nd.Motor,650")
///     .read()?;
/// assert!(model.to_uvl().contains("price 650"));
/// # Ok::<(), featurefit::Error>(())
/// ```
#[must_use]
pub struct Source {
    upload: Upload,
    /// Where the model's bytes are, if they were not given.
    path: Option<PathBuf>,
    import_folder: Option<PathBuf>,
    base: Option<CompiledModel>,
    caps: Option<Caps>,
    stop: Stop,
}

impl Source {
    /// A model's text or bytes. No file is opened unless [`import_folder`](Self::import_folder) is given.
    pub fn new(content: impl Into<Vec<u8>>) -> Source {
        let mut upload = Upload::default();
        upload.model.bytes = content.into();
        Source {
            upload,
            path: None,
            import_folder: None,
            base: None,
            caps: None,
            stop: Stop::default(),
        }
    }

    /// A model in a file, whose folder is also the [`import_folder`](Self::import_folder).
    pub fn file(path: impl Into<PathBuf>) -> Source {
        let path = path.into();
        Source {
            import_folder: path.parent().map(Path::to_owned),
            path: Some(path),
            ..Source::new("")
        }
    }

    /// Keeps the rules of `base`, which are then compiled again only if they depend on a number that changes.
    ///
    /// The content is then no model, but new numbers: a table of attributes, JSON with any of the fields `attributes`,
    /// `per_unit` and `adjustments`, or nothing. The name, the units, `flatten`, what is unavailable and the caps are
    /// the base's, unless they are given. The base itself does not change.
    ///
    /// ```
    /// use featurefit::{SolveRequest, Source};
    ///
    /// let monday = Source::new("features\n Bike {price 400}").read()?.compile()?;
    /// let tuesday = Source::new("feature,price\nBike,380").base(&monday).read()?.compile()?;
    /// assert_eq!(tuesday.solve(&SolveRequest::new().minimize("price"))?.value, Some(380.into()));
    /// # Ok::<(), featurefit::Error>(())
    /// ```
    pub fn base(mut self, base: &CompiledModel) -> Source {
        self.base = Some(base.clone());
        self
    }

    /// Adds a UVL file that the model imports, under its path from the model's folder.
    pub fn import(mut self, path: impl Into<String>, content: impl Into<Vec<u8>>) -> Source {
        self.upload.imports.push(File {
            name: path.into(),
            bytes: content.into(),
        });
        self
    }

    /// Reads the imports that were not added from the disk, by their paths from this folder.
    ///
    /// The model then chooses which files are opened, so leave this out for a model that you do not trust.
    pub fn import_folder(mut self, folder: impl Into<PathBuf>) -> Source {
        self.import_folder = Some(folder.into());
        self
    }

    /// Sets the table of attributes, as CSV, `.xlsx` or JSON, that is laid over the model's own. Errors in it give
    /// `file_name`.
    pub fn attributes(
        mut self,
        file_name: impl Into<String>,
        content: impl Into<Vec<u8>>,
    ) -> Source {
        self.upload.attributes = Some(File {
            name: file_name.into(),
            bytes: content.into(),
        });
        self
    }

    /// Adds a further sheet of a catalogue: a table of what fits, rules or adjustments. Errors in it give `file_name`.
    pub fn table(mut self, file_name: impl Into<String>, content: impl Into<Vec<u8>>) -> Source {
        self.upload.tables.push(File {
            name: file_name.into(),
            bytes: content.into(),
        });
        self
    }

    /// Gives other headers for a catalogue's columns, as `option:Artikel,category:Gruppe`.
    pub fn columns(mut self, columns: impl Into<String>) -> Source {
        self.upload.settings.columns = Some(columns.into());
        self
    }

    /// Matches the rows of new numbers to features by this attribute, such as `sku`, and not by name.
    pub fn key(mut self, attribute: impl Into<String>) -> Source {
        self.upload.settings.key = Some(attribute.into());
        self
    }

    /// Whether to skip each row of new numbers that matches no feature, with a warning. By default it is an error.
    pub fn skip_unknown_rows(mut self, skips: bool) -> Source {
        self.upload.settings.skip_unknown_rows = Some(skips);
        self
    }

    /// Sets the features that cannot be selected, in place of any other list of them.
    pub fn unavailable(mut self, features: impl IntoIterator<Item = impl Into<String>>) -> Source {
        self.upload.settings.unavailable = Some(features.into_iter().map(Into::into).collect());
        self
    }

    /// Names the model.
    pub fn name(mut self, name: impl Into<String>) -> Source {
        self.upload.settings.name = Some(name.into());
        self
    }

    /// Whether to drop each constraint that cannot be expressed, with a warning. By default it is an error.
    pub fn skip_unsupported(mut self, skips: bool) -> Source {
        self.upload.settings.skip_unsupported = Some(skips);
        self
    }

    /// Sets what `*` means in a feature's cardinality. It must be 1 or more.
    pub fn max_instances(mut self, most: u32) -> Source {
        self.upload.settings.max_instances = Some(most);
        self
    }

    /// Sets the upper end of a UVL number that no constraint bounds.
    pub fn max_value(mut self, most: impl Into<Decimal>) -> Source {
        self.upload.settings.max_value = Some(most.into());
        self
    }

    /// Sets the limits on the model, and on the requests that it will answer.
    pub fn caps(mut self, caps: Caps) -> Source {
        self.caps = Some(caps.clamped());
        self
    }

    /// Ends the reading with [`Code::Stopped`](crate::Code::Stopped) once `stop` asks for it.
    pub fn until(mut self, stop: Stop) -> Source {
        self.stop = stop;
        self
    }

    /// Reads the model.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or understood, or exceeds the caps. The error's [`Place`] says where, and
    /// [`Error::all`] lists any further faults.
    pub fn read(mut self) -> Result<Model> {
        if self.upload.settings.max_instances == Some(0) {
            return Err(Error::invalid_request("max_instances must be 1 or more"));
        }
        let inherited = self.base.as_ref().map(|base| base.prepared.caps);
        let caps = self.caps.or(inherited).unwrap_or(Caps::DEFAULT);
        let most = caps.model_bytes;
        if let Some(path) = &self.path {
            self.upload.model.bytes = read_at_most(std::fs::File::open(path), path, most)?;
        }
        let fetch = |import: &str| {
            let path = self.import_folder.as_ref()?.join(import);
            read_at_most(std::fs::File::open(&path), &path, most).ok()
        };
        let opened = Opened::new(self.upload, caps)?;
        Model::read(opened, self.base, &fetch, &self.stop)
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Source")
            .field("path", &self.path)
            .finish_non_exhaustive()
    }
}

/// One byte past `most` is read, so that the excess is noticed. An error names `path`.
pub fn read_at_most(opened: io::Result<impl Read>, path: &Path, most: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    match opened.and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes)) {
        Ok(_) => Ok(bytes),
        Err(error) => Err(Error::invalid_request(format!("cannot be read: {error}"))
            .at(Place::in_file(&path.to_string_lossy()))),
    }
}
