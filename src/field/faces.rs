//! A face or line with no field of its own takes it from an element that it bounds.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Opened;
use super::evaluate::{Evaluate, Polynomial};
use super::{FieldInfo, OpenField};
use crate::array::Members;
use crate::basis::{Face, Shape};
use crate::convert::describe::describe;
use crate::error::{Result, error};
use crate::graph::Graph;
use crate::mesh::{Domain, Mesh};
use crate::model::ObjectId;

impl Graph {
    /// Works down from the highest mesh that has the field.
    pub fn open_on(self: &Arc<Self>, id: ObjectId, dimension: usize, time: f64) -> Result<Opened> {
        let entry = self.entry_for(id)?;
        let mut entries = self.fields();
        entries.retain(|other| (&other.name, &other.region) == (&entry.name, &entry.region));
        entries.insert(0, entry.clone());
        let own = |dimension: usize| {
            let found = entries.iter().find(|other| other.dimension == dimension);
            found.map(|found| self.open(found.evaluator, time, None)).transpose()
        };
        let highest = entries.iter().map(|other| other.dimension).fold(dimension, usize::max);
        let mut opened = own(highest)?;
        if dimension < highest {
            let (drafts, _) = describe(self)?;
            let draft = drafts.iter().find(|draft| draft.meshes.contains(&entry.mesh));
            let mesh = |dimension| draft.and_then(|draft| draft.region.mesh(dimension));
            for lower in (dimension..highest).rev() {
                let is_lower = |id: &&ObjectId| self.dimension(**id) == Ok(lower);
                let id = draft.and_then(|draft| draft.meshes.iter().find(is_lower));
                opened = match (opened, mesh(lower + 1), mesh(lower).zip(id)) {
                    (Some(parent), Some(above), Some((mesh, &id))) => {
                        inherit(parent.field, above, own(lower)?, mesh, id)?
                    }
                    _ => own(lower)?,
                };
            }
        }
        let name = entry.name;
        opened.ok_or_else(|| {
            error!(Bad("dimension"), "field \"{name}\" is on no element of dimension {dimension}")
        })
    }
}

/// Where an element lies in its parent.
#[derive(Clone, Copy)]
struct Link {
    parent: i32,
    shape: Shape,
    face: &'static Face,
}

struct Inherited {
    own: Option<OpenField>,
    parent: OpenField,
    /// For the elements that `own` lacks.
    links: FxHashMap<i32, Link>,
}

/// The field on `mesh`, whose type is `id`. `parent` is the field on the mesh `above`.
fn inherit(
    parent: OpenField,
    above: &Mesh,
    opened: Option<Opened>,
    mesh: &Mesh,
    id: ObjectId,
) -> Result<Option<Opened>> {
    let own = opened.as_ref().map(|opened| opened.field.clone());
    let held = own.as_ref().map(|own| own.info().domain.elements.clone()).unwrap_or_default();
    let mut links = FxHashMap::<i32, Link>::default();
    for table in above.faces.iter().filter(|table| !table.elements.is_empty()) {
        let faces = table.faces.load()?.ints()?;
        let rows = faces.chunks((faces.len() / table.elements.len()).max(1));
        for (element, row) in table.elements.iter().zip(rows) {
            let mut shapes = parent.info().domain.shapes.iter();
            let Some(&(shape, _)) = shapes.find(|(_, members)| members.contains(element)) else {
                continue;
            };
            for (&child, face) in row.iter().zip(shape.faces()) {
                if mesh.elements.contains(child) && !held.contains(child) {
                    let link = Link { parent: element, shape, face };
                    let known = links.entry(child).or_insert(link);
                    *known = if element < known.parent { link } else { *known };
                }
            }
        }
    }
    if links.is_empty() {
        return Ok(opened);
    }
    let elements = Members::from_unsorted(links.keys().copied().chain(held.iter()).collect())?;
    let shapes = mesh.shapes.iter().map(|(shape, all)| (*shape, all.intersection(&elements)));
    let shapes = shapes.filter(|(_, members)| !members.is_empty()).collect();
    let (name, dimension) = (parent.name().to_owned(), mesh.dimension);
    let info = FieldInfo {
        name: name.clone(),
        components: parent.components(),
        system: parent.info().system,
        domain: Domain { dimension, elements, shapes },
        mesh: id.index(),
        explain: Box::new(move |element| {
            error!(
                Undefined,
                "field \"{name}\" has no value in element {element} of dimension {dimension}, and \
                 none in an element that has it as a face"
            )
        }),
    };
    let field = OpenField::general(info, Box::new(Inherited { own, parent, links }));
    Ok(Some(Opened { sound: field.clone(), field, plan: Default::default(), classes: Vec::new() }))
}

