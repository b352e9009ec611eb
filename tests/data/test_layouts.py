"""Headers, comments, quotes, totals and footnotes: which rows are the data."""

import random

import pytest
from readings import assert_samples, read, refused
from support import DATA, refusal, run_json

from worstcase import InputError

PRICES = [12.5, 8, 31]
ITEMS = "item,price\na,12.5\nb,8\nc,31\n"
DAYS = "2024-01-02,12.5,100\n2024-01-03,8,200\n2024-01-04,31,150\n"

STORED = {
    "text-in-another-column.csv": ("2", [120, 95, 80, 8, 31, 12.5, 9]),
    "weight-is-an-attribute.csv": ("price", [9000, 12000, 31000]),
    "freq-is-a-letter.csv": ("OBS_VALUE", PRICES),
    "last-row-says-average.csv": (None, PRICES),
    "total-then-average.csv": (None, PRICES),
    "years-as-names.csv": ("3", PRICES),
    "titles-then-years.csv": ("2020", PRICES),
    "three-row-header.csv": ("Close", PRICES),
    "row-starts-with-hash.csv": (None, [120, 8, 31]),
    "cell-of-two-lines.csv": (None, [120, 80, 31]),
    "value-counts.csv": (None, [8, 8, 8, 12.5, 12.5, 31]),
    "r-row-names.txt": ("price", PRICES),
    "rownames.csv": (None, PRICES),
    "records-by-key.json": ("price", PRICES),
    "colon-for-missing.tsv": (None, PRICES),
    "prices.csv.gz": (None, PRICES),
    "pounds-cp1252.csv": (None, [12, 8, 31]),
}


@pytest.mark.parametrize("name", STORED)
def test_stored_files(name):
    column, samples = STORED[name]
    assert_samples(read(DATA / "inputs" / name, column=column), samples)
    flags = ["--column", column] if column else []
    result = run_json("evaluate -k 1 -n 1 --brief", DATA / "inputs" / name, *flags)
    assert result["gambler"] == pytest.approx(sum(samples) / len(samples))
    assert result["skipped"] == (name == "colon-for-missing.tsv")


def test_the_stored_file_with_an_open_quote():
    assert "row 2 " in refusal("evaluate -k 2 -n 20", DATA / "inputs" / "open-quote.csv")


