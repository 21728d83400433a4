//! The two built-in libraries, and the table from which the standard one is generated.
//!
//! An import of either is served from here, whatever its address, so no file and no network is
//! needed.

use super::{ObjectId, ObjectStore, Scope, SourceKey, extension};
use crate::error::{Result, error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Library {
    Standard,
    Extension,
}

impl Library {
    /// The href that we write, which the reference library can follow.
    pub fn href(self) -> &'static str {
        match self {
            Self::Standard => "http://www.fieldml.org/resources/xml/0.5/FieldML_Library_0.5.xml",
            Self::Extension => "FieldML_Extensions_1.xml",
        }
    }

    pub fn region(self) -> &'static str {
        match self {
            Self::Standard => "library",
            Self::Extension => "extensions",
        }
    }

    /// The library that an href names, at any address or in any folder. The library of FieldML 0.4
    /// is a subset of the standard one, and is served by it.
    pub fn named_by(href: &str) -> Option<Self> {
        let file = href.trim().rsplit(['/', '\\']).next()?.to_ascii_lowercase();
        match file.as_str() {
            "fieldml_library_0.5.xml" | "fieldml_library_0.4.xml" | "fieldml_library.xml" => {
                Some(Self::Standard)
            }
            _ => file.eq_ignore_ascii_case(Self::Extension.href()).then_some(Self::Extension),
        }
    }

    /// A model of the library alone.
    pub fn model(self) -> Result<ObjectStore> {
        let mut model = ObjectStore::loading(Scope::named(self.region()));
        self.build(&mut model)?;
        model.finish_scope();
        Ok(model)
    }

    fn build(self, model: &mut ObjectStore) -> Result<()> {
        match self {
            Self::Standard => build_standard(model),
            Self::Extension => extension::build(model),
        }
    }
}

impl ObjectStore {
    /// Makes a built-in library an import source, and returns its index.
    pub(crate) fn add_library_source(
        &mut self,
        library: Library,
        href: &str,
        region: &str,
    ) -> Result<usize> {
        let key = SourceKey::Library(library);
        self.add_import_source(href, region, key, Scope::named(region), |model| {
            library.build(model)
        })
    }

    /// An object of a built-in library, which is imported now unless it has a local name already.
    pub(crate) fn use_library(&mut self, library: Library, name: &str) -> Result<ObjectId> {
        let key = SourceKey::Library(library);
        let source = match self.scope().imports.iter().find(|(_, source)| source.key == key) {
            Some((&index, _)) => index,
            None => self.add_library_source(library, library.href(), library.region())?,
        };
        match self.find_remote(source, name).filter(|&id| self.local_name(id).is_some()) {
            Some(id) => Ok(id),
            None => self.add_import(source as i32, &self.free_name(name), name),
        }
    }

    /// The name of an object in `library`, if that is where it comes from.
    pub(crate) fn name_in(&self, library: Library, id: ObjectId) -> Option<&str> {
        let is_member =
            matches!(self.scope_of(id).key, Some((SourceKey::Library(own), _)) if own == library);
        is_member.then_some(&self[id].name)
    }
}

/// Dimension, basis, local node ensemble (none for a Hermite basis), and number of parameters.
const INTERPOLATORS: [(usize, &str, Option<&str>, i32); 21] = [
    (1, "linearLagrange", Some("line2"), 2),
    (1, "quadraticLagrange", Some("line3"), 3),
    (1, "cubicLagrange", Some("line4"), 4),
    (2, "bilinearLagrange", Some("square2x2"), 4),
    (2, "biquadraticLagrange", Some("square3x3"), 9),
    (2, "bicubicLagrange", Some("square4x4"), 16),
    (3, "trilinearLagrange", Some("cube2x2x2"), 8),
    (3, "triquadraticLagrange", Some("cube3x3x3"), 27),
    (3, "tricubicLagrange", Some("cube4x4x4"), 64),
    (1, "cubicHermite", None, 4),
    (2, "bicubicHermite", None, 16),
    (3, "tricubicHermite", None, 64),
    (2, "bilinearSimplex", Some("triangle3"), 3),
    (2, "biquadraticSimplex", Some("triangle6"), 6),
    (2, "biquadraticSimplex.vtk", Some("triangle6.vtk"), 6),
    (3, "trilinearSimplex", Some("tetrahedron4"), 4),
    (3, "trilinearWedge12", Some("wedge12_6"), 6),
    (3, "triquadraticSimplex", Some("tetrahedron10"), 10),
    (3, "triquadraticSimplex.vtk", Some("tetrahedron10.vtk"), 10),
    (3, "triquadraticSimplex.zienkiewicz", Some("tetrahedron10.zienkiewicz"), 10),
    (3, "triquadraticWedge12", Some("wedge12_18"), 18),
];

