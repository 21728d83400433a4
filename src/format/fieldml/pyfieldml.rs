//! The dialect that pyfieldml writes, which has FieldML's tags but no evaluator graph.
//!
//! Each parameter evaluator holds its own array and has no indexes. Names tie them together:
//! `X.connectivity` makes `X` the coordinates of a mesh, `X.derivatives` and `X.scales` make those
//! Hermite, and an external evaluator called `library.basis.…` names the basis. Any other array is
//! a field at the nodes or in the elements, as its length says.

use std::sync::Arc;

use super::grammar::in_object;
use crate::array::{Data, Members, NumberKind, Values, parse_text};
use crate::basis::{Basis, Factor};
use crate::convert::raise_named;
use crate::error::{Diagnostic, Error, Result, bail, error};
use crate::format::xml::Element;
use crate::io::text::Text;
use crate::mesh::{
    Dataset, FieldData, FieldKind, Label, Layout, Map, Mesh, MeshField, NodeBlock, NodeSet, Piece,
    Region, Role, Template, Term, numbered_components,
};
use crate::model::ObjectStore;

const BASIS_PREFIX: &str = "library.basis.";

pub(super) fn is_dialect(root: &Element<'_>) -> bool {
    let has_own_array = |object: &Element<'_>| {
        object.child("DenseArrayData").is_some_and(|data| data.child("DataSource").is_some())
    };
    root.child("Region").is_some_and(|region| region.children.iter().any(has_own_array))
}

struct NamedArray<'d> {
    element: &'d Element<'d>,
    name: &'d str,
    rows: usize,
    width: usize,
    values: Values,
}

fn name<'d>(element: &'d Element<'_>) -> &'d str {
    element.attribute("name").unwrap_or_default()
}

fn array<'d>(element: &'d Element<'d>, text: &Text) -> Result<NamedArray<'d>> {
    let data = element.child("DenseArrayData");
    let (Some(sizes), Some(numbers)) = (
        data.and_then(|data| data.child("DataSource")?.child("ArrayDataSize")),
        data.and_then(|data| data.child("DataResourceString")),
    ) else {
        bail!(
            Unsupported,
            "expected <DenseArrayData> with <DataSource>, <ArrayDataSize> and <DataResourceString>"
        );
    };
    let sizes =
        parse_text(sizes.text.as_bytes(), NumberKind::Int, &text.name, sizes.text_line)?.ints()?;
    let values =
        parse_text(numbers.text.as_bytes(), NumberKind::Real, &text.name, numbers.text_line)?;
    if sizes.is_empty()
        || values.len() == 0
        || sizes.iter().any(|&size| size < 1)
        || crate::limits::product(sizes.iter().map(|&size| size as usize))? != values.len()
    {
        bail!(Read, "expected values for the size {sizes:?}, found {}", values.len());
    }
    let rows = sizes[0] as usize;
    Ok(NamedArray { element, name: name(element), rows, width: values.len() / rows, values })
}

/// The basis that a name such as `quadratic_lagrange.tet` stands for, and each function's place
/// among the element's parameters.
fn basis(name: &str) -> Option<(Basis, Vec<usize>)> {
    Basis::standard(match name.strip_prefix(BASIS_PREFIX)? {
        "linear_lagrange.line" => "linearLagrange",
        "linear_lagrange.quad" => "bilinearLagrange",
        "linear_lagrange.hex" => "trilinearLagrange",
        "linear_lagrange.triangle" => "bilinearSimplex",
        "linear_lagrange.tet" => "trilinearSimplex",
        "linear_lagrange.wedge" => "trilinearWedge12",
        "quadratic_lagrange.line" => "quadraticLagrange",
        "quadratic_lagrange.quad" => "biquadraticLagrange",
        "quadratic_lagrange.hex" => "triquadraticLagrange",
        "quadratic_lagrange.triangle" => "biquadraticSimplex.vtk",
        "quadratic_lagrange.tet" => "triquadraticSimplex.vtk",
        "quadratic_lagrange.wedge" => {
            let (triangle, (wedge, _)) = (
                Basis::standard("biquadraticSimplex.vtk")?.1,
                Basis::standard("triquadraticWedge12")?,
            );
            return Some((
                wedge,
                (0..3)
                    .flat_map(|layer| triangle.iter().map(move |place| 6 * layer + place))
                    .collect(),
            ));
        }
        "cubic_hermite.line" => "cubicHermite",
        "bicubic_hermite.quad" => "bicubicHermite",
        "tricubic_hermite.hex" => "tricubicHermite",
        _ => return None,
    })
}

