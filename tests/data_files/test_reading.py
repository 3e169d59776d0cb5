"""Files as people save them give the counts they hold, or an error that names row and cause."""

import contextlib
import io
import pickle
import random
import re
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from references import outside_file

from symcount import datasets
from symcount.data import MAX_ROWS, read_counts, read_sample, tally
from symcount.errors import DataError, LimitError

RAW = [3, 0, 12, 3, 1]
TABLE = [0, 0, 0, 1, 1, 2, 5]


def read(content, **options):
    stream = io.BytesIO(content if isinstance(content, bytes) else content.encode())
    return read_counts(stream, **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "3\n0\n12\n3\n1",
        "3\r0\r12\r3\r1\r",
        "\r\n3\r\n\r\n0\r\n 12 \r\n3\r\n1\r\n\r\n",
        "3,0,12,3,1\n",
        "3, 0, 12, 3, 1",
        "3 0 12 3 1\n",
        "3;0;12;3;1;",
        "3,0 0,0 12,0 3,0 1,0",
        "[3, 0, 12, 3, 1]\n",
        "[\n  3,\n  0,\n  12,\n  3,\n  1\n]\n",
        "c(3,0,12,3,1)",
        "3 0 12 3\n1\n",
        "fish\n3 0 12 3 1\n",
        "fish,3,0,12,3,1\n",
        "3,0\n0,0\n12,0\n3,0\n1,0\n",
        "fish\n3,0\n0\n12,00\n3\n1\n",
        "Fish caught, 2024\n3,0\n0,0\n12,0\n3,0\n1,0\n",
        "fish\n3.0\n0.000\n1.2E+01\n+3\n01\n",
        "# fish\n3.000000000000000000e+00\n0\n12\n3\n1\n",
        '"fish"\n"3"\n"0"\n"12"\n"3,0"\n"1"\n',
        "fish\n３\n0\n\u00a012\n3\u200b\n'1\n",
        'Survey\n""\nfish\n3\n0\n12\n3\n1\n',
        "```csv\nfish\n3\n0\n1.200E+01\n3\n1\n```\n",
        "fish,\n3,\n0,\n12,\n3,\n1,\n",
        "Fish survey 2024\n\nfish\n3\n0\n12\n3\n1\n",
        "2024 fish survey\nfish\n3\n0\n12\n3\n1\n",
        "Survey\nCOUNT\n-----\n3\n0\n12\n3\n1\n",
        "Fish, by group\nfish\n3\n0\n12\n3\n1\n",
        "ID,Fish\n1,3\n2,0\n3,12\n4,3\n5,1\n",
        "No.,Count\n1,3\n2,0\n3,12\n4,3\n5,1\n",
        "year,count\n2001,3\n2002,0\n2003,12\n2004,3\n2005,1\n",
        "sep=;\nsite;fish\na;3,0\nb;0,0\n;\nc;12,0\nd;3,0\ne;1,0\n",
        "Survey;;\nYear;2024;\n;;\nsite;fish;\na;3;\nb;0;\nc;12;\nd;3;\ne;1;\n",
        'site,fish\n"a, b",3\n"c\nd",0\n5" pond,12\nf,3\ng,1\nTotal,19\n',
        "date\tfish\n2024-01-01\t3\n2024-01-02\t0\n2024-01-03\t12\n2024-01-04\t3\n2024-01-05\t1\n",
        "a,3\nb,0\nc,12\nd,3\ne,1\n",
        '"","x"\n"1",3\n"2",0\n"3",12\n"4",3\n"5",1\n',
        pd.Series(RAW).to_csv(),
        pd.DataFrame({"count": RAW}).to_csv(),
    ],
)
def test_raw_counts(text):
    assert read(text).tolist() == RAW


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "value,frequency\n0,3\n1,2\n2,1\n5,1\n",
        "VALUE, COUNT\n0, 3\n1, 2\n2, 1\n3, 0\n5, 1\n",
        "n,count\n0,3\n1,2\n2,1\n5,1\n",
        "Catch,,\n,,\n,value,frequency\n,0,3\n,1,2\n,2,1\n,5,1\n,Total,7\n",
        "count,n\n0,3\n1,2\n2,1\n5,1\n",
        "Freq\tfish\n3\t0\n2\t1\n1\t2\n1\t5\n",
        "Fänge;Häufigkeit\n0;3,0\n1;2,0\n2;1,0\n5;1,0\n",
        "Catch per group, 2024\nfish,frequency\n0,3\n1,2\n2,1\n5,1\nTotal,7\n",
        "A title\n  x    freq\n  0       3\n  1       2\n  2       1\n  5       1\n",
        "fish,freq,percent\n0,3,42.9\n1,2,28.6\n2,1,14.3\n5,1,14.3\n",
        '"","Var1","Freq"\n"1","0",3\n"2","1",2\n"3","2",1\n"4","5",1\n',
        "| k | n |\n|---|---|\n| 0 | 3 |\n| 1 | 2 |\n| 2 | 1 |\n| 5 | 1 |\n",
        "value,0,1,2,5\nfrequency,3,2,1,1\n",
    ],
)
def test_frequency_tables(text):
    assert read(text).tolist() == TABLE


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_a_table_without_header_is_announced(delimiter):
    with pytest.warns(UserWarning, match="read as a frequency table"):
        assert read("0,3\n1,2\n2,1\n5,1\n".replace(",", delimiter)).tolist() == TABLE


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        ("0,2\n1,1\n2,1\n", "layout to table", {"layout": "table"}, [0, 0, 1, 2]),
        ("1,2\n2,1\n3,1\n", "column to 2", {"column": 2}, [2, 1, 1]),
        ("fish\n0,2\n1,1\n", "layout to table", {"layout": "table"}, [0, 0, 1]),
        ("0 1 2\n2 1 1\n", "unclear", {"layout": "table"}, [0, 0, 1, 2]),
        ("0 1 2\n2 1 1\n", "layout to list", {"layout": "list"}, [0, 1, 2, 2, 1, 1]),
        ("fish,groups\n0,2\n1,1\n", "'fish', 'groups'", {"frequency": "groups"}, [0, 0, 1]),
        ("fish,count\n0,2\n1,1\n", "unclear", {"layout": "table"}, [0, 0, 1]),
        (",count\n0,2\n1,1\n", "unclear", {"layout": "table"}, [0, 0, 1]),
        ("age,Fish\n30,2\n41,0\n", "option column", {"column": " fish"}, [2, 0]),
        ("freq\n2\n1\n", "layout to raw", {"layout": "raw"}, [2, 1]),
        ("n\n5\n1,234\n", "row 3: '1,234' is ambiguous", {"decimal": "."}, [5, 1234]),
        ("1,234\n5,678\n", "row 1: '1,234' is ambiguous", {"decimal": "."}, [1234, 5678]),
        ("1,234", "row 1: '1,234' is ambiguous", {"layout": "list"}, [1, 234]),
        ("5, 1,234, 7", "'1,234' is ambiguous", {"layout": "list"}, [5, 1, 234, 7]),
        ("n\n5\n1.000\n", "option decimal", {"decimal": ","}, [5, 1000]),
        ("n\n5\n1.000\n", "option decimal", {"decimal": "."}, [5, 1]),
        ("site,2023\na,2\nb,0\n", "option header", {"header": 1}, [2, 0]),
        ("Survey\nfish\n2\n0\n", "header to 2", {"header": 2}, [2, 0]),
        ("Survey\nfish\n2\n0\n", "header to 2", {"column": "fish"}, [2, 0]),
        (workbook(a=[[1], [2]], b=[[7], [8]]), "option sheet", {"sheet": "B"}, [7, 8]),
    ],
    ids=lambda value: "xlsx" if isinstance(value, bytes) else None,
)
def test_an_option_settles_what_is_refused(text, message, options, expected):
    with pytest.raises(DataError, match=message):
        read(text)
    assert read(text, **options).tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("\ufeff \n\n", "empty"),
        ("count\n", "no counts below row 1"),
        ("count\nNA\nNA\n", "only 2 missing"),
        ("value,frequency\n1,0\n", "no observations"),
        ("-1\n2\n", "row 1: '-1' is negative"),
        ("n\n\n1\n−2\n", "row 4: '−2' is negative"),
        ("2.5\n2\n", "row 1: '2.5' is fractional"),
        ("n\n3,0\n2,5\n", "row 3: '2,5' is fractional"),
        ("n\n3.0000000000000000000000000000000000001\n", "fractional"),
        ("n\n1e999\n", "above the largest"),
        ("n\n10²\n", "not a number"),
        ("3x\n4\n5\n", "row 1: '3x' is not a number"),
        ("Number of fish\n3,0\n1,0\n2,5\n", "row 4: '2,5' is fractional"),
        (",count\n1,1421\n2,12333\n", "unclear"),
        (",fish\n0,142\n1,31\n2,20\n", "unclear"),
        ("obs,n\n0,142\n1,31\n2,20\n", "unclear"),
        ("about 3\n4\n5\n", "row 1: 'about 3' is not a number"),
        ("value,freq\n0,\n1,\n", "row 2, column 'freq': the frequency is missing"),
        ("id,count\n1,NA\n2,NA\n", "only 2 missing"),
        ("id,fish\n1,a\n2,b\n", "row 2, column 'fish': 'a'"),
        ("0: 5\n1: 3\n", "no header"),
        ("Year of catch\n0 46\n1 76\n2 24\n", "no header"),
        ("three\n4\n5\n", "row 1: 'three' is not a number"),
        ("count\nabc\n4\n5\n", "row 2: 'abc' is not a number"),
        ("visits\nabc\n4\n5\n", "row 2: 'abc' is not a number"),
        ("site,fish\na,lots\nb,4\nc,5\n", "row 2, column 'fish': 'lots'"),
        ("a,3\nb,4\nc,lots\nd,5\n", "row 3, column 2: 'lots'"),
        ("id,n\n1,5\n2,1,234\n3,4\n", "row 3: '234' is past the last column"),
        ('id,n\n1,5\n2,"1,234"\n', "row 3, column 'n': '1,234' is ambiguous"),
        ('site,n\na,5\n"b,1\nc,2\n', "row 3: a quote is opened"),
        ("value,freq\n0,5\n1,\n", "row 3, column 'freq': the frequency is missing"),
        ("value,freq\n0,5\n1,2\n2+,1\n", r"row 4, column 'value': '2\+'"),
        ("visits,n\n0-4,5\n5-9,2\n", "unclear"),
        ("value,count\nlow,5\nhigh,2\n", "row 2, column 'value': 'low'"),
        ("site,n\na,5\nb,1\nMean,3\n", "row 4: 'Mean' marks a summary"),
        ("[[0, 5], [1, 2]]", "not a number|unclear|no counts"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "neither text nor"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "xls"),
        (b"PK\x03\x04 cut short", "damaged"),
        (workbook(a=[["n"], [1], [1.234]]), "row 3: '1.2340' is fractional"),
        (workbook(a=[["n"], [1], [True]]), "row 3: 'True' is not a number"),
        (workbook(a=[["n"], [1], ["=A2+1"]]), "row 3: '#formula never calculated'"),
    ],
    ids=lambda value: "binary" if isinstance(value, bytes) else None,
)
def test_refusals(text, message):
    with pytest.raises(DataError, match=message):
        read(text)


