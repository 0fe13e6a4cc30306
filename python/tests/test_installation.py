"""The command, and the examples in the documents."""

import doctest
import json
import re
import shutil
import subprocess
import sysconfig
from importlib import metadata

import pytest
from matplotlib import pyplot

import koebe


def command(*arguments):
    program = shutil.which("koebe", path=sysconfig.get_path("scripts"))
    return subprocess.run([program, *map(str, arguments)], capture_output=True, text=True, timeout=120)


def test_the_command_is_installed(data):
    done = command("measure", data / "pair.json", "--matrix", "--json")
    assert json.loads(done.stdout)["capacitance_matrix"][0][1] == pytest.approx(-0.2121272355204, abs=1e-9)
    assert koebe.__version__ == metadata.version("koebe") == command("--version").stdout.split()[-1]
    failed = command("solve", "missing.csv")
    assert failed.returncode == 2 and "missing.csv" in failed.stderr


@pytest.mark.parametrize("page", ["README.md", "docs/guide.md", "docs/python.md"])
def test_the_examples_run(root, data, page, tmp_path, monkeypatch):
    shutil.copytree(data, tmp_path / "tests" / "data")
    monkeypatch.chdir(tmp_path)
    blocks, names = re.findall(r"```python\n(.*?)```", (root / page).read_text("utf-8"), re.DOTALL), {}
    assert blocks
    for block in blocks:
        # A line that ends in a number as its comment has that value, to the digits given.
        exec(re.sub(r"(?m)^(\S.*?)  +# (-?\d+\.(\d+))$", as_assertion, block), names)
    pyplot.close("all")


def as_assertion(match):
    return f"assert abs(({match[1]}) - {match[2]}) <= 0.6e-{len(match[3])}, {match[1]}"


def test_the_packages_own_example():
    assert doctest.testmod(koebe, verbose=False) == (0, 3)
