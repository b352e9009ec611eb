"""The delimiter, the column and the header never change to make a table readable."""

import random
from statistics import fmean

import pytest
from pytest import approx
from readings import assert_samples, read, refused, written
from support import DATA, refusal, run_json

import worstcase as w

INPUTS = DATA / "inputs"
EVALUATE = "evaluate -k 1 -n 1 --brief"


@pytest.mark.parametrize(
    ("name", "flags", "mean", "note"),
    [
        ("split-on-spaces.csv", "", 81_800 / 3, "'Ft'"),
        ("unit-dropped.csv", "--decimal ,", 110_000, "'Rp'"),
        ("other-column.csv", "", 180_000, "column 'km'"),
        ("tally-unnoticed.csv", "--column price", 80 / 3, "--count-column cnt"),
        ("tally-unnoticed.csv", "--count-column cnt", 20, "counts in column 'cnt'"),
        ("filtered.xlsx", "", 180, "1 hidden row counted"),
        ("std-is-an-engine.csv", "--column price", 16, "labelled 'std' counted"),
    ],
)
def test_stored_files_that_are_read(name, flags, mean, note):
    result = run_json(f"{EVALUATE} {flags}", INPUTS / name)
    assert result["prophet"] == approx(mean, rel=1e-14, abs=0) and note in result["reading"]


@pytest.mark.parametrize(
    ("line", "name", "cause"),
    [
        (EVALUATE, "unit-dropped.csv", "--decimal"),
        (EVALUATE, "unquoted-comma.csv", "row 2 has 3 cells"),
        (f"{EVALUATE} --column price", "unquoted-comma.csv", "row 2 has 3 cells"),
        (f"{EVALUATE} --column price", "nul.csv", "row 2 holds a NUL byte"),
        (EVALUATE, "strict.xlsx", "Strict Open XML"),
        ("solve -k 1 --horizon", "first-row-header.csv", "row 2, column 'customers'"),
        ("solve -k 1 --horizon", "day-as-horizon.csv", "--horizon-column"),
    ],
)
def test_stored_files_that_are_refused(line, name, cause):
    assert cause in refusal(line, INPUTS / name)


UNITS = ["{} TL", "{} AED", "{}Ft", "AED {}", "Rp {}", "RM{}", "{} лв", "{} kg", "{} m2"]
UNITS += ["${} K", "{} €/month", "Ksh {}", "{} so'm", "{} per night", "S/ {}"]


def priced_table(rng, cells):
    """The cells under a name for prices, alone or beside labels and other numbers."""
    others = {
        "product": [rng.choice(["Sofa", "Oak bed", "Desk 2", "A 4"]) for _ in cells],
        "km": [str(rng.randint(1000, 90_000)) for _ in cells],
        "date": [f"2024-01-{day + 1:02}" for day in range(len(cells))],
    }
    columns = [[name, *others[name]] for name in rng.sample(list(others), rng.randint(0, 3))]
    name = rng.choice(["price", "Price", "sale price", "unit_cost", "Preis"])
    columns.insert(rng.randint(0, len(columns)), [name, *cells])
    delimiter = rng.choice(",,;\t|")
    text = "".join(delimiter.join(row) + "\n" for row in zip(*columns, strict=True))
    return text, rng.choice([{}, {"column": name}])


def prices(rng):
    values = [rng.randint(1, 999) * rng.choice([1, 100]) for _ in range(rng.randint(3, 9))]
    group = rng.choice(["", " ", "\xa0"])
    return values, [f"{value:,}".replace(",", group) for value in values]


@pytest.mark.parametrize("unit", UNITS)
def test_one_unit_in_every_cell_is_read_and_named(unit):
    rng = random.Random(unit)
    for _ in range(25):
        values, cells = prices(rng)
        text, options = priced_table(rng, list(map(unit.format, cells)))
        data = read(text, **options)
        assert_samples(data, values)
        assert repr(" ".join(unit.format(" ").split())) in data.reading, text