def test_choosing_a_column_of_a_table_never_gives_raw_counts():
    table = "value,frequency\n0,3\n1,2\n2,1\n5,1\n"
    assert read(table, column="VALUE").tolist() == TABLE
    for text, column in [
        (table, "frequency"),
        (table.replace("frequency", "groups"), "value"),
        ("0,46\n1,76\n", 1),
        ("fish,Number of groups\n1,76\n0,46\n", "fish"),
    ]:
        with pytest.raises(DataError, match="may be a frequency table"):
            read(text, column=column)
    assert read(table, column="frequency", layout="raw").tolist() == [3, 2, 1, 1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"column": "fsh"}, "no column 'fsh'; the columns are 'a', 'b', 'b'"),
        ({"column": "b"}, "columns 2 and 3"),
        ({"column": 0}, "a number from 1"),
        ({"column": "a", "frequency": 1}, "both"),
        ({"layout": "wide"}, "layout must be"),
        ({"encoding": "klingon"}, "unknown encoding"),
        ({"sheet": 1}, "not an xlsx"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(DataError, match=message):
        read("a,b,b\n1,2,3\n1,2,3\n", **options)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *[(e, "Größe") for e in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")],
        ("cp1252", "Größe"),
        ("cp1251", "Улов"),
        ("cp932", "魚の数"),
    ],
)
def test_encodings(encoding, name):
    text = f"age;{name}\r\n" + "".join(f"30;{count}\r\n" for count in RAW)
    assert read(text.encode(encoding), column=name.upper()).tolist() == RAW


