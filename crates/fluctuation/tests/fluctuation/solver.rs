//! The solver's public methods, against closed forms and identities that it does not use.

use std::f64::consts::{PI, SQRT_2};

use spitzer_fluctuation::{
    Clock, Direction, Estimate, Extreme, Functional, Passage, Process, Query, Reward, Shortfall,
    Solver, Tolerance, Variation,
};

const TOLERANCE: f64 = 1e-10;
const KOU: &str = "kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)";
const VG: &str = "vg(sigma=0.2, theta=-0.1, nu=0.25)";

fn process(model: &str, drift: f64) -> Process {
    Process::new(model.parse().unwrap(), drift).unwrap()
}

fn brownian(drift: f64) -> Process {
    process("gaussian(sigma=0.3)", drift)
}

fn year(dates: Option<u32>) -> Clock {
    Clock::until(1.0, dates).unwrap()
}

fn ask<S>(subject: S) -> Query<S> {
    Query::new(subject, Tolerance::new(TOLERANCE, 0.0))
}

fn normal_cdf(z: f64) -> f64 {
    0.5 * libm::erfc(-z / SQRT_2)
}

fn terminal(process: &Process, time: f64, functional: Functional) -> f64 {
    let query = Query::new(functional, Tolerance::new(1e-13, 0.0));
    Solver::new().terminal(process, time, &[query]).unwrap()[0].value
}

fn passage(
    process: &Process,
    clock: Clock,
    [lower, upper]: [Option<f64>; 2],
    reward: Reward,
) -> Estimate {
    let query = ask(Passage::new(lower, upper, reward).unwrap());
    Solver::new().passage(process, &clock, &[query]).unwrap()[0]
}

/// The tolerance is met, and the stated error covers the true one.
#[track_caller]
fn assert_honest(found: Estimate, expected: f64) {
    assert!(
        found.error <= TOLERANCE && found.shortfall().is_none(),
        "{found:?}"
    );
    assert!(
        (found.value - expected).abs() <= found.error + 1e-13,
        "{found:?} is not {expected}"
    );
}

/// The chance that `brownian(drift)` passes `x > 0` within a year, by the reflection principle.
fn reflection(drift: f64, x: f64) -> f64 {
    normal_cdf((drift - x) / 0.3) + (2.0 * drift * x / 0.09).exp() * normal_cdf((-drift - x) / 0.3)
}

#[test]
fn the_terminal_law_of_brownian_motion_is_normal() {
    for x in [-0.7, 0.0, 0.05, 0.4] {
        let z: f64 = (x - 0.05) / 0.3;
        let mean = f64::exp(0.095 - x);
        let cases = [
            (Functional::Below(x), normal_cdf(z)),
            (
                Functional::Density(x),
                (-0.5 * z * z).exp() / (0.3 * (2.0 * PI).sqrt()),
            ),
            (
                Functional::Call(x),
                mean * normal_cdf(0.3 - z) - normal_cdf(-z),
            ),
            (
                Functional::Put(x),
                normal_cdf(z) - mean * normal_cdf(z - 0.3),
            ),
        ];
        let found = Solver::new().terminal(&brownian(0.05), 1.0, &cases.map(|case| ask(case.0)));
        for (found, (_, expected)) in found.unwrap().into_iter().zip(cases) {
            assert_honest(found, expected);
        }
    }
}

#[test]
fn the_brownian_maximum_and_first_passage_obey_the_reflection_principle_on_both_kinds_of_contours()
{
    let maximum = Extreme::new(Direction::Up, year(None));
    for mut solver in [Solver::new(), Solver::on_other_contours()] {
        for (drift, x) in [(-0.2, 0.01), (0.2, 0.3)] {
            let beyond = solver.extreme(&brownian(drift), &maximum, &[ask(Functional::Above(x))]);
            assert_honest(beyond.unwrap()[0], reflection(drift, x));
            let below = ask(Passage::new(Some(-x), None, Reward::One).unwrap());
            assert_honest(
                solver
                    .passage(&brownian(-drift), &year(None), &[below])
                    .unwrap()[0],
                reflection(drift, x),
            );
        }
    }
}

