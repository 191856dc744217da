"""Inputs as people really have them.

A case is a name, a job, its values, and what is right: a message, or figures and (in lower case) result columns.
"""

import json
import zipfile
from html import escape

from osgeo import gdal

from support import SHARED

PLAN = {"POPULATION": "people", "MAX_STATIONS": 1, "MAX_TRAVEL": 5, "SPEED": 60}
LOG = {"TIME_FIELD": "received", "CLEAR_FIELD": "cleared"}
HALF_HOURS = {"INCIDENTS_COUNTED": 3, "MEAN_SERVICE_TIME": 30}
# 10, 20 and 40 people at 0.7, 1.4 and 14 km from the one site.
HOMES = [(10.01, 50, 10), (10.02, 50, 20), (10.2, 50, 40)]
NEAR = {"OBJECTIVE": 30}
STREET = [[10, 50], [10.01, 50], [10.02, 50]]


def own_cases(folder):
    def text(name, *lines, encoding="utf-8"):
        (folder / name).write_text("\n".join(lines) + "\n", encoding=encoding)
        return str(folder / name)

    def geojson(name, *features):
        listed = [
            {"type": "Feature", "geometry": {"type": kind, "coordinates": places}, "properties": fields}
            for kind, places, fields in features
        ]
        return text(name, json.dumps({"type": "FeatureCollection", "features": listed}))

    def converted(source, name, **options):
        assert gdal.VectorTranslate(str(folder / name), source, **options)
        return str(folder / name)

    def homes(name, **columns):
        rows = [{"people": home[2], **dict(zip(columns, cells))} for home, *cells in zip(HOMES, *columns.values())]
        return geojson(name, *(("Point", home[:2], row) for home, row in zip(HOMES, rows)))

    def calls(name, *rows):
        return geojson(name, *(("Point", [10, 50], row) for row in rows))

    plan = {**PLAN, "DEMAND": homes("homes.geojson"), "SITES": text("site.csv", "lon,lat", "10,50")}
    offsets = ("08T09:00:00-06:00", "09T16:30:00-06:00", "12T15:00:00-05:00", "12T20:00:00-05:00")
    moments = calls("offsets.geojson", *({"received": f"2024-03-{each}"} for each in offsets))
    for log in (moments, converted(moments, "offsets.gpkg")):
        values = {"INCIDENTS": log, "TIME_FIELD": "received", "HOURS": "8-18"}
        yield log, "demandfromincidents", values, {"INCIDENTS_COUNTED": 3}

    clocks = [{"date": "2024-05-20", "received": f"{hour}:10:00", "cleared": f"{hour}:40:00"} for hour in (10, 11, 12)]
    cells = [[(45432, 1), (hour / 24, 2), (hour / 24 + 1 / 48, 2), 10.5, 50.5] for hour in (5, 11, 17)]
    stamps = [[(45432 + hour / 24, 3), (45432 + hour / 24 + 1 / 48, 3), 10.5, 50.5] for hour in (5, 11, 17)]
    notes = [["Exported for the review"], ["Ask control before sharing"]]
    for log in (
        calls("clocks.geojson", *clocks),
        workbook(folder / "clocks.xlsx", calls=[["date", "received", "cleared", "lon", "lat"], *cells]),
        workbook(
            folder / "stamps.xlsx", about=notes, calls=[["Calls"], [], ["received", "cleared", "lon", "lat"], *stamps]
        ),
        text(
            "pairs.csv",
            "received,cleared,where",
            *(f'2024-05-20 {hour}:00,2024-05-20 {hour}:30,"(50.1, 10.2)"' for hour in (10, 11, 12)),
        ),
    ):
        yield log, "demandfromincidents", {"INCIDENTS": log, **LOG}, HALF_HOURS

    grid = [f"2024-05-20 {hour}:00,2024-05-20 {hour}:30,{530_000 + hour},180000" for hour in (10, 11, 12)]
    broken = ["2024-05-20 13:00,2024-05-20 13:30,unknown,180000", "2024-05-20 14:00,2024-05-20 14:30,5,3,0,1"]
    values = {"INCIDENTS": text("grid.csv", "received,cleared,easting,northing", *grid, *broken), **LOG}
    yield "bad cells in a projected log", "demandfromincidents", {**values, "CRS": "EPSG:27700"}, HALF_HOURS
    yield "a projected log without its CRS", "demandfromincidents", values, "CRS"

    shapefile = converted(plan["DEMAND"], "utm.shp", dstSRS="EPSG:32632")
    (folder / "utm.prj").unlink()
    yield "a shapefile without a CRS", "mclp", {**plan, "DEMAND": shapefile, "CRS": "32632"}, NEAR
    yield "an unknown CRS", "mclp", {**plan, "CRS": "EPSG:0"}, "'EPSG:0' is not known"
    polish = text("pl.csv", "name;people;lon;lat", "Łódź;30;10,01;50", encoding="cp1250")
    yield (
        "Polish",
        "mclp",
        {**plan, "DEMAND": polish, "DEMAND_ID": "name", "ENCODING": "Windows-1250"},
        {"name": ["Łódź"]},
    )
    squares = [f'{n},"POLYGON(({x} {y},{x} {y + 0.001},{x + 0.001} {y},{x} {y}))"' for x, y, n in HOMES]
    odd = homes("odd.geojson", big=[2**62 + 1, None, 5], few=[1, None, 2], flag=[True, None, False], geom=list("abc"))
    for demand in (
        text("squares.csv", "people,the_geom", *squares),
        text("wkt.csv", "people,WKT", *(f"{people},POINT ({x} {y})" for x, y, people in HOMES)),
        workbook(folder / "homes.xlsx", notes=notes, data=[["lon", "lat", "people"], *HOMES]),
    ):
        yield demand, "mclp", {**plan, "DEMAND": demand}, NEAR
    yield odd, "mclp", {**plan, "DEMAND": odd}, {"big": [2**62 + 1, None, 5], "geom_in": list("abc")}
    big = text("big.csv", "lon,lat,people,big", f"10.01,50,10,{2**53 + 1}", "10.02,50,20,")
    yield big, "mclp", {**plan, "DEMAND": big}, {"big": [2**53 + 1, None]}

    patch = [[10.019, 50], [10.021, 50], [10.02, 50.001], [10.019, 50]]
    mixed = geojson("both.geojson", ("Point", [10.01, 50], {"people": 10}), ("Polygon", [patch], {"people": 20}))
    yield mixed, "mclp", {**plan, "DEMAND": mixed}, NEAR

    corners = [[10, 50], [10.2, 50], [10.2, 50.01], [10, 50]]
    others = [("Point", place, {"kind": "node"}) for place in STREET] + [("Polygon", [corners], {"kind": "park"})]
    nodes = "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in enumerate(STREET, 1))
    way = '<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way>'
    for roads in (
        geojson("mixed.geojson", *others, ("LineString", STREET, {"kind": "street"})),
        text("roads.csv", "kind,wkt", 'street,"LINESTRING(10 50,10.01 50,10.02 50)"'),
        text("town.osm", f'<?xml version="1.0"?><osm version="0.6">{nodes}{way}</osm>'),
    ):
        yield roads, "mclp", {**plan, "ROADS": roads, "MAX_TRAVEL": 30}, NEAR
        unjoined = {**plan, "ROADS": roads, "NO_SNAP": "\"kind\" ILIKE 'X%'"}
        yield from [] if roads.endswith(".osm") else [(f"NO_SNAP on {roads}", "mclp", unjoined, NEAR)]


