"""Makes `import pyrender` give this package."""

import importlib
import importlib.abc
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

OURS = "nearfar.pyrender"


class Finder(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.partition(".")[0] != "pyrender":
            return None
        if importlib.util.find_spec(f"nearfar.{name}") is None:
            raise ModuleNotFoundError(f"{OURS} does not support {name}", name=name)
        return ModuleSpec(name, self)

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(f"nearfar.{module.__name__}")


def install() -> None:
    """Makes `import pyrender` and its submodules give this package, in this process and its forks.

    Call it before importing a package that uses pyrender.
    """
    if sys.modules.get("pyrender") not in (None, sys.modules[OURS]):
        raise ImportError("pyrender itself has been imported already; call install() before that")
    # Some packages refuse to load if pyrender is among the modules, so it waits until it is imported.
    if not any(isinstance(finder, Finder) for finder in sys.meta_path):
        sys.meta_path.insert(0, Finder())