@pytest.mark.parametrize(
    "forms",
    [
        ("{} K", "{} M"),
        ("{}k", "{}"),
        ("AED {}", "SAR {}"),
        ("{} g", "{} kg"),
        ("${} K", "${} M"),
        ("{} TL", "ask"),
        ("{}-999", "{}-9999"),
        (">{}", "<{}"),
    ],
    ids=str,
)
def test_prices_that_cannot_be_read_are_not_passed_over(forms):
    rng = random.Random(str(forms))
    for _ in range(25):
        cells = [forms[place % 2].format(cell) for place, cell in enumerate(prices(rng)[1])]
        text, options = priced_table(rng, cells)
        if text.startswith("sale price\nAED"):  # the very shape of `ticker price` over IBM 120
            options = {"delimiter": "none"}
        try:
            pytest.fail(f"{read(text, **options).reading}\n{text}")
        except w.InputError:
            continue


@pytest.mark.parametrize(
    ("content", "samples"),
    [
        ("Sofa,12 500 Ft\nBed,45 900 Ft\n", [12_500, 45_900]),
        ("600 AED\n750 AED\n", [600, 750]),
        ("item,harga\na,RM12.5\nb,RM8\n", [12.5, 8]),
        ("price,count\n10 TL,3\n20 TL,1\n", [10, 10, 10, 20]),
        ("Preis;Anteil\n10 TL;0,75\n20 TL;0,25\n", [10, 10, 10, 20]),
        ("year,price\n2020,12 kg\n2021,8 kg\n", [12, 8]),
        ("item;price\na;12,5 TL\nb;0\nc;\nd;8 TL\nTotal;20,5\n", [12.5, 0, 8]),
        ("size,price\n12 kg,5\n8 kg,7\n", [5, 7]),
        ("seller,takings\nShop 3,5\nShop 7,7\n", [5, 7]),
        ("plane,seats\nA320,150\nA350,300\n", [150, 300]),
        ("Lot 1,20\nLot 2,35\n", [20, 35]),
        ("Ann 12\nBob 8\n", [12, 8]),
        ("price item\n12 a\n8 b\n", [12, 8]),
        ("name price\nAnn 1,200.5\nBob 2,300.5\n", [1200.5, 2300.5]),
        ("day,kilos\n,(kg)\nMon,7\nTue,8\n", [7, 8]),
        ("Region,North\n\nfruit,kilos\nfig,7\nplum,8\n", [7, 8]),
        ("Name,Survey\nitem,price\nfig,7\nplum,8\n", [7, 8]),
        ("note,price\n1,a,12.5\n2,b,8\n", [12.5, 8]),
        (
            "make,fuel,price\na,gas,20\nb,avg,18\nc,avg,18.3\nd,gas,31\ne,oil,4\n",
            [20, 18, 18.3, 31, 4],
        ),
    ],
)
def test_small_tables(content, samples):
    assert_samples(read(content), samples)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("car,km,fiyat\na,20190,150000 TL\nb,50200,180000 TL\n", "'fiyat'"),
        ("car,km,harga\na,20190,Rp 45.000\nb,50200,Rp 35.000\n", "'harga'"),
        ("car,km,price\na,20190,ask\nb,50200,sold\n", "column 'km'"),
        ("car,km,price\na,20190,\nb,50200,\n", "'price' holds no values"),
        ("950 K\n1.25 M\n", "not in 'K'"),
        ("Market cap\n950 M\n1.25 B\n", "not in 'M'"),
        ("price\nRp 45,000\nRp 35,000\n", "--decimal"),
        ("Prices\nLot 7,20\nLot 3,35\n", "--delimiter"),
        ("product,price\nSofa,from 12 500 to 13 000\nBed,from 45 900 to 46 000\n", "not a number"),
        ("product,price\nSofa,12,500 Ft\nBed,900 Ft\nDesk,1 400 Ft\n", "row 2"),
        ("item,price,note\na,12.5,new, boxed\nb,8,\n", "--keep-rows"),
        ("id;price\n1;1;950\n2;1;230\n", "row 2 has 3 cells"),
        ("price\n>1,200\n<2,300\n", "not a number"),
        ('"item","price"\n"a",1,950\n"b",2,100\n', "row 2 has 3 cells"),
    ],
)
def test_small_tables_that_are_refused(content, cause):
    assert cause in refused(content)


