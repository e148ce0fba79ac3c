"""Equilibria of spring-and-hinge membranes, solved in their continuum shell limit."""

__version__ = "0.1.0"
