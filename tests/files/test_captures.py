import pytest

import scrdesign_core as scr
from tests.files.samples import UTM, XY, converted, load, noted, refusal

TRAPS = scr.Traps(XY, ["01", "1", "NA"], crs=UTM)
RECORDS = [("b", 1, 0), ("007", 3, 2), ("b", 2, 1), ("b", 2, 1)]
KM = [[x / 1000, y / 1000] for x, y in XY]


def written(header, line):
    degrees = converted(XY, UTM, 4326).round(6)
    rows = (
        line.format(a=animal, o=occasion, t=TRAPS.ids[t], m=XY[t], km=KM[t], d=degrees[t], n=n)
        for n, (animal, occasion, t) in enumerate(RECORDS, 1)
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("header", "line"),
    [
        ("", "s {a} {o} {t}"),
        ("", "s,{a},{o},{t},F,3.5"),
        ("# Session ID Occasion Detector", "s {a} {o} {t} F"),
        ("# Session ID Occasion x y", "s {a} {o} {m[0]} {m[1]}"),
        ("", "s {a} {o} {m[0]} {m[1]} F"),
        ("ID,occasion,lat,lon", "{a},{o},{d[1]},{d[0]}"),
        ("ID,occasion,site,x,y", "{a},{o},Park,{m[0]},{m[1]}"),
        ("ID,occasion,X,Y", "{a},{o},{km[0]},{km[1]}"),
        (",Session,individual,occasion,trap,sex", "{n},1,{a},{o},{t},F"),
        ("LOC_ID;ANIMAL_ID;SO", "{t};{a};{o}"),
        ("campagne,bête,soir,piège", "s,{a},{o},{t}"),
    ],
)
def test_each_form_gives_the_same_captures(header, line):
    reading = load("captures", written(header, line), traps=TRAPS)
    read = reading.value
    assert read.animal.tolist() == [0, 1, 0, 0]
    assert read.occasion.tolist() == [0, 2, 1, 1]
    assert read.trap.tolist() == [0, 2, 1, 1]
    assert reading.summary.startswith("4 detections of 2 animals on 3 occasions")


def test_sessions_are_never_pooled_and_none_is_not_an_animal():
    content = "1 a 1 01\n1 NONE 5 0\n2 NONE 4 0\n3 a 2 1"
    assert refusal("captures", content, traps=TRAPS).choices == ("1", "2", "3")
    assert refusal("captures", content, traps=TRAPS, session="4").option == "session"
    readings = [load("captures", content, traps=TRAPS, session=s) for s in (1, "2")]
    assert [(r.value.n_animals, r.occasions) for r in readings] == [(1, 5), (0, 4)]


def test_a_removal_is_a_detection_with_a_note():
    reading = load("captures", "s a 1 01\ns a -3 1", traps=TRAPS)
    assert (reading.value.occasion.tolist(), noted(reading, "removals")) == ([0, 2], True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("s a 1 01\ns a 2 001\ns b 2 Z9", r"001 \(row 2\), Z9 \(row 3\)"),
        ("s a 0 01", "row 1, column 3"),
        ("s a 1.5 01", "whole number"),
        ("s a 1 1\ns a 2 1", r"not working: 1 on occasion 2 \(row 2\)"),
        ("s a 3 01", "01 on occasion 3"),
        ("Session,ID,Occasion,Detector\ns,,1,01", "row 2, column 'ID'"),
        ("ID,occasion,x,y\na,1,440005,6930000", "row 2: no trap stands"),
        ("Animal_ID,Site,Date\na,01,22/11/2021", "numbers the occasions"),
    ],
)
def test_records_at_fault_are_listed(content, message):
    traps = scr.Traps(XY, TRAPS.ids, [[1, 1], [1, 0], [1, 1]])
    refusal("captures", content, message, traps=traps)


def test_unknown_columns_are_asked_about():
    content = "trap,tiger,occasion\n01,a,1"
    assert refusal("captures", content, traps=TRAPS).option == "animal_column"
    assert len(load("captures", content, traps=TRAPS, animal_column="tiger").value) == 1
    refusal("captures", content, "Give a Traps")