@pytest.mark.parametrize("content", ["id,price,note\n1,1,950,\n2,8,x", "id,price,\n1,1,950\n2,8,"])
def test_an_empty_last_cell_does_not_hide_an_extra_one(content):
    assert "cells where" in refused(content, column="price")


def test_extra_cells_can_be_vouched_for():
    assert_samples(read("item,price,note\na,12.5,new, boxed\nb,8,\n", keep_rows="all"), [12.5, 8])


@pytest.mark.parametrize("form", ["{},{:03}", "{},{:03}.50", "${},{:03}", "{},{:03} TL", "{},5"])
@pytest.mark.parametrize("key", ["id", "lot", "Nummer"])
def test_an_unquoted_comma_is_no_row_name(form, key):
    rng = random.Random(form + key)
    for size in (2, 3, 8, 30):
        for name, rest in (("", ""), (",note", ",x"), (",stock", ",7")):
            cells = (form.format(rng.randint(1, 99), rng.randint(0, 999)) for _ in range(size))
            rows = "".join(f"{row},{cell}{rest}\n" for row, cell in enumerate(cells, start=1))
            assert "cells where" in refused(f"{key},price{name}\n{rows}", column="price")
            refused(f"{key},price{name}\n{rows}")


@pytest.mark.parametrize("text", ["about 30", "closed", "x", "many", "no", "7 or 8", "close"])
@pytest.mark.parametrize("header", ["day,customers,note", "wer,Kunden,Wetter", "who,price,sky"])
@pytest.mark.parametrize("ending", ["\n", "\n\n"])
def test_a_first_row_with_text_is_not_the_header(text, header, ending):
    content = ending.join([header, f"Mon,{text},rain", "Tue,7,quiet", "Wed,8,fair", ""])
    for options in ({}, {"column": 2}):
        assert f"{text!r} is not a number" in refused(content, **options)
    assert_samples(read(content, na=text), [7, 8])


@pytest.mark.parametrize(
    ("content", "counts"),
    [
        ((INPUTS / "horizon-thousands.csv").read_text(), [1200, 1400, 400]),
        ("Tag;Besucher\nMo;1.200\nDi;1.400\n", [1200, 1400]),
        ("visitors\n1,000\n2,000\n400\n", [1000, 2000, 400]),
        ("visitors\n12.000\n7.000\n", [12, 7]),
        ('customers,count\n1,"1,200"\n2,400\n', [1, 1, 1, 2]),
        ("day,probability\n1,0.5\n2,0.5\n", [1, 2]),
        ("guests,frequency\n2,1\n5,3\n", [2, 5, 5, 5]),
    ],
)
def test_horizons(content, counts):
    assert w.read_horizon(written(content)).mean == approx(fmean(counts), rel=1e-12, abs=0)


@pytest.mark.parametrize("header", ["day,freq", "hour,Frequency", "Tag,frequency", "week,weight"])
def test_the_numbers_of_days_are_not_a_horizon(header):
    file = written(f"{header}\n1,12\n2,7\n3,20\n")
    with pytest.raises(w.InputError, match="--horizon-column"):
        w.read_horizon(file)
    assert w.read_horizon(file, column=2).mean == approx(13)


def test_a_refusal_of_a_horizon_names_its_own_flags():
    with pytest.raises(w.InputError, match=r"--horizon-na 'shut'.*--horizon-skip-rows 3") as caught:
        w.read_horizon(written("customers\n4\nshut\n5\n"))
    assert "Python" not in str(caught.value)


def test_a_listed_currency_is_named_too():
    assert "in units of 'USD'" in read("price\n12 USD\n8\n").reading


def test_a_column_with_many_numbers_is_named():
    content = "car,km,asking\na,20,ask\nb,50,120\nc,3,call\nd,4,130\ne,5,tbd\n"
    assert "--column can choose column 'asking'" in read(content).reading
