//! Reads a grid's `Time` element.
//!
//! A single value, a list, a range or a start and a step come in. One time goes out for a leaf, or
//! one for each grid of a temporal collection.

use super::document::XmlNode;
use super::item::Owner;
use super::place::DocumentPlace;
use super::reader::XdmfReader;
use crate::array::{NumberKind, parse_text};
use crate::error::{Result, bail};

pub(super) enum Time {
    Single(f64),
    /// One for each grid of a collection.
    Each(Vec<f64>),
}

impl<'d> XdmfReader<'d> {
    /// The time in `grid`. `steps` is the number of its grids, if it may be a temporal collection.
    pub fn time(
        &mut self,
        grid: XmlNode<'d>,
        steps: Option<usize>,
        what: &str,
    ) -> Result<Option<Time>> {
        let Some(node) = grid.child("Time") else { return Ok(None) };
        let (node, owner) = (self.resolve(node)?, Owner::new(format!("the time of {what}")));
        let place = DocumentPlace::of(node, &owner.what);
        self.read_time(node, steps, &owner, &place).map_err(|error| place.locate(error))
    }

    fn read_time(
        &mut self,
        node: XmlNode<'d>,
        steps: Option<usize>,
        owner: &Owner,
        place: &DocumentPlace,
    ) -> Result<Option<Time>> {
        let values = match self.complete_items(node, owner)?.first() {
            Some(item) => item.data.load()?,
            None => {
                let text = node.get(&["Value"]).unwrap_or(node.text());
                parse_text(text.as_bytes(), NumberKind::Real, "", 0)
                    .map_err(|_| crate::error::error!(Read, "expected a number, found {text:?}"))?
            }
        };
        let values = values.reals()?;
        let spaced =
            |first: f64, step: f64, count| (0..count).map(|i| first + i as f64 * step).collect();
        let kind = node.keyword(&["TimeType", "Type"]);
        let time = match (kind.as_deref(), &values[..], steps) {
            (None | Some("single"), &[], _) => return Ok(None),
            (None | Some("single"), &[time], _) | (Some("list"), &[time], None) => {
                Time::Single(time)
            }
            (Some("list"), &[first, ..], None) | (Some("hyperslab"), &[first, _, _], None) => {
                self.warn(place, "the grid is no series, so only its first time is used".into());
                Time::Single(first)
            }
            (Some("range"), &[first, last], None | Some(0 | 1)) => {
                self.warn(place, format!("the range of times up to {last} is taken as its start"));
                Time::Single(first)
            }
            (Some("range"), &[first, last], Some(steps)) => {
                self.warn(place, "grids without a time are spread evenly over the range".into());
                Time::Each(spaced(first, (last - first) / (steps - 1) as f64, steps))
            }
            (Some("hyperslab"), &[first, step, count], Some(steps)) => {
                if count != steps as f64 {
                    self.warn(place, format!("there are {count} times for {steps} grids"));
                }
                Time::Each(spaced(first, step, steps))
            }
            (Some("list"), times, Some(steps)) => {
                let message = format!("there are {} times for {steps} grids", times.len());
                if times.len() < steps {
                    bail!(UnexpectedEnd, "too few values: {message}");
                } else if times.len() > steps {
                    self.warn(place, message);
                }
                Time::Each(times[..steps].to_vec())
            }
            (None | Some("single" | "list" | "hyperslab" | "range"), ..) => {
                let kind = node.get(&["TimeType", "Type"]).unwrap_or("Single");
                bail!(Read, "a time of type {kind} cannot have {} values here", values.len())
            }
            (Some(other), ..) => bail!(Unsupported, "unknown TimeType {other:?}"),
        };
        let all = match &time {
            Time::Single(time) => std::slice::from_ref(time),
            Time::Each(times) => times,
        };
        if let Some(bad) = all.iter().find(|time| !time.is_finite()) {
            bail!(Read, "expected a finite number, found {bad}");
        }
        Ok(Some(time))
    }
}
