"""Road-dust emission inventories: from a road network to gridded hourly PM10."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from roaddust.errors import InputError
from roaddust.version import __version__

if TYPE_CHECKING:
    from roaddust.checking import check
    from roaddust.cluster import on_cluster
    from roaddust.pipeline import run
    from roaddust.result import Result, StoredResult, open_result
    from roaddust.scenario import Scenario, load_scenario
    from roaddust.studies import Comparison, Plan, compare, plan

__all__ = [
    "Comparison",
    "InputError",
    "Plan",
    "Result",
    "Scenario",
    "StoredResult",
    "__version__",
    "check",
    "compare",
    "load_scenario",
    "on_cluster",
    "open_result",
    "plan",
    "run",
]

# Loaded on first use, so that `roaddust --help` does not wait for the numerical libraries.
_MODULES = {
    "run": "pipeline",
    "check": "checking",
    "on_cluster": "cluster",
    **dict.fromkeys(("Result", "StoredResult", "open_result"), "result"),
    "Scenario": "scenario",
    "load_scenario": "scenario",
    **dict.fromkeys(("compare", "Comparison", "plan", "Plan"), "studies"),
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'roaddust' has no attribute '{name}'")
    return getattr(import_module(f"roaddust.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
