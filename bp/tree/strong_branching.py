"""Strong branching in phases: each phase tries fewer candidates more thoroughly."""

import math
from collections.abc import Callable, Hashable, Sequence
from itertools import chain, zip_longest
from typing import Any

import attrs

from bp.colgen.loop import ColumnGeneration
from bp.colgen.node_lp import NodeLp
from bp.tree.candidate import Branchable, Candidate

#: How many candidates reach the phase with heuristic pricing, and its iterations for each side.
_MOST_PRICED, _PRICING_ITERATIONS = 3, 6
#: How many candidates the phase on the LP alone tries, however much work that takes.
_LEAST_PROBED = 4
#: The share of the gap that makes a branching better than cutting.
_DECISIVE = 0.15
#: The gap that is assumed without an incumbent, as a share of the LP's value.
_ASSUMED_GAP = 0.05
#: A side counts as gaining at least this share of the gap, so that products still rank.
_LEAST_GAIN = 1e-3

#: What the down side and the up side of a candidate gain.
Gains = tuple[float, float]
#: A quantity, how often it was tried, and the sums of its gains per unit of change, down and up.
Record = tuple[Branchable, int, float, float]


@attrs.frozen(eq=False)
class Trials:
    """Candidates to try in order, on the LP alone or ``priced``, from a master of this ``value``.

    They are tried until ``work`` is spent, but ``at_least`` so many. A gain is at most ``gap``.
    """

    candidates: Sequence[Candidate]
    priced: bool
    value: float
    gap: float
    work: float
    at_least: int

    def split(self, ways: int) -> list["Trials"]:
        """Deals the candidates out in turn, and divides the work."""
        share = attrs.evolve(self, work=self.work / ways, at_least=math.ceil(self.at_least / ways))
        return [attrs.evolve(share, candidates=self.candidates[k::ways]) for k in range(ways)]


class PseudoCosts:
    """The mean gain per unit of change that each quantity has shown, down and up."""

    def __init__(self) -> None:
        self._seen: dict[Branchable, tuple[int, float, float]] = {}
        #: The records that ``take_fresh`` has yet to give, once it has been called.
        self._fresh: list[Record] | None = None

    def __contains__(self, candidate: Candidate) -> bool:
        return candidate.row in self._seen

    def record(self, candidate: Candidate, down: float, up: float) -> None:
        fraction = min(max(candidate.fraction, 0.05), 0.95)
        self.add(record := (candidate.row, 1, down / fraction, up / (1 - fraction)))
        if self._fresh is not None:
            self._fresh.append(record)

    def add(self, record: Record) -> None:
        """Adds a record, which may be another process's."""
        row, more, down, up = record
        times, downs, ups = self._seen.get(row, (0, 0.0, 0.0))
        self._seen[row] = times + more, downs + down, ups + up

    def records(self) -> list[Record]:
        """All that is known."""
        return [(row, *totals) for row, totals in self._seen.items()]

    def take_fresh(self) -> list[Record]:
        """This process's own trials since the last call."""
        fresh, self._fresh = self._fresh or [], []
        return fresh

    def score(self, candidate: Candidate) -> float:
        times, downs, ups = self._seen[candidate.row]
        return downs * ups * candidate.fraction * (1 - candidate.fraction) / times**2


