"""The wind stage: one source becomes a rose at hub height."""
