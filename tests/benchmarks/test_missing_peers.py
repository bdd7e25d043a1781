import pkgutil
from importlib import import_module

import pytest

import benchmarks
from tests.support.python import python

WITHOUT_SERVERS = "shutil.which = lambda *_, **__: None"


def run(folder, benchmark, lacking):
    start = f"runpy.run_module('benchmarks.{benchmark}', run_name='__main__')"
    return python(folder, "-c", f"import runpy, shutil, sys; {lacking}; {start}")


@pytest.mark.parametrize("name", [module.name for module in pkgutil.iter_modules(benchmarks.__path__)])
def test_each_benchmark_imports_and_says_what_it_is(name):
    assert import_module(f"benchmarks.{name}").__doc__


@pytest.mark.parametrize(
    ("benchmark", "lacking", "advice"),
    [
        ("rtcm", "sys.modules['pyrtcm'] = None", "pyrtcm is not installed. It comes with:"),
        ("scale", "sys.modules['psutil'] = None", "psutil is not installed. It comes with:"),
        ("polling", "shutil.which = lambda name, **_: name != 'collectd'", "apt-get install collectd-core"),
        ("catching_up", WITHOUT_SERVERS, "apt-get install influxdb"),
        ("kills", WITHOUT_SERVERS, "apt-get install mosquitto"),
    ],
    ids=["rtcm", "scale", "polling", "catching_up", "kills"],
)
def test_a_benchmark_says_in_one_line_what_to_install(tmp_path, benchmark, lacking, advice):
    done = run(tmp_path, benchmark, lacking)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, done.stdout, advice in line) == (1, "", True)


def test_the_rinex_benchmark_says_where_anubis_is_to_be_had(tmp_path):
    done = run(tmp_path, "rinex", f"{WITHOUT_SERVERS}; sys.argv.append('day.crx.gz')")
    assert (done.returncode, done.stdout, "moncenterlib" in done.stderr) == (1, "", True)


def test_a_missing_module_of_our_own_keeps_its_traceback(tmp_path):
    assert "Traceback" in run(tmp_path, "rtcm", "sys.modules['adapters.sources.rtcm'] = None").stderr
