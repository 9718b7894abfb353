"""Where pickles of earlier releases find the classes that have moved since.

A pickle names the module of each class. Importing a former module gives one that forwards.
"""

from __future__ import annotations

import importlib
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_PRESENT_MODULES = {
    "analysis.max_cut": "analysis.score",
    "device.estimate": "trap.estimate",
    "device.ion_chain": "trap.ion_chain",
    "device.noise": "trap.noise",
    "device.target": "transpiler.trap_target",
    "device.timeline": "trap.timeline",
    "device.timing": "trap.timing",
    "device.trap": "trap.trap",
    "synthesis.cost": "synthesis.model.cost",
    "transpiler.reports": "circuit.reports",
    "transpiler.target": "transpiler.trap_target",
}
_OTHER_NAMES = {
    "DeviceTarget": ("transpiler.trap_target", "TrapTarget"),
    "TrapPrices": ("trap.prices", "Prices"),
}
"""Classes that did not go with their module."""
_PREFIX = f"{__package__}."


class FormerModules(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        is_former = name.startswith(_PREFIX) and name.removeprefix(_PREFIX) in _PRESENT_MODULES
        return ModuleSpec(name, self) if is_former else None

    def exec_module(self, module: ModuleType) -> None:
        present = _PRESENT_MODULES[module.__name__.removeprefix(_PREFIX)]

        def forward(name: str) -> object:
            home, name = _OTHER_NAMES.get(name, (present, name))
            return getattr(importlib.import_module(_PREFIX + home), name)

        vars(module)["__getattr__"] = forward
