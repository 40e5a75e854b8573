"""The layout stage: where the turbines stand."""
