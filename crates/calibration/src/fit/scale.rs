//! The sizes that the quotes set, by which a family's search box is scaled.

use spitzer_models::{Family, SearchBox};

use crate::Smile;
use crate::parity::median;

/// The volatilities by which a box may be scaled: a pegged currency's, and the highest quote taken.
const VOLS: (f64, f64) = (1e-3, 10.0);

/// The smiles' median volatility at the money.
pub(crate) fn usual_vol(smiles: &[&Smile]) -> f64 {
    let vols = smiles.iter().filter_map(|smile| vol_near_the_money(smile));
    median(vols).unwrap_or(1.0).clamp(VOLS.0, VOLS.1)
}

/// The family's box for the smiles' median volatility and maturity.
pub(crate) fn search_box(family: &Family, smiles: &[&Smile]) -> SearchBox {
    let maturity = median(smiles.iter().map(|smile| smile.maturity()));
    family.search_box(usual_vol(smiles), maturity.unwrap_or(1.0))
}

/// The volatility of the quote nearest to the forward.
pub(crate) fn vol_near_the_money(smile: &Smile) -> Option<f64> {
    let distance = |strike: f64| (strike - smile.forward().price()).abs();
    let points = smile.points().iter();
    let nearest = points.min_by(|a, b| distance(a.strike()).total_cmp(&distance(b.strike())));
    nearest.map(|point| point.vol())
}
