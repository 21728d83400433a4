//! Plans the points, cells and arrays that stand for a region in any viewer's format.
//!
//! In come a [`RegionView`] and a [`Repertoire`], which says what the format can hold. Out comes a
//! [`CellPlan`], which gives the connectivity, the positions, each field's rows and each group's
//! members, and tells [`Remarks`] of what is approximated or left out. A writer only encodes these.
//!
//! | Module | Job |
//! |---|---|
//! | `plan` | Decides between the two ways below, and hands out the arrays |
//! | `own` | The model's own cells, whose nodes and connectivity are copied |
//! | `sampled` | New cells, for bases that the format lacks |
//! | `lagrange`, `quadratic` | The two rules by which new cells are chosen |
//! | `pattern`, `sampling` | The cells that one element becomes, and which points they share |
//! | `order`, `connectivity` | The order of the elements, and the cells in that order |
//! | `view`, `stored` | A region's fields, opened or as they are stored |

mod connectivity;
mod lagrange;
mod order;
mod own;
mod pattern;
mod plan;
mod quadratic;
mod remarks;
mod repertoire;
mod sampled;
mod sampling;
mod stored;
mod view;

pub(crate) use connectivity::{CellRun, Connectivity, VERTEX};
pub(crate) use plan::{CellPlan, Center, ViewerArray};
pub(crate) use remarks::Remarks;
pub(crate) use repertoire::{Repertoire, Resampling};
pub(crate) use stored::{is_numeric, is_steady};
pub(crate) use view::RegionView;
