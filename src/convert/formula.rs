//! Adds a field that an MPFO function computes. `docs/units-and-formulas.md` shows the result.
//!
//! A function and a source for each of its arguments come in, and an external evaluator that is
//! bound to those sources goes out. The function is kept in the model, so it is saved with it.

use super::raise::{pairs, prefix, printable};
use crate::error::{Diagnostic, Error, Result, bail, error};
use crate::graph::{Graph, LiveGraph, field_unit};
use crate::math::{Function, StoredAsText, Unit, Variable};
use crate::mesh::ValueType;
use crate::model::extension::key;
use crate::model::library::Library;
use crate::model::{Kind, ObjectId};

/// A longer text is stored in parts, because XML parsers limit an attribute's length.
const PART_BYTES: usize = 1 << 18;

/// What an argument of a formula stands for, in [`Model::add_formula`](crate::Model::add_formula).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormulaInput {
    /// The time at which the field is opened.
    Time,
    /// A field with one component.
    Field(ObjectId),
    /// A component of a field, counted from 0, in the field's own coordinate system.
    Component(ObjectId, usize),
}

/// An argument of the function, and its source.
struct BoundArgument<'f> {
    variable: &'f Variable,
    source: ObjectId,
    component: usize,
    /// The mesh argument on which the source depends.
    place: Option<ObjectId>,
    has_unit: bool,
}

impl Graph {
    fn input<'f>(
        &self,
        mesh: ObjectId,
        variable: &'f Variable,
        source: ObjectId,
        component: Option<usize>,
    ) -> Result<BoundArgument<'f>> {
        let model = &self.model;
        model.object(source)?;
        let (name, width) = (model.label(source), self.width(source));
        if model.local_name(source).is_none() {
            bail!(NonLocal, "{name} is neither declared nor imported here");
        }
        let numbers = [ValueType::Real, ValueType::Integer].map(ValueType::name);
        let holds = self.property(self.declaration(source), key::TYPE);
        let yields = model.value_type(source)?;
        if model[yields].kind() == Kind::Mesh
            || model.is_text(yields)
            || holds.is_some_and(|holds| !numbers.iter().any(|known| known == holds))
        {
            bail!(InvalidObject, "{name} does not yield numbers");
        }
        let component = match component.or((width == 1).then_some(0)) {
            Some(component) if component < width => component,
            _ => bail!(InvalidIndex, "{name} has {width} components, and one of them is needed"),
        };
        let place = self.mesh_arguments(source)?;
        if place.is_some_and(|place| place.mesh != mesh) {
            bail!(InvalidObject, "{name} is on another mesh than {}", model.label(mesh));
        }
        let is_bound = |&free: &ObjectId| {
            self.is_time(free) || place.is_some_and(|place| place.contains(free))
        };
        if let Some(&free) = self.free_arguments(source).iter().find(|free| !is_bound(free)) {
            bail!(InvalidObject, "{name} is no field, because it depends on {}", model.label(free));
        }
        let unit = self.component_unit(source, component)?;
        if let Some(unit) = &unit {
            unit.conversion_to(&variable.unit).map_err(|error| error.context(&name))?;
        }
        let place = place.and_then(|place| place.element.or(place.chart));
        let place = place.map(|part| model[part].owner.unwrap_or(part));
        Ok(BoundArgument { variable, source, component, place, has_unit: unit.is_some() })
    }
}

impl LiveGraph {
    /// Returns the new evaluator. A failure leaves the model as it was.
    pub(crate) fn add_formula(
        &mut self,
        mesh: ObjectId,
        name: &str,
        function: &Function,
        inputs: &[(&str, FormulaInput)],
    ) -> Result<ObjectId> {
        let mut changed = self.clone();
        let context = |error: Error| error.context(format!("the field {name:?}"));
        let id = changed.formula_field(mesh, name, function, inputs).map_err(context)?;
        *self = changed;
        Ok(id)
    }

