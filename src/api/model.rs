//! A model: loading, saving, asking about and adding to it, and opening its fields.
//!
//! It owns the objects with their latest graph, and what the builder knows of each mesh, which no
//! lower layer can hold together.

use std::path::Path;
use std::sync::Arc;

use ndarray::{ArrayD, AsArray, Ix2};

use super::Field;
use super::arrays::flat;
use crate::convert::{FieldArrays, FieldForm, FormulaInput, MeshArrays, MeshBuilder};
use crate::error::{Diagnostic, Positions, Result};
use crate::field::FieldOptions;
use crate::format::SaveOptions;
use crate::format::xdmf::GridEntry;
use crate::graph::{FieldEntry, Graph, LiveGraph};
use crate::math::{Function, Unit};
use crate::model::{HostFunction, Kind, ObjectId, ObjectStore};

/// A FieldML region, with all that it imports.
///
/// A model comes from [`Model::open`], whatever the format of the file, or starts empty with
/// [`Model::new`].
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) live: LiveGraph,
    builder: MeshBuilder,
}

/// What the rows of an array of values belong to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum At {
    /// A row for each node. The field is interpolated between the nodes of each element.
    Nodes,
    /// A row for each element. The field is constant within it.
    Elements,
}

impl At {
    pub(super) fn arrays(self, components: usize, values: &[f64]) -> FieldArrays<'_> {
        match self {
            Self::Nodes => FieldArrays::nodal(components, values),
            Self::Elements => FieldArrays::per_element(components, values),
        }
    }
}

impl Model {
    /// An empty model whose region is called `name`.
    pub fn new(name: &str) -> Self {
        Self::of(ObjectStore::new(name))
    }

