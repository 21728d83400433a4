//! Collects a field's stored values into one row for each point or each cell.

use super::direct::pieces;
use super::topology::Order;
use crate::array::{Members, NumberKind, Values};
use crate::error::{Result, bail};
use crate::field::{FieldData, FieldKind, Label, Map, NodeSet, Series, ValueType};
use crate::format::xdmf::arrays::wider;
use crate::limits;

/// A series' array at a time.
pub(crate) fn at_time(series: &Series, time: f64) -> Result<Values> {
    let next = series.times.partition_point(|&step| step <= time);
    let Some(earlier) = series.steps.get(next.saturating_sub(1)) else {
        bail!(Inconsistent, "the field has no values");
    };
    if next == 0 || next == series.times.len() || series.times[next - 1] == time {
        return earlier.load();
    }
    let share = (time - series.times[next - 1]) / (series.times[next] - series.times[next - 1]);
    let (from, to) = (earlier.load()?.reals()?, series.steps[next].load()?.reals()?);
    let between = from.iter().zip(to.iter()).map(|(a, b)| a + share * (b - a));
    match earlier.kind() {
        NumberKind::Real => Ok(between.collect::<Vec<_>>().into()),
        kind => Values::from(between.map(f64::trunc).collect::<Vec<_>>()).to_kind(kind),
    }
}

/// Every series that a field's values come from.
pub(crate) fn all_series(field: &FieldData) -> impl Iterator<Item = &Series> {
    let constant = if let FieldKind::Constant(series) = &field.kind { Some(series) } else { None };
    let of_elements =
        field.on_meshes.iter().flat_map(|mesh| &mesh.pieces).flat_map(|piece| &piece.values);
    field.at_nodes.iter().map(|block| &block.values).chain(of_elements).chain(constant)
}

/// Rows that are put together from several arrays.
struct Rows {
    width: usize,
    parts: Vec<Values>,
    /// For each value, its position in the parts, taken one after another.
    sources: Vec<usize>,
}

const UNDEFINED: usize = usize::MAX;

impl Rows {
    fn new(count: usize, width: usize) -> Result<Self> {
        let len = limits::product([count, width])?;
        let mut sources = limits::reserve(len)?;
        sources.resize(len, UNDEFINED);
        Ok(Self { width, parts: Vec::new(), sources })
    }

    /// `rows` has the row that each row of `values` goes to, and `columns` likewise.
    fn add(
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
    fn finish(mut self, field: &FieldData) -> Result<(Values, bool)> {
        let is_complete = !self.sources.contains(&UNDEFINED);
        let gap = self.parts.iter().map(Values::len).sum();
        if !is_complete {
            self.parts.push(vec![f64::NAN].into());
        }
        let least =
            if field.value_type == ValueType::Real { NumberKind::Real } else { NumberKind::Int };
        let all =
            Values::join(self.parts.iter().map(Values::kind).fold(least, wider), &self.parts)?;
        Ok((all.pick(self.sources.iter().map(|&source| source.min(gap))), is_complete))
    }
}

pub(super) fn at_nodes(
    field: &FieldData,
    set: NodeSet,
    points: &Members,
    time: f64,
) -> Result<(Values, bool)> {
    let width = field.components.len();
    let blocks =
        || field.at_nodes.iter().filter(|block| block.set == set && !block.slots.is_empty());
    let is_plain =
        |slots: &[(Label, usize)]| slots.iter().copied().eq((0..width).map(|c| (Label::VALUE, c)));
    if let Some(whole) = blocks().find(|block| block.nodes == *points && is_plain(&block.slots)) {
        return Ok((at_time(&whole.values, time)?, true));
    }
    let mut rows = Rows::new(points.len(), width)?;
    for block in blocks() {
        let columns: Vec<_> =
            block.slots.iter().map(|&(label, c)| (label == Label::VALUE).then_some(c)).collect();
        rows.add(
            at_time(&block.values, time)?,
            block.nodes.iter().map(|id| points.position(id)),
            &columns,
        );
    }
    rows.finish(field)
}

/// Whether a field has one stored value in each of the elements where it is defined.
pub(super) fn is_per_element(field: &FieldData, order: &Order) -> bool {
    let is_computed = field.on_meshes.iter().any(|mesh| mesh.pieces.is_empty());
    let mut templates = pieces(field, order).map(|piece| &piece.layout.template);
    matches!(field.kind, FieldKind::Constant(_))
        || (!is_computed
            && templates.all(|template| template.map == Map::Element && template.basis.len() == 1))
}

/// For a field that [`is_per_element`].
pub(super) fn in_elements(field: &FieldData, order: &Order, time: f64) -> Result<(Values, bool)> {
    let width = field.components.len();
    if let FieldKind::Constant(series) = &field.kind {
        let values = at_time(series, time)?;
        return Ok((values.pick((0..order.len()).flat_map(|_| 0..width)), true));
    }
    let mut rows = None;
    for piece in pieces(field, order) {
        let (Some(series), layout) = (&piece.values, &piece.layout) else { continue };
        let (values, dimension) = (at_time(series, time)?, layout.template.basis.dimension());
        if piece.components.len() == width
            && layout.elements.len() == order.len()
            && layout.elements == order.elements[dimension]
        {
            return Ok((values, true));
        }
        let rows = match &mut rows {
            Some(rows) => rows,
            none => none.insert(Rows::new(order.len(), width)?),
        };
        let columns: Vec<_> = piece.components.iter().copied().map(Some).collect();
        rows.add(values, layout.elements.iter().map(|id| order.position(dimension, id)), &columns);
    }
    rows.map_or_else(|| Rows::new(order.len(), width), Ok)?.finish(field)
}
