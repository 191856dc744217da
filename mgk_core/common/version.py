"""The version stands once, in the plugin's metadata.txt. The wheel takes it from there when it is built."""

import configparser
from importlib import metadata
from pathlib import Path


def _read_version() -> str:
    plugin = configparser.ConfigParser(interpolation=None)
    plugin.read(Path(__file__).resolve().parents[2] / "metadata.txt", encoding="utf-8")
    return plugin.get("general", "version", fallback=None) or metadata.version("mgk-planner")


__version__ = _read_version()
