//! The put with a strike of 1, to which every option is reduced, and the shape of its boundaries.

/// Which end of the range of exercise a boundary is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Edge {
    Upper,
    /// Only a negative rate gives one.
    Lower,
}

impl Edge {
    /// The direction in which the price leaves the range here.
    pub fn outward(self) -> f64 {
        match self {
            Self::Upper => 1.0,
            Self::Lower => -1.0,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Put {
    pub rate: f64,
    pub dividend: f64,
    pub sigma: f64,
}

impl Put {
    /// `μ`, the drift of the log price.
    pub fn drift(&self) -> f64 {
        self.rate - self.dividend - 0.5 * self.sigma * self.sigma
    }

    /// `r − qS`: what having exercised earns a year, at a log price.
    pub fn carry(&self, log_price: f64) -> f64 {
        self.rate - self.dividend * log_price.exp()
    }

    /// Its boundaries. Exercise can pay only below the strike, and where the carry is positive.
    pub fn edges(&self) -> &'static [Edge] {
        if self.rate <= 0.0 && self.dividend >= self.rate {
            &[]
        } else if self.rate < 0.0 {
            &[Edge::Upper, Edge::Lower]
        } else {
            &[Edge::Upper]
        }
    }

    /// The log price at which a boundary starts, at expiry: the strike, or where the carry is 0.
    pub fn start(&self, edge: Edge) -> f64 {
        if edge == Edge::Lower || self.dividend > self.rate {
            (self.rate / self.dividend).ln()
        } else {
            0.0
        }
    }

    /// The depth that no boundary can reach: that of the other's start.
    pub fn room(&self) -> f64 {
        if self.rate < 0.0 {
            -self.start(Edge::Lower)
        } else {
            f64::INFINITY
        }
    }

    /// `λ = √(μ² + 2rσ²)`, if the perpetual put is ever exercised.
    pub fn lambda(&self) -> Option<f64> {
        let square = self.drift().powi(2) + 2.0 * self.rate * self.sigma * self.sigma;
        (square > 0.0 && (self.rate > 0.0 || self.drift() > 0.0)).then(|| square.sqrt())
    }

    /// The power of the spot that a claim follows outside an edge, if it is discounted at `rate`:
    /// a root of `σ²β²/2 + μβ = rate`.
    pub fn power(&self, edge: Edge, rate: f64) -> f64 {
        let (variance, away) = (self.sigma * self.sigma, self.drift() * edge.outward());
        let lambda = (away * away + 2.0 * rate * variance).sqrt();
        let decay = if away < 0.0 {
            2.0 * rate / (lambda - away)
        } else {
            (lambda + away) / variance
        };
        -edge.outward() * decay
    }

    /// The log of the perpetual put's boundary, if it has one.
    pub fn perpetual(&self, edge: Edge) -> f64 {
        -(-self.power(edge, self.rate).recip()).ln_1p()
    }

    /// The time to expiry past which the boundaries are within about `tolerance` of the perpetual's.
    ///
    /// The gap falls faster than `e^{−κτ}`, with `κ = λ²/2σ²`. It starts later if they have far to go.
    pub fn settling_time(&self, tolerance: f64) -> f64 {
        self.lambda().map_or(f64::INFINITY, |lambda| {
            let travel = self.start(Edge::Upper) - self.perpetual(Edge::Upper);
            (0.5 * travel - tolerance.ln()) * 2.0 * (self.sigma / lambda).powi(2)
        })
    }
}
