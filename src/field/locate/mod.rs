//! Finding the element and xi at which a coordinate field has a given position.
//!
//! Elements are cut into patches. Each is enclosed by way of its Bézier control points, and has an
//! affine map that ranks it and starts Newton's method. Where that fails in a patch that is far
//! from affine, the patch is subdivided until the answer is certain. The field is only ever
//! evaluated, so that it can be of any kind.

mod cell;
mod grid;
mod newton;
mod patch;
mod search;
mod sorted;

use cell::ChartCell;
use grid::BinGrid;
use patch::{Bounds, Patch, Surveyor};
use search::PointSearch;
use sorted::Sorted;

use super::folds::{self, Folds};
use super::geometry::Geometry;
use super::threads;
use crate::error::{Result, bail};
use crate::limits::{self, Limit};

/// Curved elements are halved in advance while that leaves the mesh with fewer patches than this.
const SPARE_PATCHES: usize = 1 << 15;
const MAX_HALVINGS: usize = 3;

/// About how many positions are sampled at once.
const SAMPLES_PER_STEP: usize = 4096;

/// The points that are searched for together, and the most that are sorted together.
const POINTS_PER_STEP: usize = 128;
const POINTS_PER_SORT: usize = 1 << 22;
const SORTING_BINS: usize = 1024;
const JOBS_PER_PART: usize = 32;

pub(super) struct Locator {
    cells: Vec<ChartCell>,
    patches: Vec<Patch>,
    grid: BinGrid,
    folds: Folds,
}

impl Locator {
    pub fn new(geometry: Geometry) -> Result<Self> {
        let (field, dimension) = (geometry.field, geometry.dimension);
        let elements = &field.info().domain.elements;
        let fits = |times: &usize| elements.len() << (dimension * times) <= SPARE_PATCHES;
        let halvings = (1..=MAX_HALVINGS).take_while(fits).count();
        let mut survey = Survey {
            geometry,
            cells: Vec::new(),
            patches: limits::reserve(elements.len())?,
            boxes: limits::reserve(elements.len())?,
        };
        let mut folds = Folds::default();
        for (shape, known, elements) in field.classify(elements, |e, s| field.polynomial(e, s))? {
            let pieces = limits::product(known.map_or([1; 3], |known| known.pieces))?;
            Limit::Expansion.check(pieces, "the number of cells in an element's grid")?;
            let found = folds::find(geometry, shape, known, &elements)?;
            folds.try_reserve(found.len()).map_err(|_| limits::shortage(0))?;
            folds.extend(found);
            for cell in ChartCell::pieces(shape, known, geometry.system.is_curvilinear()) {
                survey.add(cell, &elements, if pieces > 1 { 0 } else { halvings })?;
            }
        }
        let Survey { cells, patches, boxes, .. } = survey;
        if u32::try_from(patches.len().max(cells.len())).is_err() {
            bail!(Limit, "field \"{}\" has too many elements to index", field.name());
        }
        Ok(Self { grid: BinGrid::new(&boxes)?, cells, patches, folds })
    }

    pub fn locate(
        &self,
        geometry: Geometry,
        points: &[f64],
        elements: &mut [i32],
        xi: &mut [f64],
    ) -> Result<()> {
        let Geometry { dimension, components, .. } = geometry;
        let size = elements.len().div_ceil(threads::thread_count()).clamp(1024, POINTS_PER_SORT);
        let bins = self.grid.coarse_bins((elements.len() / POINTS_PER_STEP).min(SORTING_BINS));
        let round = size * threads::thread_count();
        let mut xi = xi.chunks_mut((size * dimension).max(1));
        for (points, elements) in points.chunks(round * components).zip(elements.chunks_mut(round))
        {
            let sort = |points| Sorted::new(&bins, points, components);
            let mut parts = threads::run(points.chunks(size * components), sort)?;
            self.search(geometry, &mut parts, bins.len())?;
            let jobs = (parts.into_iter().zip(elements.chunks_mut(size)))
                .map(|(part, elements)| (part, elements, xi.next().unwrap_or_default()));
            threads::run(jobs, |(part, elements, xi)| {
                part.restore(elements, xi, dimension);
                Ok(())
            })?;
        }
        Ok(())
    }

    /// Replaces each point by its xi. A job takes the same bins of every part, so that the patches
    /// there are fetched once.
    fn search(&self, geometry: Geometry, parts: &mut [Sorted], bins: usize) -> Result<()> {
        let each = if parts.len() > 1 { bins.div_ceil(JOBS_PER_PART * parts.len()) } else { bins };
        let mut jobs: Vec<Vec<_>> = (0..bins).step_by(each).map(|_| Vec::new()).collect();
        for part in parts {
            jobs.iter_mut().zip(part.runs(each)).for_each(|(job, run)| job.push(run));
        }
        threads::run(jobs, |runs| {
            let mut search = PointSearch::new(self, geometry);
            for (points, found) in runs {
                for (points, found) in
                    points.chunks_mut(POINTS_PER_STEP).zip(found.chunks_mut(POINTS_PER_STEP))
                {
                    for (i, result) in search.find(points)?.iter().enumerate() {
                        (found[i], points[i]) = (result.element, result.xi);
                    }
                }
            }
            Ok(())
        })
        .map(drop)
    }
}

/// The patches of a mesh, as they are made.
struct Survey<'a> {
    geometry: Geometry<'a>,
    cells: Vec<ChartCell>,
    patches: Vec<Patch>,
    boxes: Vec<Bounds>,
}

impl Survey<'_> {
    /// Adds a cell of these elements. Where it is far from affine, its halves take its place.
    fn add(&mut self, cell: ChartCell, elements: &[i32], halvings: usize) -> Result<()> {
        let (id, net) = (self.cells.len() as u32, cell.net());
        let step = SAMPLES_PER_STEP.div_ceil(net.controls.len()).next_multiple_of(8);
        let mut curved = Vec::new();
        // In rounds, so that the patches are never held twice over.
        for elements in elements.chunks(32 * step * threads::thread_count()) {
            let parts = threads::run(elements.chunks(4 * step), |elements| {
                let (mut surveyor, mut curved) = (Surveyor::default(), Vec::new());
                let mut made = limits::reserve(elements.len())?;
                for elements in elements.chunks(step) {
                    surveyor.survey(
                        self.geometry,
                        (id, &cell, &net),
                        elements,
                        |patch, bounds| {
                            if patch.is_regular || halvings == 0 {
                                made.push((patch, bounds))
                            } else {
                                curved.push(patch.element)
                            }
                        },
                    )?;
                }
                Ok((made, curved))
            })?;
            limits::extend(&mut curved, parts.iter().flat_map(|(_, curved)| curved).copied())?;
            let count = parts.iter().map(|(made, _)| made.len()).sum();
            limits::grow(&mut self.patches, count)?;
            limits::grow(&mut self.boxes, count)?;
            // Touching new memory is slow, so even this is shared.
            let made = || parts.iter().flat_map(|(made, _)| made);
            let appends: [&mut (dyn FnMut() + Send); 2] =
                [&mut || self.patches.extend(made().map(|(patch, _)| patch.clone())), &mut || {
                    self.boxes.extend(made().map(|&(_, bounds)| bounds))
                }];
            threads::run(appends, |append| {
                append();
                Ok(())
            })?;
        }
        limits::push(&mut self.cells, cell.clone())?;
        if !curved.is_empty() {
            cell.halves([true; 3]).try_for_each(|half| self.add(half, &curved, halvings - 1))?;
        }
        Ok(())
    }
}
