//! Trades as a desk holds them: on uneven dates, with a past, in a market that changes.

use spitzer::{
    American, Asian, Autocall, Average, Barrier, Bermudan, Contract, Curves, Dates, Digital,
    European, Knock, Lookback, Monitoring, Observation, Pay, PiecewiseModel, PricingError,
    Quantile, Schedule, Side, SteppedLevel, SteppedLevels, Touch, ZeroCurve,
};

use super::{Draw, SPOT, short};
use crate::Trade;

type Drawn<T> = Result<T, PricingError>;
type Product = fn(&mut Terms) -> Drawn<Contract>;

const DAY: f64 = 1.0 / 365.0;

/// Each product, how often it is drawn, and whether it takes cash dividends.
const PRODUCTS: [(Product, usize, bool); 10] = [
    (european, 1, true),
    (digital, 1, true),
    (barrier, 4, true),
    (touch, 2, true),
    (lookback, 2, false),
    (quantile, 2, false),
    (asian, 3, false),
    (bermudan, 2, true),
    (american, 1, true),
    (autocall, 2, true),
];

impl Trade {
    /// The sweep's trade with this number. A new model or product changes what a number draws, so a
    /// test of one trade should write it out.
    ///
    /// # Errors
    /// If the terms drawn are refused, which is a fault.
    pub fn seeded(seed: u64) -> Drawn<Self> {
        let mut draw = Draw::seeded(seed);
        let lots = PRODUCTS
            .iter()
            .flat_map(|row| std::iter::repeat_n(*row, row.1));
        let (product, _, takes_cash) = draw.pick(&lots.collect::<Vec<_>>());
        let days = draw.count(2, 5 * 365);
        let maturity = f64::from(days) / 365.0;
        let model = match draw.chance(0.25) {
            true => draw.pieces(maturity)?,
            false => PiecewiseModel::from(draw.traded_model()),
        };
        let mut curves = Curves::new(draw.curve(maturity, -0.02, 0.1)?);
        if draw.chance(0.7) {
            curves = curves.with_dividend(draw.curve(maturity, -0.03, 0.08)?);
        }
        if takes_cash && draw.chance(0.3) {
            let times = draw.rising_times(maturity, 3).into_iter();
            curves = curves.with_cash_dividends(times.map(|time| (time, draw.spread(0.1, 8.0))))?;
        }
        let contract = product(&mut Terms {
            side: draw.pick(&[Side::Call, Side::Put]),
            reach: (2.0 * (model.at(maturity).variance() * maturity).sqrt()).min(1.0),
            draw,
            days,
            maturity,
        })?;
        Ok(Self::new(contract, SPOT, model, curves))
    }
}

impl Draw {
    /// From one to `most` whole days, strictly within a life of two days or more.
    pub(super) fn rising_times(&mut self, maturity: f64, most: u32) -> Vec<f64> {
        let last = (maturity / DAY).round() - 1.0;
        let mut times: Vec<f64> = (0..self.count(1, most))
            .map(|_| self.uniform(0.0, last).ceil().clamp(1.0, last) / 365.0)
            .collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    fn curve(&mut self, maturity: f64, low: f64, high: f64) -> Drawn<ZeroCurve> {
        let mut rate = self.uniform(low, high);
        if self.chance(0.6) {
            return ZeroCurve::flat(rate);
        }
        let times = self.rising_times(maturity, 3).into_iter();
        ZeroCurve::new(times.chain([2.0 * maturity]).map(|time| {
            rate = short(rate + self.uniform(-0.005, 0.005));
            (time, rate)
        }))
    }
}

/// What every product's terms are drawn from.
struct Terms {
    draw: Draw,
    side: Side,
    days: u32,
    maturity: f64,
    /// About two deviations of the log price at maturity.
    reach: f64,
}

impl Terms {
    /// A price within reach, or now and then the spot itself.
    fn price(&mut self) -> f64 {
        if self.draw.chance(0.15) {
            return SPOT;
        }
        short(SPOT * self.draw.uniform(-self.reach, self.reach).exp())
    }

    fn strike_or_floating(&mut self) -> Option<f64> {
        self.draw.chance(0.6).then(|| self.price())
    }

    /// A level above the spot or below it, which may be within a hair of it, and may step.
    fn level(&mut self, sign: f64) -> Drawn<SteppedLevel> {
        let (draw, reach) = (&mut self.draw, self.reach);
        let one = |draw: &mut Draw| {
            let distance = match draw.chance(0.2) {
                true => draw.spread(1e-5, 1e-2),
                false => draw.uniform(0.05 * reach, reach),
            };
            short(SPOT * (sign * distance).exp())
        };
        if draw.chance(0.7) {
            return SteppedLevel::flat(one(draw));
        }
        let times = draw.rising_times(self.maturity, 2).into_iter();
        SteppedLevel::new(times.chain([self.maturity]).map(|time| (time, one(draw))))
    }

    fn levels(&mut self) -> Drawn<SteppedLevels> {
        let (lower, upper) = (self.level(-1.0)?, self.level(1.0)?);
        let (has_lower, has_upper) = self
            .draw
            .pick(&[(true, false), (false, true), (true, true)]);
        SteppedLevels::new(has_lower.then_some(lower), has_upper.then_some(upper))
    }

    /// Up to `most` whole days, some next to each other and some far apart. Today and the maturity
    /// may be among them or not.
    fn list(&mut self, most: u32) -> Drawn<Monitoring> {
        let mut days = Vec::new();
        for _ in 0..self.draw.count(1, most) {
            days.push(match days.last() {
                Some(day) if self.draw.chance(0.4) => self.days.min(day + 1),
                Some(_) | None => self.draw.uniform(0.0, self.days.into()).ceil() as u32,
            });
        }
        days.extend(self.draw.chance(0.3).then_some(0));
        days.extend(self.draw.chance(0.8).then_some(self.days));
        days.sort_unstable();
        days.dedup();
        let dates = days
            .into_iter()
            .map(|day| Observation::Date(f64::from(day) / 365.0));
        Monitoring::new(self.maturity, dates)
    }

