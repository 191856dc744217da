import numpy as np
import pytest

from mgk_core.common.errors import InputError
from mgk_core.common.monitor import Monitor
from mgk_core.common.spreadsheet import as_plain_text
from mgk_core.inputs.parsing.delimited import read_delimited, tidy_sheet
from support import said, table

CLEAN = 'id,name,people,lon\n007,"Café, Nord",1234,-1.5\n012,Süd,56,2.25\n013,,7,3.125\n'
EXPECTED = {
    "id": ["007", "012", "013"],
    "name": ["Café, Nord", "Süd", None],
    "people": [1234, 56, 7],
    "lon": [-1.5, 2.25, 3.125],
}
SEMICOLONS = "id;name;people;lon\n007;Café, Nord;1.234;-1,5\n012;Süd;56;2,25\n013;;7;3,125\n"
HEADER, *RECORDS = CLEAN.splitlines(keepends=True)


@pytest.fixture
def read(tmp_path):
    def read(content, monitor=None, encoding=None):
        path = tmp_path / "homes.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_delimited(path, monitor, encoding)

    return read


def as_lists(layer):
    return {field: list(layer.values(field)) for field in layer.fields}


SAVED = {
    "clean": CLEAN,
    "semicolons and decimal commas": SEMICOLONS,
    "tabs": SEMICOLONS.replace(";", "\t"),
    "pipes": SEMICOLONS.replace(";", " | "),
    "spaces": 'id  name people lon\n007 "Café, Nord" 1234 -1.5\n012   Süd 56 2.25\n013 "" 7 3.125',
    "sep line": "sep=;\r\n" + SEMICOLONS,
    "thousands": CLEAN.replace("1234", '"1,234"'),
    "windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old mac line ends": CLEAN.replace("\n", "\r"),
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{f"{encoding} without its mark": CLEAN.encode(encoding) for encoding in ("utf-16-le", "utf-16-be")},
    "utf-32, big end first": ("\ufeff" + CLEAN).encode("utf-32-be"),
    "empty rows": "\n,,,\n" + CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "title": "Homes by zone\n\n" + CLEAN,
    "padded title": "Homes by zone,,,\nExported:,2024-01-02,,\n" + CLEAN,
    "title as wide as the table": "Homes, flats, farms, and boats\n\n" + CLEAN,
    "title with commas over semicolons": "Homes, flats, farms\n" + SEMICOLONS,
    "comments": "# a, b, c, d, e\n" + HEADER + "# north\n" + "".join(RECORDS),
    "totals and notes": CLEAN + "Total,,1297,\n\nSource: the census\n(3 rows affected)\n",
    "units": HEADER + "-,,people,[° east]\n" + "".join(RECORDS),
    "a currency among the units": HEADER + ",-,$,-\n" + "".join(RECORDS),
    "pasted from a chat": f"```csv\n{CLEAN}```\n",
    "ruled header": HEADER + "---,---,---,---\n" + "".join(RECORDS),
    "two files joined": HEADER + RECORDS[0] + "\ufeff" + HEADER + "".join(RECORDS[1:]),
    "padding": CLEAN.replace("id,name", " id , name ").replace("56", " 56 "),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "ids guarded for Excel": CLEAN.replace("007", '="007"'),
    "NULL": CLEAN.replace("013,", "013,NULL"),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_file_as_people_save_it_gives_the_clean_table(read, how):
    layer = read(SAVED[how])
    assert as_lists(layer) == EXPECTED
    assert [column.kind for column in layer.columns] == [str, str, int, float]


@pytest.mark.parametrize(
    "name", ["Ñuñoa", "É", "Straße", "Łódź", "Москва", "Αθήνα", "東京", "القاهرة", "20°", "€ each"]
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_unicode_is_never_taken_for_another_encoding(read, name, encoding):
    text = f"id,{name},people\n" + "".join(f"{row},{name},{100 * row}\n" for row in range(3))
    assert as_lists(read(text.encode(encoding)))[name] == [name] * 3


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Łódź", "Windows-1250"),
        ("Plzeň", "ISO-8859-2"),
        ("Омск", "cp1251"),
        ("東京", "Shift_JIS"),
        ("Plain", "UTF-16LE"),
        ("Süd", "UTF-16BE"),
    ],
)
def test_a_named_encoding_is_used_and_said_and_leaves_utf_8_alone(read, name, encoding):
    text, monitor = f"id,name\n1,{name}\n", Monitor()
    assert read(text.encode(encoding), monitor, encoding).values("name") == [name]
    assert f"is read as {encoding}" in said(monitor) or "UTF" in encoding
    assert read(text, None, encoding).values("name") == [name]


