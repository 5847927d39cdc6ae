//! The integrand of Kim's (1990) formula, and its derivatives.
//!
//! A *flow* is `qS − r` over a short time, received only if the price is then on one side of a
//! level. With `w` that time, `t` its distance from now and `g` the log of the spot over the level,
//! it is worth `P = w(qS e^{−qt} N(±d₊) − r e^{−rt} N(±d₋))`, where `d₋ = (g + μt)/σ√t` and
//! `d₊ = d₋ + σ√t`. The payoff at expiry has the same form, with 1 for `wq` and `wr`.

use num_complex::Complex64;

use super::put::Put;

/// What does not depend on the level or the spot.
#[derive(Debug, Clone, Copy)]
pub(super) struct Flow {
    time: f64,
    deviation: f64,
    inverse_deviation: f64,
    /// The discounted units of the asset and of cash.
    amounts: [f64; 2],
    /// Their derivatives in the dividend yield and in the rate.
    amount_slopes: [f64; 2],
}

impl Flow {
    /// The carry over `weight` years, `time` from now.
    #[inline(always)]
    pub fn carry(put: &Put, time: f64, weight: f64) -> Self {
        let amounts = [put.dividend * weight, put.rate * weight];
        Self::new(put, time, amounts, weight)
    }

    /// The asset less the strike, `time` from now.
    #[inline(always)]
    pub fn payoff(put: &Put, time: f64) -> Self {
        Self::new(put, time, [1.0; 2], 0.0)
    }

    #[inline(always)]
    fn new(put: &Put, time: f64, [asset, cash]: [f64; 2], weight: f64) -> Self {
        let deviation = put.sigma * time.sqrt();
        let (delivery, discount) = ((-put.dividend * time).exp(), (-put.rate * time).exp());
        Self {
            time,
            deviation,
            inverse_deviation: deviation.recip(),
            amounts: [asset * delivery, cash * discount],
            amount_slopes: [
                (weight - time * asset) * delivery,
                (weight - time * cash) * discount,
            ],
        }
    }

    /// `±d₊` and `±d₋`, for [`spitzer_kernels::normal`]; `side` is 1 above the level and -1 below.
    #[inline(always)]
    pub fn arguments(&self, drift: f64, gap: f64, side: f64) -> [Complex64; 2] {
        let [plus, minus] = self.distances(drift, gap);
        [(side * plus).into(), (side * minus).into()]
    }

    #[inline(always)]
    fn distances(&self, drift: f64, gap: f64) -> [f64; 2] {
        let minus = (gap + drift * self.time) * self.inverse_deviation;
        [minus + self.deviation, minus]
    }

    /// The flow at a spot, given what the kernel made of its [`Flow::arguments`].
    #[inline(always)]
    pub fn at(&self, spot: f64, drift: f64, gap: f64, side: f64, normal: &[Complex64; 2]) -> Term {
        Term {
            flow: *self,
            distances: self.distances(drift, gap),
            chances: [spot * normal[0].re, normal[1].re],
            densities: [side * spot * normal[0].im, side * normal[1].im],
        }
    }
}

/// A flow at one spot and level. Of each pair, the first is the asset's and includes the spot.
pub(super) struct Term {
    flow: Flow,
    distances: [f64; 2],
    chances: [f64; 2],
    densities: [f64; 2],
}

impl Term {
    /// The spot less the strike, paid now.
    #[inline(always)]
    pub fn immediate(spot: f64) -> Self {
        let flow = Flow {
            time: 0.0,
            deviation: 0.0,
            inverse_deviation: 0.0,
            amounts: [1.0; 2],
            amount_slopes: [0.0; 2],
        };
        Self {
            flow,
            distances: [0.0; 2],
            chances: [spot, 1.0],
            densities: [0.0; 2],
        }
    }

    /// Today's value of the asset in it, and of the cash.
    #[inline(always)]
    pub fn legs(&self) -> [f64; 2] {
        let [asset, cash] = self.flow.amounts;
        [asset * self.chances[0], cash * self.chances[1]]
    }