class StrongBranching:
    """Ranks by pseudo-cost and prior score, then by the LP alone, then with heuristic pricing.

    Candidates of the ``aggregate_kinds`` come first, in that order. Those of the ``other_kinds``
    take turns with candidates that have a good record.
    """

    def __init__(
        self,
        lp: NodeLp[Any],
        generation: ColumnGeneration[Any],
        aggregate_kinds: Sequence[str],
        other_kinds: Sequence[str],
    ) -> None:
        self._lp, self._run, self._generation = lp, lp.run, generation
        self._aggregate_kinds, self._other_kinds = aggregate_kinds, other_kinds
        self._most_probed = lp.run.settings.branching_candidates
        self.pseudo_costs = PseudoCosts()
        self._failures = self._pause = 0
        #: Stands in for ``evaluate`` where other processes help. It gives None for one not tried.
        self.share: Callable[[Trials], Sequence[Gains | None]] | None = None

    def choose(self, candidates: Sequence[Candidate], value: float, work: float) -> Candidate:
        """Picks the candidate with the largest product of gains, in about ``work``.

        The master must be solved, at ``value``, and is left as it was.
        """
        ranked = self._ranked(candidates)
        if not self._run.settings.strong_branching or len(ranked) == 1:
            return ranked[0]
        gains = self._tried(ranked[: self._most_probed], value, 0.5 * work, _LEAST_PROBED)
        if not self._lp.pricing.by_inspection:
            gains = self._tried(list(gains)[:_MOST_PRICED], value, 0.5 * work, 2, priced=True)
        return next(iter(gains))

    def decisive(
        self, candidates: Sequence[Candidate], value: float, work: float
    ) -> Candidate | None:
        """Finds an aggregate whose two sides close much of the gap, or one side all of it.

        Where columns have fixed costs, a fractional number of them leaves a gap that many rounds of
        cuts would not close, and that one branching does.
        """
        counts = [c for c in self._ranked(candidates) if c.kind in self._aggregate_kinds]
        if not self._run.settings.strong_branching:
            return next(iter(counts), None)
        # With every third failure in a row, one more request goes unanswered.
        self._pause -= 1
        if self._pause >= 0:
            return None
        gap = self._gap(value)

        def good(gains: dict[Candidate, Gains]) -> list[Candidate]:
            return [
                c
                for c, g in gains.items()
                if max(g) == gap or math.prod(g) >= (_DECISIVE * gap) ** 2
            ]

        counts = good(self._tried(counts[: self._most_probed], value, 0.5 * work, _LEAST_PROBED))
        if counts and not self._lp.pricing.by_inspection:
            counts = good(self._tried(counts[:_MOST_PRICED], value, 0.5 * work, 1, priced=True))
        self._pause = self._failures = 0 if counts else self._failures + 1
        self._pause //= 3
        return next(iter(counts), None)

    def evaluate(self, trials: Trials) -> list[Gains]:
        """Gives the gains of the first few candidates, and leaves the solved master as it was."""
        gap = trials.gap
        estimate = self._by_pricing() if trials.priced else self._by_lp(trials.value + gap)
        until, gains = self._run.work + trials.work, []
        for count, candidate in enumerate(trials.candidates, 1):
            # Beyond the cutoff a side is closed, however far beyond.
            down, up = (
                min(max(estimate(row) - trials.value, _LEAST_GAIN * gap), gap)
                for row in candidate.sides()
            )
            gains.append((down, up))
            self._run.pulse()
            enough = len(set(trials.candidates[:count])) >= trials.at_least
            if min(down, up) == gap or (enough and self._run.work > until):
                break
        return gains

    def _by_lp(self, cutoff: float) -> Callable[[Hashable], float]:
        basis = self._lp.master.basis()

        def evaluate(row: Hashable) -> float:
            self._run.statistics.strong_branching_lps += 1
            with self._run.clock.spending("lp"):
                return self._lp.master.probe(row, basis, self._run.clock.remaining(), cutoff)

        return evaluate

    def _by_pricing(self) -> Callable[[Hashable], float]:
        start = self._lp.snapshot()

        def evaluate(row: Hashable) -> float:
            self._lp.impose(row)
            estimate = self._generation.estimate(_PRICING_ITERATIONS).value
            self._lp.restore(start)
            return float(estimate)

        return evaluate

    def _gap(self, value: float) -> float:
        cutoff = self._run.bounds.node_cutoff
        gap = cutoff - value if cutoff < math.inf else _ASSUMED_GAP * abs(value)
        return max(gap, self._run.bounds.tolerance)

    def _ranked(self, candidates: Sequence[Candidate]) -> list[Candidate]:
        """Aggregates first; then, in turns, good records and new ones of each kind."""
        known = [c for c in candidates if self._has_record(c)]
        fresh = sorted(
            (c for c in candidates if not self._has_record(c)), key=lambda c: -c.prior_score
        )
        known.sort(key=self.pseudo_costs.score, reverse=True)
        first = [c for kind in self._aggregate_kinds for c in fresh if c.kind == kind]
        leading, *others = ([c for c in fresh if c.kind == kind] for kind in self._other_kinds)
        turns = zip_longest(known[::2], leading, known[1::2], *others)
        return first + [candidate for candidate in chain.from_iterable(turns) if candidate]

    def _has_record(self, candidate: Candidate) -> bool:
        """Whether pseudo-costs rank it. An infinite prior score overrides them."""
        return candidate in self.pseudo_costs and candidate.prior_score < math.inf

    def _tried(
        self,
        candidates: Sequence[Candidate],
        value: float,
        work: float,
        at_least: int,
        *,
        priced: bool = False,
    ) -> dict[Candidate, Gains]:
        """Evaluates candidates until ``work`` is spent. Returns their gains, the best first."""
        trials, gains = Trials(candidates, priced, value, self._gap(value), work, at_least), {}
        for candidate, found in zip(
            candidates, (self.share or self.evaluate)(trials), strict=False
        ):
            if found is not None:
                self.pseudo_costs.record(candidate, *found)
                gains[candidate] = found
        return dict(sorted(gains.items(), key=lambda item: -math.prod(item[1])))
