"""The command's flags as keywords, and how their values reach the compiled module."""

import csv
import difflib
import io
import math
import numbers
import os
import sys
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, TypedDict

from . import _native
from ._errors import InputError

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped, unused-ignore]

Path: TypeAlias = str | os.PathLike[str]
# A number in the flag's own unit, or text with a unit, such as "45psi".
Quantity: TypeAlias = float | str
# A path, a DataFrame, columns by title, or IDs.
SideFile: TypeAlias = "Path | pandas.DataFrame | Mapping[str, Iterable[Any]] | Iterable[str | int]"

# The name and the contents.
File: TypeAlias = tuple[str, bytes]
Values: TypeAlias = dict[str, str | File]


class _Budget(TypedDict, total=False):
    seed: int | None
    effort: float | None
    time_limit: Quantity | None
    threads: int | None
    memory: int | str | None
    start_from_file: bool | None


class SearchKeywords(_Budget, total=False):
    method: Literal["anneal", "ils"] | None
    iterations: int | None
    perturbation: Quantity | None


class FrontKeywords(_Budget, total=False):
    points: int | None


class ProblemKeywords(SearchKeywords, FrontKeywords, total=False):
    catalogue: "SideFile | None"
    catalog: "SideFile | None"
    roughness: float | None
    min_pressure: Quantity | None
    max_pressure: Quantity | None
    max_velocity: Quantity | None
    limit_new_pipes_only: bool | None
    min_velocity: Quantity | None
    min_diameter: Quantity | None
    max_gradient: Quantity | None
    node_limits: "SideFile | None"
    fixed: "SideFile | None"
    only: "SideFile | None"
    existing: str | Iterable[str] | None
    pipes: "SideFile | None"
    reline: "SideFile | None"
    optional: "SideFile | None"
    groups: "SideFile | None"
    demand_factor: float | None
    fire_flow: str | None
    fire_pressure: Quantity | None
    hydrants: "SideFile | None"
    fire_time: Quantity | None
    outages: "SideFile | None"
    outage_pressure: Quantity | None
    load_cases: "SideFile | None"
    demand_nodes_only: bool | None
    tanks_recover: bool | None
    no_guards: bool | None
    energy_years: float | None
    discount_rate: Quantity | None
    energy_price: float | None
    min_resilience: float | None
    duration: Quantity | None


class GeneratorKeywords(TypedDict, total=False):
    nodes: int | None
    parameters: Path | None
    reservoirs: int | None
    tanks: int | None
    pumps: int | None
    inter_cluster_pipes: int | None
    meshedness: float | None
    min_radius: float | None
    max_radius: float | None
    duration: Quantity | None
    min_pressure: Quantity | None
    dead_ends: float | None
    pipe_length: float | None
    population: float | None
    consumption: float | None
    elevation_deviation: float | None
    min_diameter: float | None
    age: float | None
    demand_growth: float | None
    seed: int | None


_FILE_KEYS = {name for name, value, _ in _native.option_keys() if value in ("F", "all|F")}


def check_names(function: str, given: Iterable[str], known: Collection[str]) -> None:
    """Refuses a keyword as Python would."""
    for name in given:
        if name not in known:
            hint = "".join(
                f"; did you mean {it!r}?" for it in difflib.get_close_matches(name, known, 1)
            )
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")


def read_file(path: Path) -> File:
    """Fails with the usual OSError if there is no such file."""
    name = os.fsdecode(path)
    os.stat(name)
    return name, _native.read_file(name)


def text_of(value: object) -> str:
    """A value as it would follow its flag."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    # NumPy's numbers and truth values become Python's.
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return ",".join(map(text_of, value)) if isinstance(value, Iterable) else str(value)


def optional_text(value: object) -> str | None:
    return None if value is None else text_of(value)


def values_of(keywords: Mapping[str, object]) -> Values:
    """The keywords that are not None, with their side files read."""
    values: Values = {}
    for name, value in keywords.items():
        name = "catalogue" if name == "catalog" else name
        if value is None:
            continue
        if name in values:
            raise TypeError(f"{name} is given twice")
        is_all = name == "outages" and isinstance(value, str) and value.lower() == "all"
        is_file = name in _FILE_KEYS and not is_all
        values[name] = side_file(name, value) if is_file else text_of(value)
    return values


def paths_in(files: Iterable[object]) -> list[str]:
    """Where those of the values that are files were read from, so that no output replaces them."""
    return [os.path.abspath(file[0]) for file in files if isinstance(file, tuple)]


def side_file(name: str, value: Any) -> File:
    """The file at a path, or a table or a list of IDs as CSV."""
    if isinstance(value, str | os.PathLike):
        return read_file(value)
    pandas = sys.modules.get("pandas")
    rows: Iterable[Iterable[object]]
    if pandas and isinstance(value, pandas.DataFrame):
        frame = value.reset_index() if any(value.index.names) else value
        cells = frame.astype(object).where(frame.notna(), None)
        rows = [frame.columns, *cells.itertuples(index=False)]
    elif isinstance(value, Mapping):
        columns = list(value.values())
        if not all(map(_is_list, columns)):
            raise TypeError(f"{name}: each column must be a list of cells")
        columns = [list(column) for column in columns]
        if len({len(column) for column in columns}) > 1:
            raise InputError(f"{name}: the columns differ in length")
        rows = [value.keys(), *zip(*columns, strict=True)]
    elif _is_list(value):
        ids = list(value)
        if not all(isinstance(it, str | numbers.Real) for it in ids):
            raise TypeError(f"{name}: a list holds IDs; give a table as a DataFrame or as columns")
        # With a header, an empty list is a file too.
        rows = [["node" if name == "hydrants" else "pipe"], *([it] for it in ids)]
    else:
        kind = type(value).__name__
        raise TypeError(f"{name} must be a path, a DataFrame, columns or IDs, and not {kind}")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return f"<{name}>", text.getvalue().encode()


def _is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | io.IOBase)


def _cell(value: object) -> str:
    is_missing = value is None or (isinstance(value, numbers.Real) and math.isnan(value))
    return "" if is_missing else text_of(value)
