//! Gathers the leaf grids that share a mesh into regions.
//!
//! Leaves come in one by one, and a dataset goes out. A leaf joins a region that has equal cells
//! and points, and room for its attributes at its time. So the steps of a temporal collection
//! become one mesh with fields over time, although each step repeats the mesh.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::fields::{self, TimedArrays};
use super::leaf::{GridAttribute, LeafContents, LeafMesh, LeafPoints, Set};
use crate::array::Data;
use crate::error::Result;
use crate::format::xdmf::names::UniqueNames;
use crate::format::xdmf::outline::{self, Collection};
use crate::limits;
use crate::mesh::{Dataset, Region};

/// A grid is compared with the first region of its size, and with this many of the latest.
const LATEST: usize = 3;

/// A temporal collection, and a leaf's position within each of its steps.
pub(super) type Track = (usize, usize);

/// A time as a key that sorts as the time does. None, for what is steady, comes first.
type Moment = Option<i64>;

fn moment(time: Option<f64>) -> Moment {
    // The bits of reals rise with their magnitude, so those of negative ones are reversed.
    let bits = time?.to_bits() as i64;
    Some(if bits < 0 { bits ^ i64::MAX } else { bits })
}

type Timed<T> = BTreeMap<Moment, (Option<f64>, T)>;

fn steps<T>(timed: Timed<T>, data: impl Fn(T) -> Data) -> TimedArrays {
    timed.into_values().map(|(time, step)| (time, data(step))).collect()
}

/// A region whose grids are still being read.
struct RegionDraft {
    path: String,
    mesh: LeafMesh,
    /// The points of each grid that has a time.
    points: Timed<LeafPoints>,
    /// The time of the first such grid, whose points are those of the grids without a time.
    first_time: Option<f64>,
    is_moving: bool,
    attributes: IndexMap<String, (GridAttribute, Timed<Data>)>,
    sets: IndexMap<String, Set>,
}

enum Fit {
    No,
    Yes,
    /// The grid has the same cells, and its points are elsewhere.
    Moved,
}

impl RegionDraft {
    fn has_room(&self, contents: &LeafContents) -> bool {
        let at = moment(contents.leaf.time);
        let has_room = |new: &GridAttribute| {
            self.attributes.get(&new.name).is_none_or(|(old, steps)| {
                let is_alike = (&old.support, old.values.len(), old.width)
                    == (&new.support, new.values.len(), new.width);
                let is_free =
                    at.is_some() && !steps.contains_key(&at) && !steps.contains_key(&None);
                let is_repeat =
                    |at| steps.get(at).is_some_and(|(_, data)| data.is_same(&new.values));
                is_alike && (is_free || is_repeat(&at) || is_repeat(&None))
            })
        };
        contents.attributes.iter().all(has_room)
            && contents
                .sets
                .iter()
                .all(|(name, new)| self.sets.get(name).is_none_or(|old| old == new))
    }

    /// Points may move only along a track.
    fn fit(&self, mesh: &LeafMesh, contents: &LeafContents, may_move: bool) -> Result<Fit> {
        let size = |mesh: &LeafMesh| (mesh.points.count, mesh.points.width, mesh.cells.count);
        if size(&self.mesh) != size(mesh) || !self.has_room(contents) {
            return Ok(Fit::No);
        }
        let at = moment(contents.leaf.time);
        let fit = match self.points.get(&at) {
            Some((_, points)) if points.equals(&mesh.points)? => Fit::Yes,
            Some(_) => Fit::No,
            None if self.is_moving && at.is_some() => {
                if may_move {
                    Fit::Moved
                } else {
                    Fit::No
                }
            }
            None if self.mesh.points.equals(&mesh.points)? => Fit::Yes,
            None if may_move => Fit::Moved,
            None => Fit::No,
        };
        let cells = (&self.mesh.cells, &mesh.cells);
        if matches!(fit, Fit::No) || Arc::ptr_eq(cells.0, cells.1) || cells.0.equals(cells.1)? {
            return Ok(fit);
        }
        Ok(Fit::No)
    }

    fn take(&mut self, points: LeafPoints, contents: &mut LeafContents) {
        let (time, at) = (contents.leaf.time, moment(contents.leaf.time));
        if time.is_some() {
            self.first_time = self.first_time.or(time);
            let points = if self.is_moving { points } else { self.mesh.points.clone() };
            self.points.entry(at).or_insert((time, points));
        }
        for attribute in contents.attributes.drain(..) {
            let values = attribute.values.clone();
            let (_, steps) =
                self.attributes.entry(attribute.name.clone()).or_insert((attribute, Timed::new()));
            if !steps.contains_key(&None) {
                steps.insert(at, (time, values));
            }
        }
        self.sets.extend(contents.sets.drain(..));
        contents.leaf.region = self.path.clone();
    }

