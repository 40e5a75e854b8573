"""One file a wake model, named as in `wake.model`. Each has `TRAITS`, and a `build` that returns a `WakeModel`."""
