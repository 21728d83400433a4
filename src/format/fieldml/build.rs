//! Turns the elements of a document, which have passed the grammar, into objects.
//!
//! An evaluator is first created, and is completed once all that it names exists. `order` decides
//! when each step is taken. Every error gets the line and the name of its object.

use super::grammar::in_object;
use crate::error::{Diagnostic, Error, ErrorKind, Result, bail, error};
use crate::format::xml::Element;
use crate::io::number::parse_integer;
use crate::io::text::Text;
use crate::model::{Description, Extent, Kind, MemberForm, ObjectId, ObjectStore};

pub(super) const MEMBER_TAGS: [&str; 4] =
    ["MemberRange", "MemberListData", "MemberRangeData", "MemberStrideRangeData"];
pub(super) const EXTENT_TAGS: [(&str, Extent); 3] = [
    ("RawArraySize", Extent::RawSizes),
    ("ArrayDataOffset", Extent::Offsets),
    ("ArrayDataSize", Extent::Sizes),
];

/// An attribute that the grammar requires.
fn text<'e>(element: &'e Element<'_>, name: &str) -> &'e str {
    element.attribute(name).unwrap_or_default()
}

fn number(element: &Element<'_>, name: &str, least: i32) -> Result<i32> {
    let text = text(element, name);
    let value = parse_integer(text.trim().as_bytes()).and_then(|value| i32::try_from(value).ok());
    value.filter(|&value| value >= least).ok_or_else(|| {
        error!(
            Read,
            "expected a whole number from {least} to {} for {name} in <{}>, found {text:?}",
            i32::MAX,
            element.name
        )
    })
}

/// The children of the child with this name.
fn entries<'e, 'a>(element: &'e Element<'a>, list: &str) -> &'e [Element<'a>] {
    element.child(list).map_or(&[], |list| &list.children)
}

fn map_of<'e, 'a>(element: &'e Element<'a>) -> Option<&'e Element<'a>> {
    element.child("EvaluatorMap").or(element.child("ComponentEvaluators"))
}

fn data_of<'e, 'a>(element: &'e Element<'a>) -> Option<&'e Element<'a>> {
    element.child("DenseArrayData").or(element.child("DOKArrayData"))
}

/// The objects that a declaration names, in the order in which they are to be built.
pub(super) struct NamedObjects<'d>(std::iter::Peekable<std::vec::IntoIter<&'d str>>);

impl<'d> NamedObjects<'d> {
    pub fn before_handle(element: &'d Element<'_>) -> Self {
        let names: Vec<_> =
            ["evaluator", "valueType"].iter().filter_map(|name| element.attribute(name)).collect();
        Self(names.into_iter().peekable())
    }

    pub fn after_handle(element: &'d Element<'_>) -> Self {
        let mut names = Vec::new();
        let all = |list: &'d [Element<'_>], name: &'static str| {
            list.iter().filter_map(move |entry| entry.attribute(name))
        };
        if matches!(element.local_name(), "ArgumentEvaluator" | "ExternalEvaluator") {
            names.extend(all(entries(element, "Arguments"), "name"));
        }
        if let Some(map) = map_of(element) {
            names.extend(
                map.attribute("default").into_iter().chain(all(&map.children, "evaluator")),
            );
        }
        let (binds, indexes): (Vec<_>, Vec<_>) =
            entries(element, "Bindings").iter().partition(|bind| bind.local_name() == "Bind");
        names.extend(
            binds
                .iter()
                .chain(&indexes)
                .flat_map(|bind| ["argument", "source"].map(|name| bind.attribute(name)))
                .flatten(),
        );
        names.extend(all(entries(element, "IndexEvaluators"), "evaluator"));
        if let Some(data) = data_of(element) {
            names.extend(
                ["SparseIndexes", "DenseIndexes"]
                    .iter()
                    .flat_map(|list| all(entries(data, list), "evaluator")),
            );
        }
        Self(names.into_iter().peekable())
    }

    pub fn current(&mut self) -> Option<&'d str> {
        self.0.peek().copied()
    }

    pub fn advance(&mut self) {
        self.0.next();
    }
}

