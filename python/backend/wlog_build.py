"""maturin's build backend, with wlog's commands added to the wheel as they are.

maturin puts either a module or programs in a wheel. It also takes a folder of data, whose `scripts` pip installs on
PATH. So the commands are built first, and staged there.
"""

import argparse
import json
import shutil
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import maturin  # type: ignore[import-untyped]

Settings = Mapping[str, Any] | None


def build_commands(settings: Settings) -> list[Path]:
    """Builds every program of the workspace, with those of maturin's arguments that say how to compile."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--features")
    parser.add_argument("--target")
    parser.add_argument("--target-dir")
    given, others = parser.parse_known_args(maturin.get_maturin_pep517_args(settings))

    manifest = maturin.get_config().get("manifest-path", "Cargo.toml")
    command = ["cargo", "build", "--workspace", "--bins", "--manifest-path", manifest]
    command += [f"--{name.replace('_', '-')}={value}" for name, value in vars(given).items() if value]
    command += [flag for flag in others if flag in ("--locked", "--frozen", "--offline")]
    command += ["--message-format=json-render-diagnostics"]
    built = subprocess.run(command, stdout=subprocess.PIPE, check=True)
    messages = map(json.loads, built.stdout.splitlines())
    return [Path(message["executable"]) for message in messages if message.get("executable")]


@contextmanager
def staged(commands: Sequence[Path] = ()) -> Iterator[None]:
    data = Path(maturin.get_config()["data"])
    shutil.rmtree(data, ignore_errors=True)
    (data / "scripts").mkdir(parents=True)
    try:
        for command in commands:
            (data / "scripts" / command.name).symlink_to(command)
        yield
    finally:
        shutil.rmtree(data)


def build_wheel(wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None) -> str:
    with staged(build_commands(config_settings)):
        return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    with staged():
        return str(maturin.build_sdist(sdist_directory, config_settings))


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    with staged():
        return str(maturin.prepare_metadata_for_build_wheel(metadata_directory, config_settings))