    fn even(&self, dates: Dates) -> Drawn<Monitoring> {
        Ok(Schedule::new(self.maturity, dates)?.into())
    }

    fn dates(&mut self, most: u32) -> Drawn<Monitoring> {
        if self.draw.chance(0.25) {
            let count = self.draw.count(1, most);
            return self.even(Dates::Count(count));
        }
        self.list(most)
    }

    /// All the time, or a window with a date after it.
    fn windows(&mut self) -> Drawn<Monitoring> {
        let times = self.draw.rising_times(self.maturity, 3);
        let items = match times[..] {
            _ if self.draw.chance(0.25) => return self.even(Dates::Continuous),
            [end] if self.draw.chance(0.5) => vec![Observation::Window(0.0, end)],
            [start, end, date] => vec![Observation::Window(start, end), Observation::Date(date)],
            [start, end] => vec![Observation::Window(start, end)],
            _ => vec![Observation::Window(times[0], self.maturity)],
        };
        Monitoring::new(self.maturity, items)
    }

    fn dates_or_windows(&mut self) -> Drawn<Monitoring> {
        match self.draw.chance(0.15) {
            true => self.windows(),
            false => self.dates(100),
        }
    }

    /// Past prices, for about half the lists.
    fn fixings(&mut self, dates: &Monitoring) -> Vec<f64> {
        if dates.schedule().is_some() || self.draw.chance(0.5) {
            return Vec::new();
        }
        (0..self.draw.count(1, 20)).map(|_| self.price()).collect()
    }
}

fn european(terms: &mut Terms) -> Drawn<Contract> {
    Ok(European::new(terms.side, terms.price(), terms.maturity)?.into())
}

fn digital(terms: &mut Terms) -> Drawn<Contract> {
    Ok(Digital::new(terms.side, terms.price(), terms.maturity)?.into())
}

fn barrier(terms: &mut Terms) -> Drawn<Contract> {
    let (dates, levels) = (terms.dates_or_windows()?, terms.levels()?);
    let knock = terms.draw.pick(&[Knock::In, Knock::Out]);
    let option = Barrier::monitored(terms.side, terms.price(), dates, levels, knock)?;
    Ok(option
        .with_rebate(terms.draw.pick(&[0.0, 0.0, 3.0]))?
        .into())
}

fn touch(terms: &mut Terms) -> Drawn<Contract> {
    let (knock, pay) = terms.draw.pick(&[
        (Knock::In, Pay::Hit),
        (Knock::In, Pay::Expiry),
        (Knock::Out, Pay::Expiry),
    ]);
    Ok(Touch::monitored(terms.levels()?, terms.dates_or_windows()?, knock, pay)?.into())
}

fn lookback(terms: &mut Terms) -> Drawn<Contract> {
    let dates = terms.dates(100)?;
    let fixings = terms.fixings(&dates);
    let option = Lookback::monitored(terms.side, terms.strike_or_floating(), dates)?;
    Ok(option.with_fixings(fixings)?.into())
}

fn quantile(terms: &mut Terms) -> Drawn<Contract> {
    let dates = terms.dates(30)?;
    let fixings = terms.fixings(&dates);
    let alpha = terms.draw.uniform(0.0, 1.0);
    let option = Quantile::monitored(terms.side, terms.price(), dates, alpha)?;
    Ok(option.with_fixings(fixings)?.into())
}

fn asian(terms: &mut Terms) -> Drawn<Contract> {
    let dates = match terms.draw.chance(0.15) {
        true => terms.even(Dates::Continuous)?,
        false => terms.dates(100)?,
    };
    let fixings = terms.fixings(&dates);
    let option = match terms.strike_or_floating() {
        Some(strike) => Asian::fixed(terms.side, strike, dates)?,
        None => Asian::floating(terms.side, dates)?,
    };
    let averages = [Average::Arithmetic, Average::Arithmetic, Average::Geometric];
    let option = option.with_average(terms.draw.pick(&averages));
    Ok(option.with_fixings(fixings)?.into())
}

fn bermudan(terms: &mut Terms) -> Drawn<Contract> {
    Ok(Bermudan::new(terms.side, terms.price(), terms.dates_or_windows()?)?.into())
}

fn american(terms: &mut Terms) -> Drawn<Contract> {
    Ok(American::new(terms.side, terms.price(), terms.maturity)?.into())
}

fn autocall(terms: &mut Terms) -> Drawn<Contract> {
    let (upper, lower) = (terms.level(1.0)?, terms.level(-1.0)?);
    let coupon = terms.draw.uniform(0.0, 0.05);
    let mut note = Autocall::new(terms.price(), terms.list(10)?, upper, lower, coupon)?;
    if terms.draw.chance(0.6) {
        note = note.with_coupon_level(terms.level(-1.0)?);
    }
    if terms.draw.chance(0.6) {
        let watch = match terms.draw.chance(0.15) {
            true => terms.windows()?,
            false => terms.list(100)?,
        };
        note = note.with_watch(watch)?;
    }
    // These are below any level that calls it, and some are below the coupon's.
    let fixings = (0..terms.draw.pick(&[0, 0, 1, 3])).map(|_| terms.price().min(0.99 * SPOT));
    let note = note.with_fixings(fixings)?;
    let note = note.with_memory(terms.draw.chance(0.5));
    Ok(note.with_hit(terms.draw.chance(0.15))?.into())
}
