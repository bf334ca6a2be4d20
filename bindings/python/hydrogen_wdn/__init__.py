"""Generate water distribution networks, solve their hydraulics and size their pipes at least cost.

    net = hg.read("town.inp")
    problem = hg.Problem(net, catalogue="pipes.csv", min_pressure=30)
    result = problem.optimize(seed=1)
    result.save("sized.inp")

Keywords are the flags of the `hydrogen` command. Results are in metric units, whatever the file's.
"""

from . import _native
from ._analyses import FireFlows, Outages, Solution
from ._errors import Error, HydrogenWarning, InputError, NoSolutionError
from ._network import Network, from_wntr, generate, read
from ._outputs import Map, Table
from ._problem import Problem
from ._results import Front, Result

__version__ = _native.VERSION

__all__ = [
    "Error",
    "FireFlows",
    "Front",
    "HydrogenWarning",
    "InputError",
    "Map",
    "Network",
    "NoSolutionError",
    "Outages",
    "Problem",
    "Result",
    "Solution",
    "Table",
    "from_wntr",
    "generate",
    "read",
]

# Tracebacks and pickles then have the public names.
for _name in __all__:
    globals()[_name].__module__ = __name__