BY_NAME_OR_NUMBER = {
    "text beside the first values": ("m,oil,gas\nx1,12.5,tbc\nx2,8,n.p.\nx3,31,2\n", "oil", 2),
    "text left of the first values": ("id,oil\nabc,12.5\n2,8\n3,31\n", "oil", 2),
    "missing at the top": ("m,oil,gas\nx0,..,1\nx1,12.5,2\nx2,8,3\nx3,31,2\n", "oil", 2),
    "a title that is the name": ("Price\n\nyear,price\n2020,12.5\n2021,8\n2022,31\n", "price", 2),
    "a number in a title": ("Base year,2015\n\nday,close,volume\n" + DAYS, "close", 2),
    "titles with and without numbers": ("Lat,52.1\nIn,pounds\n\nday,close,n\n" + DAYS, "close", 2),
    "years": ("region,2023,2024\nn,11,12.5\ns,7,8\ne,30,31\n", "2024", 3),
    "years under a title": ("Rents\n\n,2024,2023\nn,12.5,1\ns,8,2\ne,31,4\n", "2024", 2),
    "one year": ("country,2024\nn,12.5\ns,8\ne,31\n", "2024", 2),
    "a year in a title": ("Year,2020\nland,2019,2020\nn,1,12.5\ns,2,8\ne,4,31\n", "2020", 3),
    "years in a second row": (",rent,rent\nregion,2023,2024\nn,1,12.5\ns,2,8\ne,4,31\n", 2024, 3),
    "months": ("geo,2020M01,2020M02\nAT,12.5,1\nBE,8,2\nBG,31,4\n", "2020M01", 2),
    "tickers": ("Price,Close,Volume\nTicker,7203.T,7203.T\nDate,,\n" + DAYS, "Close", 2),
    "units": ("day,Brent,WTI\n,($/bbl),($/bbl)\n,CRUDE_BRENT,CRUDE_WTI\n" + DAYS, "Brent", 2),
    "a unit over one column": ("item,price\n,EUR\na,12.5\nb,8\nc,31\n", "price", 2),
    "a central bank's preamble": (
        '"Series","Rate","Volume"\n"Unit:","Percent","Count"\n"Multiplier:","1","1"\n'
        '"Currency:","NA","NA"\n"Time Period","RIF_N.B","VOL_N.B"\n' + DAYS,
        "Rate",
        2,
    ),
    "an office's preamble": (
        '"Title","Tea"\n"CDID","CZNQ"\n"PreUnit",""\n"Unit","Pence"\n"Release date","17-01-2024"\n'
        '"Next release","14 February 2024"\n"2020","12.5"\n"2021","8"\n"2022","31"\n',
        "Tea",
        2,
    ),
    "row names of R": ('"price" "hp"\n"Fiat 128" 12.5 4\n"Volvo" 8 2\n"Ford" 31 6\n', "price", 2),
    "unquoted row names": ("price\thp\nFiat\t12.5\t4\nVolvo\t8\t2\nFord\t31\t6\n", "price", 2),
    "lists in a cell": ("sizes,price\n1|2,12.5\n3|4,8\n5|6,31\n", "price", 2),
    "a numeric ticker": ("Price,Close,Volume\nTicker,7203,7203\nDate,,\n" + DAYS, "Close", 2),
    "numbered columns": ("area,rent,n\n(1),(2),(3)\nn,12.5,1\ns,8,2\ne,31,4\n", "rent", 2),
    "a year under each name": (",rent,tax\n,2024,2024\nn,12.5,1\ns,8,2\ne,31,4\n", "rent", 2),
    "a German office": (
        "Tabelle: 61111\nDeutschland;;\n;Preis;Änderung\n;2020=100;in (%)\n2021;12,5;+3,1\n"
        "2022;8,0;-\n2023;31,0;+5,9\n__________\n© Amt, 2024\nStand: 10.01.2024 / 12:00:01\n",
        "Preis",
        2,
    ),
    "numbered footnotes": (
        'fee,item\n12.5,a\n8,b\n31,c\n\nFootnotes:\n1,"Fees are rounded here"\n2,See the guide\n',
        "fee",
        1,
    ),
    "a hash heads a column": ("#,price,stock\n1,12.5,4\n2,8,2\n3,31,9\n", "price", 2),
    "flags of Eurostat": (
        "unit,geo\\TIME_PERIOD\t2020 \t2021 \nE,AT\t12.5 p\t: \nE,BE\t: c\t1 \nE,BG\t8 \t2 e\n"
        "E,CY\t31 be\t4 \n",
        "2020",
        2,
    ),
}


@pytest.mark.parametrize("name", BY_NAME_OR_NUMBER)
def test_the_chosen_column_finds_the_header(name):
    content, *columns = BY_NAME_OR_NUMBER[name]
    for column in columns:
        assert_samples(read(content, column=column), PRICES)


