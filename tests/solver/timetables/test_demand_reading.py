"""Every form of a table of demand gives the same travellers, or a message that names the cause."""

import gzip
import io
import json

import pandas as pd
import polars as pl
import pytest

import solver
from solver.files.document import Document
from solver.runtime.errors import LimitError
from solver.runtime.limits import Limits
from solver.timetables.demand.reading import demand_from

PAIRS = [("007", "B", 1200.0), ("007", "C", 2.5), ("B", "007", 3.0), ("C", "B", 4.0)]
ROWS = "007,B,1200\n007,C,2.5\nB,007,3\nC,B,4\n"
SQUARE = "007,B,C\n007,0,1200,2.5\nB,3,,0\nC,0,4,-\n"
LONG = pd.DataFrame(PAIRS, columns=["origin", "destination", "trips"])
PIVOT = LONG.pivot(index="origin", columns="destination", values="trips")


def saved(write, **options):
    file = io.BytesIO()
    write(file, **options)
    return file.getvalue()


def read(source, **options):
    return solver.read_demand(source.encode() if isinstance(source, str) else source, **options)


FORMS = {
    "plain": "from,to,travellers\n" + ROWS,
    "no header": ROWS,
    "unknown header": "Woher,Wohin,Leute\n" + ROWS,
    "default labels": "0,1,2\n" + ROWS,
    "title": "Trips from home to work, 2024\n\nOrigin ID,Destination ID,Passengers\n" + ROWS,
    "letters": "O,D,Flow\n" + ROWS,
    "own name for the number": "from,to,morning\n" + ROWS,
    "decimal commas": "Von;Nach;Anzahl\r\n007;B;1.200,0\r\n007;C;2,5\r\nB;007;3\r\nC;B;4\r\n",
    "other order": "trips\tto\tfrom\tyear\n" + "".join(f"{n}\t{b}\t{a}\t2024\n" for a, b, n in PAIRS),
    "names too": "from_name,from_id,to_name,to_id,n\n" + "".join(f"x,{a},y,{b},{n}\n" for a, b, n in PAIRS),
    "repeats, zeros and gaps": "from,to,trips\n" + ROWS.replace("1200", "1000") + "007,B,200\nD,E,0\nE,D,\n",
    "total": "from,to,trips\n" + ROWS + "Total,,1209.5\n",
    "subtotals": "from,to,trips\n" + ROWS + "007 Total,,1202.5\nB Total,,3\nC Total,,4\nGrand Total,,1209.5\n",
    "index": LONG.to_csv(),
    "gzip": gzip.compress(("from,to,travellers\n" + ROWS).encode()),
    "json": json.dumps({"demand": LONG.to_dict("records")}),
    "json lists": json.dumps(PAIRS),
    "json lines": LONG.to_json(orient="records", lines=True),
    "parquet": saved(LONG.to_parquet),
    "workbook": saved(LONG.to_excel, index=False, startrow=2, startcol=1),
    "pandas": LONG,
    "polars": pl.from_pandas(LONG),
    "square": "," + SQUARE,
    "square with any corner": "Morning peak," + SQUARE,
    "square with a title": "Trips from home to work\n\nfrom/to," + SQUARE + "Source: a survey\n",
    "square with semicolons": "Survey, 2024\n" + ("Zone," + SQUARE).replace(",", ";").replace(".", ","),
    "square with totals": ",007,B,C,Total\n007,,1200,2.5,1202.5\nB,3,,,3\nC,,4,,4\nTotal,3,1204,2.5,1209.5\n",
    "square with names": "id,name,007,B,C\n007,Bond,0,1200,2.5\nB,Bee,3,0,0\nC,Sea 2,0,4,0\n",
    "square by destination": PIVOT.T.to_csv(),
    "square workbook": saved(PIVOT.to_excel, startrow=1),
    "square parquet": saved(PIVOT.to_parquet),
    "square pandas": PIVOT,
    "square pandas without names": PIVOT.rename_axis(index=None, columns=None),
    "square with margins": LONG.pivot_table("trips", "origin", "destination", aggfunc="sum", margins=True),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_pairs(form):
    demand = read(FORMS[form])
    assert demand.to_polars().rows() == PAIRS
    assert (demand.pair_count, demand.travellers) == (4, 1209.5)


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        (",1,2\n1,0,5\n2,3,0\n", [("1", "2", 5), ("2", "1", 3)]),
        ("1,2,5\n2,1,3\n5,1,2\n", [("1", "2", 5), ("2", "1", 3), ("5", "1", 2)]),
        ("home,shop,work\n", None),
        ("from,shop,work\nhome,1,2\n", [("home", "shop", 1), ("home", "work", 2)]),
        (",work\nhome,2\n", [("home", "work", 2)]),
        ("origin,D,O\nD,0,1\nO,2,0\n", [("D", "O", 1), ("O", "D", 2)]),
        ("VAN,DST,5\nDST,VAN,1\n", [("DST", "VAN", 1), ("VAN", "DST", 5)]),
        ("Start Bay,B,5\nB,C,1\n", [("B", "C", 1), ("Start Bay", "B", 5)]),
        ("from,SRC,DST\nSRC,0,1\nDST,2,0\n", [("DST", "SRC", 2), ("SRC", "DST", 1)]),
        ("zone,1,2\n1,0,5\n2,3,0\n", [("1", "2", 5), ("2", "1", 3)]),
        ("from,to\nA,B\nA,B\nB,A\n", [("A", "B", 2), ("B", "A", 1)]),
        (",A,ALL\nA,0,5\nALL,3,0\n", [("A", "ALL", 5), ("ALL", "A", 3)]),
        ("from,to,trips\nA,B,0.0000004\nB,A,0.1234567\n", [("B", "A", 0.123457)]),
    ],
)
def test_small_tables_that_look_alike(text, pairs):
    if pairs is None:
        with pytest.raises(solver.InputError, match="no travellers"):
            read(text)
    else:
        assert read(text).to_polars().rows() == pairs


