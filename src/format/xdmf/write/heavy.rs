//! Puts arrays where they are wanted, and writes the items that name them.

use std::fs::File;
use std::io::Write;

use crate::array::hdf5::Output;
use crate::array::{NumberKind, Values, write_text};
use crate::error::{Result, bail};
use crate::format::Arrays;
use crate::format::SaveOptions;
use crate::format::xdmf::names::Names;
use crate::format::xml::XmlWriter;
use crate::io::replace::{SideFiles, write_error};

/// libxml2, and with it VTK, refuses a longer text.
const LONGEST_TEXT: usize = 10_000_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Storage {
    Inline,
    /// A file for each array, which the document includes.
    Text,
    /// With a gzip level.
    Hdf5(Option<u8>),
}

impl Storage {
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

#[derive(Clone)]
enum Location {
    Inline(Values),
    Text(String),
    Hdf5(String),
}

/// An array that has been given its place.
#[derive(Clone)]
pub(super) struct Array {
    pub shape: Vec<usize>,
    kind: NumberKind,
    location: Location,
}

pub(super) struct Heavy {
    storage: Storage,
    side_files: SideFiles,
    /// Goes before the ending of each file's name.
    infix: String,
    output: Option<(Output, String)>,
    names: Names,
    /// Whether some text is too long for VTK.
    pub has_long_text: bool,
    /// Whether some text has a NaN or an infinity, from which on VTK reads zeros.
    pub has_words_in_text: bool,
}

fn per_line(shape: &[usize]) -> usize {
    if shape.len() > 1 { shape[1..].iter().product() } else { 10 }
}

impl Heavy {
    pub fn new(storage: Storage, side_files: SideFiles, infix: String) -> Self {
        Self {
            storage,
            side_files,
            infix,
            output: None,
            names: Names::default(),
            has_long_text: false,
            has_words_in_text: false,
        }
    }

    /// `group` and `name` only make the array easy to find for a person.
    pub fn store(
        &mut self,
        group: &str,
        name: &str,
        shape: Vec<usize>,
        values: Values,
    ) -> Result<Array> {
        let plain = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' });
        let name =
            self.names.claim(&format!("/{group}/{}", plain.take(64).collect::<String>()), "");
        let kind = values.kind();
        let location = match self.storage {
            Storage::Text if values.len() > 0 => {
                let ending = format!("{}{}.txt", self.infix, name[1..].replace('/', "."));
                let (path, href) = self.side_files.create(&ending)?;
                let mut file = File::create(&path).map_err(|cause| write_error(&path, cause))?;
                self.text(&values, &shape, &mut |text| {
                    file.write_all(text).map_err(|e| write_error(&path, e))
                })?;
                Location::Text(href)
            }
            Storage::Hdf5(level) if values.len() > 0 => {
                let (output, href) = match &mut self.output {
                    Some(output) => output,
                    none => {
                        let (path, href) = self.side_files.create(&format!("{}h5", self.infix))?;
                        none.insert((Output::create(&path)?, href))
                    }
                };
                output.write(&name, &shape, &values, level)?;
                Location::Hdf5(format!("{href}:{name}"))
            }
            _ => Location::Inline(values),
        };
        Ok(Array { shape, kind, location })
    }

    fn text(
        &mut self,
        values: &Values,
        shape: &[usize],
        sink: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut len = 0;
        write_text(values, per_line(shape), &mut |text| {
            len += text.len();
            sink(text)
        })?;
        if let Values::Real(reals) = values {
            self.has_words_in_text |= reals.iter().any(|value| !value.is_finite());
        }
        self.has_long_text |= len >= LONGEST_TEXT;
        Ok(())
    }

    pub fn is_inline(&self) -> bool {
        self.storage == Storage::Inline
    }

    pub fn write_item(&mut self, xml: &mut XmlWriter<impl Write>, array: &Array) -> Result<()> {
        let (number_type, precision) = match array.kind {
            NumberKind::Int => ("Int", "4"),
            NumberKind::Long => ("Int", "8"),
            NumberKind::Real => ("Float", "8"),
        };
        let format = if matches!(array.location, Location::Hdf5(_)) { "HDF" } else { "XML" };
        xml.start(
            "DataItem",
            &[
                ("Dimensions", &dimensions(&array.shape)),
                ("NumberType", number_type),
                ("Precision", precision),
                ("Format", format),
            ],
        )?;
        match &array.location {
            Location::Hdf5(name) => xml.text(name)?,
            Location::Text(href) => {
                // Some readers look at the first text only, so nothing may come before the include.
                xml.plain_text(format!("<xi:include href=\"{href}\" parse=\"text\"/>").as_bytes())?;
            }
            Location::Inline(values) => {
                xml.plain_text(b"\n")?;
                self.text(values, &array.shape, &mut |text| xml.plain_text(text))?;
            }
        }
        xml.end()
    }

    /// Completes the files, which are removed again unless they are committed.
    pub fn finish(self) -> Result<SideFiles> {
        self.output.map_or(Ok(()), |(output, _)| output.close())?;
        Ok(self.side_files)
    }
}

pub(super) fn dimensions(shape: &[usize]) -> String {
    shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" ")
}
