"""Tables of data, as people save them."""

import math

import numpy as np
import pytest

from optviz.core.errors import InputError
from optviz.core.tabular.reading import read_table, table_from_columns, table_from_text
from optviz.core.tabular.table import MOST_ROWS

DECAY = {"t": [0, 1.5, 3], "v": [1200.5, 7.25, -0.5]}


def held(table):
    return {
        name: [None if math.isnan(value) else value for value in column]
        for name, column in table.columns.items()
    }


@pytest.mark.parametrize(
    "text",
    [
        "t,v\n0,1200.5\n1.5,7.25\n3,-0.5\n",
        "t\tv\r\n0\t1,200.50\r\n1.5\t7.25\r\n3\t−0.5\r\n",
        "t;v\n0;1.200,5\n1,5;7,25\n3;-0,5",
        "sep=;\nt;v;\n0;1 200,5;\n1,5;7,25;\n3;-,5;",
        '"t","v"\n"0","1200,5"\n"1,5","7,25"\n"3","-0,5"',
        "  t       v\n  0  1200.5\n1.5    7.25\n  3    -0.5",
        "t v\n0 1200,5\n1,5 7,25\n3 -0,5",
        "t (s) v [m/s]\n0 1200.5\n1.5 7.25\n3 -5e-1",
        "t / s,v (m/s)\n0,1.2005×10³\n1.5,7.25\n3,-0.5",
        "t,v\ns,m/s\n0,1200.5\n1.5,7.25\n3,-0.5",
        "Decay, run 3\n\nt,v\n0,1200.5\n\n,\n1.5,7.25\n3,-0.5\n\nSource: my own",
        "2024,\nTemperature,20\nt,v\n0,1200.5\n1.5,7.25\n3,-0.5\nTotal,1207.25",
        "# Run 3 of the decay\n# t v\n0 1200.5\n# a pause\n1.5 7.25\n3 -0.5",
        "t,v\n0 s,1200.5 m/s\n1.5 s,7.25 m/s\n3s,-0.5 m/s",
        "```csv\nwho,t,v\nA,0,1200.5\nB,1.5,7.25\nC,3,-0.5\n```\nMeasured by hand",
        "t (s)\t0\t1.5\t3\nv\t1200.5\t7.25\t-0.5",
        "t v\n0 1200.5 # the first\n1.5 7.25\n3 -0.5",
        "#t,v\n0,1200.5\n1.5,7.25\n3,-0.5",
        "The decay of run 3\nt v\n0 1200.5\n1.5 7.25\n3 -0.5",
        'who,t,v,day\n"Lee, A",0,1200.5,1.2.24\nBo,1.5,7.25,2.2.24\nCy,3,-0.5,3.2.24',
        "who        t       v\nAnn Lee    0  1200.5\nBo       1.5    7.25\nCy         3    -0.5",
        "| t | v |\n|---|---|\n| 0 | 1200.5 |\n| 1.5 | 7.25 |\n| 3 | -0.5 |",
        "t & v \\\\\n\\hline\n0 & 1200.5 \\\\\n1.5 & 7.25 \\\\\n3 & -0.5 \\\\",
        ",,\n,t,v\n,0,1200.5\n,1.5,7.25\n,3,-0.5",
        't,"v\n(m/s)"\n0,1200.5\n1.5,7.25\n3,-0.5',
        "t\t\tv\n0\t\t1200.5\n1.5\t7.25\n3\t\t-0.5",
    ],
)
def test_one_table_in_many_forms(text):
    assert held(table_from_text(text)) == DECAY


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("1,2\n3,4", {"x": [1, 3], "y": [2, 4]}),
        ("Run 3\n1 2\n3 4", {"x": [1, 3], "y": [2, 4]}),
        ("1 2 3\n4 5 6", {"x1": [1, 4], "x2": [2, 5], "y": [3, 6]}),
        ("h\n1,5\n2,25", {"h": [1.5, 2.25]}),
        ("a,b\n1,\n#N/A,2\n3,NA\n4,5\n6", {"a": [1, None, 3, 4, 6], "b": [None, 2, None, 5, None]}),
        (
            "a   b   c\n1   2   3\n4       6\n7   8   9",
            {"a": [1, 4, 7], "b": [2, None, 8], "c": [3, 6, 9]},
        ),
        ("Dose given  Heart rate\n1  60\n2  70", {"Dose_given": [1, 2], "Heart_rate": [60, 70]}),
        ("v (m/s),v (km/h),ln(v)\n1,3.6,0", {"v": [1], "v2": [3.6], "ln_v": [0]}),
        ("p,won\n12.5%,TRUE\n50%,FALSE", {"p": [0.125, 0.5], "won": [1, 0]}),
        ("   a  b\n0  5  6\n1  7  8", {"column1": [0, 1], "a": [5, 7], "b": [6, 8]}),
        ("x,2020\n1,2\n3,4", {"x": [1, 3], "column2": [2, 4]}),
    ],
)
def test_names_and_missing_values(text, columns):
    assert held(table_from_text(text)) == columns


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("name,town\nAnn,Leeds", "no columns of numbers"),
        ("t,v\n1,2\n2,3o\n3,4\n4,5", "line 3 has '3o' in the column v"),
        ("t,m\n1,2 kg\n2,3 g\n3,4 kg\n4,5 kg", "line 3 has '3 g'"),
        ("t;v\n1;2;9\n2;3\n4;5", "line 2 has 3 cells"),
        ("t,v\n1,2o\n2,3\n3,4\n4,5", "line 2 has '2o'"),
        ("t,v\n1,2\n2,3\n3,inf", "line 4 has 'inf'"),
        ("t,v\n1,2,5\n2,3,5", "line 2 has 3 cells, but the header has 2.*semicolons"),
        ("t\tv\n1\t1,200\n2\t3,400", "'1,200' in the column v may have a decimal comma"),
        ("t;v\n1;1,5\n2;2.5\n3;3,5", "line 3 has '2.5'.*one decimal mark"),
        ('t,v\n1,2\n"2,3\n3,4\n4,5', "line 3 opens a quote"),
        ("Dose given Heart rate\n1 60\n2 70", "4 words over 2 columns"),
        pytest.param("t,v\n" + "1,2\n" * (MOST_ROWS + 500), "200,000 rows", id="too long"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        table_from_text(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(tmp_path, encoding):
    (path := tmp_path / "a.csv").write_bytes("T (°C);Größe;who\n1,5;2;é\n".encode(encoding))
    table = read_table(path)
    assert held(table) == {"T": [1.5], "Größe": [2]}
    assert (table.headings, table.text_columns) == ({"T": "T (°C)"}, ("who",))
    assert table.source == "a.csv"


def test_a_workbook(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Run 3")
    for cells in [
        ["Decay"],
        [],
        [None, "t (s)", "v"],
        *zip([None] * 3, *DECAY.values(), strict=True),
    ]:
        sheet.append(cells)
    book.save(path := tmp_path / "a.xlsx")
    table = read_table(path)
    assert held(table) == DECAY
    assert "'Run 3'" in table.notes[0]
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match=r"a\.xlsx: it is not an \.xlsx workbook"):
        read_table(path)


def test_columns_are_copied_and_checked():
    t = np.array([0.0, 1.0])
    table = table_from_columns({"t (s)": t, "v": [None, 2], "who": ["Ann", "Bo"]})
    t[0] = 9
    assert held(table) == {"t": [0, 1], "v": [None, 2]}
    assert table.text_columns == ("who",)
    with pytest.raises(InputError, match="t has 2 values and v has 1 value"):
        table_from_columns({"t": t, "v": [1]})


def test_a_prefix_is_not_taken_off_beside_bare_numbers():
    table = table_from_text("x,r\n1,2k\n2,4.1k\n3,6k\n4,820")
    assert table.text_columns == ("r",) and table.text_cells["r"] == ("2k", "820")
    assert held(table_from_text("x,r\n1,0\n2,4.1k\n3,6k\n4,8k"))["r"] == [0, 4.1, 6, 8]


@pytest.mark.parametrize("delimiter", ";\t")
def test_points_that_may_part_thousands_are_questioned(delimiter):
    with pytest.raises(InputError, match=r"'1\.900' in the column y, beside '950'"):
        table_from_text("x;y\n1;950\n2;1.900\n3;2.850".replace(";", delimiter))
    table = table_from_text("x;y\n1;1.900\n2;2.850".replace(";", delimiter))
    assert held(table)["y"] == [1.9, 2.85]


@pytest.mark.parametrize("slip", ["5 10", "5;10"])
def test_a_mistyped_last_row_is_no_closing_remark(slip):
    with pytest.raises(InputError, match="line 5"):
        table_from_text(f"x,y\n1,2\n2,4\n3,6\n{slip}")
