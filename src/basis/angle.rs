//! Adjusting an element's angles by whole turns, so that it does not wrap the wrong way round.
//!
//! One component's parameters come in with EX's mode for them, such as increasing in xi1, and are
//! changed in place. Curvilinear coordinates need this in the elements that close a ring.

use std::f64::consts::{PI, TAU};

use super::Basis;
use super::factor::places;

/// How an angle must run along xi1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum AngleMode {
    Increasing,
    NonDecreasing,
    Decreasing,
    NonIncreasing,
    Closest,
}

impl AngleMode {
    pub const ALL: [Self; 5] = [
        Self::Increasing,
        Self::NonDecreasing,
        Self::Decreasing,
        Self::NonIncreasing,
        Self::Closest,
    ];

    /// EX's words for the mode.
    pub fn name(self) -> &'static str {
        match self {
            Self::Increasing => "increasing in xi1",
            Self::NonDecreasing => "non-decreasing in xi1",
            Self::Decreasing => "decreasing in xi1",
            Self::NonIncreasing => "non-increasing in xi1",
            Self::Closest => "closest in xi1",
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|mode| mode.name() == name)
    }

    /// Adjusts one component's `parameters[function]`, after mapping and scaling. Derivatives stay
    /// as they are, and so does everything unless the basis is a product of unlinked factors.
    pub fn apply(self, basis: &Basis, parameters: &mut [f64]) {
        let Some(factors) = basis.factors().filter(|all| !all.iter().any(|f| f.is_linked())) else {
            return;
        };
        let counts = [0, 1, 2].map(|axis| factors.get(axis).map_or(1, |factor| factor.nodes()));
        let at = |[i, j, k]: [usize; 3]| {
            let node = i + counts[0] * (j + counts[1] * k);
            basis.functions().partition_point(|function| function.node < node)
        };

        // A layer of nodes on the axis has no angle of its own, and files give it 0.
        for (axis, is_last) in [(2, false), (2, true), (1, false), (1, true)] {
            let Some(before_last) = counts[axis].checked_sub(2) else { continue };
            let (layer, next) = if is_last { (before_last + 1, before_last) } else { (0, 1) };
            let nodes = || places(counts).filter(|place| place[axis] == layer);
            if nodes().all(|place| parameters[at(place)] == 0.0) {
                for place in nodes() {
                    let mut neighbour = place;
                    neighbour[axis] = next;
                    parameters[at(place)] = parameters[at(neighbour)];
                }
                break;
            }
        }

        let (mut layer_turn, mut row_turn) = (0.0, 0.0);
        for place in places(counts) {
            let angle = parameters[at(place)];
            parameters[at(place)] = match place {
                [0, 0, 0] => angle,
                [0, 0, k] => {
                    (layer_turn, row_turn) = (turn(angle, parameters[at([0, 0, k - 1])]), 0.0);
                    angle + layer_turn
                }
                [0, j, k] => {
                    row_turn = turn(angle, parameters[at([0, j - 1, k])]);
                    angle + row_turn
                }
                [i, j, k] => {
                    self.follow(angle + row_turn + layer_turn, parameters[at([i - 1, j, k])])
                }
            };
        }
    }

    fn follow(self, angle: f64, before: f64) -> f64 {
        match self {
            Self::Increasing if angle <= before => angle + TAU,
            Self::NonDecreasing if angle < before => angle + TAU,
            Self::Decreasing if angle >= before => angle - TAU,
            Self::NonIncreasing if angle > before => angle - TAU,
            Self::Closest => angle + turn(angle, before),
            _ => angle,
        }
    }
}

/// The turn, if any, that brings `angle` closer to `target`.
fn turn(angle: f64, target: f64) -> f64 {
    if angle > target + PI {
        -TAU
    } else if angle < target - PI {
        TAU
    } else {
        0.0
    }
}
