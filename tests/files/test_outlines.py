import numpy as np
import pytest
import shapely

import scrdesign_core as scr
from tests.files.samples import (
    UTM,
    XY,
    converted,
    geojson,
    kml,
    load,
    noted,
    refusal,
    shapefile,
    true_area_km2,
    write_layer,
    zipped,
)

PARK = shapely.box(440_000, 6_930_000, 444_000, 6_933_000)
LAKE = shapely.box(441_000, 6_931_000, 442_000, 6_932_000)
IN_DEGREES = shapely.box(32.3, -27.8, 32.4, -27.7)


def area(content, **options):
    return load("region", content, **options).value.area_km2


def ring(polygon):
    tuples = "\n".join(f"{x},{y},0" for x, y in polygon.exterior.coords)
    return f"<LinearRing><coordinates>{tuples}</coordinates></LinearRing>"


def test_google_earth_polygons_at_any_depth_with_holes():
    hole, island = (
        shapely.box(32.32, -27.78, 32.34, -27.76),
        shapely.box(32.5, -27.8, 32.55, -27.75),
    )
    upload = kml(
        '<Folder xsi:schemaLocation="undeclared"><Folder><Placemark><MultiGeometry>'
        f"<Point><coordinates>0,0</coordinates></Point><Polygon><outerBoundaryIs>{ring(IN_DEGREES)}"
        f"</outerBoundaryIs><innerBoundaryIs>{ring(hole)}</innerBoundaryIs></Polygon><MultiGeometry>"
        f"<Polygon><outerBoundaryIs>{ring(island)}</outerBoundaryIs></Polygon></MultiGeometry>"
        "</MultiGeometry></Placemark></Folder></Folder>"
    )
    reading = load("region", zipped({"park.kmz": zipped({"doc.kml": upload.data}).data}))
    expected = true_area_km2(IN_DEGREES - hole) + true_area_km2(island)
    assert reading.value.area_km2 == pytest.approx(expected, rel=2e-3)
    assert "in 2 parts with 1 hole, longitude/latitude, projected to UTM 36S" in reading.summary


def test_a_wide_box_in_degrees_keeps_its_curved_edges():
    wide = shapely.box(20, 60, 32, 62)
    assert area(geojson([wide])) == pytest.approx(true_area_km2(wide), rel=1e-3)


def test_a_geojson_crs_member_is_obeyed():
    mercator = shapely.transform(IN_DEGREES, lambda xy: converted(xy, 4326, 3857))
    member = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    assert area(geojson([mercator], crs=member)) == pytest.approx(
        true_area_km2(IN_DEGREES), rel=2e-3
    )
    unlabelled = load("region", geojson([PARK]))
    assert (unlabelled.value.area_km2, unlabelled.value.crs) == (12, None)
    assert noted(unlabelled, "Set crs")
    assert load("region", geojson([PARK]), crs=32736).value.crs == UTM


def test_crossed_and_overlapping_polygons_are_repaired_with_a_note():
    bow = shapely.Polygon([(0, 0), (2000, 2000), (2000, 0), (0, 2000)])
    reading = load("region", zipped(shapefile([PARK, LAKE])))
    assert (reading.value.area_km2, noted(reading, "overlap")) == (12, True)
    reading = load("region", geojson([bow]), units="m")
    assert (reading.value.area_km2, noted(reading, "repaired")) == (2, True)


def test_a_shapefile_zipped_on_a_mac_loose_or_on_disk(tmp_path):
    parts = shapefile([shapely.force_3d(PARK - LAKE)])
    packed = {f"gis/new/{name.upper()}": data for name, data in parts.items()}
    packed |= {"__MACOSX/gis/new/._LAYER.SHP": b"junk", "readme.txt": "Hello"}
    packed |= shapefile(shapely.points(XY), stem="cameras")
    loose = scr.Upload.bundle(scr.Upload(name, data) for name, data in parts.items())
    on_disk = write_layer(tmp_path / "park.shp", [PARK - LAKE])
    for source in (zipped(packed), loose, on_disk, on_disk.with_suffix(".dbf")):
        region = load("region", source).value
        assert (region.area_km2, region.crs) == (11, UTM)
    assert len(load("traps", zipped(packed)).value) == 3


def test_missing_shapefile_parts_are_named():
    def without(end, shape=PARK, crs=UTM):
        return zipped({n: d for n, d in shapefile([shape], crs).items() if not n.endswith(end)})

    refusal("region", without(".shx"), r"missing its \.shx")
    refusal("region", without(".shp"), r"\.shp is missing")
    refusal("region", scr.Upload("a.shp", shapefile([PARK])["layer.shp"]), r"\.shx and \.dbf")
    assert noted(load("region", without(".dbf")), ".dbf")
    reading = load("region", without(".prj"))
    assert (reading.value.crs, noted(reading, ".prj")) == (None, True)
    assert load("region", without(".prj"), crs=UTM).value.crs == UTM
    assert (
        load(
            "region", without(".prj", shapely.box(32.31, -27.82, 32.43, -27.71), "EPSG:4326")
        ).value.crs
        == UTM
    )
    undefined = shapefile([PARK]) | {"layer.prj": 'GEOGCS["Undefined geographic SRS"]'}
    assert area(zipped(undefined)) == 12


