"""What the built-in compiler accepts gives the right numbers, and the rest is refused."""

import math

import fmpy
import pytest
from fmpy.fmi1 import FMICallException
from fmpy.validation import validate_fmu

from fmu.export import ExportError

TIME = 2.25
X = math.exp(-TIME)

DECLARATIONS = """
  type Speed = enumeration(slow, fast);
  record Pair Real a = 1; Real b = 2; end Pair;
  function clip
    input Real u; input Real low = 0; input Real high = 1; output Real y;
  algorithm
    y := u;
    if u < low then y := low; elseif u > high then y := high; end if;
  end clip;
  function horner
    input Real c[:]; input Real u; output Real y;
  algorithm
    y := 0;
    for i in 1:size(c, 1) loop y := y*u + c[i]; end for;
  end horner;
  function split
    input Real u; output Real half; output Real rest;
  protected
    Real parts[2];
  algorithm
    parts[1] := u/2; parts[2] := u - parts[1] + 1; half := parts[1]; rest := parts[2];
  end split;
  function guarded
    input Real u; output Real y;
  algorithm
    assert(u > 0, "only reached for positive u");
    y := log(u);
  end guarded;
  parameter Real gain = 2;
  parameter Real derived(max=100) = horner({3, 0}, gain);
  parameter Real shape = 1;
  parameter Speed speed = Speed.fast;
  parameter Pair pair(b=5);
  parameter Real M[2, 2] = [1, 2; 3, 4];
  Real x(start=1, fixed=true), started, pulses(start=0, fixed=true), a, b, half, rest, branch;
  Real grid[7, 2](each start=0, each fixed=true), picked[2];
  Boolean late = time > 2;
  Coldloop.Components.FixedTemperature hot(T=300), cold(T=270);
  Coldloop.Components.ThermalConductor first(G=2), second(G=4);
"""
EQUATIONS = """
initial equation
  started = 3*gain + 1;
equation
  der(x) = -x;
  der(started) = 0;
  der(pulses) = if mod(time, 1) < 0.001 then 1000 else 0;
  for i in 7:-1:1, j in 1:2 loop der(grid[i, j]) = 10*i + j; end for;
  a + b = x;
  a = gain*b;
  (half, rest) = split(x);
  if time < 1 then branch = 1; elseif time < 3 then branch = 2; else branch = 3; end if;
  if shape > 0 then picked = {1, 2}; else for i in 1:2 loop picked[i] = 0; end for; end if;
  connect(hot.port, first.port_a);
  connect(first.port_b, second.port_a);
  connect(second.port_b, cold.port);
  assert(x > 0.39, "x is \\"" + String(x) + "\\" */ ??/ %s", AssertionLevel.warning);
"""
EXPECTED = {
    "sin(x) + cos(x)*tan(x) - asin(x)/acos(x)": 2 * math.sin(X) - math.asin(X) / math.acos(X),
    "atan(x) + atan2(x, -1) + sinh(x) - cosh(x)*tanh(x)": math.pi,
    "exp(x)*log(x) + log10(x) + sqrt(x)": math.exp(X) * -TIME + math.log10(X) + math.sqrt(X),
    "-x^2 + x^2.5 + 2^x + 1/2": -(X**2) + X**2.5 + 2**X + 0.5,
    "abs(-x) + 10*sign(-x) + min(x, 0.05) + max({x, 3, time})": X - 10 + 0.05 + 3,
    "floor(-time) + 10*ceil(time) + 100*integer(time)": -3 + 30 + 200,
    "mod(-time, 2) + 10*div(-7, 2) + 100*rem(-7, 2)": 1.75 - 30 - 100,
    "if late and not x > 1 or gain < 0 then 1 else 0": 1,
    "noEvent(if x > 0.5 then 1 else smooth(0, 2*x))": 2 * X,
    "if speed == Speed.slow then 1 else 2": 2,
    "if x > 0.5 then guarded(x - 0.5) else 0": 0,
    "clip(time) + 10*clip(x, high=2) + 100*clip(-x, -0.05)": 1 + 10 * X - 5,
    "sum(clip({-1, x, 7}))": X + 1,
    "horner({1, 2, 3}, x)": X**2 + 2 * X + 3,
    "half + 10*rest": X / 2 + 10 * (X / 2 + 1),
    "{1, 10}*(M*{1, x}) + product(M[2, :]) + M[end, 1]": 31 + 42 * X + 12 + 3,
    "sum(i*grid[i, 2] for i in 3:4)": (3 * 32 + 4 * 42) * TIME,
    "sum(cat(1, linspace(0, 1, 3), ones(2)) .* fill(x, 5))": 3.5 * X,
    "pair.a + pair.b + picked[2]": 8,
    "branch": 2,
    "b": X / 3,
    "first.port_b.T": 280,
    "started": 7,
    "pulses": 3,
}


