//! Writes XDMF 3.
//!
//! `format::cells` chooses a region's points, cells and arrays. This module encodes them.
//!
//! | Module | Job |
//! |---|---|
//! | `document`, `series` | Write a whole model, or a simulation step by step |
//! | `resume` | Finds the steps that a restarted simulation keeps |
//! | `arrange` | Decides which grids a document has |
//! | `region` | Gives the children of each grid |
//! | `heavy` | Stores their arrays |
//! | `emit`, `item` | Write the XML, also for the parallel writer |

mod arrange;
mod document;
mod emit;
mod heavy;
mod item;
mod region;
mod resume;
mod series;

pub(crate) use document::write;
pub(crate) use emit::{AttributeHead, CellListing, Emitter, GridChild};
pub(crate) use item::{ItemContent, StoredItem, dataset_name};
pub(crate) use series::SeriesWriter;
