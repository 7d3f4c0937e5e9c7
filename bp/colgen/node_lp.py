"""The linear relaxation of the node in hand: a restricted master with its pricing problem."""

from collections.abc import Callable, Hashable
from typing import Any, Generic

import attrs

from bp.colgen.protocols import PricingProblem, RestrictedMaster, Solution
from bp.colgen.stabilisation import StabilityCentre
from bp.runtime.limits import TimeUp
from bp.runtime.run import Run


@attrs.frozen(eq=False)
class Snapshot:
    """The master and the pricing problem at one moment, to return to later."""

    master: Any
    pricers: Any
    centre: StabilityCentre | None


class NodeLp(Generic[Solution]):
    """One master and one pricing problem serve all nodes, and snapshots move them between nodes.

    ``on_solution`` is shown each solution of the master.
    """

    def __init__(
        self,
        run: Run,
        master: RestrictedMaster[Solution],
        pricing: PricingProblem,
        on_solution: Callable[[Solution], None] = lambda _: None,
    ) -> None:
        self._on_solution = on_solution
        self.run, self.master, self.pricing = run, master, pricing
        #: The duals behind the last bound, around which the next solve is stabilised.
        self.centre: StabilityCentre | None = None
        #: The restricted master's latest value. In phase one that is no cost, so there is none.
        self.value: float | None = None
        run.attach(self)

    @property
    def work(self) -> float:
        return self.master.work + self.pricing.work

    def size(self) -> tuple[int, int]:
        """The numbers of columns and of cuts in the master."""
        return self.master.size()

    def solve_master(self) -> Solution:
        """Solves the restricted master, or raises TimeUp."""
        with self.run.clock.spending("lp"):
            solution = self.master.solve(self.run.clock.remaining())
        if solution is None:
            raise TimeUp
        self.value = None if self.master.phase_one else solution.value
        self._on_solution(solution)
        return solution

    def impose(self, row: Hashable) -> None:
        """Adds a branching row. What it rules out altogether is not priced again."""
        self.master.add_rows([row])
        self.pricing.respect(row)

    def snapshot(self) -> Snapshot:
        return Snapshot(self.master.state(), self.pricing.state(), self.centre)

    def restore(self, snapshot: Snapshot) -> None:
        with self.run.clock.spending("lp"):
            self.master.restore(snapshot.master)
        self.pricing.restore(snapshot.pricers)
        self.centre = snapshot.centre
