"""The discrete spring-and-hinge network, as an independent reference."""
