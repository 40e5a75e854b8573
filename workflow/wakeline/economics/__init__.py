"""The economics stage: availability, net energy and its cost."""
