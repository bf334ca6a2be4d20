"""What several kinds of result share: tables, maps and the files that they are saved to."""

from __future__ import annotations

import importlib
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import warn_all
from ._keywords import Path

if TYPE_CHECKING:
    import pandas  # type: ignore[import-untyped, unused-ignore]

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]

# How many rows a table shows of itself.
_ROWS_SHOWN = 10


def need(module: str) -> Any:
    """Imports a package that HydroGen does not require."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(f"this needs {module}: pip install {module}", name=module) from error


def indices_of(options: bytes) -> Indices:
    return np.frombuffer(options, np.uint8).astype(np.int64)


class Table:
    """Columns of equal length. Each is a NumPy array: `table.cost` or `table["cost"]`.

    A missing number is NaN, and missing text is None.
    """

    def __init__(self, kinds: Mapping[str, type], rows: Iterable[Any]) -> None:
        """Each row is a sequence of cells or a mapping of them. Text has the kind `object`."""
        cells = [[row.get(it) for it in kinds] if isinstance(row, dict) else row for row in rows]
        self._columns: dict[str, NDArray[Any]] = {
            title: np.array([row[place] for row in cells], dtype=kind)
            for place, (title, kind) in enumerate(kinds.items())
        }

    @property
    def columns(self) -> list[str]:
        """The titles of the columns."""
        return list(self._columns)

    def to_frame(self) -> pandas.DataFrame:
        """A copy as a pandas DataFrame. The column `id`, if there is one, is its index."""
        frame = need("pandas").DataFrame(self._columns)
        return frame.set_index("id") if "id" in self._columns else frame

    def __getitem__(self, title: str) -> NDArray[Any]:
        if title not in self._columns:
            raise KeyError(f"there is no column {title!r}, only {', '.join(self._columns)}")
        return self._columns[title]

    def __getattr__(self, title: str) -> NDArray[Any]:
        # A table that is being unpickled has no columns yet.
        columns: dict[str, NDArray[Any]] = vars(self).get("_columns", {})
        if title not in columns:
            raise AttributeError(f"there is no column {title!r}, only {', '.join(columns)}")
        return columns[title]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._columns]

    def __len__(self) -> int:
        return len(next(iter(self._columns.values())))

    def __iter__(self) -> Any:
        """Each row, as a dictionary."""
        rows = zip(*(column.tolist() for column in self._columns.values()), strict=True)
        return (dict(zip(self._columns, row, strict=True)) for row in rows)

    def __repr__(self) -> str:
        columns = []
        for title, column in self._columns.items():
            shown = column[:_ROWS_SHOWN].tolist()
            cells = [title, *(f"{it:.8g}" if isinstance(it, float) else str(it) for it in shown)]
            columns.append([cell.rjust(max(map(len, cells))) for cell in cells])
        lines = ["  ".join(row) for row in zip(*columns, strict=True)]
        more = [f"and {len(self) - _ROWS_SHOWN} more rows"] * (len(self) > _ROWS_SHOWN)
        return "\n".join(lines + more)


class Map:
    """A map with a legend and a scale. A notebook shows it, and `svg` is its text."""

    def __init__(self, svg: str) -> None:
        self.svg = svg

    def save(self, path: Path) -> None:
        """Writes the SVG file."""
        _native.save_text(path, self.svg, [])

    def _repr_svg_(self) -> str:
        return self.svg


class Scheduled:
    """A result that has tables for a spreadsheet and a GIS."""

    # The files that it was made from, which it never replaces.
    _inputs: Sequence[str]

    def _tables(self) -> _native.Tables:
        raise NotImplementedError

    def save_schedule(self, path: Path) -> None:
        """Writes the tables in the file's units: an `.xlsx` workbook, or a folder of CSV files."""
        self._tables().save(path, self._inputs)

    def save_geojson(self, path: Path, crs: str | None = None) -> None:
        """Writes the nodes and links with the schedule's columns, for a GIS.

        `crs` is the system that the network's coordinates are in, such as "EPSG:27700".
        """
        warn_all(self._tables().save_geojson(path, crs, self._inputs))
