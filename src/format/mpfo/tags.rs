//! The names of the elements. Each is that of an item followed by that of a layout.

use crate::math::primitive::{Data, Item, Layout, Primitive};

/// The items that vectors and matrices can hold come first.
const ITEMS: [(&str, Item); 17] = [
    ("String", Item::String),
    ("Number", Item::Number),
    ("Tolerance", Item::Tolerance),
    ("TolerancedNumber", Item::TolerancedNumber),
    ("Unit", Item::Unit),
    ("Quantity", Item::Quantity),
    ("TolerancedQuantity", Item::TolerancedQuantity),
    ("NumberInterval", Item::NumberInterval),
    ("TolerancedNumberInterval", Item::TolerancedNumberInterval),
    ("QuantityInterval", Item::QuantityInterval),
    ("TolerancedQuantityInterval", Item::TolerancedQuantityInterval),
    ("FormulaTemplate", Item::FormulaTemplate),
    ("Formula", Item::Formula),
    ("SymbolicFunctionTemplate", Item::SymbolicFunctionTemplate),
    ("SymbolicFunction", Item::SymbolicFunction),
    ("TableFunction", Item::TableFunction),
    ("TransformedFunction", Item::TransformedFunction),
];
const ELEMENT_ITEMS: usize = 11;

const LAYOUTS: [(&str, Layout); 5] = [
    ("SparseVector", Layout::SparseVector),
    ("SparseMatrix", Layout::SparseMatrix),
    ("Vector", Layout::Vector),
    ("Matrix", Layout::Matrix),
    ("", Layout::Single),
];

/// The kind of primitive that has this name, if any has.
pub(super) fn parse(name: &str) -> Option<(Item, Layout)> {
    match name {
        "SNumber" | "MNumber" => Some((Item::Number, Layout::Single)),
        "Number" => None,
        _ => {
            let (stem, layout) = LAYOUTS
                .iter()
                .find_map(|&(end, layout)| Some((name.strip_suffix(end)?, layout)))?;
            let items = if layout == Layout::Single { &ITEMS[..] } else { &ITEMS[..ELEMENT_ITEMS] };
            Some((items.iter().find(|item| item.0 == stem)?.1, layout))
        }
    }
}

pub(super) fn name(primitive: &Primitive) -> String {
    match primitive.data {
        Data::Decimal(_) => "SNumber".into(),
        Data::MathNumber(_) => "MNumber".into(),
        _ => {
            let item = ITEMS.iter().find(|item| item.1 == primitive.item).map(|item| item.0);
            let layout = LAYOUTS.iter().find(|layout| layout.1 == primitive.layout);
            item.into_iter().chain(layout.map(|layout| layout.0)).collect()
        }
    }
}

/// The words for `BoundType` when its flag is false, and when it is true.
pub(super) fn bound_types(item: Item) -> [&'static str; 2] {
    if item == Item::Tolerance { ["absolute", "relative"] } else { ["closed", "open"] }
}

/// The elements for an argument, a parameter and a parameter's value.
pub(super) fn declarations(item: Item) -> [&'static str; 3] {
    match item {
        Item::Formula | Item::FormulaTemplate => ["Argument", "Parameter", "ParameterValue"],
        _ => ["ArgumentWithUnit", "ParameterWithUnit", "ParameterValueMagnitude"],
    }
}

/// The attributes that hold the size of a sparse array, and those that place an element in it.
pub(super) fn sparse_attributes(layout: Layout) -> [&'static [&'static str]; 2] {
    match layout {
        Layout::SparseVector => [&["ElementCount"], &["Index"]],
        _ => [&["RowCount", "ColumnCount"], &["RowIndex", "ColumnIndex"]],
    }
}
