"""With this folder on PYTHONPATH, a command holds its proofs too. It imports nothing any sooner for that."""

import sys
from importlib.machinery import PathFinder, SourceFileLoader

from holding import LOOP, hold_proofs


class HoldingLoader(SourceFileLoader):
    def exec_module(self, module):
        super().exec_module(module)
        hold_proofs(module)


class LoopFinder:
    def find_spec(self, name, path, target=None):
        if name != LOOP:
            return None
        spec = PathFinder.find_spec(name, path)
        spec.loader = HoldingLoader(name, spec.origin)
        return spec


sys.meta_path.insert(0, LoopFinder())
