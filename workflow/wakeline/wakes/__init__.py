"""Turbines and their wakes, shared by the layout, energy and maintenance stages."""
