//! Raises a layout into the evaluator that interpolates over its elements.
//!
//! A nodal layout (Zinc's element field template) sums scaled node parameters for each basis
//! function, and is shared by all fields that use it. An element layout reads its own values.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::arrays::FieldStorage;
use super::nodes::DERIVATIVE_NAMES;
use super::raiser::{Raiser, pairs};
use super::state::{Index, InterpolatorObjects};
use crate::basis::Factor;
use crate::error::{Result, bail};
use crate::mesh::{FieldData, Label, Layout, Map, NodeSet, Template, Term, TimeSteps};
use crate::model::ObjectId;
use crate::model::extension::{self, key};

/// Every term of every layout that a field uses.
pub(super) fn terms_of(field: &FieldData) -> impl Iterator<Item = (NodeSet, &Term)> {
    let layouts =
        field.on_meshes.iter().flat_map(|on_mesh| &on_mesh.pieces).map(|piece| &*piece.layout);
    layouts.flat_map(|layout| {
        let functions =
            if let Map::Nodal(functions) = &layout.template.map { &functions[..] } else { &[] };
        functions.iter().flatten().map(|term| (layout.set, term))
    })
}

/// The objects of one nodal layout while it is being raised.
struct Terms<'l> {
    name: String,
    layout: &'l Layout,
    elements: Index,
    /// The local nodes, and the argument for the parameters at them.
    nodes: Option<(Index, ObjectId)>,
    /// The scale factors' ensemble, and their parameter evaluator.
    scales: Option<(Index, ObjectId)>,
    factors: FxHashMap<usize, ObjectId>,
}