#[test]
fn a_call_after_either_of_two_levels_matches_the_method_of_images() {
    let (lower, upper, strike) = (-0.25, 0.35, 0.05);
    // The call's value from `start`, on the paths that end below `end`.
    let call = |start: f64, end: f64| {
        let mass = |mean: f64| normal_cdf((end - mean) / 0.3) - normal_cdf((strike - mean) / 0.3);
        (start + 0.045 - strike).exp() * mass(start + 0.09) - mass(start)
    };
    let image = |k: i32| {
        let shift = 2.0 * f64::from(k) * (upper - lower);
        call(shift, upper) - call(2.0 * upper + shift, upper)
    };
    let survives: f64 = (-4..=4).map(image).sum();
    let found = passage(
        &brownian(0.0),
        year(None),
        [Some(lower), Some(upper)],
        Reward::Call(strike),
    );
    assert_honest(found, call(0.0, f64::INFINITY) - survives);
}

#[test]
fn the_mean_of_the_exponential_of_a_maximum_on_dates_obeys_spitzers_recursion() {
    const DATES: usize = 12;
    for (model, drift) in [(KOU, 0.1), (VG, 0.12), (VG, -0.05)] {
        let process = process(model, drift);
        // n·E e^{Mₙ} = Σₖ E e^{Xₖ⁺}·E e^{Mₙ₋ₖ}.
        let positive_part =
            |k: usize| 1.0 + terminal(&process, k as f64 / DATES as f64, Functional::Call(0.0));
        let positive_parts: Vec<_> = (1..=DATES).map(positive_part).collect();
        let mut means = vec![1.0];
        for n in 1..=DATES {
            let terms = positive_parts
                .iter()
                .zip(means.iter().rev())
                .map(|(a, b)| a * b);
            means.push(terms.sum::<f64>() / n as f64);
        }
        let maximum = Extreme::new(Direction::Up, year(Some(DATES as u32)));
        let found = Solver::new().extreme(&process, &maximum, &[ask(Functional::Exponential)]);
        assert_honest(found.unwrap()[0], means[DATES]);
    }
}

#[test]
fn on_one_date_a_passage_is_a_tail_of_the_terminal_law() {
    let process = process(VG, 0.12);
    // The drift passes the first level by that date, and not the second.
    for upper in [0.05, 0.2] {
        let above = terminal(&process, 1.0, Functional::Above(upper));
        let below = terminal(&process, 1.0, Functional::Below(-0.1));
        let levels = [Some(-0.1), Some(upper)];
        assert_honest(
            passage(&process, year(Some(1)), levels, Reward::One),
            above + below,
        );
        let call = upper.exp() * (terminal(&process, 1.0, Functional::Call(upper)) + above) - above;
        assert_honest(
            passage(&process, year(Some(1)), levels, Reward::Call(0.0)),
            call,
        );
    }
}

#[test]
fn a_barrier_near_finite_variation_matches_other_contours_on_each_side_of_the_drifts_arrival() {
    let process = process("cgmy(c=0.415, g=2.9, m=15.2, y=0.05)", 0.13);
    // The drift arrives before the end, a little after it, and long after it.
    for upper in [0.05, 0.18, 0.4] {
        let query = [ask(
            Passage::new(None, Some(upper), Reward::Call(0.0)).unwrap()
        )];
        let mut solvers = [Solver::new(), Solver::on_other_contours()];
        let [found, other] = solvers
            .each_mut()
            .map(|solver| solver.passage(&process, &year(Some(252)), &query).unwrap()[0]);
        assert!(found.error <= TOLERANCE && other.error <= TOLERANCE);
        assert!(
            (found.value - other.value).abs() <= found.error,
            "{found:?} {other:?}"
        );
        if upper > 0.13 {
            assert!(solvers[0].work().cost() < 1.1e7, "{:?}", solvers[0].work());
        }
    }
}

#[test]
fn a_brownian_quantile_obeys_the_arcsine_law() {
    let quantile = Extreme::quantile(0.3, year(None)).unwrap();
    let found = Solver::new().extreme(&brownian(0.0), &quantile, &[ask(Functional::Above(0.0))]);
    assert_honest(found.unwrap()[0], 2.0 / PI * 0.3f64.sqrt().asin());
}

#[test]
fn a_symmetric_walk_stays_under_its_start_as_sparre_andersen_says() {
    let maximum = Extreme::new(Direction::Up, year(Some(50)));
    let atoms = Solver::new()
        .atoms(
            &process("nig(alpha=15, beta=0, delta=0.5)", 0.0),
            &maximum,
            TOLERANCE,
        )
        .unwrap();
    assert_eq!(atoms.len(), 1);
    assert_honest(
        atoms[0].mass,
        (1..=50).map(|n| 1.0 - 0.5 / f64::from(n)).product(),
    );
}

