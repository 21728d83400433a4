//! Reads the `Attribute`s, `Set`s and `Information` of a leaf grid into its `LeafContents`.
//!
//! An attribute's width comes from its length and the number of points or cells, since declared
//! shapes are often wrong. What cannot be a field or a group is kept as markup, to be written
//! again.

use super::checkpoint;
use super::document::XmlNode;
use super::item::{DataItem, Owner, is_item};
use super::leaf::{GridAttribute, LeafContents, LeafMesh, Support};
use super::place::DocumentPlace;
use super::reader::XdmfReader;
use crate::array::{Members, NumberKind, write_text};
use crate::error::{Result, bail, error};
use crate::format::xdmf::arrays::pick_rows;
use crate::format::xdmf::outline::{CENTER, LeafPart, Markup, SHAPE, TYPE};
use crate::limits::{self, Limit};

/// The most components of an attribute. Each gets a name, whatever the data back.
const MOST_COMPONENTS: usize = 1 << 16;

/// Each `AttributeType`, and its usual number of components.
const TYPES: [(&str, usize); 7] = [
    ("Scalar", 1),
    ("Vector", 3),
    ("Tensor", 9),
    ("Tensor6", 6),
    ("Matrix", 0),
    ("GlobalId", 1),
    ("None", 0),
];

/// What has an attribute: a grid, or a set with these indices.
#[derive(Clone, Copy)]
enum Holder<'a> {
    Grid,
    Set { has_cells: bool, indices: &'a [usize], members: &'a Members },
}

impl<'d> XdmfReader<'d> {
    /// Adds an element of a leaf grid to `contents`, if it is an attribute, a set or information.
    pub fn add_part(
        &mut self,
        node: XmlNode<'d>,
        mesh: &LeafMesh,
        grid: &str,
        contents: &mut LeafContents,
    ) -> Result<()> {
        let node = match node.tag() {
            "Attribute" | "Set" | "Information" => self.resolve(node)?,
            _ => return Ok(()),
        };
        let what = format!("{} {:?} of {grid}", node.tag().to_lowercase(), node.name());
        let (mut owner, set_type) = (Owner::new(what), node.keyword(&["SetType", "Type"]));
        let place = DocumentPlace::of(node, &owner.what);
        let mut add = || {
            match (node.tag(), set_type.as_deref()) {
                ("Attribute", _) if !node.children().any(is_text) => {
                    owner.may_be_missing = true;
                    let part = self.attribute(node, mesh, Holder::Grid, &owner, contents)?;
                    contents.leaf.attributes.extend(part);
                }
                ("Set", None | Some("node" | "cell")) => {
                    let has_cells = set_type.as_deref() == Some("cell");
                    self.set(node, has_cells, mesh, &owner, contents)?;
                }
                ("Set", Some(other)) if other != "face" && other != "edge" => {
                    bail!(Unsupported, "unknown SetType {other:?}")
                }
                (tag, _) => {
                    let Some(markup) = self.keep(node, &owner)? else { return Ok(()) };
                    if tag != "Information" {
                        let what = if tag == "Set" { "sets of faces or edges" } else { "strings" };
                        self.warn(&place, format!("{what} are only kept for writing XDMF again"));
                    }
                    contents.leaf.kept.push(markup);
                }
            }
            Ok(())
        };
        add().map_err(|error| place.locate(error))
    }

    /// The `Information` directly in an element.
    pub fn information(&mut self, parent: XmlNode<'d>) -> Result<Vec<Markup>> {
        let mut kept = Vec::new();
        for node in parent.children().filter(|child| child.is("Information")) {
            let (node, owner) =
                (self.resolve(node)?, Owner::new(format!("information {:?}", node.name())));
            let markup = self.keep(node, &owner);
            kept.extend(
                markup.map_err(|error| DocumentPlace::of(node, &owner.what).locate(error))?,
            );
        }
        Ok(kept)
    }

    /// As `markup`, unless the element has strings in another file.
    fn keep(&mut self, node: XmlNode<'d>, owner: &Owner) -> Result<Option<Markup>> {
        if node.children().any(|item| is_text(item) && !is_inline(item)) {
            let message = "it is left out, because only inline strings are read";
            self.warn(&DocumentPlace::of(node, &owner.what), message.into());
            return Ok(None);
        }
        self.markup(node, owner).map(Some)
    }

