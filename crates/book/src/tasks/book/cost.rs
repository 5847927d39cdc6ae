//! A rough guess of a row's cost, by which a book orders its work. No result depends on it.

use spitzer_products::{Contract, Monitoring};

use crate::Request;

/// About how many steps stand for exercise or watching at every instant.
const STEPS_OF_A_WINDOW: usize = 1000;

/// The cost in steps from one date to the next; 0 for a row that takes none.
pub(super) fn of(request: &Request) -> usize {
    if !request.may_step() {
        return 0;
    }
    let steps = |dates: &Monitoring| dates.date_count() + STEPS_OF_A_WINDOW * dates.window_count();
    let own = request.contract().monitoring().map_or(0, steps);
    match request.contract() {
        // It carries a function for each count of dates below a level.
        Contract::Quantile(_) => own.saturating_mul(own) / 2,
        Contract::American(_) => STEPS_OF_A_WINDOW,
        // It carries one for each state, knocked in or not.
        Contract::Autocall(note) => 2 * (own + steps(note.watch())),
        _ => own,
    }
}
