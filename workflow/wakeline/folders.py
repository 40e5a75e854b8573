"""Where wakeline keeps things outside a results folder."""

import os
from pathlib import Path

import platformdirs

PACKAGE = Path(__file__).resolve().parent


def project_folder() -> Path:
    """Return the folder with the Snakefile, config/ and resources/: the wheel's copy, or else the checkout."""
    return PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parents[1]


def user_cache() -> Path:
    """Return the folder for compiled kernels and downloads, which all results folders share."""
    return Path(os.environ.get("WAKELINE_CACHE_DIR") or platformdirs.user_cache_path("wakeline")).absolute()
