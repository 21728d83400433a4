//! Writes field declarations, which node and element headers share, and the values of fields.
//!
//! A header's fields come in, with the text of each component, and the text from `#Fields=` on goes
//! out. Arrays are loaded here, and printed as their field's type requires.

use std::sync::Arc;

use super::output::{ExText, quoted};
use super::{ExVersion, ExWriter, bits};
use crate::array::Data;
use crate::error::{Result, bail};
use crate::format::ex::words::ROLES;
use crate::io::number::format_real;
use crate::mesh::{CoordinateSystem, FieldData, FieldKind, ValueType};

/// An array of a field's values, ready to be written.
pub(super) enum LoadedValues<'a> {
    Reals(Arc<Vec<f64>>),
    Integers(Arc<Vec<i64>>),
    Texts(Arc<Vec<i64>>, &'a [String]),
    Locations { values: Arc<Vec<f64>>, dimension: usize, is_long: bool },
}

impl LoadedValues<'_> {
    /// Writes the value at `position`, or one that stands in for none.
    #[inline]
    pub fn write(&self, position: Option<usize>, out: &mut ExText) {
        match self {
            Self::Reals(values) => out.real(position.map_or(0.0, |at| values[at])),
            Self::Integers(values) => out.integer(position.map_or(0, |at| values[at])),
            Self::Texts(values, texts) => {
                out.text(" ");
                out.text(&quoted(position.map_or("", |at| &texts[values[at] as usize])));
            }
            Self::Locations { values, dimension, is_long } => {
                let location = position
                    .map_or(&[-1.0, 0.0, 0.0, 0.0][..], |at| &values[at * (1 + dimension)..]);
                out.text(if *is_long { " E" } else { "" });
                out.integer(location[0].max(-1.0) as i64);
                if *is_long {
                    out.integer(*dimension);
                }
                location[1..=*dimension].iter().for_each(|&xi| out.real(xi));
            }
        }
    }
}

/// A field in a header.
pub(super) struct HeaderField<'a> {
    pub field: &'a FieldData,
    pub times: &'a [f64],
    /// What follows each component's name. None for constant and indexed fields.
    pub components: Vec<String>,
}

impl<'a> ExWriter<'a, '_> {
    pub(super) fn load(&mut self, field: &'a FieldData, data: &Data) -> Result<LoadedValues<'a>> {
        let values = data.load()?;
        Ok(match field.value_type {
            ValueType::Real => LoadedValues::Reals(values.reals()?),
            ValueType::Integer => {
                let values = values.longs()?;
                if values.iter().any(|&value| i32::try_from(value).is_err()) {
                    self.report.field(&field.name, "Zinc misreads its integers of over 32 bits");
                }
                LoadedValues::Integers(values)
            }
            ValueType::Text => {
                let values = values.longs()?;
                if values.iter().any(|&at| !(0..field.texts.len() as i64).contains(&at)) {
                    bail!(Inconsistent, "field \"{}\" refers to a string it lacks", field.name);
                }
                LoadedValues::Texts(values, &field.texts)
            }
            ValueType::Location { dimension } => {
                let is_long = self.version == ExVersion::V1;
                LoadedValues::Locations { values: values.reals()?, dimension, is_long }
            }
        })
    }

    /// The text of a header from `#Fields=` on.
    pub(super) fn declarations(&mut self, entries: &[HeaderField<'a>]) -> Result<String> {
        let mut text = format!("#Fields={}\n", entries.len());
        let mut values = String::new();
        for (number, entry) in (1..).zip(entries) {
            text += &format!("{number}) {}\n", self.declaration(entry));
            for (position, name) in entry.field.components.iter().enumerate() {
                let rest = entry.components.get(position).map_or("\n", String::as_str);
                text += &format!(" {name}.{rest}");
            }
            let (data, count) = match &entry.field.kind {
                FieldKind::General => continue,
                FieldKind::Constant(values) => (&values.steps[0], entry.field.components.len()),
                FieldKind::Indexed { table, .. } => (table, table.len()),
            };
            let loaded = self.load(entry.field, data)?;
            values +=
                &self.out.capture(|out| (0..count).for_each(|at| loaded.write(Some(at), out)));
            values += "\n";
        }
        Ok(if values.is_empty() { text } else { format!("{text}Values:\n{values}") })
    }

    fn declaration(&self, entry: &HeaderField) -> String {
        let field = entry.field;
        let count = field.components.len();
        let role = ROLES.iter().find(|(_, role)| *role == field.role).map_or("", |(word, _)| word);
        let mut text = format!("{}, {role}, ", field.name);
        match &field.kind {
            FieldKind::General => {}
            FieldKind::Constant(_) => text += "constant, ",
            FieldKind::Indexed { index, table } => {
                text += &format!("indexed, Index_field={index}, #Values={}, ", table.len() / count);
            }
        }
        if field.value_type == ValueType::Real || field.system != CoordinateSystem::Cartesian {
            text += &format!("{}, ", field.system.name());
        }
        if let Some(focus) = field.system.focus() {
            text += &format!("focus={}, ", format_real(focus));
        }
        text += &match (field.value_type, self.version) {
            (ValueType::Real, _) => format!("real, #Components={count}"),
            (ValueType::Integer, _) => format!("integer, #Components={count}"),
            (ValueType::Text, _) => format!("string, #Components={count}"),
            (ValueType::Location { dimension }, ExVersion::V1) => {
                format!("element_xi, #Components=1; mesh dimension={dimension}")
            }
            (ValueType::Location { dimension: d }, _) => {
                format!("element_xi, #Components=1, host mesh=mesh{d}d, host mesh dimension={d}")
            }
        };
        if let Some(position) = self.times.get_index_of(&bits(entry.times)) {
            text += &format!(", time sequence=times{}", position + 1);
        }
        text
    }
}
