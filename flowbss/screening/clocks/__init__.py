"""Lining up separate recorders: when each one started, and how fast its clock runs."""
