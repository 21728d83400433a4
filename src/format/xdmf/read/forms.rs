//! Reads the `DataItem` elements in an element into arrays, whatever their form.
//!
//! A `Uniform` item is left to `storage`. A `HyperSlab`, `Coordinates`, `Subset` or `Function` is
//! made of the items within it, and is worked out only when its values are loaded.

use super::document::XmlNode;
use super::function;
use super::item::{DataItem, Owner, is_item, sizes_in};
use super::place::DocumentPlace;
use super::reader::XdmfReader;
use super::slab::{Hyperslab, Slab};
use crate::array::{Data, NumberKind, Values};
use crate::error::{Result, bail, error};
use crate::limits::{self, Limit};

impl<'d> XdmfReader<'d> {
    /// The items in an element. Those in a `Collection` or a `Tree` take its place.
    pub fn items(&mut self, parent: XmlNode<'d>, owner: &Owner) -> Result<Vec<DataItem>> {
        let mut items = Vec::new();
        for child in parent.children().filter(|&child| is_item(child)) {
            let node = self.resolve(child)?;
            let place = DocumentPlace::of(node, &owner.what);
            let mut read = |reader: &mut Self| {
                match node.keyword(&["ItemType", "Type"]).as_deref() {
                    Some("collection" | "tree") => {
                        reader.count_visit(node)?;
                        items.extend(reader.items(node, owner)?);
                    }
                    _ => items.push(reader.item(node, owner, &place)?),
                }
                Ok(())
            };
            self.inside(node, &mut read).map_err(|error| place.locate(error))?;
        }
        Ok(items)
    }

    /// As `items`, where none may be short of values.
    pub fn complete_items(&mut self, parent: XmlNode<'d>, owner: &Owner) -> Result<Vec<DataItem>> {
        self.items(parent, owner)?.into_iter().map(DataItem::complete).collect()
    }

    /// The one item in an element.
    pub fn only_item(&mut self, parent: XmlNode<'d>, owner: &Owner) -> Result<DataItem> {
        let found = <[DataItem; 1]>::try_from(self.items(parent, owner)?);
        let [item] =
            found.map_err(|all| error!(Read, "expected one DataItem, found {}", all.len()))?;
        Ok(item)
    }

    fn item(
        &mut self,
        node: XmlNode<'d>,
        owner: &Owner,
        place: &DocumentPlace,
    ) -> Result<DataItem> {
        if let Some(item) = self.known_items.get(&node.id) {
            return Ok(item.clone());
        }
        let declared = sizes_in(node, &["Dimensions"])?;
        let form = match node.tag() {
            "Function" | "Subset" => Some(node.tag().to_ascii_lowercase()),
            _ => node.keyword(&["ItemType"]).or_else(|| {
                // Some files give the number type as `Type`.
                node.keyword(&["Type"]).filter(|_| node.children().any(is_item))
            }),
        };
        let mut item = match form.as_deref() {
            None | Some("uniform") => self.stored(node, &declared, owner, place)?,
            Some(form) => self.derived(node, form, &declared, owner, place)?,
        };
        item.place = place.clone();
        item.declared = if declared.is_empty() { item.shape.clone() } else { declared };
        let axes = |shape: &[usize]| shape.iter().copied().filter(|&n| n != 1).collect::<Vec<_>>();
        let (found, declared) = (axes(&item.shape), axes(&item.declared));
        let is_as_long = item.declared_len() == item.len();
        if is_as_long && found.len() <= 1 {
            item.shape = if item.slab.is_some() { item.shape } else { item.declared.clone() };
        } else if found != declared && !(is_as_long && declared.len() == 1) {
            let (declared, found) = (&item.declared, &item.shape);
            let message = format!("Dimensions says {declared:?}, but the data have {found:?}");
            self.warn(place, message);
        }
        self.known_items.insert(node.id, item.clone());
        Ok(item)
    }