pub(super) fn read(model: &mut ObjectStore, text: &Text, root: &Element<'_>) -> Result<()> {
    let Some(region) = root.child("Region") else { return Ok(()) };
    let place = |element: &Element<'_>, error: Error| {
        in_object(element, error).at(text.name.clone(), element.line)
    };
    let message = "this is pyfieldml's dialect and not FieldML 0.5: it has no evaluator graph, so its meshes and fields are rebuilt from its arrays' names and sizes";
    model.warn(Diagnostic::new(message).at(text.name.clone(), root.line));
    let mut arrays = Vec::new();
    for element in &region.children {
        match element.local_name() {
            "ParameterEvaluator" => {
                arrays.push(array(element, text).map_err(|error| place(element, error))?)
            }
            "ContinuousType" | "EnsembleType" | "BooleanType" | "MeshType" => {}
            "ExternalEvaluator" if name(element).starts_with(BASIS_PREFIX) => {}
            _ => {
                return Err(place(
                    element,
                    error!(Unsupported, "it has no known meaning in pyfieldml's dialect"),
                ));
            }
        }
    }
    let meshes: Vec<_> = region.children_named("MeshType").collect();
    let [mesh] = meshes[..] else {
        return Err(place(
            region,
            error!(
                Unsupported,
                "expected one <MeshType>, found {}; nothing says which arrays belong to which",
                meshes.len()
            ),
        ));
    };
    let mut reader =
        DialectReader::new(region, mesh, &mut arrays).map_err(|error| place(mesh, error))?;
    for array in &arrays {
        let field = reader.field(array).map_err(|error| place(array.element, error))?;
        reader.region.fields.push(field);
    }
    model.scope_mut().name = name(region).into();
    raise_named(model, &Dataset { regions: vec![reader.region] }, &[name(mesh)])
}

struct DialectReader {
    region: Region,
    /// The layout of the other nodal fields, which is linear on a Hermite mesh.
    nodal: Arc<Layout>,
}

fn take<'d>(arrays: &mut Vec<NamedArray<'d>>, name: &str) -> Option<NamedArray<'d>> {
    Some(arrays.remove(arrays.iter().position(|array| array.name == name)?))
}

