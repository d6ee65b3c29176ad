"""Puts the Go binary into the wheel.

It is compiled from the checkout, for GOOS and GOARCH if they are set. GRAVEL_BUILT may
instead name a folder with the binary and its licences, and GRAVEL_VERSION their version.
"""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# The binary is static, so any C library will do.
PLATFORMS = {
    "linux/amd64": "manylinux2014_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux2014_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


def package_version() -> str:
    version = os.environ.get("GRAVEL_VERSION", "source")
    return version.removeprefix("v") if re.fullmatch(r"v?\d+(\.\d+)+", version) else "0+" + ".".join(re.findall("[A-Za-z0-9]+", version))


class BinaryHook(BuildHookInterface):  # type: ignore[type-arg]  # Its parameters vary with the version.
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not shutil.which("go"):
            raise RuntimeError("building Gravel needs Go 1.26 or later on the path: install it, or install a wheel that is built already")
        platform = "/".join(subprocess.check_output(["go", "env", "GOOS", "GOARCH"], text=True).split())
        self.scratch = tempfile.TemporaryDirectory()
        checkout, built = Path(self.root).parent, Path(os.environ.get("GRAVEL_BUILT", self.scratch.name))
        if "GRAVEL_BUILT" not in os.environ:
            subprocess.run(["go", "build", "-o", f"{built}/", "./cmd/gravel"], cwd=checkout, env={**os.environ, "CGO_ENABLED": "0"}, check=True)
        for path in [*built.glob("gravel*"), *built.glob("THIRD_PARTY_LICENSES"), checkout / "LICENSE"]:
            build_data["force_include"][str(path)] = f"gravel/bin/{path.name}"
        build_data.update({"tag": f"py3-none-{PLATFORMS[platform]}"} if platform in PLATFORMS else {"infer_tag": True}, pure_python=False)
