"""Turns a graph into the kernel's steps: drops what no output needs, and reuses registers."""

from collections.abc import Mapping
from typing import NamedTuple

from .._kernel import kernel
from .._thermo.terms import TermTable
from .._types import Record
from .expression import SECOND_RESULT, Graph, Node, Value


class Program(NamedTuple):
    """The rows are the structs of formula.pxi."""

    steps: list[Record]
    operands: list[Record]
    equations: list[TermTable]
    outputs: dict[str, int]
    register_count: int


def _sources(node: Node) -> list[int]:
    return [node.a, node.b, *(number for _, a, b in node.operands for number in (a, b))]


def _by_depth(graph: Graph) -> list[tuple[Node, int]]:
    """Neighbouring steps then seldom wait on each other, and the processor overlaps them."""
    depth: dict[int, int] = {}
    for node, number in graph.nodes.items():
        depth[number] = max(depth.get(source, 0) for source in _sources(node)) + (node.operation != SECOND_RESULT)
    return sorted(graph.nodes.items(), key=lambda item: depth[item[1]])


def assemble(graph: Graph, outputs: Mapping[str, Value]) -> Program:
    results = {name: graph.number(value) for name, value in outputs.items()}
    nodes = _by_depth(graph)
    last_use = dict.fromkeys(results.values(), -1)
    for node, number in reversed(nodes):
        if number in last_use:
            for source in _sources(node):
                last_use.setdefault(source, number)

    inputs = int(kernel.Input.INPUT_COUNT)
    register = {number: number for number in range(inputs)}
    free: list[int] = []
    count = inputs
    steps: list[Record] = []
    operands: list[Record] = []
    for node, number in nodes:
        if number not in last_use:
            continue
        register[number] = free.pop() if free else count
        count = max(count, register[number] + 1)
        if node.operation == SECOND_RESULT:  # always follows its step directly
            steps[-1]["second_out"] = register[number]
        else:
            operands += [{"c": c, "a": register[a], "b": register[b]} for c, a, b in node.operands]
            steps.append(
                {
                    "operation": int(node.operation),
                    "out": register[number],
                    "second_out": register[number],
                    "a": register[node.a],
                    "b": register[node.b],
                    "constant": node.constant,
                    "equation": node.equation,
                    "operand_end": len(operands),
                }
            )
        free += sorted({register[s] for s in _sources(node) if s >= inputs and last_use[s] == number})
    return Program(steps, operands, graph.equations, {name: register[n] for name, n in results.items()}, count)
