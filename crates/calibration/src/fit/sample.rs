//! The quotes that one stage of the search looks at.

use rayon::prelude::{IntoParallelRefIterator, ParallelIterator};
use spitzer_models::Model;
use spitzer_products::Stop;

use super::ladder::Ladder;
use crate::{CalibrationError, Smile};

/// Some of the quotes, with weights that make their squared misses add up to about the whole's mean.
pub(super) struct Sample {
    slices: Vec<Slice>,
    stop: Stop,
}

struct Slice {
    ladder: Ladder,
    vols: Vec<f64>,
    weight: f64,
}

impl Sample {
    /// About `quotes` quotes from `expiries` of the smiles, or from more if they are thin. None is empty.
    pub(super) fn new(
        smiles: &[&Smile],
        expiries: usize,
        quotes: usize,
        tolerance: f64,
        stop: &Stop,
    ) -> Result<Self, CalibrationError> {
        let mut smiles = smiles.to_vec();
        smiles.sort_by(|a, b| a.maturity().total_cmp(&b.maturity()));
        let count = |smiles: &[&Smile]| {
            smiles
                .iter()
                .map(|smile| smile.points().len())
                .sum::<usize>()
        };
        let total = count(&smiles) as f64;
        let expiries = expiries.max((quotes as f64 * smiles.len() as f64 / total) as usize);
        let runs = smiles.chunks(smiles.len().div_ceil(expiries).max(1));
        let each = quotes / runs.len().max(1);
        // The fullest smile of each run of neighbours stands for the run.
        let slice = |run: &[&Smile]| {
            let smile = run.iter().max_by_key(|smile| smile.points().len())?;
            let going = stop.check().map_err(CalibrationError::from);
            Some(going.and_then(|()| Slice::new(smile, each, count(run) as f64 / total, tolerance)))
        };
        Ok(Self {
            slices: runs.filter_map(slice).collect::<Result<_, _>>()?,
            stop: stop.clone(),
        })
    }

    pub(super) fn len(&self) -> usize {
        self.slices.iter().map(|slice| slice.vols.len()).sum()
    }

    /// The weighted misses in volatility. After a stop there are none, which ends each descent at its next step.
    pub(super) fn misses(&self, model: &Model) -> Result<Vec<f64>, CalibrationError> {
        let model = model.clone().into();
        let misses = |slice: &Slice| {
            self.stop.check()?;
            let pairs = slice.ladder.vols(&model)?.into_iter().zip(&slice.vols);
            Ok(pairs
                .map(|(ours, market)| slice.weight * (ours.vol - market))
                .collect())
        };
        Ok(self
            .slices
            .par_iter()
            .map(misses)
            .collect::<Result<Vec<Vec<f64>>, CalibrationError>>()?
            .concat())
    }
}

impl Slice {
    fn new(
        smile: &Smile,
        quotes: usize,
        share: f64,
        tolerance: f64,
    ) -> Result<Self, CalibrationError> {
        let all = smile.points();
        let count = quotes.max(2).min(all.len());
        let picked = spread_ranks(all.len(), count).map(|rank| all[rank]);
        let (strikes, vols): (_, Vec<f64>) = picked
            .map(|point| (point.strike() / smile.forward().price(), point.vol()))
            .unzip();
        let ladder = Ladder::new(smile.maturity(), strikes, tolerance)?;
        // A quote too cheap to resolve is raised as the model's price is, so that the true model still misses by 0.
        let vols = vols
            .into_iter()
            .zip(ladder.least_vols()?)
            .map(|(vol, least)| vol.max(least))
            .collect();
        Ok(Self {
            ladder,
            vols,
            weight: (share / count as f64).sqrt(),
        })
    }
}

/// `count` of the ranks below `total`, evenly spread and with both ends, where the tails show.
pub(crate) fn spread_ranks(total: usize, count: usize) -> impl Iterator<Item = usize> {
    let gaps = count.saturating_sub(1).max(1);
    (0..count).map(move |index| (index * (total - 1) + gaps / 2) / gaps)
}

#[cfg(test)]
mod tests {
    use super::spread_ranks;

    #[test]
    fn ranks_are_even_and_hold_both_ends() {
        let ranks = |total, count| spread_ranks(total, count).collect::<Vec<_>>();
        assert_eq!(ranks(10, 4), [0, 3, 6, 9]);
        assert_eq!(ranks(3, 3), [0, 1, 2]);
        assert_eq!(ranks(1, 1), [0]);
    }
}