    /// A copy of an element that stands on its own: the values of its items are put inline.
    fn markup(&mut self, node: XmlNode<'d>, owner: &Owner) -> Result<Markup> {
        self.count_visit(node)?;
        let (tag, text) = (node.tag().into(), node.text().trim().into());
        let mut markup =
            Markup { tag, attributes: node.attributes().to_vec(), text, children: Vec::new() };
        let is_elsewhere = |item: XmlNode| {
            is_item(item)
                && (!is_inline(item) || item.reference().is_some() || item.children().any(is_item))
        };
        let is_rewritten = node.children().any(is_elsewhere);
        self.inside(node, &mut |reader| {
            if is_rewritten {
                for item in reader.complete_items(node, owner)? {
                    markup.children.push(inline(&item)?);
                }
            }
            for child in node.children().filter(|&child| !(is_rewritten && is_item(child))) {
                let child = reader.resolve(child)?;
                markup.children.push(reader.markup(child, owner)?);
            }
            Ok(())
        })?;
        Ok(markup)
    }

    fn set(
        &mut self,
        node: XmlNode<'d>,
        has_cells: bool,
        mesh: &LeafMesh,
        owner: &Owner,
        contents: &mut LeafContents,
    ) -> Result<()> {
        let indices = self.only_item(node, owner)?.complete()?.indices()?;
        let (count, what) =
            if has_cells { (mesh.cells.count, "cells") } else { (mesh.points.count, "points") };
        if let Some(index) = indices.iter().find(|&&index| index >= count) {
            bail!(Read, "the index {index} is past the last of the {count} {what}");
        }
        let members = Members::from_unsorted(limits::collect(
            indices.iter().map(|&index| index as i32 + 1),
        )?)?;
        let mut part =
            LeafPart { has_cells, kept: self.information(node)?, ..LeafPart::named(node.name()) };
        let holder = Holder::Set { has_cells, indices: &indices, members: &members };
        for child in node.children().filter(|child| child.is("Attribute")) {
            let child = self.resolve(child)?;
            let owner = Owner::new(format!("attribute {:?} of {}", child.name(), owner.what));
            let found = self.attribute(child, mesh, holder, &owner, contents);
            part.attributes.extend(
                found.map_err(|error| DocumentPlace::of(child, &owner.what).locate(error))?,
            );
        }
        part.source = contents.add_set(node.name(), has_cells, members);
        contents.leaf.sets.push(part);
        Ok(())
    }

    /// None for an attribute of nothing, as an empty grid may have.
    fn attribute(
        &mut self,
        node: XmlNode<'d>,
        mesh: &LeafMesh,
        holder: Holder,
        owner: &Owner,
        contents: &mut LeafContents,
    ) -> Result<Option<LeafPart>> {
        let place = DocumentPlace::of(node, &owner.what);
        let said = node.get(&["AttributeType", "Type"]).unwrap_or("Scalar");
        let known = TYPES.into_iter().find(|row| row.0.eq_ignore_ascii_case(said));
        let (kind, usual) = known.unwrap_or_else(|| {
            self.warn(&place, format!("the unknown AttributeType {said:?} is taken as None"));
            ("None", 0)
        });
        let mut attribute =
            if node.keyword(&["ItemType"]).is_some_and(|t| t == "finiteelementfunction") {
                let items = self.complete_items(node, owner)?;
                match checkpoint::function(node, &items, mesh, &place)? {
                    Some(attribute) => attribute,
                    None => {
                        self.warn(
                        &place,
                        "its element has no basis here, so it is only kept for writing XDMF again"
                            .into(),
                    );
                        contents.leaf.kept.push(self.markup(node, owner)?);
                        return Ok(None);
                    }
                }
            } else {
                let item = self.only_item(node, owner)?;
                let Some(attribute) = plain(node, item.clone(), (kind, usual), mesh, holder)?
                else {
                    return Ok(None);
                };
                if let Some(doubt) = doubt(&item, &attribute, kind) {
                    self.warn(&place, doubt);
                }
                attribute
            };
        if attribute.width > MOST_COMPONENTS {
            bail!(
                Limit,
                "{} components are more than the {MOST_COMPONENTS} that a field can have",
                attribute.width
            );
        }
        attribute.notes.push((TYPE.into(), kind.into()));
        attribute.name = node.name().into();
        let source = contents.add_attribute(attribute);
        if source != node.name() {
            self.warn(
                &place,
                format!("the name is empty or taken, so the field is called {source:?}"),
            );
        }
        Ok(Some(LeafPart { source, kept: self.information(node)?, ..LeafPart::named(node.name()) }))
    }
}

fn is_text(item: XmlNode) -> bool {
    item.keyword(&["NumberType", "DataType"]).is_some_and(|kind| kind == "string")
}

fn is_inline(item: XmlNode) -> bool {
    item.keyword(&["Format"]).is_none_or(|format| format == "xml")
}

