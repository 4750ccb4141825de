import numpy as np
import pyproj
import pytest

from murarp_planner import InputError

GEOD = pyproj.Geod(ellps="WGS84")
MILE = 1852
CIRCLE = "V X=42:06:00 N 013:00:00 E\nDC 0.5\n"


def block(shape=CIRCLE, head="AC P", floor="GND", top="1000ft AGL"):
    return f"{head}\nAL {floor}\nAH {top}\n{shape}\n"


def around(bearings, radius):
    return GEOD.fwd([13] * len(bearings), [42.1] * len(bearings), bearings, [radius] * len(bearings))[:2]


def written(bearing, radius):
    lon, lat, _ = GEOD.fwd(13, 42.1, bearing, radius)
    return f"{int(lat)}:{lat % 1 * 60:09.6f}N {int(lon):03}:{lon % 1 * 60:09.6f}E"


def test_a_block_gives_its_name_kinds_and_band(airspace):
    text = "* a comment\r\n" + block(head="ac D\nAY CTR * tower\nAN  Old  Town\nAF 118.1", floor="500", top="900m MSL")
    (zone,) = airspace.read(text)
    assert (zone.id, zone.name, zone.kinds, zone.radius) == ("Old Town", "Old Town", ("D", "CTR"), 926)
    assert (zone.floor, zone.floor_datum, zone.top, zone.top_datum) == (152.4, "amsl", 900, "amsl")
    assert airspace.outside_by(*around([0, 90, 200], 1026)) == pytest.approx(100, abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_a_sector_of_a_ring_is_held_whole_and_within_five_metres(airspace, seed):
    random = np.random.default_rng(seed)
    inner, outer = np.cumsum(random.uniform(0.3, 10, 2)).round(2)
    start = random.integers(360)
    sweep = random.integers(20, 330) * (1 if seed % 2 else -1)
    end = (start + sweep) % 360

    def arc(radius, first, last, clockwise):
        ends = f"DB {written(first, radius * MILE)}, {written(last, radius * MILE)}"
        return f"V D={'+' if clockwise else '-'}\n" + (ends if seed % 4 < 2 else f"DA {radius},{first},{last}") + "\n"

    airspace.read(block("V X=42:06N 13:00E\n" + arc(outer, start, end, sweep > 0) + arc(inner, end, start, sweep < 0)))
    bearings = start + np.linspace(0, sweep, 700)
    for radius, outwards in ((outer * MILE, 1), (inner * MILE, -1)):
        assert airspace.outside_by(*around(bearings, radius)).max() < 0.02
        assert airspace.outside_by(*around(bearings, radius + 5.1 * outwards)).min() > 0
    assert airspace.outside_by(*around([start - np.sign(sweep) * 10], (inner + outer) / 2 * MILE)) > 0


@pytest.mark.parametrize("radii", [(5000, 5060), (5060, 5000)])
def test_an_arc_whose_ends_disagree_takes_the_radius_that_closes_more(airspace, radii):
    airspace.read(block(f"V X=42:06N 13:00E\nDB {written(0, radii[0])},{written(180, radii[1])}"))
    assert airspace.outside_by(*around(np.arange(181), 5060)).max() < 0.02


def test_the_direction_of_arcs_is_clockwise_again_in_each_block(airspace):
    airspace.read(block("V X=40:00N 13:00E\nV D=-\nDA 2,0,180") + block("V X=42:06N 13:00E\nDA 2,0,180"))
    assert (airspace.outside_by(*around([90, 270], MILE)) > 0).tolist() == [False, True]


def test_an_airway_is_as_wide_as_it_says(airspace):
    airspace.read(block("V W=2\nDY 42:06:00N 13:00:00E\nDY 42:30:00N 13:00:00E\nDY 42:30:00N 13:30:00E"))
    assert airspace.outside_by(*around(np.arange(360), MILE)).max() < 0.02
    assert airspace.outside_by(*around([90, 180, 270], MILE + 15)).min() > 0
    assert airspace.outside_by([13.25, 13.25], [42.5, 42.3]).astype(bool).tolist() == [False, True]


@pytest.mark.parametrize(
    ("head", "is_closed"),
    [
        ("AC G", False),
        ("AC G\nAY GSEC", False),
        ("AC UNC\nAY FIS", False),
        ("AC G\nAY RMZ", True),
        ("AC G\nAN TMZ Harbour", True),
        ("AC C\nAY FIR", True),
        ("AC E", True),
        ("AC UNC", True),
        ("AC ZZZ", True),
    ],
)
def test_only_class_g_and_information_sectors_are_open(airspace, head, is_closed):
    assert len(airspace.read(block(head=head))) == is_closed
    assert ("nothing is restricted" in airspace.said) != is_closed


@pytest.mark.parametrize(
    ("times", "is_closed"),
    [("2027-05-01T08:00Z/2027-05-01T24:00Z", False), ("2027-05-01T08:00Z/NONE", True), ("NONE", True)],
)
def test_activation_times(airspace, times, is_closed):
    assert len(airspace.read(block(head=f"AC R\nAA {times}"), options="during: 2027-06-01")) == is_closed


def test_a_block_that_lacks_its_class_line_is_neither_merged_nor_opened(airspace):
    (zone,) = airspace.read(block(head="AC G\nAN open") + block(head="AN closed"))
    assert zone.id == "closed"


@pytest.mark.parametrize(
    ("shape", "cause"),
    [
        ("DP 42:06:00N 13:00:00E\nDP 42:71:00N 13:00:00E", "line 5: .* is not a position"),
        ("DP 42:06:00N 13:00:00E\nDQ 42:07:00N 13:00:00E", "line 5: 'DQ' is not a command"),
        ("DC 2", "line 4: DC needs a centre"),
        ("V X=42:06N 13:00E\nDC 1,5", "line 5: '1,5' is not a number"),
        ("V X=42:06N 13:00E\nDA 2,10", "line 5: DA needs"),
        ("DY 42:06:00N 13:00:00E\nDY 42:07:00N 13:00:00E", "needs a width"),
    ],
)
def test_a_line_that_cannot_be_read_is_named(airspace, shape, cause):
    with pytest.raises(InputError, match=cause):
        airspace.read(block(shape))


def test_a_bad_line_far_away_spoils_only_its_own_block(airspace):
    assert len(airspace.read(block("DP 46:06:00N 13:00:00E\nDP 46:7N") + block())) == 1
    assert "broken shape" in airspace.said


def test_a_word_in_the_name_of_a_prohibited_area_is_no_kind_that_a_permission_could_open(airspace):
    (zone,) = airspace.read(block(head="AC P\nAN Prison under the Harbour ATZ"))
    assert zone.kinds == ("P",)
