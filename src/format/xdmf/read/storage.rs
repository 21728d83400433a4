//! Finds the values of a `Uniform` item: inline, in HDF5 or in a binary file.
//!
//! The item's element comes in, and an array goes out. Inline text is parsed at once, and a file is
//! only checked, so that opening a document reads none of its heavy data.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::document::{TOP, XmlNode};
use super::item::{DataItem, Owner, sizes, sizes_in};
use super::place::DocumentPlace;
use super::reader::XdmfReader;
use super::slab::{Hyperslab, Slab};
use crate::array::binary::{Binary, NumberClass};
use crate::array::hdf5::Hdf5Dataset;
use crate::array::{Data, NumberKind, Values, parse_text};
use crate::error::{ErrorKind, Result, bail, error};
use crate::io::array_file::{ArrayFile, Tolerance};
use crate::io::side::is_side_name;
use crate::io::token::Token;
use crate::limits;

/// What an item says that its numbers are.
#[derive(Clone, Copy)]
struct NumberType {
    class: NumberClass,
    width: usize,
}

impl NumberType {
    fn of(node: XmlNode) -> Result<Self> {
        let (class, fixed) = match node.keyword(&["NumberType", "DataType"]).as_deref() {
            None | Some("float") => (NumberClass::Real, None),
            Some("double") => (NumberClass::Real, Some(8)),
            Some("int" | "integer") => (NumberClass::Signed, None),
            Some("uint") => (NumberClass::Unsigned, None),
            Some("char") => (NumberClass::Signed, Some(1)),
            Some("uchar") => (NumberClass::Unsigned, Some(1)),
            Some("short") => (NumberClass::Signed, Some(2)),
            Some("ushort") => (NumberClass::Unsigned, Some(2)),
            Some(other) => bail!(Unsupported, "the NumberType {other:?} is not a type of number"),
        };
        let precision = sizes_in(node, &["Precision"])?.first().copied();
        Ok(Self { class, width: fixed.or(precision).unwrap_or(4) })
    }

    fn kind(self) -> NumberKind {
        match (self.class, self.width) {
            (NumberClass::Real, _) => NumberKind::Real,
            (_, ..=4) => NumberKind::Int,
            _ => NumberKind::Long,
        }
    }
}

fn describe(is_real: bool, width: usize) -> String {
    format!("{} of {width} bytes", if is_real { "reals" } else { "integers" })
}

impl<'d> XdmfReader<'d> {
    pub fn stored(
        &mut self,
        node: XmlNode<'d>,
        declared: &[usize],
        owner: &Owner,
        place: &DocumentPlace,
    ) -> Result<DataItem> {
        let number_type = NumberType::of(node)?;
        let found = match node.keyword(&["Format"]).as_deref() {
            None | Some("xml") => return self.inline(node, number_type, place),
            Some("hdf" | "hdf5" | "h5") => self.hdf5(node, number_type, place),
            Some("binary") => self.binary(node, number_type, declared, place),
            Some(other) => {
                bail!(Unsupported, "expected XML, HDF or Binary as the Format, found {other:?}")
            }
        };
        match found {
            // A run that was cut short leaves its earlier steps usable.
            Err(error)
                if owner.may_be_missing
                    && !declared.is_empty()
                    && error.kind() == ErrorKind::Read =>
            {
                let error = place.locate(error);
                self.warn_once(format!("missing {}", owner.what), error.clone().into());
                let len = limits::product(declared.iter().copied())?;
                let data = Data::lazy(len, number_type.kind(), move || Err(error.clone()));
                Ok(DataItem::new(data, declared.to_vec(), place))
            }
            found => found,
        }
    }

    fn inline(
        &mut self,
        node: XmlNode,
        number_type: NumberType,
        place: &DocumentPlace,
    ) -> Result<DataItem> {
        let (file, line) = node.text_place();
        let parse = |kind| parse_text(node.text().as_bytes(), kind, file, line);
        let key = (node.text().as_ptr() as usize, number_type.kind() as u8);
        let values = match number_type.kind() {
            _ if self.known_texts.contains_key(&key) => Ok(self.known_texts[&key].clone()),
            NumberKind::Real => parse(NumberKind::Real),
            _ => parse(NumberKind::Int).or_else(|_| parse(NumberKind::Long)).or_else(|_| {
                let reals = parse(NumberKind::Real)?;
                Ok(reals.ints().map(Values::Int).unwrap_or_else(|_| {
                    self.warn(
                        place,
                        "integers are declared, but the values are read as reals".into(),
                    );
                    reals
                }))
            }),
        };
        let values = values.map_err(|error| error.context(&place.what))?;
        if values.len() > 0 {
            self.known_texts.insert(key, values.clone());
        }
        let mut item = DataItem::new(values.clone().into(), vec![values.len()], place);
        item.is_in_memory = true;
        Ok(item)
    }

    /// A file is looked for beside the main document, and then beside the one that names it.
    fn locate(&self, node: XmlNode, href: &str) -> Result<PathBuf> {
        let path = self.document.node(TOP).folder().locate(href)?;
        if path.exists() { Ok(path) } else { node.folder().locate(href) }
    }

