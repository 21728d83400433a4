//! Saves a region as FieldML 0.5 that is valid and that loads again, or refuses to.
//!
//! A model comes in, and a document goes out with an element for each of its own objects.
//! `write_order` orders them and `placement` moves their arrays. The old file is replaced only at
//! the end.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use super::build::{EXTENT_TAGS, MEMBER_TAGS};
use super::placement::{Mover, Placement};
use super::write_order::{outermost, top_level};
use crate::array::{self, Window};
use crate::error::{Diagnostic, ErrorKind, Result, bail, error};
use crate::format::Arrays;
use crate::format::xml::{XmlWriter, named_files};
use crate::io::folder::{Folder, relative_href};
use crate::io::replace::{Replacement, write_error};
use crate::io::side::SideFiles;
use crate::limits;
use crate::model::library::Library;
use crate::model::{
    Body, Choice, Content, Definition, Description, Evaluator, Inline, Kind, MemberForm, ObjectId,
    ObjectStore, Parameters, SourceKey,
};

/// libxml2, and so the reference library, refuses a text node of 10 MB. An empty comment ends one.
const TEXT_NODE_BYTES: usize = 9_000_000;

/// Saves the model, and returns warnings. Without `arrays`, every resource stays where it is.
pub(crate) fn write(
    model: &ObjectStore,
    path: &Path,
    arrays: Option<Arrays>,
) -> Result<Vec<Diagnostic>> {
    write_with(model, arrays, SideFiles::beside(path, named_files)?)
}

/// The same, for a model that may refer to `side_files`, which are new and come into use with it.
pub(crate) fn write_with(
    model: &ObjectStore,
    arrays: Option<Arrays>,
    side_files: SideFiles,
) -> Result<Vec<Diagnostic>> {
    let (path, real) = (&side_files.shown_path().to_owned(), side_files.real_path().to_owned());
    let mut document = side_files.document()?;
    let mut mover = Mover::new(model, arrays, side_files);
    let warnings =
        write_document(model, &mut document, &mut mover).map_err(|error| error.in_file(path))?;
    if model
        .scope()
        .imports
        .values()
        .any(|source| source.key == SourceKey::Library(Library::Extension))
    {
        write_extension_library(&real.with_file_name(Library::Extension.href()))?;
    }
    mover.finish()?.commit(document, &model.sources())?;
    Ok(warnings)
}

fn write_extension_library(path: &Path) -> Result<()> {
    let library = Library::Extension.model()?;
    let mut text = Vec::new();
    let mut mover = Mover::new(&library, None, SideFiles::adding_to(path, named_files)?);
    write_document(&library, &mut text, &mut mover)?;
    // The library only grows, so a longer one is from a later release and serves as well.
    if std::fs::read(path).is_ok_and(|old| {
        old == text || (old.len() > text.len() && old.starts_with(&text[..text.len() / 2]))
    }) {
        return Ok(());
    }
    let mut file = Replacement::begin_part(path)?;
    file.write_all(&text).map_err(|cause| write_error(path, cause))?;
    file.commit()
}

fn write_document(
    model: &ObjectStore,
    out: &mut dyn Write,
    mover: &mut Mover<'_>,
) -> Result<Vec<Diagnostic>> {
    let xml = XmlWriter::with_declaration(out as &mut dyn Write, "ISO-8859-1")?;
    let mut writer =
        FieldmlWriter { model, xml, folder: mover.folder.clone(), warnings: Vec::new() };
    let scope = model.scope();
    writer.xml.start(
        "Fieldml",
        &[
            ("version", "0.5.0"),
            (
                "xsi:noNamespaceSchemaLocation",
                "http://www.fieldml.org/resources/xml/0.5/FieldML_0.5.xsd",
            ),
            ("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance"),
            ("xmlns:xlink", "http://www.w3.org/1999/xlink"),
        ],
    )?;
    writer.metadata_id(&scope.metadata_ids[0])?;
    writer.xml.start("Region", &[("name", &scope.name)])?;
    writer.metadata_id(&scope.metadata_ids[1])?;
    writer.imports()?;
    if let Some((id, _)) =
        model.objects().find(|&(id, _)| model.is_own(id) && !model.is_own(outermost(model, id)))
    {
        bail!(Write, "cannot save {}: it was added to an imported object", model.label(id));
    }
    limits::expect_room(64 * model.objects().len())?;
    for id in top_level(model) {
        let written = if model[id].kind() == Kind::Resource {
            writer.resource(id, mover)
        } else {
            writer.object(id)
        };
        written.map_err(|error| {
            error.context(format!("cannot save {}", model.label(id))).with_kind(ErrorKind::Write)
        })?;
    }
    writer.xml.finish()?;
    Ok(writer.warnings)
}

