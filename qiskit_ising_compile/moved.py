"""Where pickles of earlier releases find the classes that have moved since.

A pickle names the module of each class. Importing such a former name gives the present module.
"""

from __future__ import annotations

import importlib
import sys
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PRESENT_NAMES = {
    "analysis.max_cut": "analysis.score",
    "device.estimate": "trap.estimate",
    "device.ion_chain": "trap.ion_chain",
    "device.noise": "trap.noise",
    "device.timeline": "trap.timeline",
    "device.timing": "trap.timing",
    "device.trap": "trap.trap",
    "synthesis.cost": "synthesis.model.cost",
    "transpiler.reports": "circuit.reports",
}
_PREFIX = f"{__package__}."


class FormerModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        is_former = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in _PRESENT_NAMES
        return ModuleSpec(name, self) if is_former else None

    def exec_module(self, module: ModuleType) -> None:
        present = _PRESENT_NAMES[module.__name__.removeprefix(_PREFIX)]
        sys.modules[module.__name__] = importlib.import_module(_PREFIX + present)
