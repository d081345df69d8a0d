"""Turn CasADi's expression graph into C functions on one array of doubles.

CasADi's own generator writes a single function, which takes a C compiler many minutes for a
large store. Here the graph is cut into short functions, and what depends on parameters alone
is computed once.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import casadi as ca

from fmu.export.builtin.solving.values import Value, column

_STATEMENTS_PER_FUNCTION = 400

_CALLS = "sqrt sin cos tan asin acos atan sinh cosh tanh exp log fabs floor"
_FORMATS = {
    ca.OP_ADD: "{0} + {1}",
    ca.OP_SUB: "{0} - {1}",
    ca.OP_MUL: "{0} * {1}",
    ca.OP_DIV: "{0} / {1}",
    ca.OP_NEG: "-{0}",
    ca.OP_SQ: "{0} * {0}",
    ca.OP_TWICE: "2 * {0}",
    ca.OP_INV: "1 / {0}",
    ca.OP_LT: "{0} < {1}",
    ca.OP_LE: "{0} <= {1}",
    ca.OP_EQ: "{0} == {1}",
    ca.OP_NE: "{0} != {1}",
    ca.OP_NOT: "!{0}",
    ca.OP_AND: "{0} && {1}",
    ca.OP_OR: "{0} || {1}",
    ca.OP_IF_ELSE_ZERO: "{0} ? {1} : 0",
    ca.OP_SIGN: "({0} > 0) - ({0} < 0)",
    ca.OP_POW: "pow({0}, {1})",
    ca.OP_CONSTPOW: "pow({0}, {1})",
    ca.OP_ATAN2: "atan2({0}, {1})",
    # One instruction each, where fmin and fmax are calls that spill every register.
    ca.OP_FMIN: "{0} < {1} ? {0} : {1}",
    ca.OP_FMAX: "{0} > {1} ? {0} : {1}",
    **{getattr(ca, f"OP_{name.upper()}"): f"{name}({{0}})" for name in _CALLS.split()},
}


@dataclass(frozen=True)
class _Operation:
    format: str
    operands: tuple[int, ...] = ()
    is_fixed: bool = True


def literal(number: float) -> str:
    """A C expression for exactly this double."""
    if math.isnan(number):
        return "NAN"
    text = "HUGE_VAL" if math.isinf(number) else repr(abs(float(number)))
    return f"(-{text})" if number < 0 else text


class Program:
    """C code for groups of expressions in the `leaves`, which are the array's first elements.

    The first `parameters` leaves do not change after the function `prepare` has run. The groups'
    results follow the leaves in the array, in order, and intermediate values follow those.
    """

    def __init__(
        self, leaves: Sequence[Value], parameters: int, groups: dict[str, list[Value]]
    ) -> None:
        self._operations: list[_Operation] = []
        self._known: dict[_Operation, int] = {}
        results = iter(self._read(leaves, parameters, [x for xs in groups.values() for x in xs]))
        self.size = len(leaves)
        self.offsets: dict[str, int] = {}
        stores: dict[str, list[tuple[int, int]]] = {name: [] for name in ("prepare", *groups)}
        for name, group in groups.items():
            self.offsets[name] = self.size
            for node in islice(results, len(group)):
                home = "prepare" if self._operations[node].is_fixed else name
                stores[home].append((self._allocate(), node))

        # `prepare` goes last, once the other groups have shown which fixed values they read.
        self._prepared: dict[int, int] = {}
        self.functions: dict[str, list[str]] = {}
        for name in groups:
            if name != "prepare":
                self.functions[name] = self._bodies(stores[name], fixed=False)
        stores["prepare"] += [(slot, node) for node, slot in self._prepared.items()]
        self.functions["prepare"] = self._bodies(stores["prepare"], fixed=True)

    def _read(self, leaves: Sequence[Value], parameters: int, results: list[Value]) -> list[int]:
        graph = ca.Function("graph", [column(leaves)], [column(results)])
        nodes = [0] * len(results)
        register: dict[int, int] = {}
        for k in range(graph.n_instructions()):
            code, reads = graph.instruction_id(k), graph.instruction_input(k)
            writes = graph.instruction_output(k)
            if code == ca.OP_OUTPUT:
                nodes[writes[1]] = register[reads[0]]
            elif code == ca.OP_INPUT:
                register[writes[0]] = self._add(f"v[{reads[1]}]", is_fixed=reads[1] < parameters)
            elif code == ca.OP_CONST:
                register[writes[0]] = self._add(literal(graph.instruction_constant(k)))
            else:
                register[writes[0]] = self._apply(code, [register[at] for at in reads])
        return nodes

    def _apply(self, code: int, operands: list[int]) -> int:
        fixed = [self._operations[node].is_fixed for node in operands]
        if code == ca.OP_DIV and fixed == [False, True]:
            # A division takes several times as long as a multiplication.
            code, operands = ca.OP_MUL, [operands[0], self._apply(ca.OP_INV, operands[1:])]
        return self._add(_FORMATS[code], tuple(operands), all(fixed))

    def _add(self, form: str, operands: tuple[int, ...] = (), is_fixed: bool = True) -> int:
        """Equal operations share a node, so each refrigerant property is computed once."""
        operation = _Operation(form, operands, is_fixed)
        if operation not in self._known:
            self._known[operation] = len(self._operations)
            self._operations.append(operation)
        return self._known[operation]

    def _allocate(self) -> int:
        self.size += 1
        return self.size - 1

    def _schedule(self, stores: list[tuple[int, int]], fixed: bool) -> Iterator[tuple[int, int]]:
        """The statements, as (slot, node) for a result and (-1, node) for a step towards one."""
        seen: set[int] = set()
        for slot, result in stores:
            needed, pending = [], [result]
            while pending:
                node = pending.pop()
                operation = self._operations[node]
                if node not in seen and operation.operands and operation.is_fixed == fixed:
                    seen.add(node)
                    needed.append(node)
                    pending += operation.operands
            yield from ((-1, node) for node in sorted(needed))
            yield slot, result

    def _bodies(self, stores: list[tuple[int, int]], fixed: bool) -> list[str]:
        statements = list(self._schedule(stores, fixed))
        bodies: list[list[str]] = []
        home: dict[int, list[str]] = {}
        passed: dict[int, int] = {}

        def read(node: int) -> str:
            if not self._operations[node].operands:
                return self._operations[node].format
            if node not in home:
                if node not in self._prepared:
                    self._prepared[node] = self._allocate()
                return f"v[{self._prepared[node]}]"
            if home[node] is bodies[-1]:
                return f"t{node}"
            if node not in passed:
                passed[node] = self._allocate()
            return f"v[{passed[node]}]"

        steps: list[tuple[list[str], int, int]] = []
        for at, (slot, node) in enumerate(statements):
            if at % _STATEMENTS_PER_FUNCTION == 0:
                bodies.append([])
            if slot >= 0:
                bodies[-1].append(f"  v[{slot}] = {read(node)};\n")
                continue
            operation = self._operations[node]
            expression = operation.format.format(*map(read, operation.operands))
            steps.append((bodies[-1], len(bodies[-1]), node))
            bodies[-1].append(f"  const double t{node} = {expression};\n")
            home[node] = bodies[-1]
        for body, line, node in steps:
            if node in passed:
                body[line] += f"  v[{passed[node]}] = t{node};\n"
        return ["".join(body) for body in bodies]
