"""What the exporter's tests step an FMU with."""

import ctypes
from pathlib import Path

import fmpy
import numpy as np
from fmpy import fmi2

from fmu.export import Store

ROWS = (*((i, i + 1) for i in (1, 2, 3, 4, 6, 7, 8, 9)), *((i, i + 5) for i in range(1, 6)))
PLANTS = ("paper", "detailed")


def unit(plant):
    return Store(plant, 10, 10, ROWS)


class Slave:
    """A Co-Simulation instance whose variables go by name, arrays as a whole."""

    def __init__(self, path, folder, **parameters):
        self.description = fmpy.read_model_description(path, validate=False)
        self.references = {}
        for variable in self.description.modelVariables:
            name = variable.name.rpartition("[")[0] if variable.name[-1] == "]" else variable.name
            self.references.setdefault(name, []).append(variable.valueReference)
        self.log = []
        self.time = 0.0
        self.fmu = fmi2.FMU2Slave(
            guid=self.description.guid,
            unzipDirectory=str(path) if Path(path).is_dir() else fmpy.extract(path, folder),
            modelIdentifier=self.description.coSimulation.modelIdentifier,
        )
        callbacks = fmi2.fmi2CallbackFunctions()
        callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(lambda *a: self.log.append(a[-1].decode()))
        callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
        callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
        callbacks.componentEnvironment = ctypes.c_void_p()
        self.fmu.instantiate(callbacks=callbacks)
        self.fmu.setupExperiment(startTime=0)
        self.set(**parameters)
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()

    def set(self, **values):
        for name, value in values.items():
            references = self.references[name]
            self.fmu.setReal(references, np.broadcast_to(value, len(references)).tolist())

    def __getitem__(self, name):
        values = np.array(self.fmu.getReal(self.references[name]))
        return values if len(values) > 1 else values[0]

    def step(self, seconds, times=1):
        for _ in range(times):
            self.fmu.doStep(self.time, seconds)
            self.time += seconds
        return self


def edit(file, old, new):
    text = file.read_text()
    assert text.count(old) == 1
    file.write_text(text.replace(old, new))
