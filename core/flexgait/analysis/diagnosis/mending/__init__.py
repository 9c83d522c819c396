"""Faults whose right values are certain, and which are therefore put right without asking."""