    fn finish(self) -> Result<Region> {
        let coordinates = if self.is_moving {
            steps(self.points, |points| points.coordinates)
        } else {
            vec![(None, self.mesh.points.coordinates.clone())]
        };
        let attributes =
            self.attributes.into_values().map(|(first, all)| (first, steps(all, |data| data)));
        fields::region(self.path, &self.mesh, coordinates, attributes, self.sets)
    }
}

#[derive(Default)]
pub(super) struct Regions {
    drafts: Vec<RegionDraft>,
    paths: UniqueNames,
    /// The first and the latest region of each track.
    tracks: FxHashMap<Track, [usize; 2]>,
    /// By the numbers of points and of cells.
    by_size: FxHashMap<(usize, usize), Vec<usize>>,
    part_count: usize,
}

impl Regions {
    /// How many regions, fields and groups there are so far.
    pub fn part_count(&self) -> usize {
        self.part_count
    }

    /// Puts a grid into a region, and names that in its leaf. Returns whether it had to leave its
    /// temporal collection because another step has its time.
    pub fn add(
        &mut self,
        mesh: LeafMesh,
        contents: &mut LeafContents,
        track: Option<Track>,
    ) -> Result<bool> {
        let own =
            track.and_then(|track| self.tracks.get(&track)).map_or(Vec::new(), |own| own.to_vec());
        let alike = self.by_size.entry((mesh.points.count, mesh.cells.count)).or_default();
        let others = alike.iter().take(1).chain(alike.iter().rev().take(LATEST));
        let candidates: indexmap::IndexSet<usize> = own.iter().chain(others).copied().collect();
        let mut found = None;
        for index in candidates {
            match self.drafts[index].fit(&mesh, contents, own.contains(&index))? {
                Fit::No => continue,
                Fit::Moved => self.drafts[index].is_moving = true,
                Fit::Yes => {}
            }
            found = Some(index);
            break;
        }
        let index = found.unwrap_or(self.drafts.len());
        let at = moment(contents.leaf.time);
        let repeats_a_time =
            !own.contains(&index) && own.iter().any(|&i| self.drafts[i].points.contains_key(&at));
        if found.is_none() {
            alike.push(index);
            limits::grow(&mut self.drafts, 1)?;
            self.part_count += 1;
            // The characters that separate the parts of a path or of an object's name are replaced.
            let name = contents.leaf.name.trim().replace(['/', '.'], "_");
            self.drafts.push(RegionDraft {
                path: if index == 0 {
                    "/".into()
                } else {
                    format!("/{}", self.paths.claim(&name, "grid"))
                },
                mesh: mesh.clone(),
                points: Timed::new(),
                first_time: None,
                is_moving: false,
                attributes: IndexMap::new(),
                sets: IndexMap::new(),
            });
        }
        let draft = &mut self.drafts[index];
        let before = draft.attributes.len() + draft.sets.len();
        limits::expect_growth(
            1536 * (contents.attributes.len() + contents.sets.len()),
            256 * before,
        )?;
        draft.take(mesh.points, contents);
        self.part_count += draft.attributes.len() + draft.sets.len() - before;
        if let Some(track) = track {
            self.tracks.entry(track).or_insert([index; 2])[1] = index;
        }
        Ok(repeats_a_time)
    }

    /// Gives each grid without a time, in a region whose points move, a time that has its points.
    pub fn date_static_leaves(&self, outline: &mut Collection) {
        let moving = self.drafts.iter().filter(|draft| draft.is_moving);
        let times: FxHashMap<&str, _> =
            moving.map(|draft| (draft.path.as_str(), draft.first_time)).collect();
        for leaf in outline.leaves_mut() {
            leaf.time = leaf.time.or_else(|| *times.get(leaf.region.as_str())?);
        }
    }

    pub fn finish(self, outline: &Collection) -> Result<Dataset> {
        let mut regions = limits::reserve(self.drafts.len())?;
        for draft in self.drafts {
            regions.push(draft.finish()?);
        }
        if regions.is_empty() {
            regions.push(Region { path: "/".into(), ..Region::default() });
        }
        regions[0].notes.push((outline::NOTE.into(), outline.to_note()?));
        Ok(Dataset { regions })
    }
}
