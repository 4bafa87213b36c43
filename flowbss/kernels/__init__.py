"""Compiled inner loops. Importing a module from here imports numba, so nodes do it late."""
