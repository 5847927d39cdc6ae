//! What a chain's columns hold, and the names that they have in any table.

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    Strike,
    Expiry,
    Maturity,
    Days,
    Side,
    /// A class of options, such as `SPXW`.
    Root,
    /// One contract, such as `SPXW270319C05000000`.
    Symbol,
    /// The asset, such as `SPX`.
    Underlying,
    /// A symbol or an underlying: the cells tell which.
    Ticker,
    Bid,
    Ask,
    /// A single price that is up to date, such as the middle or a mark.
    Price,
    Settlement,
    /// The price of the last trade, which may be old.
    Last,
    Vol,
    Spot,
    SpotBid,
    SpotAsk,
    /// The spot that the vendor's own model used.
    ModelSpot,
    /// The date of the quotes.
    Today,
    /// When the row was taken or last changed.
    Timestamp,
    LastTrade,
    Rate,
    Dividend,
    Forward,
    InTheMoney,
    /// American or European.
    Style,
    Volume,
    OpenInterest,
    Currency,
    /// Other than 0 for an option that delivers something else than the usual.
    Adjusted,
    /// Nothing of use, whatever its name means elsewhere.
    Ignored,
}

impl Meaning {
    /// Whether it holds an option's price. A call and a put may share any other column.
    pub(super) fn is_price(self) -> bool {
        use Meaning::{Ask, Bid, Last, Price, Settlement};
        matches!(self, Bid | Ask | Price | Settlement | Last)
    }

    /// Whether the call and the put of one row may each have such a column.
    pub(super) fn may_be_sided(self) -> bool {
        use Meaning::{Expiry, Side, Strike, Symbol, Ticker, Vol, Volume};
        self.is_price()
            || matches!(
                self,
                Strike | Expiry | Side | Symbol | Ticker | Vol | Volume
            )
    }
}

/// Meanings with their names, which are set apart by spaces and have only small letters and digits.
/// Of two in one table, the earlier is taken.
pub(super) type Names = &'static [(Meaning, &'static str)];

/// The names that belong to no one vendor.
#[rustfmt::skip]
pub(super) const COMMON_NAMES: Names = &[
    (Meaning::Strike, "strike strikeprice strikes exerciseprice k"),
    (Meaning::Expiry, "expiry expiration expirationdate expirydate expiredate expdate exdate \
                       maturitydate expires expirydatetime expirationdatetime expirytimestamp"),
    (Meaning::Maturity, "maturity maturityyears timetomaturity timetoexpiry ttm tau years t"),
    (Meaning::Days, "days dte daystoexpiry daystoexpiration daystoexpire daystomaturity \
                     maturitydays"),
    (Meaning::Side, "side optiontype callput putcall cpflag cp right type kind opttype \
                     contracttype"),
    (Meaning::Root, "root optionroot"),
    (Meaning::Symbol, "contractsymbol optionsymbol contractname calls puts contract option"),
    (Meaning::Underlying, "underlyingsymbol underlyingticker underlying"),
    (Meaning::Ticker, "ticker symbol"),
    (Meaning::Bid, "bid bidprice bestbid"),
    (Meaning::Ask, "ask askprice offer bestask bestoffer"),
    (Meaning::Price, "price mid midprice midpoint mark markprice optionprice premium"),
    (Meaning::Settlement, "settlement settle settlementprice settleprice"),
    (Meaning::Last, "lastprice lastsale last close closeprice"),
    (Meaning::Vol, "impliedvolatility impliedvol iv volatility vol"),
    (Meaning::Spot, "spot spotprice underlyingprice underlyinglast currentprice stockprice \
                     underlyingclose indexprice"),
    (Meaning::SpotBid, "underlyingbid"),
    (Meaning::SpotAsk, "underlyingask"),
    (Meaning::Today, "today quotedate quotedatetime valuationdate snapshotdate asofdate asof \
                      effectivedate businessdate pricingdate date tradedate"),
    (Meaning::Timestamp, "snapshottime quotetime downloaddate timestamp datetime"),
    (Meaning::LastTrade, "lasttradedate lasttradedateedt lasttradedateest lasttradetime lasttrade"),
    (Meaning::Rate, "rate riskfreerate interestrate"),
    (Meaning::Dividend, "dividend dividendyield"),
    (Meaning::Forward, "forward forwardprice futuresprice futureprice"),
    (Meaning::InTheMoney, "inthemoney"),
    (Meaning::Style, "exercisestyle exercisetype style exercise"),
    (Meaning::Volume, "volume"),
    (Meaning::OpenInterest, "openinterest openint oi"),
    (Meaning::Currency, "currency"),
];
