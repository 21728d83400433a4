//! The names of the elements. Each is that of an item followed by that of a layout.
//!
//! A tag comes in and a kind of primitive goes out, or the reverse. The reader and the writer share
//! these, and the names of the attributes that depend on the kind.

use crate::math::primitive::{ItemKind, ItemLayout, Primitive, PrimitiveData};

/// The items that vectors and matrices can hold come first.
const ITEMS: [(&str, ItemKind); 17] = [
    ("String", ItemKind::String),
    ("Number", ItemKind::Number),
    ("Tolerance", ItemKind::Tolerance),
    ("TolerancedNumber", ItemKind::TolerancedNumber),
    ("Unit", ItemKind::Unit),
    ("Quantity", ItemKind::Quantity),
    ("TolerancedQuantity", ItemKind::TolerancedQuantity),
    ("NumberInterval", ItemKind::NumberInterval),
    ("TolerancedNumberInterval", ItemKind::TolerancedNumberInterval),
    ("QuantityInterval", ItemKind::QuantityInterval),
    ("TolerancedQuantityInterval", ItemKind::TolerancedQuantityInterval),
    ("FormulaTemplate", ItemKind::FormulaTemplate),
    ("Formula", ItemKind::Formula),
    ("SymbolicFunctionTemplate", ItemKind::SymbolicFunctionTemplate),
    ("SymbolicFunction", ItemKind::SymbolicFunction),
    ("TableFunction", ItemKind::TableFunction),
    ("TransformedFunction", ItemKind::TransformedFunction),
];
const ELEMENT_ITEMS: usize = 11;

const LAYOUTS: [(&str, ItemLayout); 5] = [
    ("SparseVector", ItemLayout::SparseVector),
    ("SparseMatrix", ItemLayout::SparseMatrix),
    ("Vector", ItemLayout::Vector),
    ("Matrix", ItemLayout::Matrix),
    ("", ItemLayout::Single),
];

/// The kind of primitive that has this name, if any has.
pub(super) fn parse(name: &str) -> Option<(ItemKind, ItemLayout)> {
    match name {
        "SNumber" | "MNumber" => Some((ItemKind::Number, ItemLayout::Single)),
        "Number" => None,
        _ => {
            let (stem, layout) = LAYOUTS
                .iter()
                .find_map(|&(end, layout)| Some((name.strip_suffix(end)?, layout)))?;
            let items =
                if layout == ItemLayout::Single { &ITEMS[..] } else { &ITEMS[..ELEMENT_ITEMS] };
            Some((items.iter().find(|item| item.0 == stem)?.1, layout))
        }
    }
}

pub(super) fn name(primitive: &Primitive) -> String {
    match primitive.data {
        PrimitiveData::Decimal(_) => "SNumber".into(),
        PrimitiveData::MathNumber(_) => "MNumber".into(),
        _ => {
            let item = ITEMS.iter().find(|item| item.1 == primitive.item).map(|item| item.0);
            let layout = LAYOUTS.iter().find(|layout| layout.1 == primitive.layout);
            item.into_iter().chain(layout.map(|layout| layout.0)).collect()
        }
    }
}

/// The words for `BoundType` when its flag is false, and when it is true.
pub(super) fn bound_types(item: ItemKind) -> [&'static str; 2] {
    if item == ItemKind::Tolerance { ["absolute", "relative"] } else { ["closed", "open"] }
}

/// The elements for an argument, a parameter and a parameter's value.
pub(super) fn declarations(item: ItemKind) -> [&'static str; 3] {
    match item {
        ItemKind::Formula | ItemKind::FormulaTemplate => {
            ["Argument", "Parameter", "ParameterValue"]
        }
        _ => ["ArgumentWithUnit", "ParameterWithUnit", "ParameterValueMagnitude"],
    }
}

/// The attributes that hold the size of a sparse array, and those that place an element in it.
pub(super) fn sparse_attributes(layout: ItemLayout) -> [&'static [&'static str]; 2] {
    match layout {
        ItemLayout::SparseVector => [&["ElementCount"], &["Index"]],
        _ => [&["RowCount", "ColumnCount"], &["RowIndex", "ColumnIndex"]],
    }
}