@pytest.mark.parametrize("encoding", [None, "Klingon", "utf-8"])
def test_bytes_that_fit_no_encoding_ask_for_one(read, encoding):
    with pytest.raises(InputError, match="Give the name of its encoding as ENCODING"):
        read("id,name\n1,Šťáhlavy\n".encode("cp1250"), None, encoding)


def test_what_is_passed_over_is_said(read):
    monitor = Monitor()
    read("Homes by zone\n" + CLEAN + "Total,,1297,\n", monitor)
    assert "2 rows of titles, units, totals or notes: 'Homes by zone', 'Total 1297'" in said(monitor)


def test_a_last_row_with_only_an_id_or_a_name_like_a_total_is_data(read):
    assert as_lists(read("site,cost\nA,1\nTotal Garage,2\nB,\n")) == {
        "site": ["A", "Total Garage", "B"],
        "cost": [1, 2, None],
    }


PLACES = "name,people,lon,lat\nAisne,100,3.5,49.5\nOise,200,2.5,49.25\n"


@pytest.mark.parametrize(
    ("content", "last"),
    [
        (PLACES + "Somme,300,2.25,50\n", "Somme"),
        (PLACES + "Somme,,2.25,50\nTotal,300,,\n", "Somme"),
        (PLACES + "Total,300,6,98.75\n", "Oise"),
        (PLACES + "Somme,299,,\n", "Oise"),
        ('name,people,place\nOise,5,"(49.5, 2.5)"\nSumma,5,"(60.5, 27.1)"\n', "Summa"),
        ("name,to,minutes\nOise,a,4\nOise,b,5\nTotal,a,6\nTotal,b,7\n", "Total"),
        ("name,people\nAisne,1.200\nOise,950\nSumme,2.150\n", "Oise"),
        ("name,cost\nAisne,1.25\nOise,2.5\nTotal,3.75\n", "Oise"),
    ],
)
def test_a_last_row_named_like_a_total_is_data_if_it_has_a_place_or_adds_nothing_up(read, content, last):
    monitor = Monitor()
    assert read(content, monitor).values("name")[-1] == last
    assert (f"'{last}' is read as data" in said(monitor)) == (last != "Oise")


def test_in_a_log_a_row_with_too_many_cells_costs_only_itself(tmp_path):
    path, monitor = tmp_path / "log.csv", Monitor()
    path.write_text("id,lon,lat\n1,2.5,50.5\n2,2,5,50,5\n3,2.5,50.5\n")
    layer = read_delimited(path, monitor, forgiving=True)
    np.testing.assert_array_equal([layer.values("id"), layer.values("lat")], [[1, 2, 3], [50.5, np.nan, 50.5]])
    assert "row 3 has more cells" in said(monitor, warnings_only=True)


@pytest.mark.parametrize("rows", [5, 20_000])
def test_in_a_log_a_stray_quote_costs_nothing(tmp_path, rows):
    path, monitor = tmp_path / "log.csv", Monitor()
    path.write_bytes(
        ('id,note\n0,"two\nlines"\n1,"open\n' + "".join(f"{row},plain\n" for row in range(2, rows))).encode()
    )
    layer = read_delimited(path, monitor, forgiving=True)
    assert (layer.values("id").tolist(), layer.values("note")[:2]) == (list(range(rows)), ["two\nlines", "open"])
    assert "row 3 opens a quote" in said(monitor, warnings_only=True)


