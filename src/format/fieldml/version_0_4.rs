//! Rewrites the constructs of FieldML 0.4 as those of 0.5.
//!
//! Real documents that declare 0.4 often use the constructs of 0.5 already, so each construct is
//! recognised by itself and not by the version.

use std::borrow::Cow;
use std::sync::Arc;

use crate::error::{Result, bail, error};
use crate::format::xml::{Element, XmlAttribute};
use crate::model::library::Library;

pub(super) fn is_declared(root: &Element<'_>) -> bool {
    root.attribute("version").is_some_and(|version| version.trim().starts_with("0.4"))
}

fn make<'a>(
    name: &'static str,
    line: u64,
    attributes: &[(&'static str, &str)],
    children: Vec<Element<'a>>,
) -> Element<'a> {
    let attribute = |&(name, value): &(&'static str, &str)| XmlAttribute {
        name: name.into(),
        value: value.to_owned().into(),
    };
    Element {
        name: name.into(),
        attributes: attributes.iter().map(attribute).collect(),
        children,
        line,
        ..Element::default()
    }
}

fn required<'e>(element: &'e Element<'_>, name: &str) -> Result<&'e str> {
    element
        .attribute(name)
        .ok_or_else(|| error!(Read, "<{}> needs the attribute {name}", element.name))
}

pub(super) fn upgrade(root: &mut Element<'_>, file: &Arc<str>) -> Result<()> {
    let is_old = is_declared(root);
    let Some(region) = root.children.first_mut() else { return Ok(()) };
    let mut upgrade = Upgrade { added: Vec::new(), shapes: Vec::new(), is_old };
    for position in 0..region.children.len() {
        let mut object = std::mem::take(&mut region.children[position]);
        let result = upgrade.object(&mut object, &mut region.children);
        let name = object.attribute("name").unwrap_or_default();
        result.map_err(|error| {
            error.context(format!("{} {name:?}", object.name)).at(file.clone(), object.line)
        })?;
        region.children[position] = object;
    }
    region.children.append(&mut upgrade.added);
    if !upgrade.shapes.is_empty() {
        let import = |name: &String| {
            let tag = if name == "boolean" { "ImportType" } else { "ImportEvaluator" };
            make(
                tag,
                region.line,
                &[("localName", &format!("library.{name}")), ("remoteName", name)],
                Vec::new(),
            )
        };
        let attributes =
            [("xlink:href", Library::Standard.href()), ("region", Library::Standard.region())];
        region.children.push(make(
            "Import",
            region.line,
            &attributes,
            upgrade.shapes.iter().map(import).collect(),
        ));
    }
    Ok(())
}

struct Upgrade<'a> {
    /// Objects that 0.5 needs and 0.4 did not.
    added: Vec<Element<'a>>,
    /// What those need from the standard library.
    shapes: Vec<String>,
    is_old: bool,
}

