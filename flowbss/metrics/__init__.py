"""Measures of how well a separation went. Arrays in, decibels out."""
