"""One file a wake model, named as in `wake.model`. Each has a `build` function that returns a `WakeModel`."""
