"""The ways to find a radial network. Each has `REACH`, and a `run(search)` that offers trees."""