const SHAPES: [(usize, &str); 8] = [
    (1, "line"),
    (2, "square"),
    (2, "triangle"),
    (3, "cube"),
    (3, "tetrahedron"),
    (3, "wedge12"),
    (3, "wedge23"),
    (3, "wedge13"),
];

/// Clients see the order of the handles, and the library has two habits for it.
#[derive(Clone, Copy, PartialEq)]
enum First {
    ComponentArgument,
    Argument,
}

/// Adds the argument of a type, and returns that.
fn argument_of(model: &mut ObjectStore, value_type: ObjectId) -> Result<ObjectId> {
    model.create_argument(&format!("{}.argument", model[value_type].name), value_type)
}

/// Adds a continuous type with its arguments, and returns the type's own argument.
fn continuous(
    model: &mut ObjectStore,
    name: &str,
    count: Option<i32>,
    first: First,
) -> Result<ObjectId> {
    let value_type = model.create_continuous_type(name)?;
    let Some(count) = count else { return argument_of(model, value_type) };
    let components = model.create_components(value_type, "~.component", count)?;
    if first == First::ComponentArgument {
        argument_of(model, components)?;
        return argument_of(model, value_type);
    }
    let argument = argument_of(model, value_type)?;
    argument_of(model, components)?;
    Ok(argument)
}

impl ObjectStore {
    /// Adds an external evaluator with these arguments.
    pub(crate) fn declare_external(
        &mut self,
        name: &str,
        value_type: ObjectId,
        arguments: &[ObjectId],
    ) -> Result<ObjectId> {
        let id = self.create_external(name, value_type)?;
        arguments.iter().try_for_each(|&argument| self.add_argument(id, argument))?;
        Ok(id)
    }
}

fn build_standard(model: &mut ObjectStore) -> Result<()> {
    let boolean = model.create_boolean_type("boolean")?;
    argument_of(model, boolean)?;
    for (family, first) in [
        ("real", First::ComponentArgument),
        ("chart", First::ComponentArgument),
        ("coordinates.rc", First::Argument),
    ] {
        for count in 1..=3 {
            let components = (count > 1 || family == "chart").then_some(count);
            continuous(model, &format!("{family}.{count}d"), components, first)?;
        }
    }
    let named = |model: &ObjectStore, name: &str| {
        model.find(name).ok_or_else(|| error!(Internal, "the library lacks {name}"))
    };
    let real = named(model, "real.1d")?;
    for (dimension, basis, nodes, count) in INTERPOLATORS {
        if let Some(nodes) = nodes {
            let ensemble =
                model.create_ensemble_type(&format!("localNodes.{dimension}d.{nodes}"))?;
            model.set_members_range(ensemble, 1, count, 1)?;
            argument_of(model, ensemble)?;
        }
        let first = if dimension == 1 && nodes.is_some() {
            First::ComponentArgument
        } else {
            First::Argument
        };
        let parameters_name = format!("parameters.{dimension}d.unit.{basis}");
        let parameters = continuous(model, &parameters_name, Some(count), first)?;
        let chart = named(model, &format!("chart.{dimension}d.argument"))?;
        let name = format!("interpolator.{dimension}d.unit.{basis}");
        if nodes.is_some() {
            model.declare_external(&name, real, &[chart, parameters])?;
        } else {
            let scaling = model.create_argument(
                &format!("{parameters_name}Scaling.argument"),
                model.value_type(parameters)?,
            )?;
            model.declare_external(&name, real, &[chart, parameters])?;
            model.declare_external(
                &format!("{name}Scaled"),
                real,
                &[chart, parameters, scaling],
            )?;
        }
    }
    for (dimension, shape) in SHAPES {
        let chart = named(model, &format!("chart.{dimension}d.argument"))?;
        model.declare_external(&format!("shape.unit.{shape}"), boolean, &[chart])?;
    }
    Ok(())
}
