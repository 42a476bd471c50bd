"""The manual's examples and the known answer on public data."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import gul


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_a_page_run_in_order(page, root, tmp_path):
    blocks = re.findall(r"^```python\n(.*?)^```", (root / page).read_text("utf-8"), re.M | re.S)
    assert blocks
    shutil.copytree(root / "examples", tmp_path / "examples")
    command = [sys.executable, "-W", "error::UserWarning", "-c", "\n".join(blocks)]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr


def test_the_extras_are_not_imported_before_they_are_needed():
    code = "import gul, sys; gul.Graph().run('return 1')[0].rows; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pyarrow", "pandas", "networkx", "numpy", "pyspark"} & set(modules)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match="extra `arrow`"):
        gul.Graph().to_arrow()


@pytest.mark.public_data
def test_the_closure_of_wordnet():
    data = Path(os.environ["GUL_DATA"])
    program = (data / "../workloads/wordnet-closure.gul").read_text()
    [result] = gul.load(data / "wordnet").run(program)
    assert (result.columns, result.rows) == (["pairs"], [(743_241,)])
