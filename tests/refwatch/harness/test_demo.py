import os
import re
import subprocess
import sys
import zipfile

from refwatch.harness.demo import _VIA
from simulators.server import PROTOCOLS
from tests.support.daemon import COMMAND, refwatch
from tests.support.python import ROOT
from tests.support.servers import until


async def test_the_demo_runs_from_the_built_wheel_and_shows_the_estimate_degrade(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "wheel")
    log = tmp_path / "log"
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "wheel"), "XDG_CACHE_HOME": str(tmp_path / "cache")}
    with log.open("w") as output:
        demo = subprocess.Popen(
            [*COMMAND, "demo", "--port", "0"], cwd=tmp_path, env=environment, stdout=output, stderr=output
        )
    try:
        await until(lambda: demo.poll() is not None or "FIRING EstimateDegraded" in log.read_text(), timeout=180)
        named = re.search(r"`refwatch (outages confirm \S+)`", log.read_text())[1]
        assert refwatch(*named.split(), cwd=tmp_path, env=environment).returncode == 0
    finally:
        demo.terminate()
    assert demo.wait() == 0, log.read_text()
    assert refwatch("outages", cwd=tmp_path, env=environment).returncode == 2
    assert "FIRING ReceiverFailed: The receiver at SIM001" in log.read_text()
    assert "FIRING SignalDegraded: The signals at SIM005" in log.read_text()
    assert not re.search("FIRING (DataMissing|InventoryMismatch)", log.read_text())
    assert "The receiver at SIM002" not in log.read_text()
    assert not re.search("is (unreadable|refused)|FIRING SourceProblem", log.read_text())
    assert "Traceback" not in log.read_text()


def test_every_source_is_in_the_demo():
    assert set("+".join(_VIA).split("+")) == PROTOCOLS.keys() - {"netrs"}  # an older model of `trimble`