    fn hdf5(
        &mut self,
        node: XmlNode,
        number_type: NumberType,
        place: &DocumentPlace,
    ) -> Result<DataItem> {
        // A long name may have been wrapped at a blank.
        let text = node.text().trim().lines().map(str::trim).collect::<Vec<_>>().join(" ");
        let text = text.strip_prefix("FILE:").unwrap_or(&text);
        let (text, selection) = split_selection(text);
        // Either name may hold a colon, as a drive's letter has.
        let splits =
            || text.match_indices(':').map(|(at, _)| (text[..at].trim(), text[at + 1..].trim()));
        let exists =
            |(file, _): &(&str, &str)| self.locate(node, file).is_ok_and(|path| path.is_file());
        let Some((file, name)) = splits().find(exists).or_else(|| splits().next_back()) else {
            bail!(Inconsistent, "expected file:dataset, found {text:?}");
        };
        let (folder, has_token) = (node.folder().clone(), Token::is_in(name));
        // Beside a link to the document there may be another model's file of this name.
        let behind_link = has_token.then(|| folder.locate_behind_link(file)).flatten();
        let path = behind_link.map_or_else(|| self.locate(node, file), Ok)?;
        self.inputs.insert(path.clone());
        let file = self.array_file(&path, has_token);
        let dataset = Hdf5Dataset::open(&path, name, &folder).map_err(|error| match has_token {
            true => error.context("the file may be missing, or be that of another save"),
            false => error,
        })?;
        let found = describe(dataset.kind() == NumberKind::Real, dataset.width());
        let said = describe(number_type.class == NumberClass::Real, number_type.width);
        if found != said {
            self.warn(
                place,
                format!("{said} are declared, but the dataset has {found}, which are used"),
            );
        }
        let all = Hyperslab::all(dataset.shape());
        let selection = selection.unwrap_or_else(|| all.clone());
        selection.check(dataset.shape()).map_err(|error| dataset.place(error))?;
        let (name, selection) = (name.into(), selection.within(&all));
        let slab = Slab { file, name, folder, kind: dataset.kind(), selection };
        self.open_dataset = Some(dataset);
        self.slab_item(slab, place)
    }

    fn array_file(&mut self, path: &Path, has_token: bool) -> Arc<ArrayFile> {
        let tolerance = match has_token {
            true => Tolerance::Any,
            false if is_side_name(path) => Tolerance::None,
            false => Tolerance::Growth,
        };
        let known = self.array_files.entry((path.into(), has_token));
        known.or_insert_with(|| ArrayFile::new(path.into(), tolerance)).clone()
    }

    /// Items that name the same values share one array.
    pub fn slab_item(&mut self, slab: Slab, place: &DocumentPlace) -> Result<DataItem> {
        let key = (
            slab.file.path().into(),
            slab.name.trim_start_matches('/').into(),
            slab.selection.clone(),
        );
        let data = match self.known_slabs.get(&key) {
            Some(data) => data.clone(),
            None => self.known_slabs.entry(key).or_insert(place.watch(slab.data()?)).clone(),
        };
        let mut item = DataItem::new(data, slab.selection.count.clone(), place);
        item.slab = Some(Arc::new(slab));
        Ok(item)
    }

    fn binary(
        &mut self,
        node: XmlNode,
        NumberType { class, width }: NumberType,
        declared: &[usize],
        place: &DocumentPlace,
    ) -> Result<DataItem> {
        if let Some(method) = node.keyword(&["Compression"]).filter(|method| method != "raw") {
            bail!(Unsupported, "binary files with the Compression {method:?} are not read");
        }
        let is_big_endian = match node.keyword(&["Endian"]).as_deref() {
            None | Some("native") => cfg!(target_endian = "big"),
            Some("big") => true,
            Some("little") => false,
            Some(other) => {
                bail!(Inconsistent, "expected Big, Little or Native as the Endian, found {other:?}")
            }
        };
        let offset = sizes_in(node, &["Seek"])?.first().map_or(0, |&bytes| bytes as u64);
        let path = self.locate(node, node.text().trim())?;
        let is_first_use = self.inputs.insert(path.clone());
        let folder = node.folder().clone();
        let binary = Binary { path: path.clone(), folder, offset, class, width, is_big_endian };
        let room = binary.capacity()?;
        let shape = if declared.is_empty() { vec![room] } else { declared.to_vec() };
        let len = limits::product(shape.iter().copied())?;
        if is_first_use && width == 4 && len > 0 && room == 2 * len {
            let doubt =
                error!(Read, "the file is twice as long as declared: should Precision be 8?");
            self.half_used_files.insert(path, place.locate(doubt).into());
        } else if offset > 0 {
            self.half_used_files.shift_remove(&path);
        }
        Ok(DataItem::new(place.watch(binary.into_data(len)?), shape, place))
    }
}

/// Takes `|start:stride:count:shape` off the end of a dataset's name.
fn split_selection(text: &str) -> (&str, Option<Hyperslab>) {
    let split = || {
        let (name, lists) = text.rsplit_once('|')?;
        let mut lists = lists.split(':').map(|list| sizes(list).ok());
        let (start, stride, count) = (lists.next()??, lists.next()??, lists.next()??);
        Some((name, Some(Hyperslab { start, stride, count })))
    };
    split().unwrap_or((text, None))
}
