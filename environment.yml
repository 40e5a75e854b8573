name: wakeline
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - pip
  - pip:
      - --editable .[dev]  # pyproject.toml holds the one list of dependencies
