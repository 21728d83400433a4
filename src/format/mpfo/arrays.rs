//! Reads vectors and matrices, dense and sparse.
//!
//! An array's element comes in, and its size and its entries go out, each a primitive of its own. A
//! sparse array keeps only the entries that are written down.

use std::collections::BTreeMap;

use super::read::{MpfoReader, Xml, attribute, of};
use super::tags;
use crate::error::{Result, bail};
use crate::math::primitive::{ArrayEntries, ItemKind, ItemLayout, PrimitiveArray, PrimitiveData};

/// One or two positive attributes. A vector's missing second one is 1.
fn positive(element: Xml<'_>, names: &[&str]) -> Result<[u64; 2]> {
    let mut values = [1; 2];
    for (value, name) in values.iter_mut().zip(names) {
        let text = attribute(element, name)?;
        *value = match text.trim().parse() {
            Ok(number @ 1..) => number,
            _ => bail!(Read, "{name} must be a positive integer, and is \"{text}\""),
        };
    }
    Ok(values)
}

impl<'a> MpfoReader<'a> {
    pub fn dense(
        &mut self,
        element: Xml<'a>,
        item: ItemKind,
        layout: ItemLayout,
    ) -> Result<PrimitiveData> {
        let row = |reader: &mut Self, row| reader.list(row, of(&[item], &[0]), Self::primitive);
        let (shape, cells) = if layout == ItemLayout::Vector {
            let cells = row(self, element)?;
            ([cells.len(), 1], cells)
        } else {
            let name = format!("{}Row", element.local_name());
            let mut first = None;
            let rows = self.list(element, |found| found == name, |reader, element| {
                let cells = row(reader, element)?;
                let (length, width) = (cells.len(), *first.get_or_insert(cells.len()));
                if length != width {
                    bail!(Inconsistent, "unequal lengths: this row has {length} elements, and the first has {width}");
                }
                Ok(cells)
            })?;
            ([rows.len(), rows[0].len()], rows.concat())
        };
        Ok(PrimitiveData::Array(PrimitiveArray {
            shape: shape.map(|n| n as u64),
            cells: ArrayEntries::Dense(cells),
        }))
    }

    pub fn sparse(
        &mut self,
        element: Xml<'a>,
        item: ItemKind,
        layout: ItemLayout,
    ) -> Result<PrimitiveData> {
        let [counts, indices] = tags::sparse_attributes(layout);
        let shape = positive(element, counts)?;
        let cell = |reader: &mut Self, wrapper| {
            reader.only(wrapper, &format!("a {item:?}"), of(&[item], &[0]))
        };
        self.inside(element, |reader, _, children| {
            let default = cell(reader, children.named("DefaultElement")?)?;
            let mut entries = BTreeMap::new();
            reader.wrapped(children, "Elements", "Element", |reader, entry| {
                let at = positive(entry, indices)?;
                for ((name, index), count) in indices.iter().zip(at).zip(shape) {
                    if index > count {
                        bail!(InvalidIndex, "{name} is {index}, and can be at most {count}");
                    }
                }
                if entries.insert(at.map(|index| index - 1), cell(reader, entry)?).is_some() {
                    bail!(
                        Inconsistent,
                        "duplicate element: an earlier one has the same {}",
                        indices.join(" and ")
                    );
                }
                Ok(())
            })?;
            Ok(PrimitiveData::Array(PrimitiveArray {
                shape,
                cells: ArrayEntries::Sparse { default, entries },
            }))
        })
    }
}
