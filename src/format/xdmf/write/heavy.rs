//! Stores the arrays that one process writes, which XDMF calls its heavy data.
//!
//! In come a plan's cells and arrays. They go inline, into text files or into an HDF5 file, and out
//! come the elements that name them.

use std::fs::File;
use std::io::Write;

use super::emit::{AttributeHead, CellListing, GridChild};
use super::item::{ItemContent, StoredItem, TextHazards, dataset_name, write_rows};
use crate::array::Values;
use crate::array::hdf5::Output;
use crate::error::{Result, bail, error};
use crate::format::cells::{CellRun, Center, Connectivity, ViewerArray};
use crate::format::xdmf::cells::{CellType, POLYVERTEX};
use crate::format::xdmf::names::UniqueNames;
use crate::format::{Arrays, SaveOptions};
use crate::io::replace::write_error;
use crate::io::side::SideFiles;
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum HeavyFormat {
    Inline,
    /// A file for each array, which the document includes.
    Text,
    /// With a gzip level.
    Hdf5(Option<u8>),
}

impl HeavyFormat {
    pub fn of(options: &SaveOptions) -> Result<Self> {
        Ok(match (options.arrays, options.compression) {
            (Arrays::Inline, None) => Self::Inline,
            (Arrays::Text, None) => Self::Text,
            (Arrays::Automatic, None) if cfg!(not(feature = "hdf5")) => Self::Inline,
            (Arrays::Automatic | Arrays::Hdf5, level @ (None | Some(1..=9))) => Self::Hdf5(level),
            _ => bail!(Bad("options"), "compression needs HDF5 arrays, and a level from 1 to 9"),
        })
    }
}

pub(super) struct Heavy {
    format: HeavyFormat,
    /// The step of a series that the files are for. Without one, the HDF5 file is `NAME.h5`.
    step: Option<usize>,
    /// The HDF5 group of the next arrays. It only makes them easy for a person to find.
    pub group: String,
    output: Option<(Output, String)>,
    names: UniqueNames,
    pub hazards: TextHazards,
    side_files: SideFiles,
}

impl Heavy {
    pub fn new(format: HeavyFormat, side_files: SideFiles, step: Option<usize>) -> Self {
        Self {
            format,
            side_files,
            step,
            group: "step".into(),
            output: None,
            names: UniqueNames::default(),
            hazards: TextHazards::default(),
        }
    }

    pub fn is_inline(&self) -> bool {
        self.format == HeavyFormat::Inline
    }

    fn store(&mut self, name: &str, shape: Vec<usize>, values: Values) -> Result<StoredItem> {
        let plain = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
        let plain: String = plain.take(48).collect();
        let dataset = self.names.claim(&format!("/{}/{plain}", self.group), "");
        let (kind, shown) = (values.kind(), self.side_files.shown_path().to_owned());
        let step = self.step.map(|step| step.to_string());
        let content = match self.format {
            HeavyFormat::Text if values.len() > 0 => {
                let label = dataset[1..].replacen('/', &(step.unwrap_or_default() + "."), 1);
                let (path, href) = self.side_files.create(&label, "txt")?;
                let mut file = File::create(&path).map_err(|cause| write_error(&shown, cause))?;
                write_rows(&values, &shape, &mut self.hazards, &mut |text| {
                    file.write_all(text).map_err(|cause| write_error(&shown, cause))
                })?;
                ItemContent::Text(href)
            }
            HeavyFormat::Hdf5(level) if values.len() > 0 => {
                let (output, href) = match &mut self.output {
                    Some(output) => output,
                    none => {
                        let (path, href) = match step {
                            Some(step) => self.side_files.create(&format!("step{step}"), "h5")?,
                            None => self.side_files.create_heavy()?,
                        };
                        none.insert((Output::create(&path, &shown)?, href))
                    }
                };
                let dataset = dataset_name(&dataset, values.token(0), &shape);
                output.write(&dataset, &shape, &values, level)?;
                ItemContent::Hdf5 { href: href.clone(), dataset }
            }
            _ => ItemContent::Inline(values),
        };
        Ok(StoredItem { shape, kind, content })
    }

    pub fn topology(&mut self, cells: Connectivity) -> Result<GridChild> {
        let kind = |run: CellRun| {
            CellType::of(run.code).ok_or_else(|| error!(Internal, "XDMF lacks a planned cell"))
        };
        let count = cells.cell_count();
        let (listing, numbers) = match cells.runs[..] {
            [] => (CellListing::Uniform { kind: POLYVERTEX, width: 1 }, Vec::new()),
            [run] => (CellListing::Uniform { kind: kind(run)?, width: run.width }, cells.points),
            _ => {
                let mut stream = limits::reserve(cells.points.len() + 2 * count)?;
                for (run, points) in cells.by_run() {
                    let head = kind(run)?.mixed_head(run.width);
                    for cell in points.chunks(run.width) {
                        stream.extend_from_slice(&head);
                        stream.extend_from_slice(cell);
                    }
                }
                (CellListing::Mixed { len: stream.len() }, stream)
            }
        };
        GridChild::topology(listing, count, |shape| self.store("topology", shape, numbers.into()))
    }

    /// Points with one coordinate get a second, since readers know no such geometry.
    pub fn geometry(&mut self, positions: &ViewerArray) -> Result<GridChild> {
        let reals = positions.values.reals()?;
        let (rows, width) = (reals.len() / positions.width, positions.width.max(2));
        let values = match positions.width {
            1 => limits::collect(reals.iter().flat_map(|&x| [x, 0.0]))?.into(),
            _ => Values::Real(reals),
        };
        GridChild::geometry(rows, width, |shape| self.store("geometry", shape, values))
    }

    /// An attribute on points or cells. `notes` are those of its field.
    pub fn attribute(
        &mut self,
        name: &str,
        array: ViewerArray,
        notes: &[(String, String)],
    ) -> Result<GridChild> {
        let ViewerArray { center, width, values } = array;
        let center = match center {
            Center::Point => "Node",
            Center::Cell => "Cell",
        };
        let head = AttributeHead { name, center, rows: values.len() / width, width, notes };
        self.any_attribute(&head, values)
    }

    pub fn any_attribute(&mut self, head: &AttributeHead, values: Values) -> Result<GridChild> {
        GridChild::attribute(head, |shape| self.store(head.name, shape, values))
    }

    pub fn set(&mut self, name: &str, has_cells: bool, indices: Vec<i32>) -> Result<GridChild> {
        let item = self.store(&format!("set {name}"), vec![indices.len()], indices.into())?;
        Ok(GridChild::set(name, has_cells, item))
    }

    /// Completes the files, which are removed again unless they are committed.
    pub fn finish(self) -> Result<SideFiles> {
        self.output.map_or(Ok(()), |(output, _)| output.close())?;
        Ok(self.side_files)
    }
}