/// Says so if only the number of values fits the mesh, as may happen under a wrong `Center`.
fn doubt(item: &DataItem, attribute: &GridAttribute, kind: &str) -> Option<String> {
    let what = match attribute.support {
        Support::Nodes(_) => "points",
        Support::Cells(_) => "cells",
        _ => return None,
    };
    let (shape, width) = (&item.shape, attribute.width);
    let has_rows = |shape: &[usize]| {
        let row = |axis: usize| shape[axis..].iter().fold(1, |len, &n| n.saturating_mul(len));
        (0..=shape.len()).any(|axis| row(axis) == width)
    };
    let is_flat = shape.iter().filter(|&&size| size != 1).count() < 2;
    let rows = item.len() / width;
    (!has_rows(shape) && !has_rows(&item.declared) && (!is_flat || kind == "Scalar")).then(|| {
        format!("a {kind} array of {shape:?} is read as {width} values for each of {rows} {what}")
    })
}

fn plain(
    node: XmlNode,
    item: DataItem,
    kind: (&str, usize),
    mesh: &LeafMesh,
    holder: Holder,
) -> Result<Option<GridAttribute>> {
    let said = node.get(&["Center"]).unwrap_or("Node");
    let mut centers = ["Node", "Cell", "Grid", "Face", "Edge", "Other"].into_iter();
    let center = centers.find(|center| center.eq_ignore_ascii_case(said));
    let center = match holder {
        Holder::Grid => center.ok_or_else(|| error!(Unsupported, "unknown Center {said:?}"))?,
        Holder::Set { has_cells: true, .. } => "Cell",
        Holder::Set { has_cells: false, .. } => "Node",
    };
    let (rows, members) = match (holder, center) {
        (Holder::Set { indices, members, .. }, _) => (indices.len(), members.clone()),
        (_, "Node") => (mesh.points.count, Members::counted(mesh.points.count)),
        (_, "Cell") => (mesh.cells.count, Members::counted(mesh.cells.count)),
        _ => (loose_rows(&item.clone().complete()?, kind.1, center), Members::default()),
    };
    if rows == 0 && item.len() == 0 {
        return Ok(None);
    }
    let width =
        item.len().checked_div(rows).filter(|&width| width > 0 && width * rows == item.len());
    // Only the count of rows can be wrong in an item that is shorter than it says.
    let declared_width =
        item.declared.iter().skip(1).fold(1, |width, &size| size.saturating_mul(width));
    if width != Some(declared_width) || (item.declared.len() == 1 && kind.1 > 1) {
        item.clone().complete()?;
    }
    let Some(width) = width else {
        let (found, what) = (item.len(), if center == "Cell" { "cells" } else { "points" });
        let cause = if found < rows * kind.1.max(1) { "too few values: " } else { "" };
        bail!(Read, "{cause}{found} values do not fit {rows} {what}");
    };
    let mut notes = vec![(CENTER.into(), center.into())];
    if let [_, .., height, breadth] = item.declared[..]
        && height.checked_mul(breadth) == Some(width)
    {
        notes.push((SHAPE.into(), format!("{height} {breadth}")));
    }
    let values = match holder {
        Holder::Grid => item.data,
        Holder::Set { indices, .. } => {
            let mut order = limits::collect(0..rows)?;
            limits::expect_room(size_of_val(&order[..]))?;
            order.sort_by_key(|&row| indices[row]);
            if members.len() < rows {
                bail!(Read, "the set repeats an index, which would have two values");
            }
            item.data.map(item.len(), move |all| pick_rows(&all, width, order.iter().copied()))
        }
    };
    let support = match center {
        "Node" => Support::Nodes(members),
        "Cell" => Support::Cells(members),
        "Grid" if rows == 1 => Support::Grid,
        _ => Support::Nothing,
    };
    Ok(Some(GridAttribute { name: String::new(), support, width, values, notes }))
}

/// The number of rows of an attribute that the mesh does not count them for.
fn loose_rows(item: &DataItem, usual_width: usize, center: &str) -> usize {
    let len = item.len();
    let shape =
        if item.declared.iter().product::<usize>() == len { &item.declared } else { &item.shape };
    match shape[..] {
        _ if len == 0 => 0,
        _ if center == "Grid" && usual_width != 1 && len <= 9 => 1,
        [_, _] if center == "Grid" && usual_width == 0 => 1,
        [rows, _, ..] => rows,
        _ if usual_width > 0 && len.is_multiple_of(usual_width) => len / usual_width,
        _ => len,
    }
}

fn inline(item: &DataItem) -> Result<Markup> {
    Limit::Expansion.check(item.len(), "an array that is only kept")?;
    let mut text = Vec::new();
    write_text(&item.data.load()?, 0, &mut |piece| {
        limits::extend(&mut text, piece.iter().copied())
    })?;
    let shape = item.shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" ");
    let kind = if item.data.kind() == NumberKind::Real { "Float" } else { "Int" };
    let attributes =
        [("Dimensions", &*shape), ("NumberType", kind), ("Precision", "8"), ("Format", "XML")];
    Ok(Markup {
        tag: "DataItem".into(),
        attributes: attributes.map(|(name, value)| (name.into(), value.into())).into(),
        text: String::from_utf8_lossy(&text).trim().into(),
        children: Vec::new(),
    })
}