def test_what_was_repaired_is_told():
    def told(form):
        return {warning.code: list(warning.examples) for warning in read(FORMS[form]).warnings}

    assert told("plain") == told("square") == {}
    assert told("repeats, zeros and gaps") == {
        "empty-numbers": ["line 8, column trips"],
        "repeated-pairs": ["line 6, column trips"],
    }
    assert told("total") == {"total-row": ["line 6, column trips"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,trips\nA,B,1\nB,A,-2\n", "line 3, column trips: '-2' is below 0"),
        ("from,to,trips\nA,B,1\nB,A,inf\n", "line 3, column trips: 'inf' is not a number"),
        ("from,to,trips\nA,B,1\n,A,2\n", "line 3, column from: a value is missing"),
        (",A,B\nA,0,1\nB,many,0\n", "line 3, column a: 'many' is not a number"),
        (",A,B,\nA,0,1,1\nB,2,0,2\n", "the title above line 2, column 4"),
        ("from;to;trips\nA;B;1.200\n", "could be thousands or a fraction"),
        ("from,to,am,pm\nA,B,1,2\n", "Any of 'am', 'pm' could be the column travellers"),
        ("a,b,c,d\nA,B,1,2\n", "needs the columns from, to and travellers"),
        ("to,travellers\nA,1\nB,2\n", "needs the columns from, to and travellers"),
        ("to/from,A,B\nA,0,1\nB,2,0\n", "whether the rows are origins"),
        ("from,to,trips\nA,B,6e8\nB,A,6e8\n", "over 1,000,000,000 travellers"),
        ("from,to,trips\nA,B,0\n", "no travellers"),
        ("from,to,trips\n", "no travellers"),
        ('{"pairs": 1}', "must look like"),
        ("," + ",".join(map(str, range(2001))) + "\n0" + ",1" * 2001 + "\n", "a line of its own"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals_name_cause_and_place(text, message):
    with pytest.raises(solver.InputError) as refusal:
        read(text)
    assert message in str(refusal.value)


def test_columns_and_bad_rows():
    table = "Survey\nA side,B side,am,pm\nA,B,1,2\nB,A,3,?\n"
    assert read(table, columns="1,2,3").to_polars().rows() == [("A", "B", 1), ("B", "A", 3)]
    skipping = read(table, columns=["B side", "a side", "PM"], skip_bad_rows=True)
    assert skipping.to_polars().rows() == [("B", "A", 2)]
    assert [warning.code for warning in skipping.warnings] == ["title-skipped", "bad-rows-skipped"]
    with pytest.raises(solver.InputError, match="three different columns"):
        read(table, columns="1,1,2")


@pytest.mark.parametrize("limits", [Limits(max_points=2), Limits(max_edges=3)])
@pytest.mark.parametrize("form", ["plain", "square"])
def test_limits(form, limits):
    with pytest.raises(LimitError):
        demand_from(Document(FORMS[form].encode(), limits))
