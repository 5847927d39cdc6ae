"""`spitzer.price_book` and `spitzer.price_file`"""

import datetime
import io
import zipfile
from decimal import Decimal
from fractions import Fraction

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


CALL = FILL | {"product": "european", "side": "call", "today": None}


@pytest.mark.parametrize(
    "ids",
    [
        ["12E3", "45"],
        ["1.10", "1.1"],
        ["+44", "1"],
        ["-9007199254740993", ""],
        ["0.12345678901234567891", "1"],
        ["inf", "1"],
        ["=A1", "-x"],
        ["NA", "null"],
    ],
)
def test_cells_that_pass_through_a_file_keep_their_text(ids):
    text = "id,lots,strike\n" + "".join(f"{cell},2.50,100\n" for cell in ids)
    priced = spitzer.price_book(io.StringIO(text), **CALL, maturity=1)
    assert list(priced["id"].fillna("")) == ids
    assert list(priced["lots"]) == [2.5, 2.5]


def workbook():
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    link = '<Relationships><Relationship Id="r" Type="' + kinds + '/{}" Target="{}"/></Relationships>'
    text = '<c t="inlineStr"><is><t>{}</t></is></c>'.format
    head = "".join(map(text, ["id", "number", "traded", "strike"]))
    row = text("123") + '<c><v>1234567890123456</v></c><c s="1"><v>46465</v></c><c><v>100</v></c>'
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("_rels/.rels", link.format("officeDocument", "xl/workbook.xml"))
        archive.writestr("xl/_rels/workbook.xml.rels", link.format("worksheet", "worksheets/a.xml"))
        archive.writestr("xl/workbook.xml", '<workbook><sheets><sheet name="A" r:id="r"/></sheets></workbook>')
        formats = '<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs>'
        archive.writestr("xl/styles.xml", f"<styleSheet>{formats}</styleSheet>")
        rows = f"<row>{head}</row><row>{row}</row>"
        archive.writestr("xl/worksheets/a.xml", f"<worksheet><sheetData>{rows}</sheetData></worksheet>")
    return io.BytesIO(file.getvalue())


def test_a_workbooks_cells_keep_their_types():
    priced = spitzer.price_book(workbook(), **CALL, maturity=1)
    assert list(priced.iloc[0, :4]) == ["123", 1234567890123456, pd.Timestamp("2027-03-19"), 100]


def test_a_book_is_not_replaced_by_less_than_it_holds(tmp_path):
    path = tmp_path / "book.csv"
    path.write_text("Trades\n" + CSV)
    with pytest.raises(ValueError, match="would lose the lines above its header"):
        spitzer.price_file(path, str(path), **FILL)
    assert path.read_text() == "Trades\n" + CSV


def test_typed_numbers_are_not_read_as_text():
    book = {
        "strike": [Decimal("100.125"), Fraction(801, 8), np.float32(100.125), "100,125"],
        "dividend": [Decimal("NaN"), pd.NA, np.ma.masked, pd.NaT],
    }
    found = spitzer.price_book(book, **CALL, maturity=1, decimal="comma")["price"]
    assert found == pytest.approx([spitzer.price(**CALL, strike=100.125, maturity=1).price] * 4)


def test_dates_keep_their_times_and_zones():
    opens, closes = pd.Timestamp("2027-01-04 23:30+09:00"), pd.Timestamp("2027-01-04 16:00-05:00")
    naive = np.array(["2027-01-04T09:30", "2027-01-04T16:00"], dtype="datetime64[ns]")
    books = [
        pd.DataFrame({"today": [opens], "expiry": [closes]}),
        {"today": [opens.to_pydatetime()], "expiry": [closes.to_pydatetime()]},
        {"today": naive[:1], "expiry": naive[1:]},
        {"today": [naive[0]], "expiry": [datetime.datetime.fromisoformat("2027-01-04T16:00")]},
    ]
    wanted = spitzer.price(**CALL, strike=100, maturity=6.5 / 24 / 365).price
    for book in books:
        assert list(spitzer.price_book(book, **CALL, strike=100)["price"]) == pytest.approx([wanted])

    # In UTC, this is still the day before.
    midnight = pd.DataFrame({"expiry": [pd.Timestamp("2027-01-05 00:00+09:00")]})
    found = spitzer.price_book(midnight, **CALL | {"today": "2027-01-04"}, strike=100)["price"]
    assert list(found) == pytest.approx([spitzer.price(**CALL, strike=100, maturity=1 / 365).price])