def test_several_layers_are_offered_as_a_choice(tmp_path):
    path = tmp_path / "all.gpkg"
    write_layer(path, [PARK], layer="park")
    write_layer(path, [LAKE], "+proj=tmerc +lon_0=33 +y_0=1e7 +x_0=5e5 +ellps=WGS84", layer="lake")
    write_layer(path, shapely.points(XY), layer="cameras")
    archive = zipped(shapefile([PARK], stem="park") | shapefile([LAKE], stem="lake"))
    for source in (path, archive):
        error = refusal("region", source)
        assert error.option == "layer"
        assert sorted(area(source, layer=choice) for choice in error.choices) == [1, 12]
        assert refusal("region", source, layer="other").option == "layer"
    assert len(load("traps", path).value) == 3


@pytest.mark.parametrize(
    ("content", "km2"),
    [
        ("0 0\n2000 0\n2000 1000\n0 1000", 2),
        ("1 0 0\n2 2000 0\n3 2000 1000\n4 0 1000", 2),
        ("name,y,x\na,0,0\nb,0,2000\nc,1000,2000\nd,1000,0\ne,0,0", 2),
        ("# polyID x y\n1 0 0\n1 2000 0\n1 0 1000\n2 5000 0\n2 7000 0\n2 5000 2000", 3),
        ("x y\n0 0\n9000 0\n0 9000\n0 0\n1000 1000\n3000 1000\n1000 3000\n1000 1000", 38.5),
        ('WKT,name\n"POLYGON ((0 0,2000 0,2000 1000,0 0))",a', 1),
    ],
)
def test_lists_of_vertices(content, km2):
    assert area(content) == km2


def test_scattered_points_are_not_an_outline():
    points = np.random.default_rng(0).integers(1000, 9000, (30, 2))
    refusal("region", "\n".join(f"{x} {y}" for x, y in points), "do not trace an outline")
    grid = "\n".join(f"{x} {y}" for x in range(500, 1500, 100) for y in range(500, 1500, 100))
    refusal("region", grid, "do not trace an outline")
    tangle = shapely.Polygon(np.random.default_rng(0).uniform(0, 1, (20_000, 2)))
    refusal("region", geojson([tangle]), "thousands of times")
    refusal("region", "x y\n500 900\n700 900", "fewer than 3")
    refusal("region", geojson([shapely.Point(32, -27)]), "only points")


def test_a_boundary_drawn_as_a_path_is_closed_but_a_road_is_not():
    corners = IN_DEGREES.exterior.coords
    halves = [shapely.LineString(corners[:3]), shapely.LineString(corners[2:])]
    assert area(geojson(halves)) == pytest.approx(true_area_km2(IN_DEGREES), rel=2e-3)
    refusal("region", geojson(halves[:1]), "do not close")


def test_trails_from_a_table_are_not_joined_end_to_end():
    trails = load("trails", "trail,x,y\nA,0,0\nA,3000,4000\nB,9000,0\nB,9000,1000").value
    assert trails.length_km == 6


def test_strata_are_grouped_by_an_attribute():
    shapes = [LAKE, shapely.box(450_000, 6_930_000, 452_000, 6_931_000), PARK - LAKE]
    upload = zipped(
        shapefile(shapes, cover=["wet", "wet", "dry"], code=[1, 2, 3], km2=[1, 2, 11.5])
    )
    error = refusal("strata", upload)
    assert (error.option, error.choices) == ("id_column", ("cover", "code"))
    strata = scr.read_strata(upload, id_column="cover")
    assert {name: region.area_km2 for name, region in strata.items()} == {"wet": 3, "dry": 11}
    reading = load("strata", geojson([PARK, LAKE]), crs=UTM)
    assert noted(reading, "overlap: Stratum 1 and Stratum 2")


def test_a_region_across_the_180th_meridian():
    across = shapely.box(179.9, -16.9, -179.9, -16.8)
    same_size = shapely.box(29.9, -16.9, 30.1, -16.8)
    assert area(geojson([across])) == pytest.approx(true_area_km2(same_size), rel=3e-3)


def test_names_in_a_shapefile_whose_cpg_is_missing_or_wrong():
    parts = shapefile([PARK], name=["forêt"])
    unmarked = {name: data for name, data in parts.items() if name != "layer.cpg"}
    latin = parts | {"layer.dbf": parts["layer.dbf"].replace("forêt".encode(), b"for\xeat ")}
    assert [list(scr.read_strata(zipped(p))) for p in (unmarked, latin)] == [["forêt"]] * 2


@pytest.mark.parametrize("part", ["layer.shp", "layer.shx"])
def test_a_shapefile_cut_short_is_not_read_in_part(part):
    parts = shapefile([LAKE, PARK])
    refusal("region", zipped(parts | {part: parts[part][:-8]}), "damaged")


def test_named_stations_are_not_taken_for_a_boundary_in_silence():
    rows = ["A 1000 1000", "B 3000 1000", "C 3000 3000", "D 1000 3000"]
    reading = load("region", scr.Upload("beacons.txt", "\n".join(rows).encode()))
    assert (reading.value.area_km2, noted(reading, "as stations do")) == (4, True)
    refusal("region", "\n".join(rows[i] for i in (0, 1, 3, 2)), "read the file as sites")