#[test]
fn the_time_of_a_brownian_passage_has_the_inverse_gaussian_law() {
    let law = Solver::new().first_passage(
        &brownian(0.1),
        [None, Some(0.2)],
        &year(None),
        Some(&[1.0]),
        TOLERANCE,
    );
    let point = law.unwrap().points[0];
    assert_honest(point.cdf, reflection(0.1, 0.2));
    let density = 0.2 / (0.3 * (2.0 * PI).sqrt()) * f64::exp(-0.01 / 0.18);
    assert!((point.density.value - density).abs() <= point.density.error);
}

#[test]
fn variations_match_differences_of_values() {
    const STEP: f64 = 1e-4;
    let corridor = [Some(-0.2), Some(0.25)];
    let monthly = year(Some(12));
    let killed = Clock::killed(0.3, Some(0.1)).unwrap();
    for model in [KOU, VG] {
        let base = process(model, 0.12);
        let check = |found: Estimate, value: &dyn Fn(&Process) -> f64| {
            let difference = (value(&process(model, 0.12 + STEP))
                - value(&process(model, 0.12 - STEP)))
                / (2.0 * STEP);
            assert!(
                (found.value - difference).abs() < 1e-5,
                "{model}: {found:?} is not {difference}"
            );
        };
        fn varied<S>(subject: S) -> [Query<S>; 1] {
            [Query::new(subject, Tolerance::new(1e-7, 0.0)).varied(Variation::Drift(1.0))]
        }
        for (clock, levels, reward) in [
            (monthly, corridor, Reward::Call(0.0)),
            (killed, [None, Some(0.25)], Reward::Exponential),
        ] {
            let subject = Passage::new(levels[0], levels[1], reward).unwrap();
            let found = Solver::new()
                .passage(&base, &clock, &varied(subject))
                .unwrap()[0];
            check(found, &|process| {
                passage(process, clock, levels, reward).value
            });
        }
        let median = Extreme::quantile(0.5, monthly).unwrap();
        let put = Functional::Put(0.035);
        let found = Solver::new().extreme(&base, &median, &varied(put)).unwrap()[0];
        check(found, &|process| {
            Solver::new()
                .extreme(process, &median, &[ask(put)])
                .unwrap()[0]
                .value
        });
    }
}

#[test]
fn a_killed_brownian_maximum_is_exponential_and_follows_its_rate() {
    // With no drift its tail is e^{-βx}, where β = √(2·rate)/σ.
    let maximum = Extreme::new(Direction::Up, Clock::killed(0.18, None).unwrap());
    let tail = ask(Functional::Above(0.5));
    for drift in [-1e-13, 1e-13] {
        let found = Solver::new()
            .extreme(
                &brownian(drift),
                &maximum,
                &[tail, tail.varied(Variation::Rate(0.18))],
            )
            .unwrap();
        assert_honest(found[0], f64::exp(-1.0));
        assert_honest(found[1], -0.5 * f64::exp(-1.0));
    }
}

#[test]
fn a_tolerance_under_rounding_is_missed_for_that_reason() {
    let query = Query::new(Functional::Call(0.0), Tolerance::new(1e-18, 0.0));
    let found = Solver::new()
        .terminal(&brownian(0.0), 1.0, &[query])
        .unwrap()[0];
    assert_eq!(found.shortfall(), Some(Shortfall::Rounding));
    assert!(found.error < 1e-13);
}

#[test]
fn bad_questions_are_refused_by_name() {
    let refusal =
        |lower, upper, reward| Passage::new(lower, upper, reward).unwrap_err().to_string();
    assert_eq!(
        refusal(None, None, Reward::One),
        "lower must be given, or upper, or both"
    );
    assert!(refusal(Some(0.1), None, Reward::One).starts_with("lower is 0.1"));
    assert!(refusal(None, Some(0.1), Reward::Call(0.2)).starts_with("strike is 0.2"));

    let both = ask(Passage::new(Some(-1.0), Some(1.0), Reward::One).unwrap());
    let forever = Clock::killed(0.1, None).unwrap();
    assert!(
        Solver::new()
            .passage(&brownian(0.0), &forever, &[both])
            .is_err()
    );
    let no_such_parameter = ask(Functional::Exponential).varied(Variation::Parameter(7, 1.0));
    assert!(
        Solver::new()
            .terminal(&brownian(0.0), 1.0, &[no_such_parameter])
            .is_err()
    );
}