impl Inherited {
    fn evaluate_in_parents(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        let (above, components) = (self.parent.dimension(), self.parent.components());
        let dimension = above - 1;
        let links: Vec<&Link> = elements.iter().map(|element| &self.links[element]).collect();
        let parents: Vec<i32> = links.iter().map(|link| link.parent).collect();
        let place = |(point, link): (usize, &&Link)| {
            link.face.to_element(&xi[point * dimension..][..dimension]).into_iter().take(above)
        };
        let xi: Vec<f64> = links.iter().enumerate().flat_map(place).collect();
        let Some(derivatives) = derivatives else {
            return self.parent.evaluate(&parents, &xi, values, None);
        };
        let mut slopes = vec![0.0; values.len() * above];
        self.parent.evaluate(&parents, &xi, values, Some(&mut slopes))?;
        for (at, derivative) in derivatives.iter_mut().enumerate() {
            let (row, component) = (at / components, at % components);
            let (point, direction) = (row / dimension, row % dimension);
            let slopes =
                slopes[point * above * components + component..].iter().step_by(components);
            let steps = links[point].face.axes[direction][..above].iter().zip(slopes);
            *derivative = steps.filter(|(step, _)| **step != 0.0).map(|(a, b)| a * b).sum();
        }
        Ok(())
    }
}

impl Evaluate for Inherited {
    fn evaluate(
        &self,
        elements: &[i32],
        xi: &[f64],
        values: &mut [f64],
        mut derivatives: Option<&mut [f64]>,
    ) -> Result<()> {
        let (dimension, components) = (self.parent.dimension() - 1, self.parent.components());
        let is_inherited = |element: &i32| self.links.contains_key(element);
        let mut first = 0;
        let runs = elements.chunk_by(|a, b| is_inherited(a) == is_inherited(b));
        // Short runs bound the memory that the parents' places take.
        for run in runs.flat_map(|run| run.chunks(1024)) {
            let span = |width: usize| first * width..(first + run.len()) * width;
            let (xi, values) = (&xi[span(dimension)], &mut values[span(components)]);
            let derivatives = derivatives.as_deref_mut();
            let derivatives = derivatives.map(|all| &mut all[span(dimension * components)]);
            match &self.own {
                Some(own) if !is_inherited(&run[0]) => {
                    own.evaluate(run, xi, values, derivatives)?
                }
                _ => self.evaluate_in_parents(run, xi, values, derivatives)?,
            }
            first += run.len();
        }
        Ok(())
    }

    fn polynomial(&self, element: i32, shape: Shape) -> Option<Polynomial> {
        let Some(link) = self.links.get(&element) else {
            return self.own.as_ref()?.polynomial(element, shape);
        };
        // Only in squares and cubes does each direction of a face follow one of its parent's.
        if !matches!(link.shape, Shape::Square | Shape::Cube) || shape != link.face.shape {
            return None;
        }
        let whole = self.parent.polynomial(link.parent, link.shape)?;
        let mut part = Polynomial::CONSTANT;
        for (direction, axis) in link.face.axes[..shape.dimension()].iter().enumerate() {
            let along = axis.iter().position(|&step| step != 0.0)?;
            part.degrees[direction] = whole.degrees[along];
            part.pieces[direction] = whole.pieces[along];
        }
        Some(part)
    }
}
