"""An annealer's schedule: ever longer coolings, each from the best plan so far."""

import numpy as np

from .annealer import Annealer
from .clock import Clock
from .guide import Guide
from .kernels.network import Array
from .model import Model

HOT, COLD = 0.6, 0.1
SPELL, LONGEST = 5e5, 4e9  # steps at one temperature, and in one cooling


class Searcher:
    def __init__(self, model: Model, seed: np.random.SeedSequence, first_length: float) -> None:
        self.annealer, self.length = Annealer(model, seed), first_length / 2
        self.begun, self.coolings, self.unit, self.strictness = -np.inf, 0, 0.0, 1.0
        self.rent: Array | None = None
        self.found: list[tuple[float, Array]] = []

    @property
    def work(self) -> int:
        return int(self.annealer.walk["work"])

    def reheat(self, guide: Guide, model: Model) -> None:
        annealer, rent = self.annealer, guide.rents[self.coolings % len(guide.rents)]
        annealer.set_limits(guide.limits)
        if self.rent is None or not np.array_equal(rent, self.rent):
            annealer.reprice(rent, self.strictness)
        # The unit of temperature is the gap for each open plant.
        usual, is_plan = annealer.usual_cost, guide.gap < np.inf
        gap = max(min(guide.gap, 0.15 * usual), 1e-4 * usual) if is_plan else 0.03 * usual
        self.rent, self.unit = rent, gap / max((model.network.options["variant"][guide.start] >= 0).sum(), 1)
        promise = 1 + np.round(15 * np.exp(-np.clip(guide.regret / self.unit * 4, 0, 50)))
        annealer.guide(guide.v, promise.astype(int) * guide.allowed)
        self.begun, self.coolings = self.work, self.coolings + 1
        self.length = min(self.length * 2, LONGEST)
        annealer.place(guide.start)
        annealer.run(0.0, 0)
        now = annealer.memory.now
        needless = np.isinf(now["extra"]).any() or now["unmet"].sum() > guide.unmet * (1 + 1e-6)
        if is_plan and needless and self.strictness < 1e6:
            # It left demand unmet that can be met: the penalties are too mild for these lanes.
            self.strictness, self.rent = self.strictness * 4, None

    def search(self, guide: Guide, work: float, model: Model, clock: Clock) -> "Searcher":
        annealer, until = self.annealer, self.work + work
        self.found = []
        with annealer.working(model):
            while self.work < until and not clock.expired():
                if self.work - self.begun >= self.length:
                    self.found += annealer.take_elite()
                    self.reheat(guide, model)
                cooled = (self.work - self.begun) / self.length
                temperature = self.unit * HOT * (COLD / HOT) ** cooled
                annealer.run(temperature, int(min(self.length / 200, SPELL)))
            self.found += annealer.take_elite()
        return self
