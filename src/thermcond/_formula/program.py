"""Turns a graph into the kernel's steps: drops what no output needs, and reuses registers."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

from .._basics.types import Rows
from .._kernel import kernel
from .coefficient import Tape
from .expression import ONE, SECOND_RESULT, Graph, Node, Value

_USE_EQUATIONS = (kernel.Operation.IDEAL_CP, kernel.Operation.CONFORMAL)


class Operand(NamedTuple):
    c: float
    a: int
    b: int


class Step(NamedTuple):
    operation: int
    out: int
    second_out: int
    a: int
    b: int
    constant: float
    index: int  # type: ignore[assignment]
    operand_end: int


class Program(NamedTuple):
    """See formula.pxi."""

    steps: Sequence[Step]
    conductivity_steps: int
    operands: Sequence[Operand]
    equations: list[Any]
    outputs: dict[str, int]
    register_count: int
    constants: Sequence[float] = ()  # if given, they replace each step's constant, and then each operand's c


def _sources(node: Node) -> list[int]:
    return [node.a, node.b, *(number for _, a, b in node.operands for number in (a, b))]


def _needed(graph: Graph, results: Iterable[int]) -> set[int]:
    needed = set(results)
    for node, number in reversed(graph.nodes.items()):
        if number in needed:
            needed.update(_sources(node))
    return needed


def _ordered(graph: Graph, early: set[int], wanted: set[int]) -> list[tuple[Node, int]]:
    """By depth: neighbouring steps then seldom wait on each other, and the processor overlaps them."""
    rank = {ONE: (False, 0, ONE)}
    for node, number in graph.nodes.items():
        depth = 1 + max(rank[source][1] for source in _sources(node))
        rank[number] = rank[node.a] if node.operation == SECOND_RESULT else (number not in early, depth, number)
    return sorted(((node, n) for node, n in graph.nodes.items() if n in wanted), key=lambda item: rank[item[1]])


def assemble(graph: Graph, outputs: Mapping[str, Value], first: Collection[str]) -> Program:
    """The steps of the outputs named in `first` come before all others."""
    results = {name: graph.number(value) for name, value in outputs.items()}
    early = _needed(graph, (results[name] for name in first))
    nodes = _ordered(graph, early, _needed(graph, results.values()))
    last_use = {source: number for node, number in nodes for source in _sources(node)}
    last_use |= dict.fromkeys([ONE, *results.values()], -1)

    register, free, count = {ONE: 0}, list[int](), 1
    steps: list[Step] = []
    operands: list[Operand] = []
    equations: dict[int, int] = {}
    early_steps = 0
    for node, number in nodes:
        out = register[number] = free.pop() if free else count
        count = max(count, out + 1)
        if node.operation == SECOND_RESULT:  # always follows its step directly
            steps[-1] = steps[-1]._replace(second_out=out)
        else:
            operands += [Operand(c, register[a], register[b]) for c, a, b in node.operands]
            index = equations.setdefault(node.index, len(equations)) if node.operation in _USE_EQUATIONS else node.index
            a, b = register[node.a], register[node.b]
            steps.append(Step(int(node.operation), out, out, a, b, node.constant, index, len(operands)))
            early_steps += number in early
        free += sorted({register[source] for source in _sources(node) if last_use[source] == number})
    used = [graph.equations[index] for index in equations]
    held = {name: register[n] for name, n in results.items()}
    return Program(Rows(steps), early_steps, Rows(operands), used, held, count)


class Template:
    """A program whose constants follow from the inputs of a tape."""

    def __init__(self, program: Program, tape: Tape) -> None:
        constants = [step.constant for step in program.steps] + [operand.c for operand in program.operands]
        self._tape, self._pick = tape, itemgetter(*map(tape.entry_of, constants))
        self._program = program._replace(
            steps=Rows(step._replace(constant=0.0) for step in program.steps),
            operands=Rows(operand._replace(c=0.0) for operand in program.operands),
        )

    def program(self, inputs: Sequence[float]) -> Program:
        return self._program._replace(constants=self._pick(self._tape.replay(inputs)))
