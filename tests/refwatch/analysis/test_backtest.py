import pytest
from typer.testing import CliRunner

from adapters.errors import InputError
from refwatch.cli import app
from tests.released.story import command
from tests.support.shared import shared

INSTALLATIONS = "station,model,serial,start,end,reason\n"
SPELLS = "unit,start,end,hours,failed,count\n"
BEFORE = "".join(f"S{n},GR50,10{n},2018-01-01,,\n" for n in range(5)) + "A,GR50,1,2018-01-01,2019-06-01,failed\n"


def backtest(folder, *texts, cut="2021-01-01", flags=()):
    paths = [folder / f"{number}.csv" for number in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    return command("backtest", *paths, "--until", "2024-01-01", *(["--cut", cut] if cut else []), *flags)


def advice(document):
    (trial,) = document["cuts"]
    return trial["units"], {name: (each["expected"], each["stock"]) for name, each in trial["methods"].items()}


def test_nothing_after_the_cut_reaches_the_advice_from_installations(tmp_path):
    common = INSTALLATIONS + BEFORE + "C,GR50,3,2018-01-01,2020-01-01,\n"
    log = "station,time,end\nS0,2020-12-20,{}\n"
    calm = backtest(tmp_path, common + "B,GR50,2,2018-01-01,,\n", log.format(""))
    stormy = backtest(
        tmp_path,
        common
        + "B,GR50,2,2018-01-01,2021-01-02,failed\nB,GR50,3,2021-01-03,2021-03-01,failed\nB,GR50,9,2021-04-01,,\n",
        log.format("2021-01-10") + "S1,2021-05-01,2021-05-02\nS2,2022-01-02,2022-01-03\n",
    )
    assert advice(calm) == advice(stormy)
    assert (calm["cuts"][0]["failures"], stormy["cuts"][0]["failures"], advice(calm)[0]) == (0, 2, 5)


def test_nothing_after_the_cut_reaches_the_advice_from_spells(tmp_path):
    past = SPELLS + "a,2018-01-01,2019-01-01,8760,yes,1\n"
    calm = backtest(tmp_path, past + ",2018-01-01,2024-01-01,52584,no,9\n")
    later = ",2018-01-01,2021-02-01,27000,yes,4\n,2018-01-01,2021-07-02,20000,no,5\n,2021-01-05,2021-02-01,9,yes,50\n"
    stormy = backtest(tmp_path, past + later)
    assert advice(calm) == advice(stormy)
    assert (stormy["cuts"][0]["failures"], stormy["cuts"][0]["watched"]) == (4, pytest.approx((4 + 5 * 182 / 365) / 9))
    stock = stormy["cuts"][0]["methods"]["constant_rate"]["stock_while_watched"]
    assert stormy["scores"]["constant_rate"]["mean_loss"] == pytest.approx(max(0.95 * (4 - stock), 0.05 * (stock - 4)))


def test_the_advice_at_a_cut_is_what_estimate_said_then(tmp_path):
    _, methods = advice(backtest(tmp_path, INSTALLATIONS + BEFORE))
    (then,) = command("estimate", tmp_path / "0.csv", "--until", "2021-01-01")["groups"]
    assert methods["forecast"] == (then["forecast"]["failures"]["point"], then["forecast"]["stock"])
    assert methods["calibrated"][1] == then["spares"]["at_lower"]["stock"]


@pytest.mark.parametrize(("end", "years"), [("2021-07-02", [2019, 2020]), ("2021-07-03", [2019, 2020, 2021])])
def test_each_new_year_is_a_cut_if_half_of_the_year_was_watched(tmp_path, end, years):
    found = backtest(tmp_path, f"{SPELLS},2018-06-01,{end},27000,no,9\n", cut=None)
    assert [trial["cut"] for trial in found["cuts"]] == [f"{year}-01-01T00:00:00Z" for year in years]


def test_it_prints_a_table_and_draws_it(tmp_path):
    (tmp_path / "a.csv").write_text(INSTALLATIONS + BEFORE)
    arguments = ["backtest", str(tmp_path / "a.csv"), "--until", "2021-01-01", "--plot", str(tmp_path / "p.svg")]
    lines = [line.split() for line in CliRunner().invoke(app, arguments, catch_exceptions=False).stdout.splitlines()]
    assert ["2019-01-01", "6", "100%", "1"] in [line[:4] for line in lines]
    assert "Failures that followed" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize(
    ("text", "cut", "message"),
    [
        ("hours,failed\n100,no\n", None, "needs dates"),
        (INSTALLATIONS + BEFORE, "2010-01-01", "try another --cut"),
        (INSTALLATIONS + BEFORE, "soon", "--cut"),
    ],
)
def test_what_cannot_be_tested_is_explained(tmp_path, text, cut, message):
    with pytest.raises(InputError, match=message):
        backtest(tmp_path, text, cut=cut)


def test_on_geonets_receivers_a_modest_stock_suffices_in_eight_years_of_nine():
    cuts = [f"--cut={year}-03-28" for year in range(2007, 2016)]
    score = command("backtest", shared("data/fleets/geonet_netrs.csv"), *cuts)["scores"]["forecast"]
    assert (score["cuts"], round(9 * score["mean_failures"])) == (9, 25)
    assert score["sufficed"] >= 8
    assert score["mean_stock"] < 8


def test_a_note_that_was_written_after_the_cut_does_not_reach_the_advice(tmp_path):
    common = INSTALLATIONS.replace("reason", "note") + BEFORE.replace("failed", "")
    later = "A,GR50,2,2021-03-01,,previous receiver failed\n"
    assert advice(backtest(tmp_path, common + later)) == advice(backtest(tmp_path, common))


def test_replacements_that_fail_too_use_up_spares(tmp_path):
    months = "".join(f"B,GR50,2{n},2021-0{n}-01,2021-0{n + 1}-01,failed\n" for n in range(2, 9))
    found = backtest(tmp_path, INSTALLATIONS + BEFORE + "B,GR50,2,2018-01-01,2021-02-01,failed\n" + months)
    assert (found["cuts"][0]["failures"], found["cuts"][0]["repeats"]) == (1, 7)
    assert (found["scores"]["forecast"]["sufficed"], found["scores"]["forecast"]["mean_failures"]) == (0, 8)


def test_a_cut_that_is_skipped_is_named(tmp_path):
    assert "2030-01-01" in backtest(tmp_path, INSTALLATIONS + BEFORE, flags=["--cut", "2030-01-01"])["notes"][-1]
