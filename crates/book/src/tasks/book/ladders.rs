//! Finding the rows that share their factors, and pricing each such ladder as one task.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;

use spitzer_models::Model;
use spitzer_products::{
    MethodKind, PricingError, Stop, Valuation, price_ladder, price_ladder_with_greeks,
};

use super::tasks;
use crate::{BookError, FieldError, Priced, Request};

/// A longer ladder is cut, so that a book of one model still keeps every thread busy.
const MAX_RUNGS: usize = 128;

/// A row's place in the batch, and its request.
type Rung<'a> = (usize, &'a Request);

pub(super) fn price(
    rows: &[&Result<Request, FieldError>],
    greeks: bool,
    stop: &Stop,
    meanwhile: impl FnOnce(),
    mut watch: impl FnMut(usize) -> ControlFlow<()>,
) -> Result<Vec<Priced>, BookError> {
    let groups = group(
        rows.iter()
            .enumerate()
            .filter_map(|(index, row)| Some((index, row.as_ref().ok()?))),
    );
    let evenly = |rungs: usize| rungs.div_ceil(rungs.div_ceil(MAX_RUNGS));
    let ladders: Vec<_> = groups
        .iter()
        .flat_map(|group| group.chunks(evenly(group.len())))
        .collect();
    let refused = rows.iter().filter(|row| row.is_err()).count();
    let work = |ladder: &[Rung<'_>]| {
        stop.check()
            .map_or(Vec::new(), |()| price_together(ladder, greeks, stop))
    };
    let priced = tasks::run(&ladders, work, meanwhile, |done| watch(refused + done));
    let priced = priced
        .filter(|_| stop.check().is_ok())
        .ok_or(BookError::Cancelled)?;

    let is_in_order = refused == 0
        && ladders
            .iter()
            .copied()
            .flatten()
            .map(|&(index, _)| index)
            .is_sorted();
    if is_in_order {
        let mut results = Vec::with_capacity(rows.len());
        priced
            .into_iter()
            .for_each(|mut ladder| results.append(&mut ladder));
        return Ok(results);
    }
    let mut results: Vec<_> = rows
        .iter()
        .map(|row| row.as_ref().err().cloned().map(Priced::refused))
        .collect();
    for (&(index, _), result) in ladders
        .iter()
        .copied()
        .flatten()
        .zip(priced.into_iter().flatten())
    {
        results[index] = Some(result);
    }
    Ok(results.into_iter().flatten().collect())
}

/// Groups depend only on the rows and their order, never on the threads.
fn group<'a>(rows: impl Iterator<Item = Rung<'a>>) -> Vec<Vec<Rung<'a>>> {
    let mut groups: Vec<Vec<Rung<'a>>> = Vec::new();
    let mut places = HashMap::new();
    let mut last: Option<(&Request, usize)> = None;
    for (index, request) in rows {
        let is_like = |other: &Request| {
            other.ladder_key() == request.ladder_key()
                && other.method() == request.method()
                && other.model() == request.model()
        };
        let place = match last {
            // The other methods share nothing, and may take seconds a row.
            _ if request.method().kind() != MethodKind::Auto => groups.len(),
            Some((before, place)) if is_like(before) => place,
            _ => {
                let place = *places
                    .entry((fingerprint(request.model()), request.ladder_key()))
                    .or_insert(groups.len());
                if groups.get(place).is_some_and(|group| is_like(group[0].1)) {
                    place
                } else {
                    groups.len()
                }
            }
        };
        match groups.get_mut(place) {
            Some(group) => group.push((index, request)),
            None => groups.push(vec![(index, request)]),
        }
        last = Some((request, place));
    }
    groups
}

/// A number that equal models have in common.
fn fingerprint(model: &Model) -> u64 {
    let mut hasher = DefaultHasher::new();
    model.name().hash(&mut hasher);
    model
        .parameters()
        .iter()
        .for_each(|(_, value)| value.to_bits().hash(&mut hasher));
    hasher.finish()
}

fn price_together(ladder: &[Rung<'_>], greeks: bool, stop: &Stop) -> Vec<Priced> {
    let first = ladder[0].1;
    let rows: Vec<_> = ladder
        .iter()
        .map(|(_, request)| (request.contract().clone(), *request.market()))
        .collect();
    let price = if greeks {
        price_ladder_with_greeks
    } else {
        price_ladder
    };
    // A warning concerns the model and rates, which the whole ladder shares.
    let warning = first.warning();
    let priced = |(outcome, (_, request)): (Result<Valuation, PricingError>, &Rung<'_>)| Priced {
        outcome: outcome.map_err(|reason| Box::new(reason.into())),
        warning: warning.clone(),
        filled: request.filled,
    };
    price(
        &rows,
        first.model(),
        &first.method().clone().with_stop(stop),
    )
    .into_iter()
    .zip(ladder)
    .map(priced)
    .collect()
}

#[cfg(test)]
mod tests {
    use super::group;
    use crate::{Field, Fields};

    #[test]
    fn rows_that_share_factors_are_grouped_wherever_they_stand() {
        let changes = [
            (Field::Strike, "1"),
            (Field::Model, "gaussian(sigma=0.3)"),
            (Field::Rate, "0.01"),
            (Field::Strike, "2"),
            (Field::Tolerance, "1e-6"),
            (Field::Model, "Black_Scholes(sigma=30%)"),
            (Field::Maturity, "2"),
            (Field::Method, "monte-carlo"),
            (Field::Method, "monte-carlo"),
            (Field::Spot, "2"),
        ];
        let requests = changes.map(|(field, value)| {
            let mut fields = Fields::new();
            fields
                .set(Field::Product, "european")
                .set(Field::Model, "gaussian(sigma=0.2)")
                .set(Field::Side, "call");
            fields
                .set(Field::Spot, 1.0)
                .set(Field::Rate, 0.0)
                .set(Field::Strike, 1.0)
                .set(Field::Maturity, 1.0);
            fields.set(field, value).request().unwrap()
        });
        let groups = group(requests.iter().enumerate());
        let rows: Vec<Vec<_>> = groups
            .iter()
            .map(|group| group.iter().map(|rung| rung.0).collect())
            .collect();
        assert_eq!(
            rows,
            [&[0, 3, 9][..], &[1, 5], &[2], &[4], &[6], &[7], &[8]]
        );
    }
}
