"""The manual's examples, the docstrings and the types."""

import inspect
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path

import hydrogen_wdn as hg
import pytest
from hydrogen_wdn import _keywords, _native


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_python_of_a_page_runs(project, page):
    """The blocks of a page are one script."""
    text = (project / page).read_text("utf-8")
    blocks = re.findall(r"^```python\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    assert blocks
    Path("page.py").write_text("\n".join(blocks), "utf-8")
    subprocess.run([sys.executable, "page.py"], check=True)


def test_every_flag_is_a_typed_keyword():
    names = {name for name, _, _ in _native.option_keys()}
    assert _keywords.ProblemKeywords.__optional_keys__ == names | {"catalog"}
    assert all(f"{name}: " in hg.Problem.__doc__ for name in names)

    usage = subprocess.check_output(
        [sys.executable, "-m", "hydrogen_wdn", "generate", "-h"], text=True
    )
    flags = {
        flag.replace("-", "_") for flag in re.findall(r"^ {6}--([a-z-]+)", usage, re.MULTILINE)
    }
    assert _keywords.GeneratorKeywords.__optional_keys__ == flags - {"cluster", "like"}


def test_a_problem_file_gives_up_every_side_file():
    """Otherwise a pickle would need that file."""
    keys = _keywords._FILE_KEYS
    text = "".join(f"{key} = 'a.csv'\n" for key in keys)
    assert dict(_native.side_files(("p.toml", text.encode()))).keys() == keys


def test_everything_public_has_a_docstring():
    for name in hg.__all__:
        item = getattr(hg, name)
        assert item.__doc__, name
        for title, member in inspect.getmembers(item):
            is_ours = inspect.isfunction(member) or isinstance(member, property | cached_property)
            assert not is_ours or title.startswith("_") or member.__doc__, f"{name}.{title}"


def test_the_types_are_shipped_and_true():
    assert (Path(hg.__file__).parent / "py.typed").exists()
    subprocess.run([sys.executable, "-m", "mypy.stubtest", "hydrogen_wdn._native"], check=True)
