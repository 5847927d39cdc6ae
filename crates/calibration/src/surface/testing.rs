//! Smiles for the unit tests.

use crate::{Dropped, Expiry, Forward, Quote, Selection, Smile};

/// `count` quotes on a forward of 100, from three deviations of a 20% volatility below it upwards,
/// half a deviation apart. `vol` takes the distance in those deviations.
pub(crate) fn smile(maturity: f64, count: u32, vol: impl Fn(f64) -> f64) -> Smile {
    let quote = |index| {
        let distance = 0.5 * f64::from(index) - 3.0;
        Quote::vol(
            100.0 * (0.2 * maturity.sqrt() * distance).exp(),
            vol(distance),
        )
    };
    let expiry = Expiry::new(
        format!("{maturity}"),
        maturity,
        (0..count).map(quote).collect(),
    );
    let forward = Forward::new(100.0, 1.0).unwrap();
    Smile::clean(
        &expiry.unwrap(),
        forward,
        &Selection::all(),
        &mut Dropped::default(),
    )
}