UNFLAGGED = {
    "a total first": "item,price\nTotal,51.5\na,12.5\nb,8\nc,31\n",
    "a total above a footnote": ITEMS + "Total,51.5\n\nSource: our own survey\n",
    "totals in twos": ITEMS + "Subtotal,51.5\nGrand total,51.5\n",
    "a block of statistics": ITEMS + "Mean,17.17\nMedian,12.5\nStd,12.19\nMin,8\nMax,31\nCount,3\n",
    "a total in words": ITEMS + "Total sales (EUR),51.50\n",
    "a total in German": ITEMS.replace(",", ";").replace(".", ",") + "Insgesamt;51,5\n",
    "a total with no label": ITEMS + ",51.5\n",
    "a total that averages": ITEMS + "All,17.2\n",
    "subtotals": "at,shop,price\nN,a,12.5\nN,b,8\nN,Total,20.5\nS,c,31\nS,Total,31\nTotal,,51.5\n",
    "a numbered total": "no,item,price\n1,a,12.5\n2,b,8\n3,c,31\n4,Total,51.5\n",
    "a total with no value": ITEMS + "Total,\n",
    "a grade that leads": "condition,price\ngood,12.5\npoor,8\naverage,31\n",
    "a grade after the price": "price,state\n12.5,good\n8,fair\n31,average\n",
    "a total loss": "claim,loss,amount\na,partial,12.5\nb,total,8\nc,total,31\n",
    "a film": "film,price\nAlien,12.5\nTotal Recall,8\nHeat,31\n",
    "films at both ends": "film,price\nMean Streets,12.5\nHeat,8\nTotal Recall,31\n",
    "a boy": "name,bid\nAnn,12.5\nBo,8\nMax,31\n",
    "Total in every row": "sex,geo,price\nTotal,AT,12.5\nTotal,BE,8\nTotal,BG,31\n",
    "hashes that are labels": "colour,price\n#ff0000,12.5\nblue,8\n#B2,31\n",
    "only hashes": "lot,price\n#A1,12.5\n#B2,8\n#C3,31\n",
    "subtotals of a spreadsheet": "at,price\nN,12.5\nN,8\nN Total,20.5\nS,31\nS Total,31\n",
    "a total to the right": "price,item\n12.5,a\n8,b\n31,c\n51.5,Total\n",
    "a rounded mean and its deviation": "item,price\na,12.50\nb,8\nc,31\nMean,17.2\nSD,12.2\n",
    "a grade that is no mean": "day,weather,price\nMon,cold,12.5\nMon,warm,8\nMon,average,31\n",
    "items named like metadata": "item,price\nScale,12.5\nKey,8\nRecords,31\n",
    "prose of two lines": 'about,price\n"flat, 2\nbeds",12.5\n"Flat 1,\n22 High St",8\nc,31\n',
    "an empty first column": ",item,price\n,a,12.5\n,b,8\n,c,31\n,Total,51.5\nSource: us,,\n",
    "a title that ends in a year": "Survey, 2024\n" + ITEMS,
    "merged groups": "at,shop,price\nN,Total,20.5\n,a,12.5\n,b,8\nS,Total,31\n,c,31\n",
    "a code fence": f"```csv\n{ITEMS}```\n",
    "slashes that are labels": "url,price\n//a.example/x,12.5\nb,8\nc,31\n",
    "comments in the body": "item,price\na,12.5\n# checked, twice\nb,8\n#\nc,31\n",
    "a hash inside a quotation": 'item,price\n"a\n# b",12.5\nb,8\nc,31\n',
    "an empty line inside a quotation": 'price,item\n12.5,"a\n\nsleeps, 4"\n8,b\n31,c\n',
    "inches": 'item,price\n5" pipe,12.5\n"7"" pipe",8\n"Big" lot,31\n',
    "quotes as R escapes them": '"item" "price"\n"1" "a \\"b c" 12.5\n"2" "d" 8\n"3" "e" 31\n',
    "a footnote with a year": ITEMS + "Source: Annual survey, 2024\n",
    "a footnote under the values": "price,item\n12.5,a\n8,b\n31,c\nPrices include sales tax\n",
    "footnotes with commas": ITEMS + "\nPrices are in pounds, and exclude tax, where due\n",
    "marks of footnotes": "item,price\na,12.5*\nb,8 [p]\nc,31(R)\n",
    "files joined": "item,price\na,12.5\nitem,price\nb,8\nc,31\n",
    "a Markdown table": "| item | price |\n|---|---:|\n| a | 12.5 |\n| b | 8 |\n| c | 31 |\n",
}


@pytest.mark.parametrize("name", UNFLAGGED)
def test_rows_are_kept_or_skipped_on_evidence(name):
    assert_samples(read(UNFLAGGED[name]), PRICES)


def test_a_total_of_quantities_is_no_price():
    table = "item,price,sold\na,12.5,3\nb,8,10\nc,31,1\nTotal,10.61,14\n"
    data = read(table, column="price")
    assert_samples(data, PRICES)
    assert "the summary in row 5 skipped" in data.reading