impl Raiser<'_> {
    /// An interpolator of the standard library if there is one, and otherwise the document's own.
    fn interpolator(&mut self, template: &Template) -> Result<InterpolatorObjects> {
        let Template { basis, angle, .. } = template;
        if let Some(&interpolator) = self.state.interpolators.get(&(basis.clone(), *angle)) {
            return Ok(interpolator);
        }
        let dimension = basis.dimension();
        let interpolator = if let (Some(name), None) = (basis.standard_name(), angle) {
            let parameters = format!("parameters.{dimension}d.unit.{name}");
            self.standard(&parameters)?;
            self.standard(&format!("{parameters}.component"))?;
            InterpolatorObjects {
                evaluator: self.standard(&format!("interpolator.{dimension}d.unit.{name}"))?,
                parameters: self.standard(&format!("{parameters}.argument"))?,
                component: self.standard(&format!("{parameters}.component.argument"))?,
            }
        } else {
            let chart = self.standard(&format!("chart.{dimension}d.argument"))?;
            let interpolator = self.external(
                &format!("basis.{}", basis.name()),
                "parameters",
                basis.len(),
                chart,
            )?;
            let mut properties = pairs([(key::BASIS, &basis.name())]);
            properties.extend(angle.iter().flat_map(|angle| pairs([(key::ANGLE, angle.name())])));
            self.model.annotate(interpolator.evaluator, &properties)?;
            interpolator
        };
        self.state.interpolators.insert((basis.clone(), *angle), interpolator);
        Ok(interpolator)
    }

    /// Interpolates between `parameters`, of which there may be one for all functions. Returns the
    /// evaluator, and the bind that gives it the mesh's chart. A constant needs neither.
    fn interpolation(
        &mut self,
        name: &str,
        template: &Template,
        parameters: &[ObjectId],
        scaling: &[ObjectId],
    ) -> Result<(ObjectId, Vec<(ObjectId, ObjectId)>)> {
        let (basis, dimension) = (&template.basis, template.basis.dimension());
        if is_constant(template) {
            return Ok((parameters[0], Vec::new()));
        }
        let InterpolatorObjects { mut evaluator, parameters: argument, component } =
            self.interpolator(template)?;
        let vector_type = self.model.value_type(argument)?;
        let mut binds = vec![(
            argument,
            self.aggregate(
                &self.model.free_name(&format!("{name}.parameters")),
                vector_type,
                component,
                parameters,
            )?,
        )];
        if let (Some(basis), false) = (basis.standard_name(), scaling.is_empty()) {
            evaluator = self.standard(&format!("interpolator.{dimension}d.unit.{basis}Scaled"))?;
            let argument =
                self.standard(&format!("parameters.{dimension}d.unit.{basis}Scaling.argument"))?;
            binds.push((
                argument,
                self.aggregate(
                    &self.model.free_name(&format!("{name}.scaling")),
                    vector_type,
                    component,
                    scaling,
                )?,
            ));
        }
        let chart = (
            self.standard(&format!("chart.{dimension}d.argument"))?,
            self.mesh_objects(dimension)?.chart,
        );
        Ok((self.reference(name, evaluator, &binds)?, vec![chart]))
    }

    fn finish_layout(
        &mut self,
        name: &str,
        layout: &Layout,
        source: ObjectId,
        binds: &[(ObjectId, ObjectId)],
    ) -> Result<ObjectId> {
        let id = self.reference(&format!("{name}.evaluator"), source, binds)?;
        if !layout.notes.is_empty() {
            self.annotate(id, key::LAYOUT, [], &layout.notes)?;
        }
        Ok(id)
    }

    /// The evaluator for values that each element stores itself, as `[element][function][component]`.
    /// `component` indexes the last dimension, if there is one.
    pub(super) fn element_layout(
        &mut self,
        name: &str,
        layout: &Layout,
        storage: &FieldStorage,
        component: Option<ObjectId>,
        values: &TimeSteps,
    ) -> Result<ObjectId> {
        let template = &layout.template;
        let elements = self.mesh_objects(template.basis.dimension())?.elements.clone();
        let mut indexing = self.rows(&elements, &layout.elements);
        if !is_constant(template) {
            indexing.dense.push(self.interpolator(template)?.component);
        }
        indexing.dense.extend(component);
        let name = self.model.free_name(name);
        let parameters = self.time_steps(
            &format!("{name}.values"),
            storage.number_type,
            &indexing,
            values,
            storage.rounding,
        )?;
        if is_constant(template) && layout.notes.is_empty() {
            return Ok(parameters);
        }
        let (interpolation, binds) = self.interpolation(&name, template, &[parameters], &[])?;
        self.finish_layout(&name, layout, interpolation, &binds)
    }

    /// The evaluator that all fields with this layout share. It leaves the node parameters unbound.
    pub(super) fn nodal_layout(
        &mut self,
        layout: &Arc<Layout>,
        functions: &[Vec<Term>],
    ) -> Result<ObjectId> {
        let (template, address) = (&layout.template, Arc::as_ptr(layout) as usize);
        let mesh = self.mesh_objects(template.basis.dimension())?;
        if let Some(&(_, evaluator)) = mesh.layouts.get(&address) {
            return Ok(evaluator);
        }
        let is_valid = |term: &Term| {
            term.node < template.local_nodes
                && term.scales.iter().all(|&scale| scale < template.scale_factors)
        };
        if functions.len() != template.basis.len() || !functions.iter().flatten().all(is_valid) {
            bail!(
                Inconsistent,
                "the terms of a layout do not fit its basis, nodes or scale factors"
            );
        }
        let (id, number, elements) = (mesh.mesh, mesh.layouts.len() + 1, mesh.elements.clone());
        let name = self.name_after(id, &format!("eft{number}"));
        let mut terms = Terms {
            name,
            layout,
            elements,
            nodes: None,
            scales: None,
            factors: FxHashMap::default(),
        };

        // The standard library's scaled Hermite interpolators allow one factor for each function.
        let is_hermite = template.angle.is_none()
            && template.basis.standard_name().is_some_and(|name| name.ends_with("Hermite"));
        let is_scaled = is_hermite
            && functions.iter().all(|terms| terms.len() <= 1)
            && functions.iter().flatten().map(|term| term.scales.len()).max() == Some(1);
        let (mut parameters, mut scaling) = (Vec::new(), Vec::new());
        for function in functions {
            parameters.push(self.sum(&mut terms, function, !is_scaled)?);
            if is_scaled {
                scaling.push(match function.first().and_then(|term| term.scales.first()) {
                    Some(&scale) => self.scale_factor(&mut terms, scale)?,
                    None => self.real_constant(1, "one")?,
                });
            }
        }
        let (interpolation, mut binds) =
            self.interpolation(&terms.name, template, &parameters, &scaling)?;
        if let Some((local, argument)) = &terms.nodes {
            let set = self.node_objects(layout.set)?;
            let mut indexing = self.rows(&terms.elements, &layout.elements);
            indexing.dense.push(local.argument);
            let map = self.parameters(
                &format!("{}.localtoglobalnodes", terms.name),
                set.nodes.ensemble,
                &indexing,
                &layout.nodes,
            )?;
            binds.extend([(*argument, set.parameters), (set.nodes.argument, map)]);
        }
        let evaluator = self.finish_layout(&terms.name, layout, interpolation, &binds)?;
        self.mesh_objects(template.basis.dimension())?
            .layouts
            .insert(address, (layout.clone(), evaluator));
        Ok(evaluator)
    }

    fn real_constant(&mut self, number: i32, name: &str) -> Result<ObjectId> {
        let real = self.standard("real.1d")?;
        self.constant(real, number, name)
    }

    fn sum(
        &mut self,
        terms: &mut Terms<'_>,
        function: &[Term],
        with_scales: bool,
    ) -> Result<ObjectId> {
        let mut sum = None;
        for term in function {
            let mut product = self.node_value(terms, term)?;
            let scales = if with_scales { &term.scales[..] } else { &[] };
            for &scale in scales {
                let factor = self.scale_factor(terms, scale)?;
                product = self.operation(
                    extension::PRODUCT,
                    &format!("{}.scaled", self.model[product].name),
                    product,
                    factor,
                )?;
            }
            sum = Some(match sum {
                Some(sum) => self.operation(
                    extension::SUM,
                    &format!("{}.sum", self.model[product].name),
                    sum,
                    product,
                )?,
                None => product,
            });
        }
        sum.map_or_else(|| self.real_constant(0, "zero"), Ok)
    }

    fn operation(
        &mut self,
        operation: &str,
        name: &str,
        left: ObjectId,
        right: ObjectId,
    ) -> Result<ObjectId> {
        let binds =
            [(self.extension(extension::LEFT)?, left), (self.extension(extension::RIGHT)?, right)];
        let operation = self.extension(operation)?;
        self.reference(name, operation, &binds)
    }

    fn node_value(&mut self, terms: &mut Terms<'_>, term: &Term) -> Result<ObjectId> {
        let [derivatives, versions] = self.labels()?;
        let count = terms.layout.template.local_nodes;
        if !self.state.region.terms.nodes.contains_key(&count) {
            let local = self.counter(&format!("{}.nodes", terms.name), count)?;
            let name = self.model.free_name(&format!("{}.nodeparameters.argument", terms.name));
            let argument = self.function_argument(
                &name,
                [derivatives.argument, versions.argument, local.argument],
            )?;
            self.state.region.terms.nodes.insert(count, (local, argument));
        }
        let shared = &self.state.region.terms;
        let (local, argument) = terms.nodes.insert(shared.nodes[&count].clone()).clone();
        if let Some(&value) = shared.values.get(&(argument, term.node, term.label)) {
            return Ok(value);
        }
        let (node, Label { derivative, version }) = (term.node as i32 + 1, term.label);
        let derivative_name = DERIVATIVE_NAMES[usize::from(derivative & 7)];
        let binds = [
            (local.argument, self.constant(local.ensemble, node, &node.to_string())?),
            (
                derivatives.argument,
                self.constant(derivatives.ensemble, i32::from(derivative) + 1, derivative_name)?,
            ),
            (
                versions.argument,
                self.constant(versions.ensemble, version as i32, &version.to_string())?,
            ),
        ];
        let value = self.reference(
            &format!("{}.nodeparameters.node{node}.{derivative_name}.v{version}", terms.name),
            argument,
            &binds,
        )?;
        self.state.region.terms.values.insert((argument, term.node, term.label), value);
        Ok(value)
    }

    fn scale_factor(&mut self, terms: &mut Terms<'_>, scale: usize) -> Result<ObjectId> {
        if let Some(&factor) = terms.factors.get(&scale) {
            return Ok(factor);
        }
        let (local, table) = match terms.scales.take() {
            Some(scales) => scales,
            None => {
                let layout = terms.layout;
                let (count, name) =
                    (layout.template.scale_factors, format!("{}.scalefactors", terms.name));
                let local = match self.state.region.terms.scales.get(&count) {
                    Some(local) => local.clone(),
                    None => self.counter(&name, count)?,
                };
                self.state.region.terms.scales.insert(count, local.clone());
                let mut indexing = self.rows(&terms.elements, &layout.elements);
                indexing.dense.push(local.argument);
                let real = self.standard("real.1d")?;
                let table = self.parameters(
                    &self.model.free_name(&format!("{name}.values")),
                    real,
                    &indexing,
                    &layout.scale_factors,
                )?;
                (local, table)
            }
        };
        let number = scale as i32 + 1;
        let member = self.constant(local.ensemble, number, &number.to_string())?;
        let factor = self.reference(
            &format!("{}.scalefactor{number}", terms.name),
            table,
            &[(local.argument, member)],
        )?;
        terms.scales = Some((local, table));
        terms.factors.insert(scale, factor);
        Ok(factor)
    }
}

pub(super) fn is_constant(template: &Template) -> bool {
    template.angle.is_none()
        && template
            .basis
            .factors()
            .is_some_and(|factors| factors.iter().all(|&factor| factor == Factor::Constant))
}