    fn derived(
        &mut self,
        node: XmlNode<'d>,
        form: &str,
        declared: &[usize],
        owner: &Owner,
        place: &DocumentPlace,
    ) -> Result<DataItem> {
        // A dataset that is still growing may be shorter than declared, and hold the selection.
        let may_be_short = |part: &DataItem| form != "function" && part.slab.is_some();
        let parts = self.items(node, owner)?.into_iter();
        let parts: Vec<DataItem> = parts
            .map(|part| if may_be_short(&part) { Ok(part) } else { part.complete() })
            .collect::<Result<_>>()?;
        let mut item = match (form, &parts[..]) {
            ("function", _) => {
                let text = node.get(&["Function", "Expression"]).unwrap_or(node.text());
                let names = node.get(&["VariableNames"]).unwrap_or_default().split('|');
                let names: Vec<_> = names.map(str::trim).filter(|name| !name.is_empty()).collect();
                let arguments = parts.iter().map(|part| part.data.clone()).collect();
                let data = function::apply(text, &names, arguments)?;
                DataItem::new(place.watch(data.clone()), vec![data.len()], place)
            }
            ("subset", [.., source]) => {
                let (start, stride) = (sizes_in(node, &["Starts"])?, sizes_in(node, &["Strides"])?);
                self.select(source, Hyperslab { start, stride, count: declared.to_vec() }, place)?
            }
            ("hyperslab", [rows, source]) if !is_list_of_points(rows, source, declared) => {
                let numbers = rows.indices()?;
                if numbers.is_empty() || numbers.len() % 3 != 0 {
                    let found = numbers.len();
                    bail!(
                        Read,
                        "expected a start, a stride and a count for each axis, found {found} numbers"
                    );
                }
                let row =
                    |row: usize| numbers[row * numbers.len() / 3..][..numbers.len() / 3].to_vec();
                self.select(
                    source,
                    Hyperslab { start: row(0), stride: row(1), count: row(2) },
                    place,
                )?
            }
            ("hyperslab" | "coordinates" | "coordinate", [points, source]) => {
                let data = pick_points(points, source)?;
                DataItem::new(data.clone(), vec![data.len()], place)
            }
            ("hyperslab" | "coordinates" | "coordinate" | "subset", _) => {
                bail!(Read, "a selection needs two DataItems, and has {}", parts.len())
            }
            _ => bail!(Unsupported, "unknown ItemType {form:?}"),
        };
        item.is_in_memory = parts.iter().all(|part| part.is_in_memory);
        item.cost = parts.iter().fold((1, 1), |(count, depth), part| {
            (part.cost.0.saturating_add(count), depth.max(part.cost.1 + 1))
        });
        Limit::Expansion
            .check(item.cost.0.saturating_mul(256), "the items that this one is made of")?;
        Limit::IncludeDepth.check(item.cost.1, "the nesting of items")?;
        Ok(item)
    }

    fn select(
        &mut self,
        source: &DataItem,
        selection: Hyperslab,
        place: &DocumentPlace,
    ) -> Result<DataItem> {
        let shape = source.shape_of_rank(selection.count.len());
        selection.check(&shape)?;
        match source.slab.as_deref().filter(|slab| slab.selection.count == shape) {
            Some(slab) => self.slab_item(
                Slab { selection: selection.within(&slab.selection), ..slab.clone() },
                place,
            ),
            None => {
                let count = selection.count.clone();
                Ok(DataItem::new(selection.apply(source.data.clone(), shape)?, count, place))
            }
        }
    }
}

/// The format's own example of `Coordinates` calls itself a `HyperSlab`.
fn is_list_of_points(rows: &DataItem, source: &DataItem, declared: &[usize]) -> bool {
    matches!(rows.shape[..], [count, rank] if count != 3 && rank != 3
        && rank == source.declared.len() && declared == [count])
}

fn pick_points(points: &DataItem, source: &DataItem) -> Result<Data> {
    let shape = source.shape_of_rank(match points.shape[..] {
        [_, rank] => rank,
        _ => source.declared.len(),
    });
    let rank = shape.len().max(1);
    if !points.len().is_multiple_of(rank) {
        bail!(Read, "{} indices are not rows of {rank}, one for each axis", points.len());
    }
    let (points, source) = (points.clone(), source.data.clone());
    let kind: NumberKind = source.kind();
    Ok(Data::lazy(points.len() / rank, kind, move || -> Result<Values> {
        let mut positions = limits::reserve(points.len() / rank)?;
        for point in points.indices()?.chunks(rank) {
            if shape.is_empty() || point.iter().zip(&shape).any(|(index, size)| index >= size) {
                let error =
                    error!(Read, "the point {point:?} is not within the array of {shape:?}");
                return Err(points.place.locate(error));
            }
            positions.push(point.iter().zip(&shape).fold(0, |at, (index, size)| at * size + index));
        }
        let first = positions.iter().copied().min().unwrap_or(0);
        let span = source.load_range(first..positions.iter().max().map_or(0, |last| last + 1))?;
        span.pick(positions.iter().map(|position| position - first))
    }))
}
