//! What an induction must know before it starts: where its results will be read, and how well.

use crate::error::{Result, require};
use crate::function::panel::Widths;
use crate::law::Process;

/// A process, a horizon, and the positions at time 0 from which results are wanted.
/// The mesh is fine only where the process is likely to go from there.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(crate) process: Process,
    pub(crate) horizon: f64,
    /// In rising order.
    pub(crate) starts: Vec<f64>,
    pub(crate) steps: usize,
    pub(crate) functions: usize,
    /// The range from which the process's tails are measured. It holds the starts.
    pub(crate) core: [f64; 2],
    pub(crate) slack: f64,
    pub(crate) restarts_at_zero: bool,
    pub(crate) is_integrated: bool,
    pub(crate) longest_random_step: f64,
    /// Each time at which paths are stopped, in order, with a position beyond which they are.
    pub(crate) cuts: Vec<(f64, f64)>,
    /// Below this, paths may have been stopped at places that are not known beforehand.
    pub(crate) unknown_cuts_below: f64,
}

impl Problem {
    /// A problem that takes about `steps` steps back from the `horizon` to time 0.
    ///
    /// # Errors
    /// Unless the horizon is 0 or above, there is a start, and all are finite numbers.
    pub fn new(process: Process, horizon: f64, starts: &[f64], steps: usize) -> Result<Self> {
        require(
            (0.0..f64::INFINITY).contains(&horizon),
            "horizon",
            "finite, and 0 or above",
        )?;
        let are_finite = starts.iter().all(|start| start.is_finite());
        require(
            are_finite && !starts.is_empty(),
            "starts",
            "one finite number or more",
        )?;
        let mut starts = starts.to_vec();
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        Ok(Self {
            steps: (steps + process.withdrawals.len()).max(1),
            process,
            horizon,
            core: [starts[0], starts[starts.len() - 1]],
            starts,
            functions: 1,
            slack: 0.0,
            restarts_at_zero: false,
            is_integrated: false,
            longest_random_step: 0.0,
            cuts: Vec::new(),
            unknown_cuts_below: f64::NEG_INFINITY,
        })
    }

    /// Allows the work of stepping this many functions through each date.
    #[must_use]
    pub fn with_functions(mut self, functions: usize) -> Self {
        self.functions = functions.max(1);
        self
    }

    /// Keeps the functions accurate out to `x` too, as where an exercise boundary may lie.
    #[must_use]
    pub fn reaching(mut self, x: f64) -> Self {
        if x.is_finite() {
            self.core = [self.core[0].min(x), self.core[1].max(x)];
        }
        self
    }

    /// At each of these times, paths are stopped beyond the position that comes with it. That leaves
    /// a jump in their density, which the mesh must allow for on later dates too.
    #[must_use]
    pub fn with_cuts(mut self, cuts: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let is_real = |(time, x): &(f64, f64)| *time >= 0.0 && x.is_finite();
        self.cuts = cuts.into_iter().filter(is_real).collect();
        self.cuts.sort_by(|a, b| a.0.total_cmp(&b.0));
        self
    }

    /// Paths may be stopped anywhere below `x`, as by an exercise boundary that comes and goes.
    #[must_use]
    pub fn with_unknown_cuts_below(mut self, x: f64) -> Self {
        self.unknown_cuts_below = x;
        self
    }

    /// Results may be read up to this far from a start.
    #[must_use]
    pub fn with_slack(mut self, distance: f64) -> Self {
        self.slack = if distance.is_finite() {
            distance.abs()
        } else {
            0.0
        };
        self
    }

    /// On each date the function's value at 0 is used, as for a process that is reflected there.
    #[must_use]
    pub fn restarting_at_zero(mut self) -> Self {
        self.restarts_at_zero = true;
        self.reaching(0.0)
    }

    /// Results are integrals upwards from the starts, with a weight of at most 1, of functions
    /// that vanish where the process cannot fall to 0.
    #[must_use]
    pub fn integrated(mut self) -> Self {
        self.is_integrated = true;
        self.reaching(0.0)
    }

    /// Some steps last an exponential time, whose mean is at most this.
    #[must_use]
    pub fn with_random_steps(mut self, longest: f64) -> Self {
        self.longest_random_step = if longest.is_finite() {
            longest.abs()
        } else {
            0.0
        };
        self
    }
}

/// How finely one run is made.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Resolution {
    pub(crate) tolerance: f64,
    /// How many times the tolerance the panels' estimated error may be.
    pub(crate) mesh_allowance: f64,
    /// Whether the mesh aims at the estimate of the error, rather than at its bound.
    pub(crate) trusts_cancellation: bool,
    pub(crate) widths: Widths,
}

impl Resolution {
    /// The least tolerance: below it a mesh would only chase rounding.
    const FINEST: f64 = 1e-16;

    /// A run whose mesh aims at an estimated error of `tolerance`, for functions of size 1.
    pub fn new(tolerance: f64) -> Self {
        Self {
            tolerance: tolerance.max(Self::FINEST),
            mesh_allowance: 1.0,
            trusts_cancellation: true,
            widths: Widths { unit: 1.0 },
        }
    }

    /// A run at this tolerance whose panels have other widths than this one's, so that the two
    /// share no error of the mesh.
    #[must_use]
    pub fn on_other_mesh(self, tolerance: f64) -> Self {
        // Exact in binary, and about half an octave from 1.
        const OTHER_UNIT: f64 = 0.75;
        let unit = if self.widths.unit == 1.0 {
            OTHER_UNIT
        } else {
            1.0
        };
        Self {
            widths: Widths { unit },
            mesh_allowance: self.mesh_allowance,
            ..Self::new(tolerance)
        }
    }

    /// The same with a coarser mesh, whose estimated error may be `factor` times the tolerance.
    /// Its true error is far less, while the kernels' is not.
    #[must_use]
    pub fn with_mesh_allowance(self, factor: f64) -> Self {
        Self {
            mesh_allowance: if factor >= 1.0 { factor } else { 1.0 },
            ..self
        }
    }

    /// The same for a part of a sum, which may make this `share` of the error.
    #[must_use]
    pub fn for_share(self, share: f64) -> Self {
        Self {
            tolerance: (share * self.tolerance).max(Self::FINEST),
            ..self
        }
    }

    /// The same, with a mesh that aims at the bound on the error. That needs no second run, and
    /// costs little more if the process [smooths](Process::smooths_in) in one step.
    #[must_use]
    pub fn bounded(self) -> Self {
        Self {
            trusts_cancellation: false,
            ..self
        }
    }
}
