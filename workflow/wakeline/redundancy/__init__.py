"""The redundancy stage: which ties pay over the farm's life."""
