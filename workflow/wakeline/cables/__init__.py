"""The cables stage: substations and a radial network."""
