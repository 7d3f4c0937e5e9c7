"""The branch-and-bound tree."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import attrs

from bp.runtime.run import Run
from bp.runtime.trace import Outcome, Reason, TreeNode
from bp.tree.candidate import Children
from bp.tree.node_selection import NodeSelection, best_bound
from instances.errors import InputError

#: A result lists only the first nodes of a larger tree.
_MOST_LISTED = 10_000


@attrs.frozen
class OpenNode:
    """A node that waits: its ``parent``'s relaxation, and the branching rows to add to it.

    The root has no parent. ``attempts`` is what the node solver has noted at the node's ancestors.
    """

    id: int
    bound: float
    parent: Any = None
    decisions: tuple[Any, ...] = ()
    attempts: Any = None
    depth: int = 0


@attrs.frozen(eq=False)
class Branching:
    """How a node has ended: its ``children``, and what they inherit.

    A node without children gives the ``reason``, unless it is its bound that has closed it.
    """

    children: Children = ()
    relaxation: Any = None
    attempts: Any = None
    reason: Reason | None = None


class NodeSolver(Protocol):
    """All that the tree asks of a problem. Bounds and solutions go to the run's ``Bounds``."""

    def start(self) -> None:
        """Prepares a search that begins from nothing, for instance with a first solution."""

    def load(self, node: OpenNode) -> None:
        """Sets up the relaxation of a node other than a fresh root."""

    def solve(self, node: OpenNode) -> Branching:
        """Bounds the node in hand, and branches unless that closes it."""

    def describe(self, decisions: tuple[Any, ...]) -> str:
        """Puts branching rows into words."""


@attrs.frozen(eq=False)
class TreeState:
    """The nodes that are not closed, how many were ever made, and those that a result lists."""

    nodes: Sequence[OpenNode]
    created: int
    listed: Sequence[TreeNode]


