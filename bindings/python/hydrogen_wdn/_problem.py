"""A sizing problem: its searches, and its judgement of the caller's own designs."""

from __future__ import annotations

import os
import textwrap
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError, check_release, in_keywords, warn, warn_all
from ._keywords import (
    File,
    FrontKeywords,
    Path,
    ProblemKeywords,
    SearchKeywords,
    Values,
    check_names,
    paths_in,
    read_file,
    values_of,
)
from ._network import Network, check_network
from ._outputs import Floats, Indices, Table
from ._results import Front, Result, Search

_OPTIONS = {
    "decision": int,
    "pipe": object,
    "option": int,
    "action": object,
    "diameter_mm": float,
    "roughness": float,
    "name": object,
    "cost": float,
}

# What the compiled module reads in place.
_INDEX_TYPES = frozenset(map(np.dtype, [np.int64, np.int32, np.uint8]))
# Every whole number up to this is exact as a float.
_LARGEST_INDEX = 2**53


class Problem:
    """The choice of an option for each pipe of a network, at least cost and within limits.

    The keywords are the flags of `hydrogen optimize`. A quantity is a number in the flag's unit,
    or text with a unit, such as "45psi". A side file is a path, a DataFrame, a dictionary of
    columns, or a list of IDs; it is read at once. Search keywords set the defaults of `optimize`
    and `pareto`. `problem` is a TOML file of keywords, which those given here override.
    """

    def __init__(
        self, network: Network, problem: Path | None = None, **keywords: Unpack[ProblemKeywords]
    ) -> None:
        check_network(network)
        check_names("Problem", keywords, ProblemKeywords.__optional_keys__)
        values, file = values_of(keywords), None if problem is None else read_file(problem)
        for name, path in _native.side_files(file) if file else []:
            if name not in values:
                values[name] = read_file(path)
        self._pose(network, file, values, paths_in([file, *values.values()]), False)
        warn_all(self._native.warnings())

    def _pose(
        self, network: Network, file: File | None, values: Values, inputs: list[str], is_own: bool
    ) -> None:
        self._network, self._file, self._values = network, file, values
        self._inputs, self._is_own = inputs, is_own
        self._native = _native.Problem(network._native, file, list(values.items()), is_own)

    @property
    def network(self) -> Network:
        """The network that it is about."""
        return self._network

    @property
    def decisions(self) -> list[str]:
        """The pipe of each column of a design. A group is one decision, under its first pipe."""
        return [pipe for pipe, _ in self._native.decisions()]

    @property
    def option_counts(self) -> Indices:
        """How many options each decision has. Its indices run from 0 to one less than that."""
        return np.array([count for _, count in self._native.decisions()], np.int64)

    @cached_property
    def options(self) -> Table:
        """What each index means: a row for each `pipe` and `option`, with its `decision`,
        `action`, `diameter_mm`, `roughness`, catalogue `name` and `cost`.
        """
        return Table(_OPTIONS, self._native.options())

    def optimize(self, **keywords: Unpack[SearchKeywords]) -> Result:
        """Finds the cheapest design that keeps every limit.

        If it finds none, it warns, and gives the closest with `feasible` False. Ctrl-C ends the
        search with a warning, and gives the best design so far.

        Args:
            keywords: The search flags, such as `seed`, `effort`, `time_limit` and `threads`.
        """
        check_names("optimize", keywords, SearchKeywords.__optional_keys__)
        return self._search(keywords, is_front=False)

    def pareto(self, **keywords: Unpack[FrontKeywords]) -> Front:
        """Traces the front of cost against network resilience.

        The front is empty, with a warning, if no feasible design is found. Ctrl-C ends the search
        with a warning, and gives the front so far.

        Args:
            keywords: `points`, the most designs to keep, and the search flags but for `method`.
        """
        check_names("pareto", keywords, FrontKeywords.__optional_keys__)
        return Front(self._search(keywords, is_front=True))

    def _search(self, keywords: Mapping[str, object], is_front: bool) -> Result:
        search = Search(list(values_of(keywords).items()), is_front)
        result = Result(self, self._native.search(*search), search)
        warn_all(result._native.warnings())
        if result.ending == "interrupted":
            warn("the search was interrupted; this is the best that it had found")
        if not result.feasible:
            warn(result._native.shortfall())
        return result

    def evaluate(self, designs: ArrayLike) -> tuple[Floats, Floats]:
        """Judges a population, for an optimiser of the caller's own.

        It runs on one thread and releases the GIL, so several threads may call it at once.

        Args:
            designs: Option indices, [design, decision]. One design alone gives arrays of shape ().

        Returns:
            By design, the cost and the violation. That is the most by which any limit is missed,
            in that limit's unit: 0 if feasible, and infinite if the hydraulics have no solution.
        """
        indices = _as_indices(designs)
        costs, violations = self._native.evaluate(indices)
        if indices.ndim == 1:
            return np.frombuffer(costs).reshape(()), np.frombuffer(violations).reshape(())
        return np.frombuffer(costs), np.frombuffer(violations)

    def resilience(self, designs: ArrayLike) -> Floats:
        """The least network resilience over time of each of `designs`, as `pareto` measures it.

        It is NaN if the hydraulics have no solution, and has no meaning for an infeasible design.
        """
        indices = _as_indices(designs)
        return np.frombuffer(self._native.resilience(indices)).reshape(indices.shape[:-1])

    def assess(self, design: ArrayLike | Path | None = None, *, point: int | None = None) -> Result:
        """Prices one design and checks it in full, as `hydrogen evaluate` does.

        Args:
            design: Option indices, or the CSV file of a design or a front. By default it is the
                network's own pipes. Those that the catalogue lacks are then further options, in
                the result's own `problem`.
            point: Which row of a front's file, from 1.
        """
        problem = self
        if isinstance(design, str | os.PathLike):
            if point is not None and point < 1:
                raise InputError("the points of a front's file count from 1")
            sizes = self._native.read_sizes(read_file(design), point)
        elif point is not None:
            raise TypeError("point needs the file of a front")
        elif design is None:
            problem = _restore(_native.VERSION, *self._statement(), True)
            known = self._native.warnings()
            warn_all(it for it in problem._native.warnings() if it not in known)
            sizes = problem._native.read_sizes(None, None)
        else:
            indices = _as_indices(design)
            if indices.ndim != 1:
                raise InputError(f"assess() takes one design, and not the shape {indices.shape}")
            sizes = self._native.sizes_of(indices)
        result = Result(problem, problem._native.assess(sizes), None)
        warn_all(result._native.warnings())
        return result

    def _statement(self) -> tuple[Network, File | None, Values, list[str]]:
        return self._network, self._file, self._values, self._inputs

    def __repr__(self) -> str:
        return f"<Problem on {self._network.name}: {len(self.decisions)} decisions>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (_native.VERSION, *self._statement(), self._is_own)


