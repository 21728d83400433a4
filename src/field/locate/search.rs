//! The search for a batch of points: the likeliest patch first, and then ever more thoroughly.
//!
//! Points come in, and the best element and xi for each go out. Most are settled by one run of
//! Newton's method. The rest try their other patches, and at last subdivide those that are in
//! doubt.

use std::ops::Range;

use super::Locator;
use super::grid::Near;
use super::newton::{Solver, Trial, TrialEnd};
use super::patch::{Patch, Surveyor, holds};
use crate::error::Result;
use crate::field::geometry::{Geometry, Vector3};
use crate::io::memory::prefetch;
use crate::limits;

/// How often doubtful patches are halved.
const MAX_HALVINGS: usize = 40;

/// How many of the nearest parts are followed, at first and in the end. Doubts that outlast the
/// first few halvings are those of a point that is all but on a fold or a collapsed face.
const MOST_PARTS: usize = 1 << 14;
const FEWEST_PARTS: usize = 64;

/// The best place found so far for a point.
#[derive(Clone, Copy)]
pub(super) struct BestPlace {
    pub element: i32,
    pub xi: Vector3,
    distance: f64,
    is_inside: bool,
}

impl BestPlace {
    const NOWHERE: Self =
        Self { element: -1, xi: [f64::NAN; 3], distance: f64::INFINITY, is_inside: false };