    /// Loads a FieldML, EX or XDMF file. Arrays in other files are read when they are first used.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_all(&[path])
    }

    /// Loads files, in order, into one model.
    ///
    /// EX files merge, as that format prescribes. A further FieldML document is imported whole, and
    /// a further file of another format becomes a region named after it. A first document that
    /// another imports is loaded after that one, so that the model has it once.
    pub fn open_all(paths: &[impl AsRef<Path>]) -> Result<Self> {
        ObjectStore::open_all(paths).positions(&[("paths", 2)]).map(Self::of)
    }

    /// Loads a document from memory, and calls its region `name`. The files that it names are
    /// looked for in the working directory.
    pub fn from_bytes(bytes: &[u8], name: &str) -> Result<Self> {
        ObjectStore::from_bytes(bytes, name).map(Self::of)
    }

    /// Saves the model with all its arrays, in the format that the ending asks for: `.fieldml`,
    /// `.exf`, `.xdmf` or `.xmf`, or `.vtu`.
    ///
    /// There is a warning for each thing that the format made it approximate or leave out. After a
    /// failure, an earlier file of that name is still whole, and so are its side files.
    pub fn save(&self, path: impl AsRef<Path>, options: &SaveOptions) -> Result<Vec<Diagnostic>> {
        self.live.save(path.as_ref(), options).positions(&[("options", 3)])
    }

    /// What was accepted in the model's files although their format does not allow it, and how it
    /// was understood.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.live.recorded_warnings().chain(self.graph().warnings()).cloned().collect()
    }

    /// Reads every array, and returns each fault with its file, line and object: keys outside their
    /// ensemble, arrays of the wrong size, members out of range, incomplete aggregates, unbound
    /// arguments, and elements in which a field should have a value and has none.
    pub fn check(&self) -> Vec<Diagnostic> {
        self.live
            .analysed()
            .and_then(|graph| graph.check())
            .unwrap_or_else(|error| vec![error.into()])
    }

    /// The object that has this name here, whether declared or imported.
    pub fn find(&self, name: &str) -> Option<ObjectId> {
        self.live.find(name)
    }

    /// The name that an object has here. Objects of other documents have one only if imported.
    pub fn local_name(&self, id: ObjectId) -> Option<&str> {
        self.live.local_name(id)
    }

    /// The mesh types, in the order in which they were declared.
    pub fn meshes(&self) -> Vec<ObjectId> {
        self.live.objects_of(Kind::Mesh).iter().copied().collect()
    }

    /// The number of xi coordinates in the elements of a mesh.
    pub fn mesh_dimension(&self, mesh: ObjectId) -> Result<usize> {
        self.live.analysed()?.dimension(mesh)
    }

    /// The elements of a mesh, or the members of an ensemble, in ascending order.
    pub fn members(&self, object: ObjectId) -> Result<Vec<i32>> {
        let members = self.live.read_members(object)?;
        let mut list = crate::limits::reserve(members.len())?;
        list.extend(members.iter());
        Ok(list)
    }

    /// The fields that can be evaluated in the elements of a mesh. A field that is defined on
    /// several meshes is listed for each, the highest dimension first.
    pub fn fields(&self) -> Vec<FieldEntry> {
        self.graph().fields()
    }

    /// The leaf grids of the XDMF document that the model came from, also by way of FieldML, in
    /// the document's order. Other models have none.
    pub fn grids(&self) -> Result<Vec<GridEntry>> {
        self.live.analysed()?.grids()
    }

    /// Reads the whole array of a data source.
    pub fn read_array(&self, source: ObjectId) -> Result<ArrayD<f64>> {
        self.live.read_array(source)
    }

    /// Opens a field at any time, on any mesh of its region, in any unit and on any elements.
    ///
    /// The first opening works out which parameters each element uses. Later ones, also at other
    /// times and after fields have been added, only gather the values.
    pub fn open_field_with(&self, evaluator: ObjectId, options: &FieldOptions) -> Result<Field> {
        self.live.analysed()?.open(evaluator, options).map(Field)
    }

    /// Opens a field for evaluation. One that varies with time is taken at time 0.
    ///
    /// The field keeps what it needs, and later changes to the model do not reach it.
    pub fn open_field(&self, evaluator: ObjectId) -> Result<Field> {
        self.open_field_at(evaluator, 0.0)
    }

    /// Opens a field at a time. Before its first step and after its last, a series is constant.
    pub fn open_field_at(&self, evaluator: ObjectId, time: f64) -> Result<Field> {
        self.live.analysed()?.open_field_at(evaluator, time).map(Field).positions(&[("time", 3)])
    }

    /// Opens a field at a time, on its region's mesh of this dimension.
    ///
    /// A face or line where the field is not defined takes it from the parent with the lowest
    /// identifier that has it. Xi and derivatives are then those of the face or line.
    pub fn open_field_on(&self, evaluator: ObjectId, dimension: usize, time: f64) -> Result<Field> {
        let options = FieldOptions::new().mesh_dimension(dimension).time(time);
        self.open_field_with(evaluator, &options).positions(&[("dimension", 3), ("time", 4)])
    }

    /// As [`open_field_at`](Self::open_field_at), with values in any unit that is compatible with
    /// the field's own. Derivatives, integrals and the points to locate are in that unit too.
    pub fn open_field_in(&self, evaluator: ObjectId, time: f64, unit: &Unit) -> Result<Field> {
        let options = FieldOptions::new().time(time).unit(unit.clone());
        self.open_field_with(evaluator, &options).positions(&[("time", 3)])
    }

    /// The value of any evaluator, given a value for each free argument that it needs. Ensemble
    /// members and booleans travel as reals.
    ///
    /// This walks the graph. For many points of a field, [`open_field`](Self::open_field) is far
    /// faster.
    pub fn evaluate(
        &self,
        evaluator: ObjectId,
        arguments: &[(ObjectId, &[f64])],
    ) -> Result<Vec<f64>> {
        self.live.analysed()?.evaluate(evaluator, arguments)
    }

    /// Adds a mesh with nodes of its own, and returns its mesh type.
    pub fn add_mesh(&mut self, name: &str, arrays: MeshArrays<'_>) -> Result<ObjectId> {
        self.builder.add_mesh(&mut self.live, name, arrays)
    }

    /// Adds a field to a mesh, and returns its evaluator. On a mesh that was loaded from a file,
    /// the elements have the nodes of its coordinate field.
    pub fn add_field(
        &mut self,
        mesh: ObjectId,
        name: &str,
        arrays: FieldArrays<'_>,
    ) -> Result<ObjectId> {
        self.builder.add_field(&mut self.live, mesh, name, arrays).positions(&[("components", 4)])
    }

    /// As [`add_field`](Self::add_field), from `values[node or element, component]`.
    pub fn add_values<'a>(
        &mut self,
        mesh: ObjectId,
        name: &str,
        at: At,
        values: impl AsArray<'a, f64, Ix2>,
    ) -> Result<ObjectId> {
        let values = values.into();
        self.add_field(mesh, name, at.arrays(values.ncols(), &flat(values)))
    }

    /// As [`add_field`](Self::add_field), from the Cartesian `positions[node, coordinate]`.
    pub fn add_coordinates<'a>(
        &mut self,
        mesh: ObjectId,
        name: &str,
        positions: impl AsArray<'a, f64, Ix2>,
    ) -> Result<ObjectId> {
        let positions = positions.into();
        self.add_field(
            mesh,
            name,
            FieldArrays::nodal(positions.ncols(), &flat(positions)).coordinates(),
        )
    }

    /// Adds a field that `function` computes, and returns its evaluator. `inputs` says, by symbol,
    /// what each of the function's arguments stands for. The field has the function's unit, and is
    /// defined in the elements of `mesh` that have all its inputs.
    ///
    /// An input is converted to its argument's unit. One that has no unit is taken to be in that
    /// unit already, which adds a [warning](Self::warnings).
    ///
    /// ```
    /// use fieldml::{FieldArrays, FormulaInput, MeshArrays, Model, MpfoDocument, Shape};
    ///
    /// let mut model = Model::new("vessel");
    /// let mesh = model.add_mesh("line", MeshArrays::new(2, &[Shape::Line], &[1, 2]))?;
    /// let height = model.add_field(mesh, "height", FieldArrays::nodal(1, &[0.0, 100.0]))?;
    /// model.set_unit(height, &"mm".parse()?)?;
    ///
    /// let pressure = MpfoDocument::load("models/pressure.xml")?.function("pressure")?;
    /// let inputs = [("t", FormulaInput::Time), ("z", FormulaInput::Field(height))];
    /// let pressure = model.add_formula(mesh, "pressure", &pressure, &inputs)?;
    ///
    /// let mut value = [0.0];
    /// let field = model.open_field_in(pressure, 0.125, &"Pa".parse()?)?;
    /// field.evaluate(&[1], &[0.0], &mut value, None)?;
    /// assert_eq!(value, [8000.0]);
    /// # Ok::<(), fieldml::Error>(())
    /// ```
    pub fn add_formula(
        &mut self,
        mesh: ObjectId,
        name: &str,
        function: &Function,
        inputs: &[(&str, FormulaInput)],
    ) -> Result<ObjectId> {
        self.live.add_formula(mesh, name, function, inputs)
    }

    /// The unit of a field, an argument or another evaluator, if it has one. A reference without
    /// one of its own has that of its source.
    pub fn unit(&self, evaluator: ObjectId) -> Result<Option<Unit>> {
        self.live.object(evaluator)?;
        self.live.evaluator(evaluator)?;
        self.graph().unit(evaluator)
    }

    /// Says which unit an evaluator's values are in. Stored numbers stay as they are, but a value
    /// that it takes from another evaluator with a unit, such as a formula, is converted. A unit
    /// that such a value cannot be converted to or from is refused.
    ///
    /// In curvilinear coordinates it is the unit of lengths and of the focus. Angles are in radians.
    pub fn set_unit(&mut self, evaluator: ObjectId, unit: &Unit) -> Result<()> {
        self.live.set_unit(evaluator, unit)
    }

    /// The argument that stands for the time. It is in seconds unless it is given another unit.
    pub fn time_argument(&mut self) -> Result<ObjectId> {
        self.live.time_argument()
    }

    /// Gives an external evaluator a meaning, for the fields that are opened from now on.
    ///
    /// `function` receives the components of the evaluator's declared arguments, one argument after
    /// another in the order of their handles, and fills in the components of the value. When
    /// derivatives are wanted it also receives `jacobian[input][component]` to fill in. Ensemble
    /// members and booleans travel as reals.
    pub fn set_external(
        &mut self,
        evaluator: ObjectId,
        function: impl Fn(&[f64], &mut [f64], Option<&mut [f64]>) -> Result<()> + Send + Sync + 'static,
    ) -> Result<()> {
        self.live.set_host(evaluator, Some(HostFunction(Arc::new(function))))
    }

    fn of(objects: ObjectStore) -> Self {
        Self { live: LiveGraph::new(objects), builder: MeshBuilder::default() }
    }

    pub(crate) fn graph(&self) -> Arc<Graph> {
        self.live.graph()
    }

    /// The number of values, and of scale factors, that `add_field` needs.
    pub(crate) fn field_lengths(
        &mut self,
        mesh: ObjectId,
        form: FieldForm,
        components: usize,
    ) -> Result<(usize, usize)> {
        self.builder.field_lengths(&mut self.live, mesh, form, components)
    }
}
