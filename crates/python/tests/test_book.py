"""`spitzer.price_book` and `spitzer.price_file`"""

import io

import numpy as np
import pandas as pd
import pytest

import spitzer

FILL = {"model": "nig(alpha=15, beta=-5, delta=0.5)", "spot": 100, "rate": "5%", "today": "2027-01-04"}
RESULTS = ["price", "error", "boundary", "status", "message"]
CSV = """id,Product,side,strike,expiry,dates,interval,lower,knock
a,european,C,110,2028-01-04,,,,
b,perpetual,put,100,,,0.25,,
c,barrier,call,100,2028-01-04,12,,80,out
"""


def read(**options):
    return pd.read_csv(io.StringIO(CSV), **options)


def test_a_frame_comes_back_with_the_results():
    book = read(index_col="id")
    priced = spitzer.price_book(book, **FILL)
    assert list(priced) == [*book, *RESULTS]
    pd.testing.assert_frame_equal(priced.drop(columns=RESULTS), read(index_col="id"))
    assert "price" not in book
    put = spitzer.price("perpetual", **FILL | {"today": None}, side="put", strike=100, interval=0.25)
    assert list(priced.loc["b", RESULTS]) == [put.price, put.error, put.boundary, "ok", ""]


@pytest.mark.parametrize(
    "book",
    [
        read(dtype=str),
        read(dtype=object),
        read(dtype="category"),
        read(parse_dates=["expiry"]),
        read(parse_dates=["expiry"]).convert_dtypes(),
        read().to_dict("list"),
        {name: values.to_numpy() for name, values in read(parse_dates=["expiry"]).items()},
        read(parse_dates=["expiry"]).convert_dtypes().astype(object).to_dict("list"),
    ],
)
def test_the_types_of_the_columns_do_not_matter(book):
    assert list(spitzer.price_book(book, **FILL)["price"]) == list(spitzer.price_book(read(), **FILL)["price"])


def test_a_bad_row_costs_only_itself():
    with pytest.warns(spitzer.SpitzerWarning, match="1 of 3 rows are refused; the first is row b: strike is -1"):
        priced = spitzer.price_book(read(index_col="id").assign(strike=[110, -1, 100]), **FILL, greeks=True)
    assert list(priced.status) == ["ok", "refused", "ok"]
    assert list(priced.price.isna()) == list(priced.d_beta.isna()) == [False, True, False]


def test_no_column_is_overwritten_or_misread_in_silence():
    with pytest.warns(spitzer.SpitzerWarning, match="divdend"):
        priced = spitzer.price_book(read().assign(price=1.5, divdend=0.02), **FILL)
    assert (priced.price == 1.5).all()
    assert (priced.spitzer_price > 2).all()


def test_an_empty_frame_has_the_same_columns():
    full, empty = (spitzer.price_book(book, **FILL) for book in (read(), read()[:0]))
    pd.testing.assert_series_equal(empty.dtypes, full.dtypes)


def test_threads_change_nothing():
    book = pd.concat([read().assign(spot=spot) for spot in np.linspace(90, 110, 300)])
    fill = FILL | {"spot": None}
    pd.testing.assert_frame_equal(*(spitzer.price_book(book, **fill, threads=n) for n in (1, 3)), check_exact=True)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"spot": None}, "spot is missing"),
        ({"spot": [1, 2, 3]}, "make it a column"),
        ({"threads": 0}, "threads is '0'"),
    ],
)
def test_a_fault_of_the_whole_book_is_raised(change, message):
    with pytest.raises(ValueError, match=message):
        spitzer.price_book(read(), **FILL | change)


def test_a_file_is_read_as_it_was_saved(tmp_path):
    book, output = tmp_path / "book.csv", tmp_path / "priced.csv"
    book.write_text("Trades\n" + CSV.replace(",", ";").replace("0.25", "0,25"), encoding="utf-16")
    assert spitzer.price_file(book, output, **FILL) == spitzer.Summary(rows=3, inexact=0, refused=0)
    expected = pytest.approx(list(spitzer.price_book(read(), **FILL).price), rel=1e-15)
    assert list(pd.read_csv(output).price) == expected
    assert list(spitzer.price_book(book, **FILL).price) == expected


def test_a_failed_run_leaves_the_output_alone(tmp_path):
    output = tmp_path / "priced.csv"
    output.write_text("old")
    with pytest.raises(ValueError, match="model is missing"):
        spitzer.price_file(io.StringIO(CSV), output)
    with pytest.raises(FileNotFoundError, match="absent"):
        spitzer.price_file(tmp_path / "absent.csv", output, **FILL)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("priced.csv", "old")]


def test_text_in_a_frame_is_read_as_in_a_file():
    fill = FILL | {"product": "european", "side": "call"}
    clean = spitzer.price_book({"strike": [110.5, 1100], "expiry": ["2027-04-03", "2027-04-19"]}, **fill)["price"]
    book = {"strike": ["110,5", "1.100,00"], "expiry": ["03/04/2027", "19/04/2027"]}
    assert list(spitzer.price_book(book, **fill)["price"]) == list(clean)

    ambiguous = {"strike": ["110,500"], "expiry": ["03/04/2027"]}
    with pytest.warns(spitzer.SpitzerWarning, match="ambiguous"):
        spitzer.price_book(ambiguous, **fill)
    assert spitzer.price_book(ambiguous, **fill, decimal="comma", date_order="dmy")["price"] == pytest.approx(clean[:1])
    with pytest.raises(ValueError, match="sheet is 'Trades', but must be left out"):
        spitzer.price_book(book, **fill, sheet="Trades")


@pytest.mark.parametrize("book", [read, lambda: io.StringIO(CSV)])
def test_a_keyword_that_fills_nothing_is_a_warning(book):
    with pytest.warns(spitzer.SpitzerWarning, match="strike filled no cell") as caught:
        spitzer.price_book(book(), **FILL, strike=120)
    assert caught[0].filename == __file__


def test_a_file_gives_the_frame_its_digits_and_identifiers():
    numbered = CSV.replace("\na,", "\n007,").replace("\nb,", "\n8,").replace("\nc,", "\n9,")
    priced = spitzer.price_book(io.StringIO(numbered), **FILL)
    assert list(priced.id) == ["007", "8", "9"]
    columns = ["strike", "price", "boundary", "status", "message"]
    pd.testing.assert_frame_equal(priced[columns], spitzer.price_book(read(), **FILL)[columns], check_exact=True)


def test_the_output_may_be_an_open_file(tmp_path):
    path, text, raw = tmp_path / "priced.csv", io.StringIO(newline=""), io.BytesIO()
    for output in (path, text, raw):
        spitzer.price_file(io.StringIO(CSV), output, **FILL)
    assert path.read_bytes() == text.getvalue().encode() == raw.getvalue() != b""


@pytest.mark.parametrize("drop", [True, False])
def test_a_named_index_counts_as_a_column(drop):
    book = read(parse_dates=["expiry"]).set_index(["strike", "expiry"], drop=drop)
    priced = spitzer.price_book(book, **FILL)
    assert list(priced) == [*book, *RESULTS]
    assert list(priced.price) == list(spitzer.price_book(read(), **FILL).price)