pub(super) struct ObjectBuilder<'b> {
    pub model: &'b mut ObjectStore,
    pub text: &'b Text,
}

impl ObjectBuilder<'_> {
    /// Runs a step of building a top-level object, and names that object in its error.
    pub fn within<T>(
        &mut self,
        object: &Element<'_>,
        step: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        self.at(object, step).map_err(|error| in_object(object, error))
    }

    /// Runs a step, and gives its error the element's line.
    fn at<T>(
        &mut self,
        element: &Element<'_>,
        step: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        step(self).map_err(|error: Error| {
            let kind =
                if error.kind() == ErrorKind::Limit { ErrorKind::Limit } else { ErrorKind::Read };
            error.with_kind(kind).at(self.text.name.clone(), element.line)
        })
    }

    fn each<'e>(
        &mut self,
        elements: impl IntoIterator<Item = &'e Element<'e>>,
        mut step: impl FnMut(&mut Self, &Element<'_>) -> Result<()>,
    ) -> Result<()> {
        elements
            .into_iter()
            .try_for_each(|element| self.at(element, |builder| step(builder, element)))
    }

    fn warn(&mut self, element: &Element<'_>, message: String) {
        self.model.warn(Diagnostic::new(message).at(self.text.name.clone(), element.line));
    }

    /// The object that an attribute names.
    fn named(&self, element: &Element<'_>, attribute: &str) -> Result<ObjectId> {
        let name = text(element, attribute);
        self.model.find(name).ok_or_else(|| {
            error!(Read, "expected the name of an object for {attribute} in <{}>, but nothing is called {name:?}", element.name)
        })
    }

    fn record(&mut self, id: ObjectId, element: &Element<'_>) -> Result<ObjectId> {
        let object = self.model.object_mut(id)?;
        object.line = element.line;
        object.metadata_id = element.attribute("id").map(String::from);
        Ok(id)
    }

    /// Imports the names that an `Import` lists from `source`, the document that it has loaded.
    pub fn import(&mut self, import: &Element<'_>, source: usize) -> Result<()> {
        self.each(
            import.children_named("ImportType").chain(import.children_named("ImportEvaluator")),
            |builder, entry| {
                let mut remote = text(entry, "remoteName");
                let unscaled =
                    remote.strip_suffix("Scaling").filter(|name| name.ends_with("Hermite"));
                if let (Some(unscaled), None) =
                    (unscaled, builder.model.find_remote(source, remote))
                {
                    builder.warn(
                        entry,
                        format!(
                            "there is no type {remote:?}; scale factors have the type {unscaled:?}"
                        ),
                    );
                    remote = unscaled;
                }
                builder.model.add_import(source as i32, text(entry, "localName"), remote).map(drop)
            },
        )
    }

    pub fn resource(&mut self, element: &Element<'_>) -> Result<()> {
        let name = text(element, "name");
        let content = &entries(element, "DataResourceDescription")[0];
        let resource = if content.local_name() == "DataResourceHref" {
            let origin = Some(self.model.scope().folder.clone());
            self.model.create_href_resource(
                name,
                text(content, "format"),
                text(content, "href"),
                origin,
            )?
        } else {
            self.model.create_inline_resource(
                name,
                self.text.share(&content.text),
                content.text_line,
            )?
        };
        self.record(resource, element)?;
        self.each(element.children_named("ArrayDataSource"), |builder, element| {
            let (name, rank) = (text(element, "name"), number(element, "rank", 1)?);
            let source =
                builder.model.create_source(name, resource, text(element, "location"), rank)?;
            builder.record(source, element)?;
            EXTENT_TAGS.iter().try_for_each(|&(tag, which)| {
                builder.each(element.child(tag), |builder, list| {
                    let words =
                        list.text.split([' ', '\t', '\n', ',']).filter(|word| !word.is_empty());
                    let numbers = words.map(|word| {
                        parse_integer(word.as_bytes())
                            .ok_or_else(|| error!(Read, "expected a whole number, found {word:?}"))
                    });
                    let set = numbers
                        .collect::<Result<Vec<_>>>()
                        .and_then(|numbers| builder.model.set_extent(source, which, &numbers));
                    set.map_err(|error| error.context(format!("<{tag}> of {name:?}")))
                })
            })
        })
    }

    /// Gives a type or an evaluator its handle. A type is then complete.
    pub fn create(&mut self, element: &Element<'_>) -> Result<ObjectId> {
        let name = text(element, "name");
        let value_type =
            element.attribute("valueType").map(|_| self.named(element, "valueType")).transpose()?;
        let required_type = value_type.unwrap_or(ObjectId::NONE);
        let id = match element.local_name() {
            "BooleanType" => self.model.create_boolean_type(name)?,
            "EnsembleType" => self.model.create_ensemble_type(name)?,
            "ContinuousType" => self.model.create_continuous_type(name)?,
            "MeshType" => self.model.create_mesh_type(name)?,
            "ArgumentEvaluator" => self.model.create_argument(name, required_type)?,
            "ExternalEvaluator" => self.model.create_external(name, required_type)?,
            "ConstantEvaluator" => {
                self.model.create_constant(name, text(element, "value"), required_type)?
            }
            "PiecewiseEvaluator" => self.model.create_piecewise(name, required_type)?,
            "AggregateEvaluator" => self.model.create_aggregate(name, required_type)?,
            "ParameterEvaluator" => self.model.create_parameters(name, required_type)?,
            _ => {
                let source = self.named(element, "evaluator")?;
                let id = self.model.create_reference(name, source, value_type)?;
                // The reference library loads a saved reference only if its type has a name here.
                self.model
                    .import_unnamed(self.model.value_type(id)?, &format!("{name}.valueType"))?;
                id
            }
        };
        self.describe(id, element)?;
        self.each(element.child("Elements"), |builder, part| {
            let elements = builder.model.create_mesh_elements(id, text(part, "name"))?;
            builder.describe(elements, part)
        })?;
        self.each(element.child("Chart"), |builder, part| {
            let chart = builder.model.create_mesh_chart(id, text(part, "name"))?;
            builder.describe(chart, part)
        })?;
        Ok(id)
    }

    /// Records where an object stands, and gives it its members or components.
    fn describe(&mut self, id: ObjectId, element: &Element<'_>) -> Result<()> {
        self.record(id, element)?;
        self.each(element.child("Components"), |builder, components| {
            let ensemble = builder.model.create_components(
                id,
                text(components, "name"),
                number(components, "count", 1)?,
            )?;
            builder.record(ensemble, components).map(drop)
        })?;
        self.each(entries(element, "Members"), |builder, members| {
            let form = MEMBER_TAGS
                .iter()
                .position(|&tag| tag == members.local_name())
                .map(|tag| MemberForm::ALL[tag]);
            if form != Some(MemberForm::Range) {
                return builder.model.set_members_data(
                    id,
                    form,
                    number(members, "count", 1)?,
                    builder.named(members, "data")?,
                );
            }
            let stride =
                members.attribute("stride").map_or(Ok(1), |_| number(members, "stride", 1))?;
            builder.model.set_members_range(
                id,
                number(members, "min", 0)?,
                number(members, "max", 0)?,
                stride,
            )
        })
    }

    pub fn shapes(&mut self, mesh: ObjectId, shapes: &Element<'_>) -> Result<()> {
        if shapes.attribute("evaluator").is_none() {
            self.warn(
                shapes,
                format!(
                    "the mesh {} names no shapes, so each element has that of its basis",
                    self.model.label(mesh)
                ),
            );
            return Ok(());
        }
        self.at(shapes, |builder| {
            builder.model.set_mesh_shapes(mesh, builder.named(shapes, "evaluator")?)
        })
    }

    /// Ties an evaluator to the objects that it names, all of which exist by now.
    pub fn complete(&mut self, id: ObjectId, element: &Element<'_>) -> Result<()> {
        if matches!(self.model[id].kind(), Kind::Argument | Kind::External) {
            self.each(entries(element, "Arguments"), |builder, argument| {
                builder.model.add_argument(id, builder.named(argument, "name")?)
            })?;
        }
        self.each(map_of(element), |builder, map| builder.map(id, map))?;
        self.each(entries(element, "Bindings"), |builder, bind| match bind.local_name() {
            "Bind" => builder.model.set_bind(
                id,
                builder.named(bind, "argument")?,
                builder.named(bind, "source")?,
            ),
            _ => {
                let index = builder.bound_index(bind)?;
                builder.model.set_index_evaluator(id, number(bind, "indexNumber", 1)?, index)
            }
        })?;
        self.each(entries(element, "IndexEvaluators"), |builder, index| {
            builder.model.set_index_evaluator(
                id,
                number(index, "indexNumber", 1)?,
                builder.named(index, "evaluator")?,
            )
        })?;
        self.each(data_of(element), |builder, data| builder.data(id, data))
    }

    fn map(&mut self, id: ObjectId, map: &Element<'_>) -> Result<()> {
        if map.attribute("default").is_some() {
            self.model.set_default(id, self.named(map, "default")?)?;
        }
        let (key, least) =
            if map.local_name() == "EvaluatorMap" { ("value", 0) } else { ("component", 1) };
        self.each(&map.children, |builder, entry| {
            let (key, delegate) = (number(entry, key, least)?, builder.named(entry, "evaluator")?);
            if builder.model.choice(id)?.entries.get(&key).is_some_and(|&before| before != delegate)
            {
                builder.warn(
                    entry,
                    format!(
                        "{} has two entries for {key}, and the later one counts",
                        builder.model.label(id)
                    ),
                );
            }
            builder.model.set_entry(id, key, delegate)
        })
    }

    /// The format's description has an example that names the ensemble in place of its argument.
    fn bound_index(&mut self, bind: &Element<'_>) -> Result<ObjectId> {
        let named = self.named(bind, "argument")?;
        if self.model[named].kind() != Kind::Ensemble {
            return Ok(named);
        }
        let name = self.model.label(named);
        let arguments = self.model.objects_of(Kind::Argument).iter().copied();
        let candidates: Vec<_> = arguments
            .filter(|&id| {
                self.model.value_type(id) == Ok(named) && self.model.local_name(id).is_some()
            })
            .collect();
        let [argument] = candidates[..] else {
            bail!(Read, "expected an argument evaluator in <BindIndex>, found the ensemble {name}");
        };
        self.warn(
            bind,
            format!(
                "<BindIndex> names the ensemble {name}, which is read as its argument {}",
                self.model.label(argument)
            ),
        );
        Ok(argument)
    }

    fn data(&mut self, id: ObjectId, data: &Element<'_>) -> Result<()> {
        if data.local_name() == "DenseArrayData" {
            self.model.set_description(id, Some(Description::Dense))?;
            self.model.set_data_source(id, self.named(data, "data")?)?;
        } else {
            self.model.set_description(id, Some(Description::Keyed))?;
            self.model.set_key_source(id, self.named(data, "keyData")?)?;
            self.model.set_data_source(id, self.named(data, "valueData")?)?;
        }
        self.each(entries(data, "SparseIndexes"), |builder, index| {
            builder.model.add_sparse_index(id, builder.named(index, "evaluator")?)
        })?;
        self.each(entries(data, "DenseIndexes"), |builder, index| {
            let order =
                index.attribute("order").map(|_| builder.named(index, "order")).transpose()?;
            builder.model.add_dense_index(id, builder.named(index, "evaluator")?, order)
        })
    }
}
