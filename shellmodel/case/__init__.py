"""Case files and data tables: schema and units."""

from shellmodel.case.catalogue import bundled_cases, bundled_text
from shellmodel.case.data.measurements import read_measurements
from shellmodel.case.reader import Case, read_case, read_material
from shellmodel.case.units import Units

__all__ = ["Case", "Units", "bundled_cases", "bundled_text", "read_case", "read_material", "read_measurements"]