def test_ids_that_our_own_files_guard_from_a_spreadsheet_come_back(read):
    ids = ["-A", "+B", "=1", "@C", "'s-Hertogenbosch", "'=D", "9223372036854775807"]
    text = "'=id,n\n" + "".join(f"{as_plain_text(cell)},1\n" for cell in ids)
    assert read(text).values("=id") == ids


def test_doubtful_numbers_and_codes_stay_text(read):
    layer = read("a;b;c;d\n1,234;12E3;12345678901234567890;060816029.00\n2,500;7;1;6081.10\n")
    assert [column.kind for column in layer.columns] == [str] * 4


def test_other_columns_settle_a_decimal_mark_unless_the_cells_look_like_thousands(read):
    layer = read("lon;km;people\n9.25;1.234;1.234\n9.5;2.500;950\n")
    assert as_lists(layer) == {"lon": [9.25, 9.5], "km": [1.234, 2.5], "people": ["1.234", "950"]}


def test_odd_headers(read):
    assert read(",id,ID,id\n0,1,2,3\n").fields == ["field_1", "id", "ID_2", "id_3"]
    assert read("zone,2020,2021\n1,5,6\n2,7,8\n").fields == ["zone", "2020", "2021"]
    assert as_lists(read("1,2,3.5\n4,5,6.5\n")) == {"field_1": [1, 4], "field_2": [2, 5], "field_3": [3.5, 6.5]}
    assert read("id,name\n").count == 0


def test_rows_keep_their_order_and_numbers_across_batches(read, monkeypatch):
    monkeypatch.setattr("mgk_core.inputs.parsing.cells.ROWS_AT_ONCE", 50)
    body = "id,note\n" + "".join(f'{row},"two\nlines"\n' for row in range(449))
    np.testing.assert_array_equal(read(body + "Total,\n").values("id"), np.arange(449))
    with pytest.raises(InputError, match="row 451 has 3 cells"):
        read(body + "1,2,3\n")


@pytest.mark.parametrize("rows", [497, 499, 500, 980])
def test_a_total_is_passed_over_though_many_empty_rows_follow_it(read, rows):
    body = "id,people\n" + "".join(f"{row},2\n" for row in range(rows))
    np.testing.assert_array_equal(read(f"{body}Total,{2 * rows}\n" + ",\n" * 1200).values("id"), np.arange(rows))


def test_short_rows_get_one_warning_however_far_apart(read):
    monitor = Monitor()
    read("id,people\n" + "".join(f"{row}\n" if row % 900 == 5 else f"{row},2\n" for row in range(2000)), monitor)
    (notice,) = monitor.notices
    assert "7, 907" in str(notice) and "1807" in str(notice)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (CLEAN.replace("2.25", "2,25"), "row 3 has 5 cells and the header has 4"),
        (CLEAN.replace("Süd", '"Süd'), "row 3 opens a quote"),
        (("Ż" + CLEAN.replace("é", "e").replace("ü", "u")).encode("utf-16-le"), "give UTF-16LE as ENCODING"),
        (b"PK\x03\x04 a workbook", "is not text"),
        (CLEAN.encode("utf-16")[:-1], "is damaged"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_a_missing_or_huge_file_is_refused(read, tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot be read"):
        read_delimited(tmp_path / "absent.csv")
    monkeypatch.setattr("mgk_core.inputs.parsing.delimited.MOST_BYTES", 10)
    with pytest.raises(InputError, match="convert it to a GeoPackage"):
        read(CLEAN)


def test_a_sheet_with_a_title_is_read_from_its_header():
    sheet = table(Field1=["Homes", None, "id", "007", "012", "Total"], Field2=[None, None, "people", "5", "6", "11"])
    assert as_lists(tidy_sheet(sheet)) == {"id": ["007", "012"], "people": [5, 6]}
    tidy = table(id=[1, 2], people=[5.5, None])
    assert tidy_sheet(tidy) is tidy
