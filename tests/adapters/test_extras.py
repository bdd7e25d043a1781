import shlex
import sys
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from adapters.extras import needs_extra
from tests.support.python import ROOT

EXTRAS = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]


def packages_of(extra):
    for wanted in map(Requirement, EXTRAS[extra]):
        if wanted.name == "refwatch":
            yield from (name for inner in wanted.extras for name in packages_of(inner))
        else:
            yield wanted.name


@pytest.mark.parametrize("extra", sorted(EXTRAS.keys() - {"dev"}))
def test_the_advice_installs_the_extras_own_packages_for_this_python(extra):
    words = shlex.split(needs_extra(extra).removeprefix(f"needs the `{extra}` extra: "))
    assert words[:4] == [sys.executable, "-m", "pip", "install"]
    assert {Requirement(word).name for word in words[4:]} == set(packages_of(extra))


def test_a_clone_that_was_never_installed_is_told_to_install_itself(monkeypatch):
    def not_installed(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "requires", not_installed)
    assert needs_extra("xlsx").endswith(f"in the clone, run {shlex.quote(sys.executable)} -m pip install '.[xlsx]'")
