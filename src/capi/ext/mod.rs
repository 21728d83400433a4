//! The calls of `fieldml_ext.h`: all that this library adds to the reference's.

mod blocks;
mod builder;
mod catalog;
mod diagnostics;
mod evaluators;
mod fields;
mod files;
mod functions;
mod parallel;
mod series;
mod settings;
mod shapes;
mod units;

pub(super) use diagnostics::{
    FML_ERR_INTERNAL, FML_ERR_LIMIT, FML_ERR_UNDEFINED, FML_ERR_WRITE_ERR,
};
