//! `spitzer price`

use std::io::{self, Write};

use serde_json::{Map, json};
use spitzer_book::Request;
use spitzer_products::{Greeks, MethodKind, Status, Valuation};

use crate::digits;
use crate::exit::{self, Finish, Outcome};
use crate::flags::{ContractFlags, MethodFlags};

pub const EXAMPLES: &str = "\
Examples:
  spitzer price european --model 'gaussian(sigma=0.2)' --spot 100 --rate 5% \\
      --side call --strike 110 --today 2027-01-04 --expiry 2027-12-17
  spitzer price quantile --model 'vg(sigma=0.2, theta=-0.11, nu=0.25)' --spot 100 --rate 0.05 \\
      --side call --strike 90 --maturity 1 --dates 252 --alpha 0.75
  spitzer price perpetual --model 'kou(sigma=0.1, intensity=3, p_up=0.3, eta_up=40, eta_down=12)' \\
      --spot 100 --rate 0.05 --side put --strike 100 --interval 1/12
  spitzer price touch --model 'nig(alpha=15, beta=-5, delta=0.5)' --spot 100 --rate 0.05 \\
      --upper 120 --maturity 1 --dates continuous --knock in --pay hit --cash 1000
  spitzer price overshoot --model 'merton(sigma=0.1, intensity=3, jump_mean=-0.05, jump_std=0.086)' \\
      --spot 100 --rate 0.05 --lower 80 --interval 1/52
  spitzer price lookback --model 'cgmy(c=4, g=50, m=60, y=0.7)' --spot 100 --rate 0.05 \\
      --side put --strike floating --maturity 1 --dates 52 --json
  spitzer price barrier --model 'nig(alpha=15, beta=-5, delta=0.5)' --spot 100 --rate 0.05 --dividend 0.02 \\
      --side call --strike 100 --maturity 1 --dates 252 --lower 80 --knock out --greeks";

const GREEK_DIGITS: i32 = 6;

/// Prices one contract
#[derive(Debug, clap::Args)]
#[command(after_help = format!("{EXAMPLES}\n\n{}", exit::HELP))]
pub struct Args {
    #[command(flatten)]
    contract: ContractFlags,
    #[command(flatten)]
    method: MethodFlags,
    /// Add the price's derivatives in the spot, the rates, the maturity and each of the model's parameters
    #[arg(long)]
    greeks: bool,
    /// Print JSON, at full precision
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Outcome {
    let mut fields = args.contract.fields();
    args.method.fill(&mut fields);
    let request = fields.request()?;
    if let Some(warning) = request.warning() {
        exit::warn(warning);
    }
    if request.method().kind() == MethodKind::Auto {
        limit_threads()?;
    }
    let price = if args.greeks {
        spitzer_products::price_with_greeks
    } else {
        spitzer_products::price
    };
    let valuation = crate::simulation_bar::around(request.method(), |method| {
        price(
            request.contract(),
            request.model(),
            request.market(),
            method,
        )
    })?;

    let text = if args.json {
        as_json(&valuation)
    } else {
        readable(&valuation, &request)
    };
    writeln!(io::stdout(), "{text}")?;
    valuation
        .greeks()
        .and_then(Greeks::warning)
        .into_iter()
        .for_each(exit::warn);
    if valuation.status() == Status::Ok {
        return Ok(Finish::Ok);
    }
    let error = digits::error_bound(valuation.error());
    exit::warn(format_args!(
        "the price is inexact: its error of {error} is above the tolerance"
    ));
    Ok(Finish::Flawed)
}

/// `auto` uses at most four threads at once, but would move among all of a larger pool, and each keeps its own heap.
fn limit_threads() -> Result<(), rayon::ThreadPoolBuildError> {
    const MOST: usize = 4;
    let chosen = std::env::var("RAYON_NUM_THREADS")
        .ok()
        .and_then(|count| count.parse().ok());
    if chosen
        .or_else(|| std::thread::available_parallelism().ok())
        .is_none_or(|count| count.get() <= MOST)
    {
        return Ok(());
    }
    rayon::ThreadPoolBuilder::new()
        .num_threads(MOST)
        .use_current_thread()
        .build_global()
}

fn as_json(valuation: &Valuation) -> String {
    let mut object = json!({
        "price": valuation.price(),
        "error": valuation.error(),
        "status": valuation.status().name(),
        "method": valuation.method().name(),
        "boundary": valuation.boundary(),
    });
    if let Some(greeks) = valuation.greeks() {
        let named = greeks
            .named()
            .into_iter()
            .map(|(name, value)| (name, json!(value)));
        object["greeks"] = named.collect::<Map<_, _>>().into();
    }
    object.to_string()
}

fn readable(valuation: &Valuation, request: &Request) -> String {
    let mut lines = vec![
        (
            "price".to_owned(),
            digits::within(valuation.price(), valuation.error()),
        ),
        ("error".to_owned(), digits::error_bound(valuation.error())),
    ];
    if let Some(boundary) = valuation.boundary() {
        let tolerance = request.method().tolerance();
        let relative = if (valuation.method(), valuation.status()) == (MethodKind::Auto, Status::Ok)
        {
            tolerance
        } else {
            // The price is flat in the boundary, so its error pins the boundary only to the square root.
            (valuation.error() / request.contract().scale(request.market().spot()))
                .max(tolerance)
                .sqrt()
        };
        lines.push((
            "boundary".to_owned(),
            digits::within(boundary, relative * boundary),
        ));
    }
    lines.push(("status".to_owned(), valuation.status().to_string()));
    lines.push(("method".to_owned(), valuation.method().to_string()));
    let greeks = valuation.greeks().map(Greeks::named).unwrap_or_default();
    lines.extend(
        greeks
            .into_iter()
            .map(|(name, value)| (name, digits::significant(value, GREEK_DIGITS))),
    );

    let width = lines.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    lines
        .iter()
        .map(|(name, value)| format!("{name:width$}  {value}"))
        .collect::<Vec<_>>()
        .join("\n")
}
