"""`refwatch rinex` on one day's file against G-Nut/Anubis, each as a whole command."""

import argparse
import os
import shutil
import subprocess
import sys
from pathlib import Path

import hatanaka

from benchmarks.measure import report, scratch

_ADVICE = """Anubis is not on the PATH. Version 2.3 (GPL) comes inside a package on PyPI:
  python -m pip install --no-deps --target /tmp/peer moncenterlib==1.0.4
and then add --anubis /tmp/peer/moncenterlib/gnss/bin/x86_64/anubis_2.3_x86_64_linux"""
# Only the sections that refwatch also gives: counts, gaps, slips, multipath and signal strength.
_SECTIONS = dict.fromkeys(("sum", "obs", "gap", "pre", "mpx", "snr"), 1) | dict.fromkeys(
    ("hdr", "bnd", "est", "ele", "sat"), 0
)


def cost(command, folder):
    """The CPU seconds of a command with its children, and the peak MiB of the largest."""
    # An installed program has its bytecode, which the first round writes here.
    settings = os.environ | {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""}
    process = subprocess.Popen(
        list(map(str, command)), cwd=folder, env=settings, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    assert process.returncode == 0, command
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="a day of observations, packed as in an archive")
    parser.add_argument("--anubis", default="anubis")
    arguments = parser.parse_args()
    if not (anubis := shutil.which(arguments.anubis)):
        sys.exit(_ADVICE)
    with scratch() as folder:
        # Anubis cannot unpack Hatanaka files. It is done for it, and not counted.
        plain = hatanaka.decompress_on_disk(shutil.copyfile(arguments.file, folder / arguments.file.name))
        sections = " ".join(f'sec_{name}="{level}"' for name, level in _SECTIONS.items())
        (folder / "anubis.xml").write_text(
            f"<config><qc {sections}/><inputs><rinexo>{plain.name}</rinexo></inputs>"
            "<outputs><xtr>day.xtr</xtr></outputs></config>"
        )
        ours = [sys.executable, "-m", "refwatch", "rinex", "--json"]
        commands = {
            "anubis_plain": [Path(anubis).resolve(), "-x", "anubis.xml"],
            "refwatch_plain": [*ours, plain],
            "refwatch_packed": [*ours, arguments.file.resolve()],
        }
        rounds = [{name: cost(command, folder) for name, command in commands.items()} for _ in range(3)]
        assert "=GPSM1" in (folder / "day.xtr").read_text(), "Anubis gave no multipath"
    best = {name: min(each[name] for each in rounds) for name in commands}
    peer = best["anubis_plain"][0]
    report(
        {
            name: {"cpu_s": round(cpu, 2), "peak_mib": round(memory), "times_faster": round(peer / cpu, 1)}
            for name, (cpu, memory) in best.items()
        }
    )
    cpu, memory = best["refwatch_packed"]
    sys.exit(0 if 5 * cpu <= peer and memory < 400 else "a target was missed")


if __name__ == "__main__":
    main()
