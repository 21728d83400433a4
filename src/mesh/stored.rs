//! A field's stored values at one time, in rows, for the writers of formats that viewers read.
//!
//! Node blocks become one row for each point, with NaN where the field has no value. Nothing is
//! interpolated in space here.

use super::{FieldData, FieldKind, Label, NodeSet, Region, Role, TimeSteps, ValueType};
use crate::array::{Members, NumberKind, Values};
use crate::error::{Result, bail};
use crate::limits;

impl TimeSteps {
    /// The array at a time.
    pub fn at_time(&self, time: f64) -> Result<Values> {
        let next = self.times.partition_point(|&step| step <= time);
        let Some(earlier) = self.steps.get(next.saturating_sub(1)) else {
            bail!(Inconsistent, "the field has no values");
        };
        if next == 0 || next == self.times.len() || self.times[next - 1] == time {
            return earlier.load();
        }
        let share = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
        let (from, to) = (earlier.load()?.reals()?, self.steps[next].load()?.reals()?);
        let between = from.iter().zip(to.iter()).map(|(a, b)| a + share * (b - a));
        match earlier.kind() {
            NumberKind::Real => Ok(limits::collect(between)?.into()),
            kind => Values::from(limits::collect(between.map(f64::trunc))?).to_kind(kind),
        }
    }
}

impl FieldData {
    /// Every array that the field's values come from.
    pub fn all_time_steps(&self) -> impl Iterator<Item = &TimeSteps> {
        let constant =
            if let FieldKind::Constant(series) = &self.kind { Some(series) } else { None };
        let of_elements =
            self.on_meshes.iter().flat_map(|mesh| &mesh.pieces).flat_map(|piece| &piece.values);
        self.at_nodes.iter().map(|block| &block.values).chain(of_elements).chain(constant)
    }

    fn has_nodes(&self, set: NodeSet) -> bool {
        self.at_nodes.iter().any(|block| block.set == set && !block.slots.is_empty())
    }

    /// Whether the field has values at these nodes, or on the elements that use them.
    pub fn is_on(&self, set: NodeSet) -> bool {
        self.has_nodes(set) || (set == NodeSet::Nodes && !self.on_meshes.is_empty())
    }

    /// `[point][component]` of version 1 of the values, and whether all are defined.
    pub fn values_at_nodes(
        &self,
        set: NodeSet,
        points: &Members,
        time: f64,
    ) -> Result<(Values, bool)> {
        let width = self.components.len();
        let blocks =
            || self.at_nodes.iter().filter(|block| block.set == set && !block.slots.is_empty());
        let is_plain = |slots: &[(Label, usize)]| {
            slots.iter().copied().eq((0..width).map(|c| (Label::VALUE, c)))
        };
        if let Some(whole) = blocks().find(|block| block.nodes == *points && is_plain(&block.slots))
        {
            return Ok((whole.values.at_time(time)?, true));
        }
        let mut rows = Rows::new(points.len(), width)?;
        for block in blocks() {
            let columns: Vec<_> = block
                .slots
                .iter()
                .map(|&(label, c)| (label == Label::VALUE).then_some(c))
                .collect();
            rows.add(
                block.values.at_time(time)?,
                block.nodes.iter().map(|id| points.position(id)),
                &columns,
            );
        }
        rows.finish(self)
    }
}

impl Region {
    /// The field that places the region's points: the first coordinate field on its highest mesh.
    pub fn geometry(&self, set: NodeSet) -> Option<&FieldData> {
        let dimension = |field: &FieldData| {
            field.on_meshes.last().filter(|_| set == NodeSet::Nodes).map(|mesh| mesh.dimension)
        };
        let is_coordinate =
            |field: &FieldData| field.role == Role::Coordinate || field.name == "coordinates";
        let may_place = |field: &&FieldData| {
            let width = field.components.len();
            let is_wide_enough = dimension(field).is_some_and(|dimension| width >= dimension);
            field.value_type == ValueType::Real
                && field.is_on(set)
                && width <= 3
                && (is_coordinate(field) || is_wide_enough)
        };
        let candidates = self.fields.iter().rev().filter(may_place);
        candidates.max_by_key(|field| {
            (is_coordinate(field), dimension(field), field.name == "coordinates")
        })
    }
}

/// Rows that are put together from several arrays.
pub(crate) struct Rows {
    width: usize,
    parts: Vec<Values>,
    /// For each value, its position in the parts, taken one after another.
    sources: Vec<usize>,
}

const UNDEFINED: usize = usize::MAX;

impl Rows {
    pub fn new(count: usize, width: usize) -> Result<Self> {
        let len = limits::product([count, width])?;
        let sources = limits::filled(UNDEFINED, len)?;
        Ok(Self { width, parts: Vec::new(), sources })
    }

    /// `rows` has the row that each row of `values` goes to, and `columns` likewise.
    pub fn add(
        &mut self,
        values: Values,
        rows: impl Iterator<Item = Option<usize>>,
        columns: &[Option<usize>],
    ) {
        let start: usize = self.parts.iter().map(Values::len).sum();
        for (from, row) in rows.enumerate().filter_map(|(from, row)| Some((from, row?))) {
            for (position, column) in
                columns.iter().enumerate().filter_map(|(p, c)| Some((p, (*c)?)))
            {
                self.sources[row * self.width + column] = start + from * columns.len() + position;
            }
        }
        self.parts.push(values);
    }

    /// The values, and whether all are defined. If not, they are reals with NaN in the gaps.
    pub fn finish(mut self, field: &FieldData) -> Result<(Values, bool)> {
        let is_complete = !self.sources.contains(&UNDEFINED);
        let gap = self.parts.iter().map(Values::len).sum();
        if !is_complete {
            self.parts.push(vec![f64::NAN].into());
        }
        let least =
            if field.value_type == ValueType::Real { NumberKind::Real } else { NumberKind::Int };
        let all = Values::join(
            self.parts.iter().map(Values::kind).fold(least, NumberKind::wider),
            &self.parts,
        )?;
        Ok((all.pick(self.sources.iter().map(|&source| source.min(gap)))?, is_complete))
    }
}
