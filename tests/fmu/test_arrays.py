"""Arrays of components are flattened once and then repeated, and their ports joined."""

import casadi as ca
import pytest

from fmu.export import ExportError, Store, library_path, store_source
from fmu.export.builtin.reading import flattening
from fmu.export.builtin.solving.lowering import lower

CLASSES = """
  connector Pin Real v; flow Real i; end Pin;
  connector Plug Pin a, b; end Plug;
  model Source parameter Real v = 1; Pin p; equation p.v = v; end Source;
  model Load parameter Real g = 1; Pin p; equation p.i = g*p.v; end Load;
  model Tank
    parameter Real gain = 1, pair[2] = {1, 2};
    parameter Integer n = 1;
    parameter Boolean doubled = false;
    Real x(start=1, fixed=true), y = gain*x*(if doubled then 2 else 1), parts[n] = fill(gain, n);
    Real total = sum(parts) + pair[2];
  equation
    der(x) = 0;
    assert(x > 0, getInstanceName());
  end Tank;
  model Row
    parameter Real scale = 1;
    Tank tanks[3](gain={scale*k for k in 1:3});
    Real total = sum(tanks.y);
  end Row;
  model Bank
    parameter Real h = 1, leak = h;
    Plug plug;
    Load loads[2](g={h, 2*h}), spare if leak < 0;
  equation
    connect(plug.a, loads[1].p); connect(loads[2].p, plug.b); connect(spare.p, plug.a);
  end Bank;
  parameter Real gains[4] = {5, 5, 7, 9};
  parameter Integer order[3] = {3, 1, 2};
"""


@pytest.fixture
def solve(tmp_path, monkeypatch):
    """Gives a model's start values by name, and the variables that rumoca had to flatten."""
    flattened = []
    decode = flattening.decode

    def spy(*arguments):
        model = decode(*arguments)
        flattened[:] = model["variables"]
        return model

    monkeypatch.setattr(flattening, "decode", spy)

    def run(body, source=None):
        source = source or f"model Trial {' '.join(CLASSES.split())}\n{body}\nend Trial;"
        system = lower(flattening.flatten(source, "Trial", [library_path()], tmp_path))
        given = [x for x in system.variables if x.role in ("parameter", "input")]
        symbols = ca.vcat([x.value for x in given])
        values = ca.substitute(
            ca.vcat([ca.SX(x.value) for x in system.variables]),
            ca.vcat([system.variables[state.reference].value for state in system.states] or [[]]),
            ca.vcat([state.start for state in system.states] or [[]]),
        )
        numbers = ca.Function("f", [symbols], [values])([x.attributes["start"] for x in given])
        names = [x.name for x in system.variables]
        return dict(zip(names, numbers.nonzeros(), strict=True)), flattened, system

    return run