class Tree:
    """Searches until no node is open. The run's bound holds whenever it is interrupted.

    A node may be *lent* to another process. It counts as open until it is settled or taken back.
    """

    def __init__(self, run: Run, solver: NodeSolver, select: NodeSelection = best_bound) -> None:
        self._run, self._bounds, self._solver, self.select = run, run.bounds, solver, select
        self._current: OpenNode | None = OpenNode(0, run.bounds.node)
        self._open: list[OpenNode] = []
        self._lent: dict[int, OpenNode] = {}
        self._created, self._limit = 1, math.inf
        self._listed = {0: TreeNode(0)}
        #: Whether a node has been counted and not yet finished.
        self.in_a_node = False
        #: Whoever lends nodes sets this to a call that waits for some news of them.
        self.wait: Callable[[], None] | None = None

    def search(self, spent: int = 0) -> bool:
        """Solves nodes until none is open, which returns True, or until the node limit.

        An earlier search has ``spent`` so many nodes of that limit.
        """
        run, settings, statistics = self._run, self._run.settings, self._run.statistics
        limit = 1 if settings.root_only else settings.node_limit or math.inf
        self._limit = limit + statistics.nodes - spent
        if self._open:
            self._enter_next()
        if self._current is not None and self._current.parent is None:
            self._bounds.enter_node(self._bounds.node, is_root=not statistics.nodes)
            self._solver.start()
        while node := self._current:
            statistics.nodes += 1
            self.in_a_node = True
            self._bounds.enter_node(self._bounds.node, is_root=statistics.nodes == 1)
            run.pulse()
            branching = self._solver.solve(node)
            self._branch(node, self._bounds.node, branching)
            self._prune()
            self._put_down()
            run.emit("node")
            while self.wait and self._lent and not self._startable():
                self.wait()
                self._prune()
            if self._startable():
                self._enter_next()
        return not self._open

    def spare(self) -> int:
        """How many nodes may be lent now. None may until this process has taken its own."""
        return self._startable() if self.in_a_node else 0

    def lend(self, passing_over: int = 0) -> OpenNode | None:
        """Gives another process the node that comes after so many others, if there still is one."""
        self._prune()
        if len(self._open) <= passing_over:
            return None
        rest = self._open
        for _ in range(1 + passing_over):
            node = self._next(rest)
            rest = [each for each in rest if each is not node]
        self._lent[node.id] = attrs.evolve(node, bound=self._bounds.inherited(node.bound))
        self._open = [each for each in self._open if each is not node]
        return self._lent[node.id]

    def raise_bound(self, number: int, bound: float) -> None:
        """Records a bound on a lent node. Here and below, one that was pruned is ignored."""
        if (node := self._lent.get(number)) and bound > node.bound:
            before, self._lent[number] = self._bounds.overall, attrs.evolve(node, bound=bound)
            self._note(node, bound, "open")
            self._publish()
            if self._bounds.overall > before:
                self._run.emit("bound", "worker")

    def settle(self, number: int, bound: float, branching: Branching) -> None:
        """Records how a lent node has ended."""
        if node := self._lent.get(number):
            self._branch(node, bound, branching)
            del self._lent[number]
            self._run.statistics.nodes += 1
            self._run.statistics.worker_nodes += 1
            self._prune()
            self._run.emit("node")

    def take_back(self, number: int) -> None:
        """Makes a lent node an open one again."""
        if node := self._lent.get(number):
            self._open.append(node)
            del self._lent[number]

    def listed(self) -> tuple[TreeNode, ...]:
        """The nodes as a result lists them."""
        if self._current:
            self._note(self._current, self._bounds.node, "open")
        return tuple(self._listed.values())

    def note_progress(self, relaxation: Any, attempts: Any) -> None:
        """Lets ``state`` give the node in hand as it now stands, so that its work is not lost."""
        if self._current:
            self._current = attrs.evolve(
                self._current, parent=relaxation, decisions=(), attempts=attempts
            )

    def state(self) -> TreeState:
        """An immutable record, from which ``resume`` goes on."""
        nodes = [*self._open, *self._lent.values()]
        if self._current:
            nodes.append(attrs.evolve(self._current, bound=self._bounds.node))
        return TreeState(nodes, self._created, tuple(self._listed.values()))

    def resume(self, state: TreeState) -> None:
        self._open, self._created = list(state.nodes), state.created
        self._listed = {node.id: node for node in state.listed}
        self._publish()
        self._put_down()

    def _startable(self) -> int:
        """How many of the open nodes the node limit has room for."""
        room = self._limit - self._run.statistics.nodes - len(self._lent)
        return int(min(len(self._open), room))

    def _branch(self, node: OpenNode, bound: float, branching: Branching) -> None:
        children = branching.children
        if children:
            self._note(node, bound, "branched" if any(children) else "open")
        else:
            self._close(node, bound, branching.reason or "bound")
        for decisions in children:
            # Without a decision it is the same node, to be solved again.
            number = self._list_child(node, decisions, bound) if decisions else node.id
            depth = node.depth + bool(decisions)
            self._open.append(
                OpenNode(number, bound, branching.relaxation, decisions, branching.attempts, depth)
            )

    def _prune(self) -> None:
        cutoff = self._bounds.cutoff
        for pruned in (each for each in self._open if each.bound > cutoff):
            # A node without decisions has been worked on before, so the bound is its own.
            self._close(pruned, pruned.bound, "parent_bound" if pruned.decisions else "bound")
        self._open = [each for each in self._open if each.bound <= cutoff]
        for node in tuple(self._lent.values()):
            if (bound := self._bounds.inherited(node.bound)) > cutoff:
                self._close(node, bound, "bound")
                del self._lent[node.id]
        self._publish()

    def _publish(self) -> None:
        self._bounds.set_open_nodes([node.bound for node in (*self._open, *self._lent.values())])

    def _put_down(self) -> None:
        self._current, self.in_a_node = None, False
        self._bounds.enter_node(math.inf)

    def _next(self, nodes: Sequence[OpenNode]) -> OpenNode:
        node = self.select(tuple(nodes))
        if not any(node is each for each in nodes):
            raise InputError("node_selection: must return one of the nodes that it is given")
        return node

    def _enter_next(self) -> None:
        self._current = node = self._next(self._open)
        self._bounds.enter_node(node.bound)
        self._open = [each for each in self._open if each is not node]
        self._publish()
        self._solver.load(node)

    def _list_child(self, parent: OpenNode, decisions: tuple[Any, ...], bound: float) -> int:
        number, self._created = self._created, self._created + 1
        if number < _MOST_LISTED:
            words = self._solver.describe(decisions)
            self._listed[number] = TreeNode(number, parent.id, words, _finite(bound))
        return number

    def _close(self, node: OpenNode, bound: float, reason: Reason) -> None:
        self._note(node, bound, "closed", reason if bound < math.inf else "infeasible")

    def _note(
        self, node: OpenNode, bound: float, outcome: Outcome, reason: Reason | None = None
    ) -> None:
        if listed := self._listed.get(node.id):
            self._listed[node.id] = attrs.evolve(
                listed, bound=_finite(bound), outcome=outcome, reason=reason
            )


def _finite(bound: float) -> float | None:
    return bound if bound < math.inf else None