@pytest.mark.parametrize(
    ("content", "row", "value"),
    [
        (ITEMS + "Total,99\n", 5, 99),
        (ITEMS + "Average,20\n", 5, 20),
        (ITEMS + "Total UK,19\n", 5, 19),
        (ITEMS + "World,51.5\n", 5, 51.5),
        (ITEMS + "Keskiarvo,17.167\n", 5, 17.167),
        ("item,price\nUnit multiplier,3\na,12.5\nb,8\nc,31\n", 2, 3),
        ("price\n12.5\n8\n31\n51.5\n", 5, 51.5),
        (ITEMS + "Total,51.5\nTax,10.3\n", 6, 10.3),
        (ITEMS + "# d,40\n", 5, 40),
        (ITEMS + "# checked on 3 March, 2024\n", 5, 2024),
        (ITEMS + "\nDownloaded on 3 March, 2024\n", 6, 2024),
        (ITEMS + "Rows,3\n", 5, 3),
    ],
)
def test_a_row_that_could_be_either_is_refused_and_both_flags_work(content, row, value):
    message = refused(content)
    assert f"--skip-rows {row}" in message and f"--keep-rows {row}" in message
    assert_samples(read(content, skip_rows=row), PRICES)
    assert_samples(read(content, keep_rows=row), [*PRICES, value])


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("2024\n12.5\n8\n31\n", None),
        ("Gebiet,2024\nn,12.5\ns,8\ne,31\n", 2),
        ("Table 1,Prices\n\nSorte,2024\nn,12.5\ns,8\ne,31\n", 2),
        ("0\n12.5\n8.0\n31.0\n", None),
        ("size,10,20,30\na,1,12.5,2\nb,3,8,1\nc,9,31,7\n", 3),
    ],
)
def test_numbers_that_could_be_names_are_refused(content, column):
    assert "--header" in refused(content, column=column)
    assert_samples(read(content, column=column, header=True), PRICES)
    assert_samples(read(content, column=column, header_row=content.count("\n") - 3), PRICES)


@pytest.mark.parametrize(
    "samples",
    [[1, 2, 3], [10, 20, 30, 60], [2000, 1500, 1800], [0, 0.5, 1.5], [5, 5, 10], [1999, 499, 899]],
    ids=str,
)
def test_small_coincidences_are_data(samples):
    assert_samples(read("".join(f"{value}\n" for value in samples)), samples)
    assert_samples(read("".join(f"p{a},{value}\n" for a, value in enumerate(samples))), samples)


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ('item,price\na,1\n"b,2\nc,3\n', {}, "row 3 opens a quotation"),
        ('price,item\n1,a\n2,"b\n3,c\n', {}, "row 3 opens a quotation"),
        ('item,price\na,1\n",2\n",3\n', {}, "row 3 opens a quotation"),
        ('item,price\n#a,"1\nb,2\n', {}, "row 2 opens a quotation"),
        ("item,price\na,1,200\nb,2,500\n", {"column": "price"}, "row 2 has 3 cells"),
        ("item,price,note\na,1,200,x\nb,2,y\n", {"column": "price"}, "row 2 has 4 cells"),
        ("year a b\n2020 1 2\n2021 3\n2022 4 5\n", {"column": "a"}, "row 3 has 2 cells"),
        ("item,price\na,1\nb;2\nc,3\nd,4\n", {}, "row 3 has ';'"),
        ("item,price\na,call\nb,2\n", {}, "--na 'call'"),
        ("item,price\n,about $12\nb,2\nc,3\n", {"column": "price"}, "row 2"),
        ('item,price,state\n"big, lot,120,new\npipe 5",31,new\n', {}, "row 2 opens a quotation"),
        ("area,2020\na,1\nb,2\n\narea,2021\na,3\n", {"column": "2020"}, "second table"),
        (",item,price\n,a,1\n,b,2\n,Last updated,2024\n", {"column": 3}, "--skip-rows 4"),
        ("cpu,price,frequency\na,1,3200\nb,2,2400\n", {}, "--samples"),
        ("item,fee\nlaptop,2020\nday pass,soon\nc,8\n", {}, "'soon' is not a number"),
        ('"","height","weight"\n"1",58,115\n"2",59,117\n', {"column": "height"}, "--samples"),
        ("year,index\n2020,101.5\n2021,103\n", {}, "--column"),
        ("area,rent\n,2024\na,1500\nb,2100\nc,900\n", {}, "row 2 could hold years"),
        ("item,price\na,12x\nb,2\n", {"column": "price"}, "row 2"),
        ("item,price\na,2020\nb,8\nc,9\n", {"column": "2020"}, "matches no column"),
        ("d,Close,Close\nt,A,B\n1,2,3\n", {"column": "Close"}, "columns 2 and 3"),
        ("d,Close,\nday,A,B\n2024-01-02,2,3\n", {"column": "Close"}, "spans several"),
        (ITEMS + "\nQuantities\nitem,price\nd,4\n", {}, "second table"),
        (ITEMS, {"header_row": 9}, "--header-row 9"),
        (ITEMS, {"header_row": 0}, "--header-row"),
        (ITEMS, {"skip_rows": "4..2"}, "--skip-rows"),
        (ITEMS, {"where": "item"}, "COLUMN=VALUE"),
        (ITEMS, {"where": "item=z"}, "holds ['a', 'b', 'c']"),
        (ITEMS, {"where": ["item=a", "price=8"]}, "no row meets"),
        (ITEMS, {"negatives": "abs"}, "zero or drop"),
    ],
)
def test_refusals_name_the_row_or_the_flag(content, options, cause):
    assert cause in refused(content, **options)


