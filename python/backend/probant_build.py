"""Maturin's build backend, with both programs added to the wheel.

Maturin packs a library or programs, but not both. They must be real executables: they start
themselves again, have an allocator of their own, and should not wait for Python to start.
"""

import json
import shutil
import subprocess
from argparse import ArgumentParser
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin  # type: ignore[import-untyped]
from maturin import prepare_metadata_for_build_wheel

__all__ = [
    "build_sdist",
    "build_wheel",
    "prepare_metadata_for_build_wheel",
]

# Maturin packs the directory of this name, and pip puts its scripts on the path.
DATA = Path("probant._native.data")
SCRIPTS = DATA / "scripts"


def build_wheel(
    wheel_directory: str,
    config_settings: Mapping[str, Any] | None = None,
    metadata_directory: str | None = None,
) -> str:
    """Builds the programs with the profile that maturin is given, and then the wheel."""
    parser = ArgumentParser()
    parser.add_argument("--profile", default="wheel")
    profile = parser.parse_known_args(maturin.get_maturin_pep517_args(config_settings))[0].profile
    # With the extension's features, the two builds share every library.
    command = ["cargo", "build", "--locked", "--bins", "--profile", profile]
    command += ["-p", "probant", "-p", "probant-check", "-p", "probant-python"]
    command += [
        "--features",
        "probant-python/extension",
        "--message-format=json-render-diagnostics",
    ]
    messages = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    SCRIPTS.mkdir(parents=True, exist_ok=True)
    try:
        for message in map(json.loads, messages):
            if message.get("executable"):
                shutil.copy(message["executable"], SCRIPTS)
        name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
        return name
    finally:
        shutil.rmtree(DATA)


def build_sdist(sdist_directory: str, config_settings: Mapping[str, Any] | None = None) -> str:
    """Maturin's would lack this backend and the rest of the workspace."""
    raise NotImplementedError("there is no source distribution: install from the repository")