ALIKE = [
    ("Tank t[4](gain=gains); Real z = t[3].y + 10*t[4].y;", 97),
    ("Tank t[4](gain={5, 5, 7, 9}, x(start=1:4)); Real z = sum(t.y);", 72),
    ("Tank t[4](gain=cat(1, fill(1, 3), {8})); Real z = sum(t[3:4].y) + sum(t[:].x);", 13),
    ("Tank t[4](gain={if k < 3 then 0 else k for k in 1:4}); Real z = t[order[1]].y;", 3),
    ("Tank t[4](each gain=3, each n=2); Real z = t[4].parts[2] + sum(t[2].parts);", 9),
    ("Tank t[3](final gain=gains[2:4]); Real z; equation z = sum(k*t[k].y for k in 1:3);", 46),
    ("Row t[2](scale={1, 10}); Real z = t[1].total + t[2].total;", 66),
    ("Row r(tanks(gain={1, 1, 4})); Tank t[0]; Real z = r.tanks[3].y + sum(r.tanks.x);", 7),
    (
        "Source s[3](v={1, 2, 4}); Load t[3](g={1, 10, 100}); Real z = s[1].p.i + t[1].p.i;"
        "equation for k in 1:3 loop connect(s[order[k]].p, t[k].p); end for;",
        -6,
    ),
    (
        "Source s(v=2); Bank t[2](each h=3); Real z = s.p.i; equation"
        "  connect(t[1].plug, t[2].plug); connect(s.p, t[1].plug.a); connect(s.p, t[2].plug.b);",
        -36,
    ),
]
UNLIKE = [
    (
        "model Sized parameter Real size; parameter Integer n = integer(size); Real y[n], total;"
        "equation for k in 1:n loop y[k] = k; end for; total = sum(y); end Sized;"
        "Sized t[2](size={1, 3}); Real z = t[2].total;",
        6,
    ),
    (
        "Source s; Bank t[2](h={1, -1}); Real z = s.p.i; equation"
        "  connect(s.p, t[2].plug.a); connect(s.p, t[2].plug.b);"
        "  connect(s.p, t[1].plug.a); connect(s.p, t[1].plug.b);",
        -1,
    ),
    ("Tank t[3](n={1, 1, 4}); Real z = t[3].total;", 6),
    ("Tank t[3](doubled={false, false, true}); Real z = sum(t.y);", 4),
    ("Tank t[2](x(fixed={true, true})); Real z = t[2].y;", 1),
    ("Row t[2](tanks(gain=[1, 2, 3; 4, 5, 6])); Real z = t[2].total;", 15),
    ("Tank t[2, 2](gain=[1, 2; 3, 4]); Real z = t[2, 1].y;", 3),
]


@pytest.mark.parametrize(("body", "expected"), ALIKE + UNLIKE)
def test_each_element_gets_its_own_values(body, expected, solve):
    values, flattened, _ = solve(body)
    assert values["z"] == pytest.approx(expected)
    is_folded = not any(name.startswith(("t[2", "r.tanks[2")) for name in flattened)
    assert is_folded == ((body, expected) in ALIKE)


def test_an_assertion_names_its_own_element(solve):
    messages = [assertion.message.parts for assertion in solve("Row r[2];")[2].assertions]
    assert messages == [(f"Trial.r[{r}].tanks[{k}]",) for r in (1, 2) for k in (1, 2, 3)]


def test_rumoca_does_no_more_for_a_larger_store(solve):
    def flattened(cases):
        row = tuple((i, i + 1) for i in range(1, cases))
        return list(solve("", store_source(Store("detailed", cases, 2, row), "Trial"))[1])

    assert flattened(2) == flattened(12)


@pytest.mark.parametrize(
    ("equation", "complaint"),
    [
        ("connect(s.p, t[3].p);", r"t\[3\], which is outside its array of 2"),
        ("connect(s.p, t[0].p);", r"t\[0\], which is outside"),
        ("for k in 1:2 loop connect(t[k].p, t[k + 1].p); end for;", r"t\[3\], which is outside"),
        ("connect(s.p, pins[3]);", r"pins\[3\], which is outside its array of 2"),
        ("connect(s.p, none[1].p);", "outside its array of 0"),
        ("connect(u[1], u[3]);", r"u\[3\], which is outside its array of 2"),
        ("connect(s.p, t[1].q);", r"no t\[1\]\.q to connect"),
        ("connect(s.p, t.p);", "has 2 values, and the other 4"),
        ("connect(s.p, heat);", "does not match"),
    ],
)
def test_a_wrong_connect_is_refused_at_its_line(equation, complaint, solve):
    declared = (
        "Source s; Load t[2]; Load none[0]; Pin pins[2]; Coldloop.Interfaces.RealInput u[2];"
        "Coldloop.Interfaces.HeatPort heat; equation connect(s.p,\nt[1].p);\n"
    )
    with pytest.raises(ExportError, match=rf"Trial\.mo:4 .*{complaint}"):
        solve(declared + equation)
