import tempfile

import fmpy
import pytest

from cosim import load_scenario
from cosim.plant.building import build_fmu
from cosim.plant.matching import real_store
from tests.fmu.rig import Slave


@pytest.fixture(scope="session")
def plant(tmp_path_factory):
    """Makes an instance of a scenario's FMU, with its data and with any further parameters."""
    folders = {}

    def make(source, changes=None, **more):
        scenario = load_scenario(source, {"fmu.compiler": "builtin", **(changes or {})})
        if (path := build_fmu(scenario).path) not in folders:
            folders[path] = fmpy.extract(path, tempfile.mkdtemp(dir=tmp_path_factory.getbasetemp()))
        values = real_store.parameters(scenario, scenario.supermarket)
        for name in [name for name in values if name.split(".")[0] in ("cases", "walls", "doors")]:
            values |= dict(real_store.one_by_one({name: values.pop(name)}))
        slave = Slave(folders[path], None, **values | more)
        slave.scenario = scenario
        return slave

    return make