def test_a_formula_gives_its_stored_result():
    written, saved = io.BytesIO(workbook(data=[["n"], [3], [], ["=A2+4"], [1]])), io.BytesIO()
    with zipfile.ZipFile(written) as source, zipfile.ZipFile(saved, "w") as target:
        for name in source.namelist():
            target.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>7</v>", source.read(name)))
    assert read(saved.getvalue()).tolist() == [3, 7, 1]


@pytest.mark.filterwarnings("ignore")
def test_any_text_gives_counts_or_a_data_error():
    generator = random.Random(2)
    pieces = [*'\n\n\n\n,,,;\t |0011259.-"[]é', "NA", "count", "freq", "id", "x", "Total", "---"]
    choices = [{}, {}, {"column": 2}, {"column": "count"}, {"header": 1}, {"header": 0}]
    choices += [{"layout": layout} for layout in ("raw", "table", "list")]
    accepted = 0
    for _ in range(1000):
        text = "".join(generator.choices(pieces, k=generator.randrange(14)))
        with contextlib.suppress(DataError):
            accepted += read(text, **generator.choice(choices)).min() >= 0
    assert accepted > 50


def test_workbooks():
    raw = [["Fish survey"], [], [None, "site", "Fish"], *[[None, "a", float(n)] for n in RAW]]
    assert read(workbook(notes=[["about the data"]], data=raw)).tolist() == RAW
    table = [["value", "frequency"], [0, 3], ["1", "2"], [2, 1], [5, 1]]
    assert read(workbook(data=table)).tolist() == TABLE


