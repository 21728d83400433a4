//! Recognises a file's format from its content, and loads it.
//!
//! Files or bytes come in, and one model goes out. FieldML is built directly, and the other formats
//! are read into a dataset that is then raised. EX texts are read together, as they refer to each
//! other.

use std::path::{Path, PathBuf};

use super::{ex, fieldml, mpfo, xdmf, xml};
use crate::convert::raise;
use crate::error::{Diagnostic, Error, Result, bail, error};
use crate::io::folder::Folder;
use crate::io::side::Sources;
use crate::io::text::{Text, is_gzip, marked_encoding};
use crate::limits;
use crate::mesh::Dataset;
use crate::model::{ObjectStore, Scope};

impl ObjectStore {
    /// Loads files, in order, into one model.
    pub(crate) fn open_all(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let mut paths: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
        let mut model = Self::open_in_order(&paths)?;
        for _ in 1..paths.len() {
            if model.imported_region(paths[0]).is_none() {
                break;
            }
            paths.rotate_left(1);
            model = Self::open_in_order(&paths)?;
        }
        Ok(model)
    }

    fn open_in_order(paths: &[&Path]) -> Result<Self> {
        let Some(first) = paths.first() else { bail!(Bad("paths"), "there is no file to load") };
        limits::expect_headroom()?;
        let mut loader = Loader::new(Scope::of_file(first));
        for &path in paths {
            loader.model.inputs.push(std::path::absolute(path).unwrap_or_else(|_| path.into()));
            limits::watch(|| loader.add(Text::read(path)?, Some(path)))?;
        }
        limits::watch(|| loader.finish())
    }

    /// Loads a document from memory, and calls its region `name`.
    pub(crate) fn from_bytes(mut bytes: &[u8], name: &str) -> Result<Self> {
        // C callers often count the NUL that ends their string.
        if !is_gzip(bytes)
            && marked_encoding(bytes).is_none_or(|(encoding, _)| encoding.is_ascii_compatible())
        {
            bytes = &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
        }
        let text = Text::decode(name, limits::copy(bytes)?)?;
        let mut scope = Scope::named(name);
        scope.file = Some(text.name.clone());
        limits::expect_headroom()?;
        let mut loader = Loader::new(scope);
        limits::watch(|| loader.add(text, None))?;
        let mut model = limits::watch(|| loader.finish())?;
        model.scope_mut().name = name.into();
        Ok(model)
    }
}

struct Loader {
    model: ObjectStore,
    /// Whether some file has taken the root region.
    has_root: bool,
    ex_texts: Vec<Text>,
    /// The path of the region into which the EX files go.
    ex_region: String,
    /// FieldML documents to import once the model's own objects have their names.
    imports: Vec<PathBuf>,
    dataset: Dataset,
    warnings: Vec<Diagnostic>,
}

impl Loader {
    fn new(scope: Scope) -> Self {
        let model = ObjectStore::loading(scope);
        Self {
            model,
            has_root: false,
            ex_texts: Vec::new(),
            ex_region: String::new(),
            imports: Vec::new(),
            dataset: Dataset::default(),
            warnings: Vec::new(),
        }
    }

    /// Where a file's root region goes: nothing for the first file, and `/NAME` for the others.
    fn region_for(&mut self, text: &Text) -> String {
        if !std::mem::replace(&mut self.has_root, true) {
            return String::new();
        }
        let mut path = format!(
            "/{}",
            Path::new(&*text.name).file_stem().unwrap_or_default().to_string_lossy()
        );
        while path == self.ex_region
            || self.dataset.regions.iter().any(|region| region.path == path)
        {
            path.push('\'');
        }
        path
    }

    fn add_regions(&mut self, mut dataset: Dataset, under: &str) {
        if !under.is_empty() {
            for region in &mut dataset.regions {
                region.path = format!("{under}{}", region.path.trim_end_matches('/'));
            }
        }
        let position = if under.is_empty() { 0 } else { self.dataset.regions.len() };
        self.dataset.regions.splice(position..position, dataset.regions);
    }

    fn add(&mut self, text: Text, path: Option<&Path>) -> Result<()> {
        self.warnings.extend(text.warning.clone());
        if !text.as_str().trim_start().starts_with('<') {
            if !ex::recognises(&text) {
                return Err(unknown_format(&text));
            }
            if self.ex_texts.is_empty() {
                self.ex_region = self.region_for(&text);
            }
            self.ex_texts.push(text);
            return Ok(());
        }
        let root = xml::parse(&text)?;
        if xdmf::recognises(&root) {
            let folder = path.map_or_else(|| Folder::at(Path::new("")), Folder::of);
            let mut sources = Sources::default();
            let dataset = xdmf::read(&text, root, &folder, &mut self.warnings, &mut sources)?;
            self.model.inputs.append(&mut sources.files);
            self.model.array_files.append(&mut sources.array_files);
            let under = self.region_for(&text);
            self.add_regions(dataset, &under);
        } else if !fieldml::is_fieldml(&root) {
            let what = if mpfo::recognise(&root) {
                "an MPFO document, which has no mesh".into()
            } else {
                format!("<{}>", root.name)
            };
            return Err(error!(
                Read,
                "expected <Fieldml> or <Xdmf> as the root element, found {what}"
            )
            .at(text.name.clone(), root.line));
        } else if std::mem::replace(&mut self.has_root, true) {
            self.imports.extend(path.map(PathBuf::from));
        } else {
            fieldml::read(&mut self.model, &text, root)?;
        }
        Ok(())
    }

    fn finish(mut self) -> Result<ObjectStore> {
        if !self.ex_texts.is_empty() {
            let dataset = ex::read(std::mem::take(&mut self.ex_texts), &mut self.warnings)?;
            self.add_regions(dataset, &self.ex_region.clone());
        }
        let mut model = self.model;
        if !self.dataset.regions.is_empty() {
            let file = model.scope().file.clone().unwrap_or_default();
            raise(&mut model, &self.dataset).map_err(|error| error.at(file, 0))?;
        }
        self.imports.iter().try_for_each(|path| fieldml::import_whole(&mut model, path))?;
        self.warnings.into_iter().for_each(|warning| model.warn(warning));
        model.finish_scope();
        Ok(model)
    }
}

fn unknown_format(text: &Text) -> Error {
    let start: String =
        text.as_str().trim_start().chars().take_while(|&c| c != '\n').take(40).collect();
    let found = match start.as_str() {
        "" => "an empty file".into(),
        _ if start.contains("HDF") && !start.is_ascii() => {
            "an HDF5 file; name the document that refers to it".into()
        }
        _ => format!("{start:?}"),
    };
    error!(Read, "expected FieldML, EX or XDMF, found {found}").at(text.name.clone(), 1)
}
