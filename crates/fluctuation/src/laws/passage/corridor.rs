//! A corridor around the start, and the moves that a passage out of it is made of.

use crate::adapt::Resolution;
use crate::contour::{ContourPlan, Decay};
use crate::factor::{Discretisation, FourierKernel, Needs};
use crate::problem::Direction;

/// Tuned (cost): two levels take the sum of these Cauchy integrals at a time node, which is about
/// six round trips. The high frequencies that stretching adds take only the first.
const LEAST_COUPLINGS: usize = 5;
const LOW_FREQUENCY_COUPLINGS: f64 = 9.0;

/// A corridor, and how often the start is differentiated in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Corridor {
    /// The level in each direction.
    pub levels: [Option<f64>; 2],
    pub order: u8,
}

/// The Fourier kernels of a corridor's moves, in each direction.
pub(super) struct CorridorKernels {
    pub from_start: [Option<FourierKernel>; 2],
    pub across: [Option<FourierKernel>; 2],
}

impl Corridor {
    pub fn level_count(&self) -> usize {
        self.levels.iter().flatten().count()
    }

    /// The move from the start to a level. Each derivative brings a factor `iξ`.
    fn start_to_level(&self, level: Direction) -> Option<Decay> {
        Some(Decay {
            x: self.levels[level]?,
            power: self.order.into(),
        })
    }

    /// The move from the other level to this one.
    fn across(&self, level: Direction) -> Option<Decay> {
        Some(Decay {
            x: self.levels[level]? - self.levels[level.opposite()]?,
            power: 0,
        })
    }

    pub fn moves(self) -> impl Iterator<Item = Decay> {
        let moves_to = move |level| [self.start_to_level(level), self.across(level)];
        Direction::BOTH.into_iter().flat_map(moves_to).flatten()
    }

    pub fn add_to(&self, needs: &mut Needs, plan: &ContourPlan, resolution: &Resolution) {
        let is_varied = needs.variations > 0 && self.order == 0;
        for decay in self.moves() {
            let decay = if is_varied { plan.varied(decay) } else { decay };
            needs.add(Direction::of(decay.x), decay);
        }
        needs.couplings += if self.level_count() == 2 {
            LEAST_COUPLINGS + (LOW_FREQUENCY_COUPLINGS / resolution.stretch) as usize
        } else {
            1
        };
    }

    pub fn kernels(&self, discretisation: &Discretisation) -> CorridorKernels {
        let kernel = |side: Direction, decay: Option<Decay>| {
            decay.map(|decay| FourierKernel::new(&discretisation.sides[side], decay))
        };
        CorridorKernels {
            from_start: Direction::BOTH.map(|side| kernel(side, self.start_to_level(side))),
            across: Direction::BOTH.map(|side| kernel(side, self.across(side))),
        }
    }
}
