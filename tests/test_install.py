"""The install commands in the README and the manual."""

import re
import shlex

import pytest

from tests.support.python import ROOT, python

README = (ROOT / "README.md").read_text(encoding="utf-8")
INSTALLED = set(re.search(r"^pip install .*'\.\[(.*)\]'", README, re.MULTILINE)[1].split(","))
# For each extra: a module that it brings, and the word that gives away a command which needs it.
EXTRAS = {
    "demo": ("amqtt", " demo"),
    "plot": ("matplotlib", "--plot"),
    "serial": ("serial_asyncio_fast", "serial://"),
    "xlsx": ("openpyxl", "xlsx"),
}
EXAMPLES = re.findall(r"^(?:make|refwatch) .*", README, re.MULTILINE)


def test_the_readmes_install_line_has_the_extras_that_its_examples_need():
    needed = {extra for extra, (_, word) in EXTRAS.items() if any(word in example for example in EXAMPLES)}
    assert needed
    assert needed <= INSTALLED


@pytest.mark.parametrize("example", [line.partition("#")[0].strip() for line in EXAMPLES if " estimate " in line])
def test_the_readmes_estimates_run_in_a_clone_with_no_other_extra(example):
    absent = {module: None for extra, (module, _) in EXTRAS.items() if extra not in INSTALLED}
    program = f"import sys; sys.modules.update({absent}); from refwatch.cli import main; main()"
    done = python(ROOT, "-c", program, *shlex.split(example)[1:])
    assert (done.returncode, done.stderr, "mean life" in done.stdout) == (0, "", True)


def test_no_page_installs_refwatch_by_its_name_alone():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    by_name = re.compile(r"install [^`\n#]*(?<![/\w])refwatch(?!(\[[\w,]+\])? @ )(?![/\w.-])")
    assert by_name.search("pip install 'refwatch[pytest]'")
    assert [page.name for page in pages if by_name.search(page.read_text(encoding="utf-8"))] == []