def shared_cases():
    """Those of the field's cases, if they are beside the checkout. Each is held to the other front ends' result."""
    for folder in sorted(path for path in (SHARED / "cases").glob("*") if path.is_dir()):
        files = {path.stem: str(path) for path in folder.iterdir()}
        demand = {"DEMAND": files.get("demand"), "DEMAND_ID": "id", "POPULATION": "pop"}
        if "table" in files:
            values = {**demand, "SITES": files["sites"], "SITE_ID": "id", "MATRIX": files["table"], "MAX_STATIONS": 1}
            yield folder.name, "mclp", values, None
        elif "stations" in files:
            values = {**demand, "SITES": files["stations"], "TOTAL_CALLS": 0.5, "SIMULATED_CALLS": 10_000}
            yield folder.name, "evaluate", values, {}
        elif "town" in files:
            yield folder.name, "travelmatrix", {"DEMAND": files["points"], "ROADS": files["town"]}, {}
        else:
            values = {
                "xlsx-time-cells": {"TIME_FIELD": "TimeOfCall", "DATE_FIELD": "DateOfCall", "CLEAR_FIELD": "Cleared"},
                "xlsx-date-formats": LOG,
                "clock-change": {**LOG, "TIME_ZONE": "America/New_York"},
                "offsets-across-dst": {"TIME_FIELD": "received", "HOURS": "8-18"},
            }.get(folder.name, {"TIME_FIELD": "received"})
            right = {"INCIDENTS_COUNTED": {"clock-change": 2, "place-in-one-column": 3}.get(folder.name, 4)}
            if "CLEAR_FIELD" in values:
                right["MEAN_SERVICE_TIME"] = 20 if "TIME_ZONE" in values else 30
            for path in sorted(folder.iterdir()):
                yield str(path), "demandfromincidents", {"INCIDENTS": str(path), **values}, right


def workbook(path, **sheets):
    """An Excel file. A cell is text, a number, or a number and its style: 1 a date, 2 a time, 3 both, as in the US."""

    def cell(place, value):
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        number, style = value if isinstance(value, tuple) else (value, 0)
        return f'<c r="{place}" s="{style}"><v>{number}</v></c>'

    def row(number, cells):
        return f'<row r="{number}">{"".join(cell(f"{c}{number}", each) for c, each in zip("ABCDEF", cells))}</row>'

    styles = "".join(f'<xf numFmtId="{code}"/>' for code in (0, 14, 21, 164))
    formats = '<numFmts><numFmt numFmtId="164" formatCode="m/d/yy\\ h:mm;@"/></numFmts>'
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    listed = "".join(f'<sheet name="{name}" r:id="{name}"/>' for name in sheets)
    links = "".join(f'<Relationship Id="{name}" Type="/worksheet" Target="worksheets/{name}.xml"/>' for name in sheets)
    with zipfile.ZipFile(path, "w") as book:
        book.writestr("[Content_Types].xml", f'<Types><Default Extension="xml" ContentType="{kind}"/></Types>')
        book.writestr("xl/workbook.xml", f"<workbook><sheets>{listed}</sheets></workbook>")
        book.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        book.writestr("xl/styles.xml", f"<styleSheet>{formats}<cellXfs>{styles}</cellXfs></styleSheet>")
        for name, rows in sheets.items():
            data = "".join(row(number, cells) for number, cells in enumerate(rows, 1))
            book.writestr(f"xl/worksheets/{name}.xml", f"<worksheet><sheetData>{data}</sheetData></worksheet>")
    return str(path)
