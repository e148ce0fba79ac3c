"""The discrete spring-and-hinge network, as an independent reference."""

from shellmodel.lattice.network import Lattice
from shellmodel.lattice.newton import minimise

__all__ = ["Lattice", "minimise"]
