//! The command line's grammar and help.
//!
//! `clap` parses the arguments into these types, and prints their comments as the help. They then
//! give the library's options, so that `main` only has to make the calls.

use std::path::PathBuf;

use clap::{ArgGroup, Args, Parser, Subcommand, ValueEnum};
use fieldml::{Arrays, ExVersion, SaveOptions, Unit};

/// Inspect, check, evaluate and convert finite element models in FieldML, EX and XDMF.
#[derive(Parser)]
#[command(
    name = "fieldml",
    version,
    after_help = "Formats are recognised by content. Several files load in order into one model.\n\
                  The exit status is 0 on success, 1 for bad input or a failed check, and 2 for wrong usage."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Read only from the folder of each file named here, as for files from strangers
    #[arg(long, global = true)]
    pub confine: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// List regions, meshes, groups, fields with their bases and units, and times
    Info {
        #[command(flatten)]
        input: InputFiles,
        /// Print JSON
        #[arg(long)]
        json: bool,
    },
    /// Report every fault found in a model or an MPFO document, each with file, line and object
    Check {
        #[command(flatten)]
        input: InputFiles,
    },
    /// Print the evaluator graph for Graphviz
    #[command(
        after_help = "Example: fieldml graph heart.fieldml --field coordinates | dot -Tsvg > graph.svg"
    )]
    Graph {
        #[command(flatten)]
        input: InputFiles,
        /// Show only what this field or evaluator uses
        #[arg(long, value_name = "NAME")]
        field: Option<String>,
    },
    /// Write a model as FieldML, EX, XDMF or VTU
    #[command(
        override_usage = "fieldml convert [OPTIONS] <FILE>... <OUT>",
        after_help = "Example: fieldml convert heart.exnode heart.exelem heart.fieldml"
    )]
    Convert(Convert),
    /// Print a field's values at a list of points
    #[command(
        after_help = "Example: echo '1 0.5 0.5 0.5' | fieldml eval heart.fieldml --field coordinates --xi -"
    )]
    Eval(Eval),
    /// Print the value and the unit of an MPFO function
    #[command(after_help = "Example: fieldml calc loads.xml --id ramp t=125")]
    Calc {
        /// The MPFO document
        file: PathBuf,
        /// The function's Id
        #[arg(long)]
        id: String,
        /// The function's arguments, in their declared units unless another follows, as in t=250ms
        #[arg(value_name = "NAME=VALUE", value_parser = assignment)]
        values: Vec<String>,
    },
}

fn assignment(text: &str) -> Result<String, &'static str> {
    if text.contains('=') { Ok(text.into()) } else { Err("expected NAME=VALUE") }
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("expected a number")
}

#[derive(Args)]
pub struct InputFiles {
    /// The files of the model
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum ArraysChoice {
    /// In the document itself
    Inline,
    /// In text files beside it
    Text,
    /// In an HDF5 file beside it
    Hdf5,
}

#[derive(Args)]
pub struct Convert {
    /// The files of the model, and last the output: .fieldml, .exf, .xdmf or .xmf, or .vtu
    #[arg(required = true, num_args = 1.., value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Where the arrays go [default: large ones in side files]
    #[arg(long)]
    arrays: Option<ArraysChoice>,
    /// Write FieldML in the pattern that Zinc opens, and say what that cannot hold
    #[arg(long)]
    pub portable: bool,
    /// The version of EX to write
    #[arg(long, value_name = "VERSION", value_parser = ["1", "3"], default_value = "3")]
    ex_version: String,
    /// The time at which VTU takes the fields that vary
    #[arg(long, value_name = "T", allow_negative_numbers = true, value_parser = finite)]
    time: Option<f64>,
    /// The times of XDMF's steps [default: those at which some field has values]
    #[arg(long, value_name = "T,T,...", allow_hyphen_values = true, value_delimiter = ',', value_parser = finite)]
    times: Vec<f64>,
    /// Where XDMF lacks a basis, cut each edge of an element into N quadratic cells [default: 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    refine: Option<u16>,
    /// Compress XDMF's HDF5 arrays, at a gzip level from 1 to 9
    #[arg(long, value_name = "LEVEL", num_args = 0..=1, require_equals = true, default_missing_value = "4", value_parser = clap::value_parser!(u8).range(1..=9))]
    compress: Option<u8>,
}

impl Convert {
    pub fn has_xdmf_options(&self) -> bool {
        !self.times.is_empty() || self.refine.is_some() || self.compress.is_some()
    }

    pub fn options(&self) -> SaveOptions {
        let mut options = SaveOptions::default();
        options.arrays = match self.arrays {
            None => Arrays::Automatic,
            Some(ArraysChoice::Inline) => Arrays::Inline,
            Some(ArraysChoice::Text) => Arrays::Text,
            Some(ArraysChoice::Hdf5) => Arrays::Hdf5,
        };
        options.portable = self.portable;
        options.ex_version = if self.ex_version == "1" { ExVersion::V1 } else { ExVersion::V3 };
        options.time = self.time;
        options.times = self.times.clone();
        options.refinement = self.refine.map(usize::from);
        options.compression = self.compress;
        options
    }
}

#[derive(Args)]
#[command(group(ArgGroup::new("points").required(true).args(["xi", "xyz"])))]
pub struct Eval {
    #[command(flatten)]
    pub input: InputFiles,
    /// The field to evaluate
    #[arg(long, value_name = "NAME")]
    pub field: String,
    /// A file, or - for standard input, with "element xi1 [xi2 [xi3]]" on each line
    #[arg(long, value_name = "POINTS")]
    pub xi: Option<PathBuf>,
    /// The same with "x [y [z]]". A point outside the mesh gives nan
    #[arg(long, value_name = "POINTS")]
    pub xyz: Option<PathBuf>,
    /// Append d/dxi1 of all components, then d/dxi2, and so on
    #[arg(long)]
    pub derivatives: bool,
    /// Print in this unit, such as kPa or mm/s. Points stay in the model's own
    #[arg(long)]
    pub unit: Option<Unit>,
    /// The field's region, where / is the root
    #[arg(long, value_name = "PATH")]
    pub region: Option<String>,
    /// The mesh's dimension [default: the highest that has the field]
    #[arg(long, value_name = "D", value_parser = clap::value_parser!(u8).range(0..=3))]
    pub dim: Option<u8>,
    /// The time [default: 0]
    #[arg(long, value_name = "T", allow_negative_numbers = true, value_parser = finite)]
    pub time: Option<f64>,
    /// The N-th leaf grid of an XDMF file, from 1, at its own time
    #[arg(long, value_name = "N", conflicts_with_all = ["region", "time"], value_parser = clap::value_parser!(u32).range(1..))]
    pub grid: Option<u32>,
    /// The field that --xyz refers to [default: the model's coordinates]
    #[arg(long, value_name = "NAME", requires = "xyz")]
    pub coordinates: Option<String>,
}
