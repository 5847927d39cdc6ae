//! The flags that say how to read a file, where the file does not.

use std::fmt::Display;
use std::path::Path;

use clap::ValueEnum;
use spitzer_book::{DateOrder, DecimalMark, Table, TableOptions};

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Decimal {
    Point,
    Comma,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Order {
    Dmy,
    Mdy,
    Ymd,
}

const HEADING: &str = "Reading the file (detected by default)";

#[derive(Debug, clap::Args)]
pub struct TableFlags {
    /// The workbook's sheet
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    sheet: Option<String>,
    /// The text's encoding, such as windows-1252
    #[arg(long, value_name = "NAME", help_heading = HEADING)]
    encoding: Option<String>,
    /// The decimal mark, for numbers such as 1,234
    #[arg(long, value_name = "MARK", ignore_case = true, help_heading = HEADING)]
    decimal: Option<Decimal>,
    /// Whether day, month or year comes first, for dates such as 03/04/2027 and 27/01/04
    #[arg(long, value_name = "ORDER", ignore_case = true, help_heading = HEADING)]
    date_order: Option<Order>,
}

impl TableFlags {
    pub fn open(&self, file: &Path) -> Result<Table<'static>, String> {
        let mut options = TableOptions::default();
        options.sheet.clone_from(&self.sheet);
        options.encoding.clone_from(&self.encoding);
        options.decimal_mark = self.decimal.map(|decimal| match decimal {
            Decimal::Point => DecimalMark::Point,
            Decimal::Comma => DecimalMark::Comma,
        });
        match self.date_order {
            Some(Order::Dmy) => options.date_order = Some(DateOrder::DayFirst),
            Some(Order::Mdy) => options.date_order = Some(DateOrder::MonthFirst),
            Some(Order::Ymd) => options.year_first = true,
            None => {}
        }
        Table::open(file, &options).map_err(|error| Self::fault(file, error))
    }

    /// Names the file that an error is about.
    pub fn fault(file: &Path, error: impl Display) -> String {
        if file == Path::new("-") {
            format!("standard input: {error}")
        } else {
            format!("{}: {error}", file.display())
        }
    }
}
