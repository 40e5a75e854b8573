"""The study file: one module a section, so that a stage's code hash covers only the sections that it reads."""
