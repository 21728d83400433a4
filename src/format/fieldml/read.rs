//! Loads a document, and the documents that it imports.
//!
//! Parsed XML comes in, and its objects go into the model's current scope. An import is a built-in
//! library or another file, which is loaded the same way into a scope of its own.

use std::path::Path;

use super::build::ObjectBuilder;
use super::{grammar, order, pyfieldml, spellings, version_0_4};
use crate::error::{Diagnostic, Error, ErrorKind, Result};
use crate::format::xml::{self, Element};
use crate::io::folder::{Folder, relative_href};
use crate::io::text::Text;
use crate::model::library::Library;
use crate::model::{Kind, Object, ObjectStore, Scope, SourceKey};

pub(crate) fn is_fieldml(root: &Element<'_>) -> bool {
    root.local_name().eq_ignore_ascii_case("Fieldml")
}

/// Builds a parsed document in the model's current scope.
pub(crate) fn read(model: &mut ObjectStore, text: &Text, mut root: Element<'_>) -> Result<()> {
    let mut warn = |warning: Diagnostic| model.warn(warning.at(text.name.clone(), 0));
    text.warning.clone().into_iter().for_each(&mut warn);
    if pyfieldml::is_dialect(&root) {
        return pyfieldml::read(model, text, &root);
    }
    spellings::normalise(&mut root, &text.name, &mut warn);
    version_0_4::upgrade(&mut root, &text.name)?;
    grammar::check(&root, &text.name, &mut warn)?;

    let region = &root.children[0];
    let scope = model.scope_mut();
    scope.name = region.attribute("name").unwrap_or_default().into();
    scope.metadata_ids = [&root, region].map(|element| element.attribute("id").map(String::from));
    let mut builder = ObjectBuilder { model, text };
    for import in region.children_named("Import") {
        let [href, name] = ["href", "region"].map(|key| import.attribute(key).unwrap_or_default());
        builder.within(import, |builder| {
            let source = add_import_source(builder.model, href, name)
                .map_err(|error| error.cause_of("cannot load it"))?;
            builder.import(import, source)
        })?;
    }
    order::build_all(&mut builder, region)
}

/// Loads the document that `href` names, unless the model has it, and returns its source index.
pub(crate) fn add_import_source(
    model: &mut ObjectStore,
    href: &str,
    region: &str,
) -> Result<usize> {
    if let Some(library) = Library::named_by(href) {
        return model.add_library_source(library, href, region);
    }
    let folder = &model.scope().folder;
    // The reference looks only in the working directory, so some documents depend on that.
    let beside = folder.locate(href)?;
    let elsewhere = Folder::at(Path::new("")).locate(href)?;
    let path = if !beside.exists() && elsewhere.exists() { elsewhere } else { beside };
    folder.admit(&path)?;
    let inner = folder.of_included(&std::path::absolute(&path).unwrap_or_else(|_| path.clone()));
    add_file(model, href, region, &path, inner)
}

fn add_file(
    model: &mut ObjectStore,
    href: &str,
    region: &str,
    path: &Path,
    folder: Folder,
) -> Result<usize> {
    let real = path
        .canonicalize()
        .map_err(|cause| Error::io(ErrorKind::Read, path, "read the file", cause))?;
    let mut scope = Scope::of_file(path);
    scope.folder = folder;
    model.add_import_source(href, region, SourceKey::File(real.clone()), scope, |model| {
        model.inputs.push(real);
        let text = Text::read(path)?;
        read(model, &text, xml::parse(&text)?)
    })
}

/// Imports all that a document declares. A name that is taken gets the file's name in front.
pub(crate) fn import_whole(model: &mut ObjectStore, path: &Path) -> Result<()> {
    let real = path.canonicalize().unwrap_or_else(|_| path.into());
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let href = relative_href(model.scope().folder.path(), &real);
    let known = model
        .scope()
        .imports
        .iter()
        .find(|(_, source)| source.key == SourceKey::File(real.clone()))
        .map(|(&index, _)| index);
    let region = model.imported_region(path).unwrap_or(&stem).to_owned();
    let source =
        known.map_or_else(|| add_file(model, &href, &region, path, Folder::of(path)), Ok)?;
    let is_wanted = |&(id, object): &(_, &Object)| {
        let is_data = matches!(object.kind(), Kind::Resource | Kind::Source);
        !is_data
            && model.find(&object.name) != Some(id)
            && (model.local_name(id).is_none() || model.find(&object.name).is_none())
            && model.find_remote(source, &object.name) == Some(id)
            && model.scope_of(id).file.is_some()
    };
    let names: Vec<_> =
        model.objects().filter(is_wanted).map(|(_, object)| object.name.clone()).collect();
    for name in names {
        let local = if model.find(&name).is_none() {
            name.clone()
        } else {
            model.free_name(&format!("{stem}/{name}"))
        };
        model.add_import(source as i32, &local, &name)?;
    }
    Ok(())
}
