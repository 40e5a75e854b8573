"""The energy stage: what a layout yields in the wind."""
