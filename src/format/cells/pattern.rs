//! The cells that one element is written as.
//!
//! In come a basis and a number of cuts, and out go points in xi with the cells over them. All the
//! elements that share a pattern can then be sampled in one call.

use indexmap::IndexSet;

use crate::basis::{Basis, Shape, VtkCell, places};
use crate::error::{Result, error};
use crate::limits::{self, Limit};

/// Cells of one kind that fill an element.
#[derive(Clone, Debug)]
pub(super) struct Pattern {
    pub cell: VtkCell,
    /// The xi of each point, padded with zeros.
    pub points: Vec<[f64; 3]>,
    /// `[cell][node]`: positions in `points`, in VTK's order.
    pub cells: Vec<usize>,
}

type Corner = [i64; 3];

impl Pattern {
    /// The element as one cell.
    pub fn whole(cell: VtkCell) -> Self {
        let points: Vec<_> = cell.order.iter().map(|&node| cell.basis.nodes()[node]).collect();
        Self { cells: (0..points.len()).collect(), points, cell }
    }

    /// Quadratic cells of the element's own shape, `parts` along each edge. A pyramid is not cut.
    pub fn cut(shape: Shape, parts: usize) -> Result<Self> {
        let basis = Basis::lagrange(shape, 2);
        let basis = basis.ok_or_else(|| error!(Internal, "there is no quadratic {shape}"))?;
        let is_cut = |axis| axis < shape.dimension() && shape != Shape::Pyramid;
        Self::grid(&basis, [0, 1, 2].map(|axis| if is_cut(axis) { parts } else { 1 }))
    }

    /// Cells of one basis, `sizes` along each direction. Linked directions have the same size, and
    /// only a Lagrange basis can have more than one cell.
    pub fn grid(basis: &Basis, sizes: [usize; 3]) -> Result<Self> {
        let cell =
            VtkCell::of(basis).ok_or_else(|| error!(Internal, "{basis:?} is no VTK cell"))?;
        if sizes == [1; 3] {
            return Ok(Self::whole(cell));
        }
        let (shape, degree) = (basis.shape(), basis.degrees()[0] as i64);
        let len = limits::product(sizes.into_iter().chain([cell.order.len()]))?;
        Limit::UnbackedValues.check(len, "the refinement")?;
        let (mut points, mut cells) = (IndexSet::new(), Vec::new());
        for origin in places(sizes) {
            for (origin, axes) in parts_of_box(shape, origin.map(|i| i as i64)) {
                for &node in &cell.order {
                    let place = cell.basis.places()[node];
                    let offset =
                        |i: usize| (0..3).map(|a| axes[a][i] * place[a] as i64).sum::<i64>();
                    cells.push(
                        points.insert_full([0, 1, 2].map(|i| degree * origin[i] + offset(i))).0,
                    );
                }
            }
        }
        let xi =
            |point: Corner| [0, 1, 2].map(|i| point[i] as f64 / (degree as f64 * sizes[i] as f64));
        Ok(Self { cell, points: points.into_iter().map(xi).collect(), cells })
    }

    /// The mean of each cell's points.
    pub fn centres(&self) -> Vec<[f64; 3]> {
        let mean = |cell: &[usize], i: usize| {
            cell.iter().map(|&point| self.points[point][i]).sum::<f64>() / cell.len() as f64
        };
        self.cells
            .chunks(self.cell.order.len())
            .map(|cell| [0, 1, 2].map(|i| mean(cell, i)))
            .collect()
    }

    pub fn dimension(&self) -> usize {
        self.cell.basis.dimension()
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len() / self.cell.order.len()
    }
}

/// The origins and right-handed axes of the cells in one box of the element's grid.
///
/// Along linked directions, the grid is in the sums of xi from each direction on. A simplex is
/// where these sums descend, and each order of stepping through a box gives a smaller simplex.
fn parts_of_box(shape: Shape, sums: Corner) -> Vec<(Corner, [Corner; 3])> {
    let linked: Vec<usize> = (0..3).filter(|&axis| shape.is_linked(axis)).collect();
    let to_xi = |mut sums: Corner| {
        linked.windows(2).for_each(|pair| sums[pair[0]] -= sums[pair[1]]);
        sums
    };
    let orders: &[&[usize]] = match linked.len() {
        2 => &[&[0, 1], &[1, 0]],
        3 => &[&[0, 1, 2], &[0, 2, 1], &[1, 0, 2], &[1, 2, 0], &[2, 0, 1], &[2, 1, 0]],
        _ => &[&[]],
    };
    let part = |order: &&[usize]| {
        let (origin, mut corner) = (to_xi(sums), sums);
        let mut axes = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
        let mut is_inside = origin.iter().all(|&xi| xi >= 0);
        for (&axis, &step) in linked.iter().zip(*order) {
            corner[linked[step]] += 1;
            is_inside &= to_xi(corner).iter().all(|&xi| xi >= 0);
            axes[axis] = [0, 1, 2].map(|i| to_xi(corner)[i] - origin[i]);
        }
        let [a, b, c] = axes;
        let volume: i64 = (0..3)
            .map(|i| a[i] * (b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]))
            .sum();
        if volume < 0 {
            axes.swap(linked[0], linked[1]);
        }
        is_inside.then_some((origin, axes))
    };
    orders.iter().filter_map(part).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_fill_each_shape_once_and_keep_its_handedness() {
        let mut random = fastrand::Rng::with_seed(1);
        for shape in Shape::ALL.into_iter().filter(|s| !matches!(s, Shape::Point | Shape::Pyramid))
        {
            let (pattern, dimension) = (Pattern::cut(shape, 3).unwrap(), shape.dimension());
            assert_eq!(pattern.cell_count(), 3usize.pow(dimension as u32), "{shape}");
            assert!(pattern.points.iter().all(|xi| shape.contains(xi, 1e-15)), "{shape}");
            let (basis, order) = (&pattern.cell.basis, &pattern.cell.order);
            // The rows that take an offset from a cell's origin to the cell's own xi.
            let frame = |cell: &[usize]| {
                let at = |xi: [f64; 3]| {
                    order
                        .iter()
                        .position(|&f| basis.nodes()[f] == xi)
                        .map(|n| pattern.points[cell[n]])
                };
                let origin = at([0.0; 3]).unwrap();
                let axes = [0, 1, 2].map(|axis| {
                    let unit = [0, 1, 2].map(|i| f64::from(i == axis));
                    at(unit).map_or(unit, |end| [0, 1, 2].map(|i| end[i] - origin[i]))
                });
                let cross = |a: [f64; 3], b: [f64; 3]| {
                    [0, 1, 2]
                        .map(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
                };
                let rows = [0, 1, 2].map(|i| cross(axes[(i + 1) % 3], axes[(i + 2) % 3]));
                let volume: f64 = (0..3).map(|i| rows[0][i] * axes[0][i]).sum();
                assert!(volume > 0.0, "{shape}");
                (origin, rows.map(|row| row.map(|entry| entry / volume)))
            };
            let frames: Vec<_> = pattern.cells.chunks(order.len()).map(frame).collect();
            let probes = std::iter::repeat_with(|| [0; 3].map(|_| random.f64()));
            for xi in probes.filter(|xi| shape.contains(xi, 0.0)).take(100) {
                let holds = |(origin, rows): &&([f64; 3], [[f64; 3]; 3])| {
                    shape.contains(
                        &rows.map(|row| (0..3).map(|i| row[i] * (xi[i] - origin[i])).sum()),
                        0.0,
                    )
                };
                assert_eq!(frames.iter().filter(holds).count(), 1, "{shape} at {xi:?}");
            }
        }
    }
}
