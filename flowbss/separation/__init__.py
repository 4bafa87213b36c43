"""Separation methods, one a file, and the steps that they share. Arrays in, arrays out."""
