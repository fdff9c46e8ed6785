"""A local stand-in for Carto's SQL API and the Census Bureau's files. Its data is synthetic."""

import io
import json
import re
import tempfile
import threading
import zipfile
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import geopandas as gpd
import shapely

COUNTIES = [
    ("MD", "24005", "Baltimore County"),
    ("MD", "24510", "Baltimore city"),
    ("MO", "29189", "St. Louis County"),
    ("NM", "35013", "Doña Ana County"),
    ("PA", "42045", "Delaware County"),
    ("PA", "42101", "Philadelphia County"),
    ("VI", "78030", "St. Thomas Island"),
]
QUERY = re.compile(
    r"SELECT (.+) FROM incidents_part1_part2 WHERE dispatch_date >= '(.{10})' AND dispatch_date < '(.{10})'"
)


def incident(day, number):
    lng = -75.195 + 0.01 * (number % 4)
    lat = 39.955
    return {
        "dc_key": f"{day:%Y}{number:08}",
        "dispatch_date": str(day),
        "dispatch_time": "23:30:00",
        "dc_dist": "09",
        "psa": "1",
        "ucr_general": "300",
        "text_general_code": "Robbery, No Firearm",
        "location_block": "100 BLOCK SYNTHETIC AV",
        "point_x": lng if number % 10 else 2695436.2,
        "point_y": lat if number % 10 else 276543.9,
        "ST_X(the_geom)": lng,
        "ST_Y(the_geom)": lat,
    }


@cache
def shapefile(counties, suffix):
    ids = [f"{county}00010{i // 2}{i % 2 + 1}" for county in counties for i in range(4)]
    boxes = [shapely.box(-75.2 + i / 100, 39.95, -75.19 + i / 100, 39.96) for i in range(len(ids))]
    frame = gpd.GeoDataFrame({f"GEOID{suffix}": ids, f"ALAND{suffix}": 10**6}, geometry=boxes, crs=4269)
    return zipped(frame)


@cache
def context_layers(year):
    road = shapely.LineString([(-75.2, 39.955), (-75.16, 39.955)])
    path = shapely.LineString([(-75.195, 39.95), (-75.195, 39.96)])
    roads = gpd.GeoDataFrame(
        {"FULLNAME": ["Main St", "Deer Trl"], "MTFCC": ["S1200", "S1710"]}, geometry=[road, path], crs=4269
    )
    lake = shapely.box(-75.19, 39.95, -75.185, 39.952)
    water = gpd.GeoDataFrame({"FULLNAME": [None], "MTFCC": ["H2030"]}, geometry=[lake], crs=4269)
    people = "".join(f"42,101,00010{i // 2},{i % 2 + 1},{100 * (i + 1)},+39.9,-075.2\n" for i in range(4))
    return {
        f"/geo/tiger/TIGER{year}/ROADS/tl_{year}_42101_roads.zip": zipped(roads),
        f"/geo/tiger/TIGER{year}/AREAWATER/tl_{year}_42101_areawater.zip": zipped(water),
        f"/geo/docs/reference/cenpop{year}/blkgrp/CenPop{year}_Mean_BG42.txt": (
            f"STATEFP,COUNTYFP,TRACTCE,BLKGRPCE,POPULATION,LATITUDE,LONGITUDE\n42,045,000100,1,9,0,0\n{people}"
        ).encode("utf-8-sig"),
    }


def zipped(frame):
    packed = io.BytesIO()
    with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(packed, "w") as archive:
        frame.to_file(Path(folder) / "tl_bg.shp")
        for part in Path(folder).iterdir():
            archive.write(part, part.name)
    return packed.getvalue()


class Services(ThreadingHTTPServer):
    """One incident a day. ``faults`` is used up one a request, and ``None`` in it is a good answer."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.address = f"http://127.0.0.1:{self.server_port}"
        self.incidents = [incident(date(2022, 1, 1) + timedelta(i), i) for i in range(1277)]
        self.faults = []
        self.asked = []
        self.closing = threading.Event()
        self.most_rows = None
        old = "\r\n".join(f"{s},{f[:2]},{f[2:]},{name},H1" for s, f, name in COUNTIES)
        new = "".join(f"{s}|{f[:2]}|{f[2:]}|01234567|{name}|H1|A\n" for s, f, name in COUNTIES)
        self.files = {
            "/geo/docs/reference/codes/files/national_county.txt": old.encode("latin-1"),
            "/geo/docs/reference/codes2020/national_county2020.txt": (
                f"STATE|STATEFP|COUNTYFP|COUNTYNS|COUNTYNAME|CLASSFP|FUNCSTAT\n{new}".encode()
            ),
            "/geo/tiger/TIGER2010/BG/2010/tl_2010_42101_bg10.zip": shapefile(("42101",), "10"),
            "/geo/tiger/TIGER2020PL/LAYER/BG/2020/tl_2020_42101_bg20.zip": shapefile(("42101",), "20"),
            "/geo/tiger/TIGER2020/BG/tl_2020_42_bg.zip": shapefile(("42101", "42045"), ""),
            **context_layers(2010),
            **context_layers(2020),
        }

    def table(self, sql, fails_midway):
        what, start, stop = QUERY.fullmatch(sql).groups()
        found = [row for row in self.incidents if start <= row["dispatch_date"] < stop]
        if what == "count(*) AS count":
            rows = [{"count": len(found)}]
        else:
            columns = [column.split(" AS ") for column in what.split(", ")]
            rows = [{column[-1]: row[column[0]] for column in columns} for row in found[: self.most_rows]]
        if fails_midway:
            return {
                "rows": rows[:3],
                "total_rows": len(rows[:3]),
                "error": ["You are over platform's limits"],
            }
        return {"rows": rows, "time": 0.1, "fields": {}, "total_rows": len(rows)}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        url = urlsplit(self.path)
        server.asked.append(self.path)
        fault = server.faults.pop(0) if server.faults else None
        if url.path == "/api/v2/sql":
            body = json.dumps(server.table(parse_qs(url.query)["q"][0], fault == "midway")).encode()
        else:
            body = server.files.get(url.path)
        if fault == "hang up":
            return
        if fault == "silence":
            server.closing.wait(5)
            return
        status = fault if isinstance(fault, int) else 404 if body is None else 200
        if status != 200:
            body = b'{"error": ["column psa does not exist"]}' if status == 400 else b"<html>No</html>"
        if fault == "slow query":
            status = 429
            body = b'{"error": ["SQL query timeout error."], "context": "limit", "detail": "datasource"}'
        if fault == "web page":
            body = b"<html>Down for maintenance</html>"
        with suppress(ConnectionError):
            self.send_response(status)
            if fault != "slow query":
                self.send_header("Retry-After", "7" if status == 429 else "-1")
            if fault != "cut unseen":
                self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[: len(body) // 2] if fault in ("cut", "cut unseen", "stall") else body)
            if fault == "stall":
                server.closing.wait(5)

    def log_message(self, *_):
        pass


@contextmanager
def serving():
    with Services() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