impl DialectReader {
    /// Takes the arrays that make the mesh and its coordinates.
    fn new(
        region: &Element<'_>,
        mesh: &Element<'_>,
        arrays: &mut Vec<NamedArray<'_>>,
    ) -> Result<Self> {
        let owners: Vec<_> =
            arrays.iter().filter_map(|array| array.name.strip_suffix(".connectivity")).collect();
        let bases: Vec<_> = region.children_named("ExternalEvaluator").map(name).collect();
        let ([owner], [basis_name]) = (&owners[..], &bases[..]) else {
            bail!(
                Read,
                "expected one array called NAME.connectivity and one basis, found {} and {}",
                owners.len(),
                bases.len()
            );
        };
        let (basis, places) =
            basis(basis_name).ok_or_else(|| error!(Unsupported, "unknown basis {basis_name:?}"))?;
        let [coordinates, connectivity, derivatives, scales] =
            ["", ".connectivity", ".derivatives", ".scales"]
                .map(|ending| take(arrays, &format!("{owner}{ending}")));
        let (Some(coordinates), Some(connectivity)) = (coordinates, connectivity) else {
            bail!(Read, "there is no array called {owner:?}")
        };
        let (nodes, elements) =
            (Members::counted(coordinates.rows), element_ids(region, mesh, connectivity.rows)?);
        if connectivity.width != basis.nodes().len() {
            bail!(
                Read,
                "{basis_name:?} has {} nodes, but {:?} has rows of {}",
                basis.nodes().len(),
                connectivity.name,
                connectivity.width
            );
        }
        let connectivity = Data::from(connectivity.values.to_kind(NumberKind::Int)?);
        let layout = |basis: Basis, terms: Vec<Term>, scales: Option<&NamedArray<'_>>| {
            let (map, scale_factors) = (
                Map::Nodal(terms.into_iter().map(|term| vec![term]).collect()),
                scales.map_or(0, |scales| scales.width),
            );
            let template = Template {
                local_nodes: basis.nodes().len(),
                basis,
                angle: None,
                scale_factors,
                map,
            };
            let scale_factors =
                scales.map(|scales| scales.values.clone().into()).unwrap_or_default();
            Arc::new(Layout {
                template,
                elements: elements.clone(),
                set: NodeSet::Nodes,
                nodes: connectivity.clone(),
                scale_factors,
                notes: Vec::new(),
            })
        };
        let at_nodes = |places: Vec<usize>| {
            places
                .into_iter()
                .map(|node| Term { node, label: Label::VALUE, scales: Vec::new() })
                .collect()
        };
        let (dimension, shape) = (basis.dimension(), basis.shape());
        let is_hermite = basis.len() > basis.nodes().len();
        let nodal = if is_hermite {
            layout(
                Basis::product(&vec![Factor::Lagrange(1); dimension])?,
                at_nodes((0..1 << dimension).collect()),
                None,
            )
        } else {
            layout(basis.clone(), at_nodes(places), None)
        };
        let mesh = Mesh {
            dimension,
            elements: elements.clone(),
            shapes: vec![(shape, elements.clone())],
            faces: Vec::new(),
        };
        let mut reader = Self {
            region: Region { path: "/".into(), nodes, meshes: vec![mesh], ..Region::default() },
            nodal,
        };
        let mut field = FieldData { role: Role::Coordinate, ..reader.nodal_field(&coordinates) };
        if is_hermite {
            let scales = scales.filter(|scales| {
                scales
                    .values
                    .reals()
                    .is_ok_and(|factors| factors.iter().any(|&factor| factor != 1.0))
            });
            field.at_nodes =
                vec![hermite_nodes(&reader.region.nodes, dimension, &coordinates, derivatives)?];
            field.on_meshes[0].pieces[0].layout = layout(
                basis.clone(),
                hermite_terms(&basis, scales.as_ref(), elements.len())?,
                scales.as_ref(),
            );
        } else {
            arrays.extend(derivatives.into_iter().chain(scales));
        }
        reader.region.fields.push(field);
        Ok(reader)
    }

    fn on_mesh(
        &self,
        array: &NamedArray<'_>,
        layout: Arc<Layout>,
        values: Option<Data>,
    ) -> FieldData {
        let Mesh { dimension, elements, .. } = self.region.meshes[0].clone();
        let pieces = vec![Piece {
            components: (0..array.width).collect(),
            layout,
            values: values.map(Into::into),
        }];
        let on_meshes = vec![MeshField { dimension, elements, pieces, evaluator: None }];
        FieldData {
            name: array.name.into(),
            components: numbered_components(array.width),
            on_meshes,
            ..FieldData::default()
        }
    }

    fn nodal_field(&self, array: &NamedArray<'_>) -> FieldData {
        let slots = (0..array.width).map(|component| (Label::VALUE, component)).collect();
        let block = NodeBlock {
            set: NodeSet::Nodes,
            nodes: self.region.nodes.clone(),
            slots,
            values: Data::from(array.values.clone()).into(),
        };
        FieldData { at_nodes: vec![block], ..self.on_mesh(array, self.nodal.clone(), None) }
    }

    fn field(&self, array: &NamedArray<'_>) -> Result<FieldData> {
        let (mesh, data) = (&self.region.meshes[0], Data::from(array.values.clone()));
        Ok(match (array.rows == self.region.nodes.len(), array.rows == mesh.elements.len()) {
            (true, true) => bail!(
                Read,
                "it is ambiguous: its {} rows fit both the nodes and the elements",
                array.rows
            ),
            (true, false) => self.nodal_field(array),
            (false, true) => {
                let template = Template {
                    basis: Basis::constant(mesh.shapes[0].0),
                    angle: None,
                    local_nodes: 0,
                    scale_factors: 0,
                    map: Map::Element,
                };
                self.on_mesh(
                    array,
                    Arc::new(Layout {
                        template,
                        nodes: Data::default(),
                        ..Layout::clone(&self.nodal)
                    }),
                    Some(data),
                )
            }
            (false, false) => FieldData {
                kind: FieldKind::Constant(data.into()),
                on_meshes: Vec::new(),
                ..self.on_mesh(array, self.nodal.clone(), None)
            },
        })
    }
}