@pytest.fixture(scope="module")
def sampler(export):
    outputs = "".join(f"  output Real y{i} = {text};\n" for i, text in enumerate(EXPECTED))
    return export(DECLARATIONS + outputs + EQUATIONS)


@pytest.mark.parametrize("text", EXPECTED)
def test_expression(text, sampler, start):
    slave = start(sampler).step(TIME)
    assert slave[f"y{list(EXPECTED).index(text)}"] == pytest.approx(EXPECTED[text], abs=1e-5)


def test_events_under_model_exchange(sampler):
    assert validate_fmu(str(sampler)) == []
    result = fmpy.simulate_fmu(str(sampler), fmi_type="ModelExchange", stop_time=TIME)
    assert list(result[-1])[1:] == pytest.approx(list(EXPECTED.values()), abs=1e-3)


def test_what_derives_from_a_parameter_follows_it(sampler, start):
    slave = start(sampler, gain=4)
    assert (slave["derived"], slave["started"], slave["b"]) == pytest.approx((12, 13, 0.2))
    with pytest.raises(FMICallException, match="ExitInitializationMode"):
        start(sampler, gain=40)


@pytest.mark.parametrize("name", ["derived", "shape"])
def test_a_derived_or_structural_parameter_cannot_be_set(name, sampler, start):
    with pytest.raises(FMICallException, match="fmi2SetReal"):
        start(sampler, **{name: 0})


def test_a_warning_is_logged_once_and_stays_text(sampler, start):
    (message,) = start(sampler).step(0.1, 20).log
    assert 'x is "0.3' in message
    assert message.endswith('" */ ??/ %%s')


def test_a_model_that_cannot_be_integrated_says_why(export, start):
    path = export(
        "parameter Real root = 1; Real x(start=1, fixed=true);"
        "equation der(x) = sqrt(root)*(if x > 0 then -1 else 1);"
    )
    for root, words in ((1, "switches back and forth"), (-1, "der(x) is not finite")):
        slave = start(path, root=root)
        with pytest.raises(FMICallException):
            slave.step(2)
        assert words in slave.log[0]


PORTS = "import Coldloop.Components.*; FixedTemperature t[2](each T=1); ThermalConductor g(G=1);"
REFUSED = [
    ("", "when x < 0.5 then y = 1; end when;", "when-clauses"),
    ("", "y = if sample(0, 1) then 1 else 0;", r"sample\(\)"),
    ("", "y = delay(x, 1);", r"delay\(\)"),
    ("", "y = if initial() then 1 else 0;", r"initial\(\)"),
    ("", "y = der(2*x);", "of an expression"),
    ("", "y^3 + y = x;", "nonlinear algebraic loop"),
    ("Real z;", "y*z = x; y + z = 3;", "nonlinear algebraic loop"),
    ("", "y = noEvent(if y > 0 then 1 else x);", "loop through a condition"),
    ("", "y + floor(y) = x;", "loop through a condition"),
    ("Real z;", "y + z = x; 2*y + 2*z = 1;", "no unique solution"),
    ("Real z;", "der(z) = y; z = x;", "ties states"),
    ("Real z(fixed=true);", "y = 1; z = x;", "fixed=true"),
    ("parameter Real p;", "y = p;", "no value"),
    ("input Boolean on;", "y = if on then 1 else 0;", "not Real"),
    ("parameter Real t[2] = {1, 2};", "y = t[integer(time) + 1];", "subscript"),
    ("Real z;", "der(z) = 1 - z; y = z; initial equation der(z) = 0;", "initial equations"),
    ("", "algorithm y := x;", "algorithm sections"),
    ("", 'y = 1; if x > 0 then assert(x < 1, "lost"); end if;', "assert inside an if-equation"),
    (PORTS, "y = 1; if true then connect(t[1].port, g.port_a); end if;", "connect inside"),
    (PORTS, "y = 1; connect(t[end].port, g.port_a);", "connect with a slice or with `end`"),
    (PORTS, "y = t[3].port.T;", r"t\[3\], which is outside its array"),
]


@pytest.mark.parametrize(("declarations", "equations", "construct"), REFUSED)
def test_refusal_names_the_place_and_the_construct(declarations, equations, construct, export):
    with pytest.raises(ExportError, match=rf"Trial\.mo:2 .*does not support .*{construct}"):
        export(f"Real x(start=1, fixed=true), y; {declarations} equation der(x) = -x; {equations}")
