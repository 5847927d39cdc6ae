//! Finding the rows that share their work, and pricing each such ladder as one task.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;

use spitzer_products::{GreekSet, MethodKind, PricingError, Stop, Valuation};

use super::{cost, tasks};
use crate::{BookError, FieldError, Priced, Request};

/// A longer ladder is cut, so that a book of one model still keeps every thread busy.
const MAX_RUNGS: usize = 128;

/// A row's place in the batch, and its request.
type Rung<'a> = (usize, &'a Request);

pub(super) fn price(
    rows: &[&Result<Request, FieldError>],
    greeks: GreekSet,
    stop: &Stop,
    meanwhile: impl FnOnce(),
    mut watch: impl FnMut(usize) -> ControlFlow<()>,
) -> Result<Vec<Priced>, BookError> {
    let groups = group(
        rows.iter()
            .enumerate()
            .filter_map(|(index, row)| Some((index, row.as_ref().ok()?))),
    );
    let mut ladders: Vec<_> = groups
        .iter()
        .flat_map(|group| group.chunks(ladder_length(group)))
        .collect();
    // The dearest go first, so that no thread is left alone with one at the end.
    if ladders.iter().any(|ladder| ladder[0].1.may_step()) {
        ladders.sort_by_cached_key(|ladder| std::cmp::Reverse(cost::of(ladder[0].1)));
    }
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

/// The length of the equal parts into which a group is cut.
fn ladder_length(group: &[Rung<'_>]) -> usize {
    let first = group[0].1;
    // One run gives every spot, so each further part would cost as much as the whole.
    let has_one_contract = || {
        group
            .iter()
            .all(|(_, row)| row.contract() == first.contract())
    };
    if group.len() <= MAX_RUNGS || (first.may_step() && has_one_contract()) {
        return group.len();
    }
    group.len().div_ceil(group.len().div_ceil(MAX_RUNGS))
}

/// Groups depend only on the rows and their order, never on the threads.
fn group<'a>(rows: impl Iterator<Item = Rung<'a>>) -> Vec<Vec<Rung<'a>>> {
    let mut groups: Vec<Vec<Rung<'a>>> = Vec::new();
    let mut places: HashMap<u64, usize> = HashMap::new();
    let mut last: Option<(&Request, usize)> = None;
    for (index, request) in rows {
        let place = match last {
            // The other methods share nothing, and may take seconds a row.
            _ if request.method().kind() != MethodKind::Auto => groups.len(),
            Some((before, place)) if before.shares_work_with(request) => place,
            _ => {
                let place = *places.entry(fingerprint(request)).or_insert(groups.len());
                match groups.get(place) {
                    Some(group) if group[0].1.shares_work_with(request) => place,
                    _ => groups.len(),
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

/// A number that rows which share their work have in common.
fn fingerprint(request: &Request) -> u64 {
    let (model, market) = (request.model(), request.market());
    let mut hasher = DefaultHasher::new();
    (request.product(), request.sharing, model.name()).hash(&mut hasher);
    let terms = [
        market.rate(),
        market.dividend(),
        request.method().given_tolerance().unwrap_or(0.0),
    ];
    let parameters = model.parameters().into_iter().map(|(_, value)| value);
    parameters
        .chain(terms)
        .for_each(|value| hasher.write_u64(value.to_bits()));
    hasher.finish()
}

fn price_together(ladder: &[Rung<'_>], greeks: GreekSet, stop: &Stop) -> Vec<Priced> {
    let first = ladder[0].1;
    let pricer = first
        .pricer_by(first.method().clone().with_stop(stop))
        .with_greeks(greeks);
    let warning = first.shared_warning();
    let priced = |(outcome, (_, request)): (Result<Valuation, PricingError>, &Rung<'_>)| Priced {
        outcome: outcome.map_err(|reason| Box::new(reason.into())),
        warning: request.warning_beside(warning.clone()),
        usage: request.usage,
        by_market: None,
    };
    let rows = ladder
        .iter()
        .map(|(_, request)| (request.contract(), request.market().spot()));
    pricer
        .price_many(rows)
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