fn element_ids(region: &Element<'_>, mesh: &Element<'_>, count: usize) -> Result<Members> {
    let ensemble = region
        .children_named("EnsembleType")
        .find(|ensemble| Some(name(ensemble)) == mesh.child("Elements").map(name));
    let range = ensemble.and_then(|ensemble| ensemble.child("Members")?.child("MemberRange"));
    let number = |key| range?.attribute(key)?.trim().parse().ok();
    let members = number("min")
        .zip(number("max"))
        .map(|(min, max)| Members::range(min, max, number("stride").unwrap_or(1)));
    members.filter(|members| members.len() == count).ok_or_else(|| {
        error!(Read, "expected a range of {count} elements, one for each row of the connectivity")
    })
}

/// pyfieldml keeps first derivatives ahead of mixed ones.
fn hermite_nodes(
    nodes: &Members,
    dimension: usize,
    values: &NamedArray<'_>,
    derivatives: Option<NamedArray<'_>>,
) -> Result<NodeBlock> {
    let (count, width) = (1 << dimension, values.width);
    let Some(derivatives) =
        derivatives.filter(|array| (array.rows, array.width) == (values.rows, (count - 1) * width))
    else {
        bail!(
            Read,
            "expected an array {}.derivatives of size [{}, {}]",
            values.name,
            values.rows,
            (count - 1) * width
        );
    };
    let stored = if dimension == 3 { [0, 0, 1, 3, 2, 4, 5, 6] } else { [0, 0, 1, 2, 0, 0, 0, 0] };
    let position = |node: usize, slot: usize| match slot / width {
        0 => node * width + slot,
        derivative => {
            values.values.len()
                + node * derivatives.width
                + stored[derivative] * width
                + slot % width
        }
    };
    let all = Values::join(NumberKind::Real, &[values.values.clone(), derivatives.values.clone()])?;
    let sorted = all.pick(
        (0..all.len()).map(|index| position(index / (count * width), index % (count * width))),
    )?;
    let slots = (0..count * width)
        .map(|slot| (Label { derivative: (slot / width) as u8, version: 1 }, slot % width))
        .collect();
    Ok(NodeBlock {
        set: NodeSet::Nodes,
        nodes: nodes.clone(),
        slots,
        values: Data::from(sorted).into(),
    })
}

/// A line has a scale factor for the derivative at each node. Other shapes have one for each function.
fn hermite_terms(
    basis: &Basis,
    scales: Option<&NamedArray<'_>>,
    elements: usize,
) -> Result<Vec<Term>> {
    let is_line = basis.dimension() == 1;
    let expected = (elements, if is_line { 2 } else { basis.len() });
    if let Some(scales) = scales.filter(|scales| (scales.rows, scales.width) != expected) {
        bail!(Read, "expected the size {expected:?} for {:?}", scales.name);
    }
    let term = |(position, function): (usize, &crate::basis::BasisFunction)| {
        let scale = if is_line {
            (function.derivative > 0).then_some(function.node)
        } else {
            Some(position)
        };
        Term {
            node: function.node,
            label: Label { derivative: function.derivative, version: 1 },
            scales: scales.and(scale).into_iter().collect(),
        }
    };
    Ok(basis.functions().iter().enumerate().map(term).collect())
}