    /// The derivative of each chance in the gap.
    #[inline(always)]
    fn chance_slopes(&self) -> [f64; 2] {
        let ([asset, cash], inverse) = (self.densities, self.flow.inverse_deviation);
        [asset * inverse, cash * inverse]
    }

    /// The derivative of each leg in the gap.
    #[inline(always)]
    fn leg_slopes(&self) -> [f64; 2] {
        let ([asset, cash], [on_asset, on_cash]) = (self.flow.amounts, self.chance_slopes());
        [asset * on_asset, cash * on_cash]
    }

    /// `P`, and its first two derivatives in the log spot `x`.
    #[inline(always)]
    pub fn in_spot(&self) -> [f64; 3] {
        let ([asset, cash], [value_slope, delta_slope]) = (self.legs(), self.in_gap());
        let curvature = asset + self.leg_slopes()[0] + delta_slope;
        [asset - cash, asset + value_slope, curvature]
    }

    /// The derivatives of `P` and `∂P/∂x` in the gap, at a fixed spot.
    #[inline(always)]
    pub fn in_gap(&self) -> [f64; 2] {
        let ([asset, cash], [plus, minus]) = (self.leg_slopes(), self.distances);
        let bend = (cash * minus - asset * plus) * self.flow.inverse_deviation;
        [asset - cash, asset + bend]
    }

    /// The derivatives of `P` and `∂P/∂x` in the rate, the dividend yield and the volatility.
    #[inline(always)]
    pub fn in_market(&self, sigma: f64) -> [[f64; 2]; 3] {
        let Flow {
            time,
            deviation,
            amount_slopes: [per_dividend, per_rate],
            ..
        } = self.flow;
        // A change of drift acts as one of the gap.
        let [value_slope, delta_slope] = self.in_gap();
        let (by_value, by_delta) = (time * value_slope, time * delta_slope);
        let [asset_density, cash_density] = self.chance_slopes();
        let in_rate = [
            by_value - per_rate * self.chances[1],
            by_delta - per_rate * cash_density,
        ];
        let in_dividend = [
            per_dividend * self.chances[0] - by_value,
            per_dividend * (self.chances[0] + asset_density) - by_delta,
        ];
        // The derivative of d₊ in σ is −d₋/σ, and that of d₋ is −d₊/σ.
        let ([asset, cash], [plus, minus]) = (self.leg_slopes(), self.distances);
        let in_sigma = [
            (cash * plus - asset * minus) * deviation / sigma,
            (value_slope * (plus * minus - 1.0) - asset * minus * deviation) / sigma,
        ];
        [in_rate, in_dividend, in_sigma]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A flow at a log spot, log level, rate, dividend yield and volatility.
    fn term([x, level, rate, dividend, sigma]: [f64; 5], side: f64) -> Term {
        let put = Put {
            rate,
            dividend,
            sigma,
        };
        let flow = Flow::carry(&put, 0.7, 2.0);
        let mut normal = flow.arguments(put.drift(), x - level, side);
        spitzer_kernels::normal(&mut normal);
        flow.at(x.exp(), put.drift(), x - level, side, &normal)
    }

    #[test]
    fn derivatives_match_differences() {
        let (here, step) = ([-0.1, -0.25, 0.06, 0.03, 0.3], 1e-6);
        for side in [1.0, -1.0] {
            let found = term(here, side);
            let [_, delta, gamma] = found.in_spot();
            let [rate, dividend, sigma] = found.in_market(here[4]);
            let level = found.in_gap().map(|slope| -slope);
            for (field, slopes) in [[delta, gamma], level, rate, dividend, sigma]
                .iter()
                .enumerate()
            {
                let [up, down] = [step, -step].map(|step| {
                    let mut moved = here;
                    moved[field] += step;
                    term(moved, side).in_spot()
                });
                for order in 0..2 {
                    let difference = (up[order] - down[order]) / (2.0 * step);
                    assert!((slopes[order] - difference).abs() < 1e-8, "{field} {order}");
                }
            }
        }
    }
}