LONG = (
    "geo,year,price\nAT,2020,12.5\nAT,2021,-3\nBE,2020,8\nBE,2021,x\nBG,2020,31\nBG,2021,-999.0\n"
)


@pytest.mark.parametrize(
    ("flags", "mean"),
    [
        ("--where year=2020", 51.5 / 3),
        ("--where year!=2021 --where geo=at --where geo=BE", 10.25),
        ("--na x --na -999 --negatives drop", 51.5 / 3),
        ("--na x --na -999 --negatives zero", 51.5 / 4),
        ("--skip-rows 3,5 --skip-rows 6..7 --header-row 1", 10.25),
    ],
)
def test_flags_that_select_rows(flags, mean):
    line = f"- -k 1 -n 1 --column price {flags}"
    assert run_json(f"evaluate {line} --brief", stdin=LONG)["gambler"] == pytest.approx(mean)
    assert run_json(f"simulate {line} --trials 100", stdin=LONG)["prophet"] == pytest.approx(mean)


def test_negative_values_name_their_flag_and_are_counted_aloud():
    assert "--negatives" in refused("price\n4\n-1\n")
    assert "1 negative value dropped" in read("price\n4\n-1\n", negatives="drop").reading
    assert_samples(read("value,p\n-1,0.5\n1,0.25\n2,0.25\n", negatives="drop"), [1, 2])
    assert_samples(read(LONG, column="price", where={"year": 2020, "geo": ["AT", "BE"]}), [12.5, 8])
    with pytest.raises(InputError, match="negative"):
        read("value,count\n1,-1\n2,3\n", negatives="zero")


def test_a_catalogue_of_names_that_sound_like_summaries():
    rng = random.Random(0)
    brands = ["All Bran", "Total Care", "Mean Bean", "Oats", "Tea", "Jam", "Rice", "Soap"]
    rows = [(f"{rng.choice(brands)} {a}", rng.randint(1, 9)) for a in range(3000)]
    content = "item,price\nSalt,2\n" + "".join(f"{item},{price}\n" for item, price in rows)
    assert_samples(read(content + "Milk,1\n"), [2, 1, *(price for _, price in rows)])
    assert "--keep-rows 4" in refused("item,price\nTea,2\nJam,3\nAll Bran,5\nOats,9\nRice,7\n")


@pytest.mark.parametrize(
    ("rest", "added"),
    [("VAT,10.3\nTotal,61.8\n", [10.3]), ("Crate,5\nPlus 20%,11.3\nTotal due,67.8\n", [5, 11.3])],
)
def test_a_surcharge_between_subtotal_and_total_is_not_taken_for_a_price(rest, added):
    bill, span = ITEMS + "Subtotal,51.5\n" + rest, f"6..{6 + len(added)}"
    assert f"--skip-rows {span} " in refused(bill)
    assert_samples(read(bill, skip_rows=span), PRICES)
    assert_samples(read(bill, keep_rows=5 + len(added)), PRICES + added)
    assert_samples(read("item,price\na,12.5\nb,8\nSubtotal,20.5\nc,31\nTotal,51.5\n"), PRICES)