    /// The inputs in the order of the function's arguments.
    fn formula_inputs<'f>(
        &mut self,
        mesh: ObjectId,
        function: &'f Function,
        given: &[(&str, FormulaInput)],
    ) -> Result<Vec<BoundArgument<'f>>> {
        let mut sources = vec![None; function.arguments().len()];
        for &(symbol, input) in given {
            let source = match input {
                FormulaInput::Time => (self.time_argument()?, None),
                FormulaInput::Field(field) => (field, None),
                FormulaInput::Component(field, component) => (field, Some(component)),
            };
            if sources[function.position(symbol)?].replace(source).is_some() {
                bail!(Inconsistent, "the argument {symbol:?} is given twice");
            }
        }
        let graph = self.analysed()?;
        let input = |(variable, source): (&'f Variable, Option<_>)| {
            let found = match source {
                Some((source, component)) => graph.input(mesh, variable, source, component),
                None => Err(error!(Inconsistent, "nothing is bound to it")),
            };
            found.map_err(|error| error.context(format!("the argument {:?}", variable.name)))
        };
        function.arguments().iter().zip(sources).map(input).collect()
    }

    fn formula_field(
        &mut self,
        mesh: ObjectId,
        name: &str,
        function: &Function,
        inputs: &[(&str, FormulaInput)],
    ) -> Result<ObjectId> {
        self.mesh(mesh)?;
        let (unit, text) = (field_unit(function)?.to_string(), function.store()?);
        let inputs = self.formula_inputs(mesh, function, inputs)?;
        let mut places: Vec<_> = inputs.iter().filter_map(|input| input.place).collect();
        places.dedup();
        if places.len() > 1 {
            bail!(InvalidObject, "its inputs depend on different arguments for their mesh");
        }
        let graph = self.analysed()?;
        let region = graph.region_of(mesh);
        let own = printable(&(prefix(region.unwrap_or("/")) + name));
        self.require_free_name(&own)?;

        let yields = self.reals(&format!("{own}.domain"), function.results().len())?;
        let binds =
            inputs.iter().map(|input| Ok((self.formula_argument(&own, input)?, input.source)));
        let binds = binds.collect::<Result<Vec<_>>>()?;
        let arguments: Vec<_> = binds.iter().map(|&(argument, _)| argument).collect();
        let formula = self.free_name(&format!("{own}.formula"));
        let formula = self.declare_external(&formula, yields, &arguments)?;
        let mut properties = pairs([(key::UNIT, &unit)]);
        let parts = text.as_bytes().chunks(PART_BYTES).map(String::from_utf8_lossy);
        properties.extend(parts.map(|part| (key::FORMULA.into(), part.into())));
        self.annotate(formula, &properties)?;

        let applied =
            if places.is_empty() { self.free_name(&format!("{own}.value")) } else { own.clone() };
        let mut field = self.create_reference(&applied, formula, None)?;
        binds.iter().try_for_each(|&(argument, source)| self.set_bind(field, argument, source))?;
        if places.is_empty() {
            field = self.on_mesh(&own, mesh, field)?;
        }
        match region {
            Some(path) => {
                let declaration = [(key::IS, key::FIELD), (key::REGION, path), (key::NAME, name)];
                self.annotate(field, &pairs(declaration))?;
            }
            None if own != name => self.annotate(field, &pairs([(key::NAME, name)]))?,
            None => {}
        }
        Ok(field)
    }

    /// A type for this many reals.
    fn reals(&mut self, name: &str, count: usize) -> Result<ObjectId> {
        if count == 1 {
            return self.use_library(Library::Standard, "real.1d");
        }
        self.vector_of_reals(name, count)
    }

    fn vector_of_reals(&mut self, name: &str, count: usize) -> Result<ObjectId> {
        let name = self.free_name(name);
        let id = self.create_continuous_type(&name)?;
        let components = self.free_name(&format!("{name}.components"));
        self.create_components(id, &components, i32::try_from(count).unwrap_or(0))?;
        Ok(id)
    }

    /// Declares an argument that its source can be bound to.
    fn formula_argument(&mut self, field: &str, input: &BoundArgument) -> Result<ObjectId> {
        let Variable { name: symbol, unit, .. } = input.variable;
        let name = self.free_name(&printable(&format!("{field}.{symbol}")));
        let mut yields = self.value_type(input.source)?;
        let mut properties = pairs([(key::SYMBOL, symbol), (key::UNIT, &unit.to_string())]);
        if self[yields].kind() == Kind::Continuous {
            let count =
                self.components(yields)?.map(|_| self.component_count(yields)).transpose()?;
            properties.extend(count.map(|_| (key::PICK.into(), (input.component + 1).to_string())));
            yields = match count {
                _ if self.local_name(yields).is_some() => yields,
                Some(count) => self.vector_of_reals(&format!("{name}.domain"), count as usize)?,
                None => self.use_library(Library::Standard, "real.1d")?,
            };
        }
        let argument = self.create_argument(&name, yields)?;
        self.annotate(argument, &properties)?;
        if !input.has_unit && *unit != Unit::default() {
            let source = self.label(input.source);
            let message = format!("{source} has no unit, so {field:?} takes it to be in {unit}");
            self.warn(Diagnostic::new(message));
        }
        Ok(argument)
    }

    /// An evaluator that has the same value in every element of a mesh, which ties it to that mesh.
    fn on_mesh(&mut self, name: &str, mesh: ObjectId, value: ObjectId) -> Result<ObjectId> {
        let argument = self.index_of_mesh(mesh)?;
        let Some((_, element)) = self.mesh_argument_parts(argument) else {
            bail!(Internal, "a mesh argument has no parts");
        };
        let value_type = self.value_type(value)?;
        let id = self.create_piecewise(name, value_type)?;
        self.set_index_evaluator(id, 1, element)?;
        self.set_default(id, value)?;
        Ok(id)
    }
}
