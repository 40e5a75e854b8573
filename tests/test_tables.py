import gzip

import pytest

from support import write
from wakeline.errors import InputError
from wakeline.geometry import read_positions
from wakeline.tables import read_table

PLAIN = "id,x_m,y_m\nÆ1,1.5,2000\nNA,300,-4.25\n"


def read(tmp_path, content):
    path = tmp_path / "positions.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_positions(path).to_numpy().tolist()


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("cp1252"),
        gzip.compress(PLAIN.encode(), mtime=0),
        PLAIN.replace("\n", "\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", ";").replace(".", ","),
        PLAIN.replace(",", " , ").replace("\n", "\n,,\n\n"),
        "Our farm\n\n" + PLAIN.replace("x_m", "X_M"),
        'y_m,note,id,x_m\n2e3,"a, b",Æ1,1.5\n-4.25,,"NA",300',
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(tmp_path, content):
    assert read(tmp_path, content) == [["Æ1", 1.5, 2000], ["NA", 300, -4.25]]


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("", "empty"),
        ("id,x_m,y_m\n", "no rows"),
        ("id,x,y\na,1,2", "no column x_m, y_m"),
        ("id,x_m,x_m,y_m\na,1,2,3", "x_m comes twice"),
        ("id,x_m,y_m\na,1,5,2", "line 2: 4 values under 3 headings"),
        ('id,x_m,y_m\n\na,"1,500",2', "line 3: x_m is '1,500'"),
        ("id\tx_m\ty_m\na\t1,500\t2", "line 2: x_m is '1,500'"),
        ("id;x_m;y_m\na;1.500;2,5", "decimal comma"),
        ("id,x_m,y_m\na,1", "line 2: fewer values"),
        ("id,x_m,y_m\na,1,", "line 2: y_m is empty"),
        ("id;x_m;y_m\na;5.300;2", "decimals or for thousands"),
        ("id;x_m;y_m\na;5,300;2", "decimals or for thousands"),
        ("id,x_m,y_m\na,1,2\nTotal,1,2", "row of totals"),
        ("id,x_m,y_m\na,nan,inf", "x_m is 'nan'"),
        ('id,x_m,y_m\n"a,1,2\nb,3,4', "quotation mark"),
        (b"PK\x03\x04rest", "workbook"),
        (gzip.compress(PLAIN.encode(), mtime=0)[:-9], "cannot be read"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_place(tmp_path, content, told):
    with pytest.raises(InputError, match=rf"positions\.csv.*{told}"):
        read(tmp_path, content)


def test_both_spellings_of_an_accent_are_one_name(tmp_path):
    table = read_table(write(tmp_path / "a.csv", "id\nCaf\u00e9\nCafe\u0301\n"), ["id"])
    assert table.names("id", unique=False) == ["Café"] * 2
