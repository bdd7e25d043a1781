import json

from adapters.storage.database import Database
from refwatch.config.data_dir import claim
from tests.support.daemon import daemon_process, refwatch, write_config
from tests.support.web import get_json


async def test_reload_says_whether_the_daemon_took_the_config_and_why_not(tmp_path):
    def reload(text, *flags):
        (tmp_path / "refwatch.toml").write_text(text)
        return refwatch("reload", *flags, cwd=tmp_path)

    async with daemon_process(tmp_path) as daemon:
        good = (tmp_path / "refwatch.toml").read_text() + '[[stations]]\nid = "NEW"\n'
        for bad, cause in (
            (good + "modle = 'x'", "did you mean 'model'"),
            (good + '[[hooks]]\ntype = "webhook"\nurl = "${NOT_IN_THE_DAEMON}"', "NOT_IN_THE_DAEMON"),
            (good.replace("test-token", "another"), "needs a restart"),
        ):
            done = reload(bad, "--json")
            assert (done.returncode, json.loads(done.stdout)["reloaded"], cause in done.stderr) == (2, False, True)
        assert (await get_json(f"{daemon.url}/api/v1/stations"))["stations"] == []
        done = reload(good)
        assert (done.returncode, "Reloaded" in done.stdout, "no [[hooks]]" in done.stdout) == (0, True, True)
        assert [each["id"] for each in (await get_json(f"{daemon.url}/api/v1/stations"))["stations"]] == ["NEW"]
    done = reload(good)
    assert (done.returncode, "not running" in done.stderr) == (1, True)


def test_reload_gives_up_on_a_daemon_that_does_not_answer(tmp_path):
    write_config(tmp_path)
    Database(tmp_path / "data").close()
    with claim(tmp_path / "data"):
        done = refwatch("reload", "--timeout", 0.2, cwd=tmp_path)
    assert (done.returncode, "has not answered in 0.2 s" in done.stderr) == (1, True)
