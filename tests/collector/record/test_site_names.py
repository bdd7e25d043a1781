import pytest

from collector.record.archive import File
from collector.record.site_names import AmbiguousName, SiteNames
from tests.support.archive import Archived
from tests.support.network import DAY, HOUR, T0


def names(ids, **chosen):
    return SiteNames(Archived(ids).record.stations.values(), chosen)


@pytest.mark.parametrize(
    ("ids", "long_id", "marker", "station"),
    [
        (["ajac"], "AJAC00FRA", None, "ajac"),
        (["Ajac00fra"], None, None, "Ajac00fra"),
        (["AJAC00FRA"], "AJAC00XXX", None, "AJAC00FRA"),
        (["AJAC", "AJAC00FRA"], "AJAC00FRA", None, "AJAC00FRA"),
        (["AJAC00FRA", "AJAC01FRA"], None, "ajac01fra", "AJAC01FRA"),
        (["AJAC00FRA"], "AJAC01FRA", None, "AJAC"),
        (["Ajaccio"], "AJAC00FRA", "AJACCIO", "Ajaccio"),
        (["Ajaccio"], "AJAC00FRA", "AJAC", "AJAC"),
        (["AJAC", "REYK"], None, "REYK", "AJAC"),
    ],
)
def test_a_file_finds_its_station(ids, long_id, marker, station):
    assert names(ids).station_of("AJAC", long_id, marker) == station


def test_the_operators_choice_comes_first():
    assert names(["AJAC", "Port"], ajac00fra="port").station_of("AJAC", "AJAC00FRA", None) == "Port"


def test_two_sites_with_one_short_name_stay_apart():
    known = names([])
    sites = ["AJAC00FRA", "AJAC00ITA", "AJAC00FRA", "AJAC00ITA"]
    assert [known.station_of("AJAC", site, "AJAC") for site in sites] == ["AJAC", "AJAC00ITA"] * 2


def test_a_short_name_that_fits_two_stations_is_not_guessed():
    with pytest.raises(AmbiguousName, match="AJAC00FRA or AJAC01FRA"):
        names(["AJAC00FRA", "AJAC01FRA"]).station_of("AJAC", None, "AJAC")


def test_a_station_whose_files_now_go_to_another_id_does_not_fail():
    network = Archived("")
    for hour, station in enumerate(["AJAC", "Port"]):
        network.silence(HOUR)
        period = T0 + hour * HOUR, T0 + (hour + 1) * HOUR
        network.record.take_file("rinex", station, File(period, [period], period[1], long_id="AJAC00FRA"))
    network.silence(2 * DAY)
    assert (network.state("AJAC"), network.state("Port")) == ("retired", "failed")