impl<'a> Upgrade<'a> {
    fn object(&mut self, object: &mut Element<'a>, others: &mut [Element<'a>]) -> Result<()> {
        match object.local_name() {
            "TextFileResource" | "TextInlineResource" => resource(object),
            "MeshType" => self.mesh(object, others),
            "ParameterEvaluator" => {
                let name = object.attribute("name").unwrap_or_default().to_owned();
                let data = object.children.iter_mut().find(|child| child.name == "SemidenseData");
                data.map_or(Ok(()), |data| semidense(data, &name, others))
            }
            "PiecewiseEvaluator" if self.is_old && object.child("EvaluatorMap").is_none() => {
                object.children.push(make("EvaluatorMap", object.line, &[], Vec::new()));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn import(&mut self, name: String) -> String {
        let local = format!("library.{name}");
        if !self.shapes.contains(&name) {
            self.shapes.push(name);
        }
        local
    }

    /// 0.4 names shapes by free text, such as `shape.unit.cube` or `library.shape.cube`.
    fn shape(&mut self, text: &str) -> String {
        self.import(format!("shape.unit.{}", text.rsplit('.').next().unwrap_or(text).trim()))
    }

    fn mesh(&mut self, mesh: &mut Element<'a>, others: &[Element<'a>]) -> Result<()> {
        let name = required(mesh, "name")?.to_owned();
        let elements = mesh
            .child("Elements")
            .and_then(|part| part.attribute("name"))
            .unwrap_or_default()
            .to_owned();
        for part in &mut mesh.children {
            if self.is_old && part.name == "Chart" && part.children.is_empty() {
                // The 1-D chart was a scalar in 0.4, and has one component in 0.5.
                part.children.push(make(
                    "Components",
                    part.line,
                    &[("name", "~.component"), ("count", "1")],
                    Vec::new(),
                ));
            }
            if part.name != "Shapes"
                || (part.attribute("default").is_none() && part.children.is_empty())
            {
                continue;
            }
            let line = part.line;
            let default = part.attribute("default").map(|text| self.shape(text));
            let evaluator = match default {
                Some(default) if part.children.is_empty() => default,
                _ => {
                    let mut entries = Vec::new();
                    for entry in &part.children {
                        let shape = self.shape(required(entry, "value")?);
                        let attributes =
                            [("value", required(entry, "key")?), ("evaluator", &shape)];
                        entries.push(make(
                            "EvaluatorMapEntry",
                            entry.line,
                            &attributes,
                            Vec::new(),
                        ));
                    }
                    let default: Vec<_> =
                        default.iter().map(|shape| ("default", shape.as_str())).collect();
                    let index = format!("{}.{elements}", self.mesh_argument(&name, line, others));
                    let index = make(
                        "IndexEvaluator",
                        line,
                        &[("evaluator", &index), ("indexNumber", "1")],
                        Vec::new(),
                    );
                    let parts = vec![
                        make("IndexEvaluators", line, &[], vec![index]),
                        make("EvaluatorMap", line, &default, entries),
                    ];
                    let (shapes, boolean) =
                        (format!("{name}.shapes"), self.import("boolean".into()));
                    self.added.push(make(
                        "PiecewiseEvaluator",
                        line,
                        &[("name", &shapes), ("valueType", &boolean)],
                        parts,
                    ));
                    shapes
                }
            };
            *part = make("Shapes", line, &[("evaluator", &evaluator)], Vec::new());
        }
        Ok(())
    }

    fn mesh_argument(&mut self, mesh: &str, line: u64, others: &[Element<'a>]) -> String {
        let is_wanted = |other: &&Element<'_>| {
            other.name == "ArgumentEvaluator" && other.attribute("valueType") == Some(mesh)
        };
        if let Some(name) =
            others.iter().find(is_wanted).and_then(|argument| argument.attribute("name"))
        {
            return name.into();
        }
        let name = format!("{mesh}.argument");
        self.added.push(make(
            "ArgumentEvaluator",
            line,
            &[("name", &name), ("valueType", mesh)],
            Vec::new(),
        ));
        name
    }
}

fn resource(resource: &mut Element<'_>) -> Result<()> {
    let line = resource.line;
    let mut children = Vec::new();
    if let Some(href) = resource.attribute("href") {
        let file = make(
            "DataResourceHref",
            line,
            &[("xlink:href", href), ("format", "PLAIN_TEXT")],
            Vec::new(),
        );
        children.push(make("DataResourceDescription", line, &[], vec![file]));
    }
    for mut child in std::mem::take(&mut resource.children) {
        children.push(match child.local_name() {
            "TextString" => {
                child.name = "DataResourceString".into();
                make("DataResourceDescription", child.line, &[], vec![child])
            }
            "TextDataSource" => window(&child, required(&child, "name")?, 0, None)?,
            _ => child,
        });
    }
    *resource = make("DataResource", line, &[("name", required(resource, "name")?)], children);
    Ok(())
}

/// A source for some of the values in each of a `TextDataSource`'s records: all but the first
/// `skip`, or only the next `take`. A record has `head` unused values before it and `tail` after.
fn window<'a>(
    source: &Element<'_>,
    name: &str,
    skip: u64,
    take: Option<u64>,
) -> Result<Element<'a>> {
    let number = |key: &str, default: Option<u32>| match (source.attribute(key), default) {
        (None, Some(default)) => Ok(u64::from(default)),
        _ => required(source, key)?
            .trim()
            .parse::<u32>()
            .map(u64::from)
            .map_err(|_| error!(Read, "expected a whole number for {key}")),
    };
    let (count, length) = (number("count", None)?, number("length", None)?);
    let (head, tail) = (number("head", Some(0))?, number("tail", Some(0))?);
    if length <= skip {
        bail!(Read, "records of {length} values cannot hold {skip} keys and a value");
    }
    let sizes = [
        ("RawArraySize", count, head + length + tail),
        ("ArrayDataOffset", 0, head + skip),
        ("ArrayDataSize", count, take.unwrap_or(length - skip)),
    ];
    let list = |(tag, rows, columns)| Element {
        text: Cow::Owned(format!("{rows} {columns}")),
        ..make(tag, source.line, &[], Vec::new())
    };
    let location = number("firstLine", Some(1))?.to_string();
    Ok(make(
        "ArrayDataSource",
        source.line,
        &[("name", name), ("location", &location), ("rank", "2")],
        sizes.map(list).into(),
    ))
}

