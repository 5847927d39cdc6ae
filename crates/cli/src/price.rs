//! `spitzer price`

use std::io::{self, Write};
use std::path::PathBuf;

use spitzer_book::{Field, Product};
use spitzer_products::{Greeks, MethodKind};
use spitzer_report::{PriceReport, has_exercise_ranges, require_figure, valuation_svg};

use crate::destination::save_svg;
use crate::exit::{self, Outcome};
use crate::flags::{Everything, FieldFlags, GreeksFlag, MarketFlag, Words};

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
      --side call --strike 100 --maturity 1 --dates 252 --lower 80 --knock out --greeks
  spitzer price bermudan --model 'nig(alpha=15, beta=-5, delta=0.5)' --spot 100 --rate '0.25=4.1% 1=3.8%' \\
      --side put --strike 100 --schedule monthly --calendar nyse --today 2027-01-04 --expiry 2027-12-17
  spitzer price american --model 'gaussian(sigma=0.2)' --spot 100 --rate 5% --cash-dividends '0.2=1.2 0.45=1.2' \\
      --side call --strike 100 --maturity 0.5 --plot exercise.svg
  spitzer price asian --model 'nig(alpha=15, beta=-5, delta=0.5)' --spot 100 --rate 5% \\
      --side call --strike 100 --schedule '0.25 0.5' --fixings '98 104.5' --greeks=delta,gamma
  spitzer price digital --model 'vg(sigma=0.2, theta=-0.11, nu=0.25) + gaussian(sigma=0.1)' --spot 100 --rate 5% \\
      --side put --strike 90 --maturity 1 --cash 1000
  spitzer price autocall --model 'nig(alpha=15, beta=-5, delta=0.5)' --spot 100 --rate 5% --strike 100 --cash 1000 \\
      --schedule '0.5 1 1.5 2' --upper '1=100 2=95' --lower 70 --coupon 40 --coupon-level 80 --memory yes";

/// Prices one contract
#[derive(Debug, clap::Args)]
#[command(after_help = format!("{}\n\n{EXAMPLES}\n\n{}", products(), exit::HELP))]
pub struct Args {
    /// The kind of contract
    #[arg(value_parser = Words::products())]
    product: String,
    #[command(flatten)]
    greeks: GreeksFlag,
    /// Print JSON, at full precision, with any exercise ranges
    #[arg(long)]
    json: bool,
    /// Draw where to exercise a Bermudan or an American, or when an autocall may be called
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    market: MarketFlag,
    #[command(flatten)]
    flags: FieldFlags<Everything>,
}

/// Each product's own fields, for the help.
fn products() -> String {
    let line = |product: &Product| format!("\n  {:10} {}", product.name(), product.terms());
    format!(
        "Products:{}",
        Product::ALL.iter().map(line).collect::<String>()
    )
}

pub fn run(args: &Args) -> Outcome {
    let (market, greeks) = (args.market.open()?, args.greeks.choice()?);
    let mut fields = args.flags.fields(market.as_ref());
    let request = fields
        .set(Field::Product, args.product.as_str())
        .request()?;
    if let Some(path) = &args.plot {
        require_figure(&request, path.display())?;
        args.market.refuse_to_replace("plot", path)?;
    }
    request.warning().into_iter().for_each(exit::warn);
    if request.method().kind() == MethodKind::Auto {
        limit_threads()?;
    }
    // Text has no room for exercise ranges, which may cost several prices.
    let has_details = args.json || args.plot.is_some() || !has_exercise_ranges(request.contract());
    let pricer = request.pricer_with(&greeks)?.with_details(has_details);
    let valuation = crate::simulation_bar::around(request.method(), |method| {
        let pricer = pricer.with_method(method.clone());
        pricer.price(request.contract(), request.market().spot())
    })?;

    if let Some(path) = &args.plot {
        save_svg(&valuation_svg(&request, &valuation)?, path)?;
    }
    let report = PriceReport::new(&request, &valuation, &greeks);
    if args.json {
        writeln!(io::stdout(), "{}", report.to_json())?;
    } else {
        writeln!(io::stdout(), "{report}")?;
    }
    valuation
        .greeks()
        .and_then(Greeks::warning)
        .into_iter()
        .for_each(exit::warn);
    Ok(exit::flawed_by(report.shortfall()))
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