    /// `whole` is the patch of the index, of which the trial's may be a small part.
    #[inline]
    fn consider(&mut self, trial: &Trial, outcome: TrialEnd, whole: &Patch) {
        let distance = outcome.distance / trial.patch.scale;
        let relative = distance * whole.scale;
        if relative <= whole.near_tolerance() && distance < self.distance {
            let is_inside = relative <= whole.inside_tolerance();
            *self = Self { element: whole.element, xi: trial.xi, distance, is_inside };
        }
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    excess: f64,
    xi: Vector3,
    patch: u32,
}

pub(super) struct PointSearch<'a> {
    locator: &'a Locator,
    geometry: Geometry<'a>,
    solver: Solver,
    surveyor: Surveyor,
    bins: Vec<(usize, Near<'a>)>,
    boxed: Vec<u32>,
    candidates: Vec<Candidate>,
    /// Each point that is still sought, with the candidates that it has not tried.
    open: Vec<(usize, Range<usize>)>,
    trials: Vec<Trial<'a>>,
    /// Points, and patches in which Newton's method may have missed them.
    doubts: Vec<(usize, &'a Patch)>,
    found: Vec<BestPlace>,
}

impl<'a> PointSearch<'a> {
    pub fn new(locator: &'a Locator, geometry: Geometry<'a>) -> Self {
        Self {
            locator,
            geometry,
            solver: Solver::default(),
            surveyor: Surveyor::default(),
            bins: Vec::new(),
            boxed: Vec::new(),
            candidates: Vec::new(),
            open: Vec::new(),
            trials: Vec::new(),
            doubts: Vec::new(),
            found: Vec::new(),
        }
    }

    /// What is found for one point never depends on the others.
    pub fn find(&mut self, points: &[Vector3]) -> Result<&[BestPlace]> {
        let Locator { patches, cells, .. } = self.locator;
        self.found.clear();
        self.found.resize(points.len(), BestPlace::NOWHERE);
        self.list_candidates(points)?;
        while !self.open.is_empty() {
            for (query, untried) in &mut self.open {
                let rest = &mut self.candidates[untried.clone()];
                let best = (1..rest.len())
                    .fold(0, |best, i| if rest[i].excess < rest[best].excess { i } else { best });
                let Candidate { xi, patch, .. } = rest[best];
                rest[best] = rest[0];
                untried.start += 1;
                let (patch, query) = (&patches[patch as usize], *query);
                let cell = &cells[patch.cell as usize];
                self.trials.push(Trial { patch, cell, point: points[query], xi, query });
            }
            self.solver.solve(self.geometry, &mut self.trials, |trial, outcome| {
                let found = &mut self.found[trial.query];
                found.consider(trial, outcome, trial.patch);
                if !found.is_inside && !outcome.is_conclusive {
                    self.doubts.push((trial.query, trial.patch));
                }
            })?;
            self.open
                .retain(|(query, untried)| !untried.is_empty() && !self.found[*query].is_inside);
        }
        let mut doubts = std::mem::take(&mut self.doubts);
        doubts.retain(|&(query, _)| !self.found[query].is_inside);
        doubts.sort_by_key(|&(query, _)| query);
        for doubts in doubts.chunk_by(|a, b| a.0 == b.0) {
            let query = doubts[0].0;
            self.subdivide(query, points[query], doubts.iter().map(|&(_, patch)| patch))?;
        }
        Ok(&self.found)
    }

    fn list_candidates(&mut self, points: &[Vector3]) -> Result<()> {
        let Locator { grid, patches, cells, folds } = self.locator;
        // Each loop starts to fetch what the next one reads.
        let inside = points.iter().enumerate().filter(|&(_, &point)| holds(&grid.bounds, point));
        self.bins.extend(inside.map(|(query, &point)| (query, grid.near(point))));
        self.boxed.clear();
        for (query, near) in self.bins.drain(..) {
            let first = self.boxed.len();
            limits::grow(&mut self.boxed, near.len())?;
            near.select(&mut self.boxed);
            self.open.push((query, first..self.boxed.len()));
        }
        self.candidates.clear();
        limits::grow(&mut self.candidates, self.boxed.len())?;
        limits::grow(&mut self.doubts, self.boxed.len())?;
        self.open.retain_mut(|(query, range)| {
            let first = self.candidates.len();
            for i in range.clone() {
                if let Some(&later) = self.boxed.get(i + 12) {
                    prefetch(patches, later as usize);
                    prefetch(std::slice::from_ref(&patches[later as usize].element), 0);
                }
                let (patch, own) = (self.boxed[i], &patches[self.boxed[i] as usize]);
                if let Some((excess, xi)) = own.estimate(points[*query], &cells[own.cell as usize])
                    && folds.get(&own.element).is_none_or(|fold| {
                        fold.surrounds(points[*query], own.near_tolerance() / own.scale)
                    })
                {
                    self.candidates.push(Candidate { excess, xi, patch });
                }
            }
            *range = first..self.candidates.len();
            first < range.end
        });
        Ok(())
    }

    /// Halves patches again and again, until each part is clear of the point or is so nearly
    /// affine that Newton's method settles the matter.
    fn subdivide(
        &mut self,
        query: usize,
        point: Vector3,
        patches: impl Iterator<Item = &'a Patch>,
    ) -> Result<()> {
        let cell = |patch: &Patch| self.locator.cells[patch.cell as usize].clone();
        let mut doubtful: Vec<_> = patches.map(|whole| (whole, cell(whole), whole.cut)).collect();
        for halvings in 0..MAX_HALVINGS {
            let mut left = Vec::new();
            for (whole, cell, cut) in &doubtful {
                limits::grow(&mut left, 8)?;
                let mut parts = Vec::new();
                for cell in cell.halves(*cut) {
                    let own = (0, &cell, &cell.net());
                    self.surveyor.survey(
                        self.geometry,
                        own,
                        &[whole.element],
                        |patch, bounds| {
                            let estimate =
                                patch.estimate(point, &cell).filter(|_| holds(&bounds, point));
                            parts.extend(estimate.map(|(_, xi)| (patch, cell.clone(), xi)));
                        },
                    )?;
                }
                let mut trials: Vec<_> = (parts.iter().enumerate())
                    .map(|(query, (patch, cell, xi))| Trial { patch, cell, point, xi: *xi, query })
                    .collect();
                self.solver.solve(self.geometry, &mut trials, |trial, outcome| {
                    self.found[query].consider(trial, outcome, whole);
                    if !outcome.is_conclusive {
                        let part = (*whole, trial.cell.clone(), trial.patch.cut);
                        left.push((outcome.distance / trial.patch.scale, part));
                    }
                })?;
                if self.found[query].is_inside {
                    return Ok(());
                }
            }
            limits::expect_room(2 * size_of_val(&left[..]))?;
            left.sort_by(|a, b| a.0.total_cmp(&b.0));
            let most = (MOST_PARTS >> halvings).max(FEWEST_PARTS);
            doubtful = left.into_iter().take(most).map(|(_, part)| part).collect();
        }
        Ok(())
    }
}