/// Each record of sparse data holds its keys and then its values, which 0.5 reads as two sources.
fn semidense<'a>(data: &mut Element<'a>, owner: &str, others: &mut [Element<'a>]) -> Result<()> {
    let source = required(data, "data")?.to_owned();
    let keys = data.child("SparseIndexes").map_or(0, |indexes| indexes.children.len()) as u64;
    let mut indexes = std::mem::take(&mut data.children);
    if keys == 0 {
        indexes.retain(|list| list.name != "SparseIndexes");
        *data = make("DenseArrayData", data.line, &[("data", &source)], indexes);
        return Ok(());
    }
    let is_source = |child: &&Element<'_>| child.attribute("name") == Some(&source);
    let Some(resource) = others.iter_mut().find(|other| {
        other.name.ends_with("Resource") && other.children.iter().any(|child| is_source(&child))
    }) else {
        bail!(Read, "there is no data source named {source:?}");
    };
    let names = [format!("{owner}.keys"), format!("{owner}.values")];
    let records = resource.children.iter().find(is_source).map(as_records).unwrap_or_default();
    resource.children.extend([
        window(&records, &names[0], 0, Some(keys))?,
        window(&records, &names[1], keys, None)?,
    ]);
    *data = make(
        "DOKArrayData",
        data.line,
        &[("keyData", &names[0]), ("valueData", &names[1])],
        indexes,
    );
    Ok(())
}

/// A source as a `TextDataSource`, whether or not it has been rewritten yet.
fn as_records<'a>(source: &Element<'a>) -> Element<'a> {
    let entry = |tag: &str, axis: usize| {
        source.child(tag)?.text.split_whitespace().nth(axis)?.parse::<u64>().ok()
    };
    let (Some(count), Some(width)) = (entry("RawArraySize", 0), entry("RawArraySize", 1)) else {
        return source.clone();
    };
    let head = entry("ArrayDataOffset", 1).unwrap_or(0).min(width);
    let length = entry("ArrayDataSize", 1).unwrap_or(width - head).min(width - head);
    let [count, length, head, tail] =
        [count, length, head, width - head - length].map(|number| number.to_string());
    let first_line = source.attribute("location").unwrap_or("1");
    let attributes = [
        ("firstLine", first_line),
        ("count", &count),
        ("length", &length),
        ("head", &head),
        ("tail", &tail),
    ];
    make("TextDataSource", source.line, &attributes, Vec::new())
}
