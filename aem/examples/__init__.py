"""The built-in model files. Each TOML file in this folder is an example, named by its stem."""

import tomllib
from pathlib import Path


def paths() -> dict[str, Path]:
    """The file of each example, by name."""
    return {file.stem: file for file in sorted(Path(__file__).parent.glob("*.toml"))}


def study_paths() -> dict[str, Path]:
    """The file of each example of `aem study`, by name."""
    return {file.stem: file for file in sorted(Path(__file__).parent.glob("studies/*.toml"))}


def titles() -> dict[str, str]:
    """The title of each example, by name."""
    files = paths() | study_paths()
    return {name: tomllib.loads(file.read_text(encoding="utf-8")).get("title", "") for name, file in files.items()}
