"""Modelica in, FMU out: `build(Store(...))` gives the path of a cached FMI 2.0 FMU."""

from fmu.export.library import library_hash, library_path
from fmu.export.own_model import Model
from fmu.export.refusal import ExportError
from fmu.export.routes import Built, build
from fmu.export.top_model import Store, store_source

__all__ = [
    "Built",
    "ExportError",
    "Model",
    "Store",
    "build",
    "library_hash",
    "library_path",
    "store_source",
]
