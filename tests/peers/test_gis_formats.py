"""GDAL reads our GeoTIFF and GeoJSON, and NumPy our npy."""

import io
import sqlite3
import urllib.request
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr, osr

from service import ROOT

gdal.UseExceptions()
ogr.UseExceptions()

# A plane on a triangle in map coordinates.
WEST, SOUTH = 500000, 5400000
TRIANGLE = f"{WEST} {SOUTH} 1\n{WEST + 300} {SOUTH} 601\n{WEST} {SOUTH + 200} 601\n"


def plane(x, y):
    return 1 + 2 * (x - WEST) + 3 * (y - SOUTH)


@pytest.fixture(scope="module")
def get(service):
    service.request("PUT", "/v1/surfaces/plane", TRIANGLE)
    service.request("PUT", "/v1/surfaces/hills", (ROOT / "api/examples/hills.csv").read_bytes())

    def fetch(path):
        reply = service.request("GET", f"/v1/surfaces/{path}")
        assert reply.status == 200, reply.body
        return reply.body

    return fetch


@pytest.fixture
def open_raster(tmp_path):
    def open_bytes(content):
        path = tmp_path / "grid.tif"
        path.write_bytes(content)
        gdal.ErrorReset()
        raster = gdal.Open(str(path))
        raster.GetGeoTransform()
        assert gdal.GetLastErrorMsg() == ""
        return raster

    return open_bytes


@pytest.mark.parametrize(
    "grid",
    [
        "nx=31",
        "nx=30&registration=cell",
        "nx=700&ny=333",
        "nx=90&registration=cell&window=5,7,60,40",
        "nx=91&window=5,7,60,40",
        "nx=600000&ny=9&window=0,3,600000,2",
        f"nx=31&bbox={WEST},{SOUTH + 50},{WEST + 300},{SOUTH + 50}",
    ],
)
def test_each_pixel_has_the_value_at_the_place_where_gdal_puts_it(get, open_raster, grid):
    raster = open_raster(get(f"plane/grid?format=geotiff&{grid}"))
    west, step_x, _, north, _, step_y = raster.GetGeoTransform()
    assert step_x > 0 > step_y
    x, y = np.meshgrid(
        west + step_x * (np.arange(raster.RasterXSize) + 0.5),
        north + step_y * (np.arange(raster.RasterYSize) + 0.5),
    )
    values = raster.ReadAsArray()
    reach = (x - WEST) / 300 + (y - SOUTH) / 200
    inside, outside = reach < 1 - 1e-9, reach > 1 + 1e-9
    assert inside.any() and outside.any()
    np.testing.assert_allclose(values[inside], plane(x, y)[inside], rtol=2e-7, atol=1e-7)
    assert np.isnan(values[outside]).all()
    assert np.isnan(raster.GetRasterBand(1).GetNoDataValue())


def test_cell_registration_fills_the_bbox_exactly(get, open_raster):
    raster = open_raster(get("plane/grid?format=geotiff&nx=30&registration=cell"))
    assert raster.GetGeoTransform() == (WEST, 10, 0, SOUTH + 200, 0, -10)
    assert raster.GetSpatialRef() is None


def test_each_output_is_a_named_band(get, open_raster):
    names = ["dyy", "value", "dx", "dy", "dxx", "dxy", "triangle"]
    query = f"hills/grid?nx=200&outputs={','.join(names)}&format="
    raster = open_raster(get(query + "geotiff"))
    assert [raster.GetRasterBand(k + 1).GetDescription() for k in range(7)] == names
    expected = np.load(io.BytesIO(get(query + "npy"))).astype(np.float32)
    np.testing.assert_array_equal(raster.ReadAsArray(), expected[::-1].transpose(2, 0, 1))


@pytest.mark.parametrize("code", [4326, 4269, 7844, 6318, 32633, 3857, 27700, 4087, 4647])
def test_epsg_gives_the_system(get, open_raster, code):
    found = open_raster(get(f"plane/grid?format=geotiff&nx=2&epsg={code}")).GetSpatialRef()
    expected = osr.SpatialReference()
    expected.ImportFromEPSG(code)
    assert found.GetAuthorityCode(None) == str(code)
    assert found.IsGeographic() == expected.IsGeographic()
    assert found.GetName() == expected.GetName()


def test_every_code_in_proj_is_declared_as_its_kind(get):
    database = next(p for d in osr.GetPROJSearchPaths() if (p := Path(d) / "proj.db").exists())
    with closing(sqlite3.connect(f"file:{database}?mode=ro", uri=True)) as proj:
        systems = proj.execute(
            "SELECT CAST(code AS INTEGER) AS number, type FROM crs_view WHERE auth_name = 'EPSG'"
            " AND (type = 'projected' OR type LIKE 'geographic%') AND number < 10000"
        ).fetchall()
    assert len(systems) > 3000
    for code, kind in systems:
        key = np.array([3072 if kind == "projected" else 2048, 0, 1, code], "<u2").tobytes()
        assert key in get(f"plane/grid?format=geotiff&nx=2&epsg={code}"), code


def test_a_grid_past_4_gib_is_a_bigtiff(service, get, tmp_path):
    """Only its start is fetched. The rest of the file is a hole, with a mark in the last pixel."""
    query = "hills/grid?nx=40000&ny=30000&epsg=32633&format="
    path = tmp_path / "big.tif"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(f"{service.url}/v1/surfaces/{query}geotiff") as reply:
        with open(path, "wb") as file:
            file.write(reply.read(2 << 20))
            file.seek(int(reply.headers["Content-Length"]) - 4)
            file.write(np.float32(42).tobytes())
    raster = gdal.Open(str(path))
    assert (raster.RasterXSize, raster.RasterYSize) == (40000, 30000)
    assert raster.GetSpatialRef().GetAuthorityCode(None) == "32633"
    top = np.frombuffer(get(query + "f32&window=0,29999,40000,1"), "<f4")
    np.testing.assert_array_equal(raster.ReadAsArray(0, 0, 40000, 1)[0], top)
    assert raster.ReadAsArray(39999, 29999, 1, 1)[0, 0] == 42


def test_gdal_reads_contours_that_lie_on_their_levels(service, get):
    source = ogr.Open(get("hills/contours?interval=100").decode())
    layer = source.GetLayer()
    assert layer.GetGeomType() == ogr.wkbLineString
    levels, closed = set(), 0
    for feature in layer:
        points = feature.GetGeometryRef().GetPoints()
        reply = service.request("POST", "/v1/surfaces/hills/points", {"points": points})
        np.testing.assert_allclose(reply.json()["value"], feature["level"], rtol=0, atol=1e-6)
        levels.add(feature["level"])
        closed += points[0] == points[-1]
    assert levels == {200, 300, 400, 500, 600, 700}
    assert closed > 0


@pytest.mark.parametrize(
    "query, shape",
    [
        ("grid?nx=5&ny=3", (3, 5)),
        ("grid?nx=500&ny=300&outputs=value,dx", (300, 500, 2)),
        ("points?x=10&y=10", (1,)),
        ("points?x=10&y=10&outputs=dx,dy,dxy", (1, 3)),
    ],
)
def test_numpy_loads_npy(get, query, shape):
    array = np.load(io.BytesIO(get(f"hills/{query}&format=npy")))
    assert (array.shape, array.dtype) == (shape, np.float64)
    assert array.tobytes() == get(f"hills/{query}&format=f64")