struct FieldmlWriter<'w> {
    model: &'w ObjectStore,
    xml: XmlWriter<&'w mut dyn Write>,
    folder: Folder,
    warnings: Vec<Diagnostic>,
}

impl<'w> FieldmlWriter<'w> {
    /// The name by which the saved document will know an object.
    fn name(&self, id: ObjectId) -> Result<Cow<'w, str>> {
        let model = self.model;
        // An implicit argument's name depends on what is imported, which may have grown since.
        if let (Some(owner), Kind::Argument, true) =
            (model[id].owner, model[id].kind(), model.is_own(id))
        {
            let [chart, element] =
                model.implicit_arguments(&model[owner].name, model.value_type(owner)?)?;
            let (name, value_type) = if id.0 == owner.0 - 2 { chart } else { element };
            if model.value_type(id)? != value_type {
                bail!(
                    Write,
                    "{} belongs to a part that its mesh has since replaced",
                    model.label(id)
                );
            }
            return Ok(name.into());
        }
        model
            .local_name(id)
            .map(Cow::from)
            .ok_or_else(|| error!(Write, "it uses {}, which is not imported", model.label(id)))
    }

    fn metadata_id(&mut self, id: &Option<String>) -> Result<()> {
        id.iter().try_for_each(|id| self.xml.attribute("id", id))
    }

    /// Adds an attribute that names an object.
    fn link(&mut self, attribute: &str, id: ObjectId) -> Result<()> {
        let name = self.name(id)?;
        self.xml.attribute(attribute, &name)
    }

    /// Writes an empty element whose attributes name objects.
    fn links(
        &mut self,
        tag: &str,
        links: &[(&str, ObjectId)],
        attributes: &[(&str, &str)],
    ) -> Result<()> {
        self.xml.start(tag, &[])?;
        links.iter().try_for_each(|&(attribute, id)| self.link(attribute, id))?;
        attributes.iter().try_for_each(|(name, value)| self.xml.attribute(name, value))?;
        self.xml.end()
    }

    fn imports(&mut self) -> Result<()> {
        for source in
            self.model.scope().imports.values().filter(|source| !source.entries.is_empty())
        {
            let href = match &source.key {
                SourceKey::Library(library) => library.href().into(),
                SourceKey::File(file) => self.import_href(&source.href, file),
            };
            self.xml.start("Import", &[("xlink:href", &href), ("region", &source.region)])?;
            for entry in &source.entries {
                let tag = if self.model[entry.object].kind().is_type() {
                    "ImportType"
                } else {
                    "ImportEvaluator"
                };
                self.xml.empty(
                    tag,
                    &[("localName", &entry.local_name), ("remoteName", &entry.remote_name)],
                )?;
            }
            self.xml.end()?;
        }
        Ok(())
    }

    /// The href as given, unless the saved document would not find the same content by it.
    fn import_href(&self, href: &str, file: &Path) -> String {
        let beside = self.folder.resolve(href);
        let found = beside.or_else(|_| Folder::at(Path::new("")).resolve(href)).ok();
        if found.is_some_and(|found| std::fs::read(found).ok() == std::fs::read(file).ok())
            || !file.exists()
        {
            return href.into();
        }
        relative_href(self.folder.path(), file)
    }

    fn resource(&mut self, id: ObjectId, mover: &mut Mover<'_>) -> Result<()> {
        let model = self.model;
        let resource = model.resource(id)?;
        self.xml.start("DataResource", &[("name", &model[id].name)])?;
        self.xml.start("DataResourceDescription", &[])?;
        let mut windows: Vec<Window> = resource
            .sources
            .iter()
            .map(|&id| Ok(model.source(id)?.window.clone()))
            .collect::<Result<_>>()?;
        match (mover.place(id)?, &resource.content) {
            (Placement::File(file), _) => {
                self.xml.start(
                    "DataResourceHref",
                    &[("xlink:href", &file.href), ("format", file.format)],
                )?;
                windows = file.windows;
            }
            (Placement::Unchanged, Content::Href { href, format, .. }) => {
                self.xml.start("DataResourceHref", &[("xlink:href", href), ("format", format)])?;
                let old =
                    model.resource_file(id).ok().map(|(path, _)| path).filter(|path| path.exists());
                if let (Some(old), Ok(new)) = (old, self.folder.locate(href))
                    && !new.exists()
                {
                    let (old, new) = (old.display(), new.display());
                    self.warnings.push(Diagnostic::new(format!(
                        "{old} is not copied, and the saved document expects it at {new}"
                    )));
                }
            }
            (Placement::Inline, _) => {
                windows = self.inline_text(|sink| mover.write_text(id, &mut 1, sink))?
            }
            (Placement::Unchanged, Content::Inline(Inline::Text { bytes, .. })) => {
                self.inline_text(|sink| sink(bytes))?
            }
            (Placement::Unchanged, Content::Inline(Inline::Binary { data, per_line, .. })) => {
                self.inline_text(|sink| array::write_text(&data.load()?, *per_line, sink))?;
            }
        }
        self.xml.end()?;
        self.xml.end()?;
        for (&source, window) in resource.sources.iter().zip(&windows) {
            let rank = window.sizes.len().to_string();
            self.xml.start(
                "ArrayDataSource",
                &[("name", &model[source].name), ("location", &window.location), ("rank", &rank)],
            )?;
            for ((tag, _), list) in
                EXTENT_TAGS.iter().zip([&window.raw_sizes, &window.offsets, &window.sizes])
            {
                if list.iter().any(|&number| number != 0) {
                    self.xml.leaf(
                        tag,
                        &[],
                        &list.iter().map(usize::to_string).collect::<Vec<_>>().join(" "),
                    )?;
                }
            }
            self.xml.end()?;
        }
        self.xml.end()
    }

    /// Starts a `DataResourceString`, and fills it with what `produce` gives to its sink.
    fn inline_text<T>(
        &mut self,
        produce: impl FnOnce(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<T>,
    ) -> Result<T> {
        self.xml.start("DataResourceString", &[])?;
        let mut room = TEXT_NODE_BYTES;
        produce(&mut |bytes| {
            let mut text = std::str::from_utf8(bytes)
                .map_err(|cause| error!(Write, "its text is not UTF-8: {cause}"))?;
            while text.len() > room {
                let (head, rest) = text.split_at(text.floor_char_boundary(room));
                self.xml.text(head)?;
                self.xml.plain_text(b"<!---->")?;
                (text, room) = (rest, TEXT_NODE_BYTES);
            }
            room -= text.len();
            self.xml.text(text)
        })
    }

    fn object(&mut self, id: ObjectId) -> Result<()> {
        let tag = match self.model[id].kind() {
            Kind::Ensemble => "EnsembleType",
            Kind::Continuous => "ContinuousType",
            Kind::Mesh => "MeshType",
            Kind::Boolean => "BooleanType",
            Kind::Argument => "ArgumentEvaluator",
            Kind::External => "ExternalEvaluator",
            Kind::Reference => "ReferenceEvaluator",
            Kind::Parameter => "ParameterEvaluator",
            Kind::Piecewise => "PiecewiseEvaluator",
            Kind::Aggregate => "AggregateEvaluator",
            Kind::Constant => "ConstantEvaluator",
            Kind::Resource | Kind::Source => bail!(Internal, "data is not written here"),
        };
        self.element(tag, &self.model[id].name, id)
    }

    fn element(&mut self, tag: &str, name: &str, id: ObjectId) -> Result<()> {
        let object = &self.model[id];
        self.xml.start(tag, &[("name", name)])?;
        self.metadata_id(&object.metadata_id)?;
        match &object.body {
            Body::Ensemble(_) => self.members(id)?,
            Body::Continuous { components: Some(components) } => self.components(*components)?,
            Body::Mesh(mesh) => {
                for (tag, part) in [("Elements", mesh.elements), ("Chart", mesh.chart)] {
                    let part = part.ok_or_else(|| error!(Write, "the mesh has no <{tag}> yet"))?;
                    self.element(tag, &self.model[part].name[name.len() + 1..], part)?;
                }
                let shapes =
                    mesh.shapes.ok_or_else(|| error!(Write, "the mesh has no shapes yet"))?;
                self.links("Shapes", &[("evaluator", shapes)], &[])?;
            }
            Body::Evaluator(evaluator) => self.evaluator(id, evaluator)?,
            _ => {}
        }
        self.xml.end()
    }

    fn components(&mut self, id: ObjectId) -> Result<()> {
        let (name, ensemble) = (&self.model[id].name, self.model.ensemble(id)?);
        if ensemble.form != Some(MemberForm::Range)
            || ensemble.min != 1
            || ensemble.max != ensemble.count
        {
            bail!(Write, "its components must be 1 to n, which is all that a document can say");
        }
        self.xml.empty("Components", &[("name", name), ("count", &ensemble.count.to_string())])
    }

    fn members(&mut self, id: ObjectId) -> Result<()> {
        let ensemble = self.model.ensemble(id)?;
        self.xml.start("Members", &[])?;
        match (ensemble.form, ensemble.data) {
            (Some(MemberForm::Range), _) => {
                let [min, max, stride] =
                    [ensemble.min, ensemble.max, ensemble.stride].map(|number| number.to_string());
                let attributes = [("min", &*min), ("max", &*max), ("stride", &*stride)];
                self.xml.empty(
                    "MemberRange",
                    &attributes[..if ensemble.stride == 1 { 2 } else { 3 }],
                )?;
            }
            (Some(form), Some(data)) if ensemble.count > 0 => {
                self.links(
                    MEMBER_TAGS[form as usize],
                    &[("data", data)],
                    &[("count", &ensemble.count.to_string())],
                )?;
            }
            _ => bail!(Write, "{} has no members yet", self.model.label(id)),
        }
        self.xml.end()
    }

    fn evaluator(&mut self, id: ObjectId, evaluator: &Evaluator) -> Result<()> {
        match &evaluator.definition {
            Definition::Reference(source) => self.link("evaluator", *source)?,
            Definition::Constant(literal) => self.xml.attribute("value", literal)?,
            _ => {}
        }
        // A reference that was read without a type may have one that has no name here.
        if self.model[id].kind() != Kind::Reference
            || self.model.local_name(evaluator.value_type).is_some()
        {
            self.link("valueType", evaluator.value_type)?;
        }
        self.list("Arguments", evaluator.declared_arguments(), |writer, &argument| {
            writer.links("Argument", &[("name", argument)], &[])
        })?;
        let bound_index = match &evaluator.definition {
            Definition::Aggregate(choice) => choice.index,
            _ => None,
        };
        let binds = evaluator.binds.iter().map(|(&argument, &source)| (argument, Some(source)));
        self.list(
            "Bindings",
            bound_index.map(|index| (index, None)).into_iter().chain(binds),
            |writer, bind| match bind {
                (argument, Some(source)) => {
                    writer.links("Bind", &[("argument", argument), ("source", source)], &[])
                }
                (index, None) => {
                    writer.links("BindIndex", &[("argument", index)], &[("indexNumber", "1")])
                }
            },
        )?;
        match &evaluator.definition {
            Definition::Piecewise(choice) => {
                self.list("IndexEvaluators", choice.index, |writer, index| {
                    writer.links("IndexEvaluator", &[("evaluator", index)], &[("indexNumber", "1")])
                })?;
                self.map(choice, ["EvaluatorMap", "EvaluatorMapEntry", "value"], 0)
            }
            Definition::Aggregate(choice) => {
                self.map(choice, ["ComponentEvaluators", "ComponentEvaluator", "component"], 1)
            }
            Definition::Parameter(parameters) => self.data(parameters),
            _ => Ok(()),
        }
    }

    /// Writes an element with a child for each item, unless there are none.
    fn list<T>(
        &mut self,
        tag: &str,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        let mut items = items.into_iter().peekable();
        if items.peek().is_none() {
            return Ok(());
        }
        self.xml.start(tag, &[])?;
        items.try_for_each(|item| write(self, item))?;
        self.xml.end()
    }

    fn map(
        &mut self,
        choice: &Choice,
        [tag, entry_tag, key_name]: [&str; 3],
        least: i32,
    ) -> Result<()> {
        self.xml.start(tag, &[])?;
        choice.default.iter().try_for_each(|&default| self.link("default", default))?;
        for (&key, &delegate) in &choice.entries {
            if key < least {
                bail!(
                    Write,
                    "it has an entry for {key}, and a document can hold none below {least}"
                );
            }
            self.xml.start(entry_tag, &[(key_name, &key.to_string())])?;
            self.link("evaluator", delegate)?;
            self.xml.end()?;
        }
        self.xml.end()
    }

    fn data(&mut self, parameters: &Parameters) -> Result<()> {
        let is_keyed = parameters.description == Some(Description::Keyed);
        let values = parameters.values.ok_or_else(|| error!(Write, "it has no data source yet"))?;
        if is_keyed {
            self.xml.start("DOKArrayData", &[])?;
            self.link(
                "keyData",
                parameters.keys.ok_or_else(|| error!(Write, "it has no key data source yet"))?,
            )?;
            self.link("valueData", values)?;
        } else {
            self.xml.start("DenseArrayData", &[])?;
            self.link("data", values)?;
        }
        self.list("DenseIndexes", &parameters.dense, |writer, &(index, order)| {
            let links: Vec<_> = [("evaluator", index)]
                .into_iter()
                .chain(order.map(|order| ("order", order)))
                .collect();
            writer.links("IndexEvaluator", &links, &[])
        })?;
        if is_keyed {
            self.xml.start("SparseIndexes", &[])?;
            parameters.sparse.iter().try_for_each(|&index| {
                self.links("IndexEvaluator", &[("evaluator", index)], &[])
            })?;
            self.xml.end()?;
        }
        self.xml.end()
    }
}
