//! A face or line with no field of its own takes it from an element that it bounds.
//!
//! Each such face is linked to a parent, and a point on it is evaluated at the same place in that
//! parent. Lines take the field from faces in turn.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::evaluate::{Evaluate, Polynomial};
use super::{FieldInfo, OpenField};
use crate::array::Members;
use crate::basis::{Face, Shape};
use crate::error::{Result, error};
use crate::graph::Graph;
use crate::graph::lower::Plan;
use crate::limits;
use crate::mesh::{Domain, Faces, shapes_among};
use crate::model::ObjectId;

impl Graph {
    /// Works down from the highest mesh that has the field.
    pub(super) fn open_on(
        self: &Arc<Self>,
        id: ObjectId,
        dimension: usize,
        time: f64,
        elements: Option<&[i32]>,
    ) -> Result<OpenField> {
        let entries = self.on_all_meshes(id).into_iter().map(|id| self.entry_for(id));
        let entries = entries.collect::<Result<Vec<_>>>()?;
        let highest = entries.iter().map(|entry| entry.dimension).fold(dimension, usize::max);
        let mut opened: Option<(OpenField, ObjectId)> = None;
        for level in (dimension..=highest).rev() {
            let entry = entries.iter().find(|entry| entry.dimension == level);
            let below = opened.as_ref().and_then(|&(_, above)| self.mesh_beside(above, level));
            let parent = opened.take();
            let Some(mesh) = entry.map(|entry| entry.mesh).or(below) else { continue };
            let share = if level == dimension { self.share_of(mesh, elements)? } else { None };
            let own = entry
                .map(|entry| self.open_own(entry.evaluator, time, share.as_ref()))
                .transpose()?;
            let field = match parent.filter(|_| below == Some(mesh)) {
                Some(parent) => self.inherit(parent, own, mesh, share)?,
                None => own,
            };
            opened = field.map(|field| (field, mesh));
        }
        let name = &entries[0].name;
        opened.map(|(field, _)| field).ok_or_else(|| {
            error!(Bad("dimension"), "field \"{name}\" is on no element of dimension {dimension}")
        })
    }

    /// The field on `mesh`, or on a share of it, given the field on the mesh above and its own.
    fn inherit(
        &self,
        (parent, above): (OpenField, ObjectId),
        own: Option<OpenField>,
        mesh: ObjectId,
        share: Option<Members>,
    ) -> Result<Option<OpenField>> {
        let held = own.as_ref().map(|own| own.info().domain.elements.clone()).unwrap_or_default();
        let wanted = share.clone().map_or_else(|| self.members(mesh), Ok)?;
        let mut links = FxHashMap::<i32, Link>::default();
        for Faces { elements, faces } in self.faces_of(above)? {
            let faces = faces.load()?.ints()?;
            let rows = faces.chunks((faces.len() / elements.len().max(1)).max(1));
            for (element, row) in elements.iter().zip(rows) {
                let mut shapes = parent.info().domain.shapes.iter();
                let Some(&(shape, _)) = shapes.find(|(_, members)| members.contains(element))
                else {
                    continue;
                };
                for (&child, face) in row.iter().zip(shape.faces()) {
                    if wanted.contains(child) && !held.contains(child) {
                        limits::expect_growth(32, 32 * links.len())?;
                        let link = Link { parent: element, shape, face };
                        let known = links.entry(child).or_insert(link);
                        *known = if element < known.parent { link } else { *known };
                    }
                }
            }
        }
        if links.is_empty() && (own.is_some() || share.is_none()) {
            return Ok(own);
        }
        let elements =
            Members::from_unsorted(limits::collect(links.keys().copied().chain(held.iter()))?)?;
        let shapes = shapes_among(&self.shapes_of(mesh, &Plan::default())?, &elements)?;
        let (name, dimension) = (parent.name().to_owned(), parent.dimension() - 1);
        let info = FieldInfo {
            name: name.clone(),
            components: parent.components(),
            system: parent.info().system,
            domain: Domain { dimension, elements, shapes },
            mesh: mesh.index(),
            explain: Box::new(move |element| {
                error!(
                    Undefined,
                    "field \"{name}\" has no value in element {element} of dimension {dimension}, and \
                 none in an element that has it as a face"
                )
            }),
        };
        Ok(Some(OpenField::general(info, Box::new(Inherited { own, parent, links }))))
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