def _restore(version: str, *statement: Any) -> Problem:
    """Poses a problem again, without its warnings."""
    check_release(version)
    problem = Problem.__new__(Problem)
    problem._pose(*statement)
    return problem


def _as_indices(designs: ArrayLike) -> NDArray[Any]:
    """Whole numbers, row after row. The usual arrays are not copied."""
    try:
        array = np.asarray(designs, order="C")
        if array.ndim == 0:
            raise TypeError(f"{designs!r:.60} is not")
        if array.dtype in _INDEX_TYPES and array.flags.aligned:
            return array
        if array.dtype.kind not in "biufO":
            raise TypeError(f"their type is {array.dtype}")
        numbers = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"designs must be rows of option indices: {error}") from None
    is_index = (numbers == np.rint(numbers)) & (np.abs(numbers) <= _LARGEST_INDEX)
    if not is_index.all():
        place = np.argwhere(~is_index)[0].tolist()
        raise InputError(f"designs{place} is {array[tuple(place)]}, which is no option index")
    return numbers.astype(np.int64)


def _describe_keywords() -> str:
    """The command's own help, so that the two cannot differ."""
    lines = (f"{name}: {in_keywords(words)}" for name, _, words in _native.option_keys())
    wrapped = "\n".join(textwrap.fill(line, 92, subsequent_indent="    ") for line in lines)
    return "\n    Keywords:\n" + textwrap.indent(wrapped, " " * 8)


Problem.__doc__ = (Problem.__doc__ or "") + _describe_keywords()