@pytest.mark.parametrize(
    "text",
    [
        "NA\n3\n\nn/a\n1\n",
        'fish\n3\n""\n1\n#N/A\n',
        "site,fish\na,\nb,3\n,\nc\nd,1\n",
        "value,frequency\n3,1\nNA,2\n1,1\n",
        "3,,NaN,1",
    ],
)
def test_missing_entries_are_counted(text):
    with pytest.warns(UserWarning, match="missing entries left out: 2"):
        counts = read(text)
    assert (counts.tolist(), counts.missing, counts.dtype) == ([3, 1], 2, np.int64)
    assert tally(pickle.loads(pickle.dumps(counts))).missing == 2
    assert type(counts.sum()) is np.int64 and counts[:1].missing == 0


@pytest.mark.parametrize(
    "spell",
    [
        lambda counts: "n\n" + "\n".join(map(str, counts)),
        lambda counts: ", ".join(map(str, counts)),
        lambda counts: " ".join(f"{count},0" for count in counts),
        lambda counts: "id,n\n" + "".join(f"{i},{count}\n" for i, count in enumerate(counts)),
        lambda counts: '"","x"\n' + "".join(f'"{i + 1}",{n}\n' for i, n in enumerate(counts)),
        lambda counts: "site,n\n" + "".join(f'"a\n,b",{count}\n' for count in counts),
    ],
)
def test_files_of_many_blocks(spell):
    generator = random.Random(1)
    counts = [int(10 ** generator.uniform(0, 11)) for _ in range(25_000)]
    assert read(spell(counts)).tolist() == counts


def test_rows_are_numbered_across_blocks():
    with pytest.raises(DataError, match="row 60002, column 'n': '-1'"):
        read("id,n\n" + "7,1\n" * 60_000 + "7,-1\n")


def test_paths_streams_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "fish.txt"
    np.savetxt(path, datasets.fish())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
    with path.open() as stream:
        for source in (path, str(path), "-", stream):
            assert read_counts(source).tolist() == datasets.fish().tolist()
        assert not stream.closed
    with pytest.raises(DataError, match=r"absent\.csv: cannot be read"):
        read_counts(tmp_path / "absent.csv")


def test_size_limits(tmp_path):
    path = tmp_path / "long.csv"
    for row in (b"-1\n", b"-1,"):
        path.write_bytes(row * (MAX_ROWS + 2000))
        with pytest.raises(LimitError, match="20,000,000 rows"):  # before any row is parsed
            read_counts(path)
    path.write_text("value,frequency\n1,1000000000000\n")
    with pytest.raises(LimitError, match="expanded table"):
        read_counts(path)
    assert read_sample(path)[0].size == 10**12


def test_a_published_table():
    path = outside_file("hungarian_words_freq.csv")
    table = pd.read_csv(path)
    assert read_counts(path).tolist() == np.repeat(table.value, table.frequency).tolist()
