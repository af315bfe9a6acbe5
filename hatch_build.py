"""Compile the readers' scanner into the package. Without a C compiler, labproc does without it."""

import hashlib
import os
import shlex
import subprocess
import sysconfig
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ScannerHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        source = Path(self.root, "labproc", "readers", "scanner.c")
        digest = hashlib.sha256(source.read_bytes()).hexdigest()[:16]
        library = source.parent / "__compiled__" / f"scanner-{digest}.so"
        # CFLAGS is not passed on: a flag such as -ffast-math would change how numbers round.
        compiler = shlex.split(os.environ.get("CC") or "cc")
        options = ["-O2", "-std=c11", "-shared", "-fPIC", "-o", str(library)]
        try:
            library.parent.mkdir(exist_ok=True)
            subprocess.run([*compiler, *options, str(source)], check=True)
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"Long text logs will be read more slowly: {error}")
            return
        if version != "editable":
            build_data["force_include"][str(library)] = library.relative_to(self.root).as_posix()
            platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
            build_data.update(pure_python=False, tag=f"py3-none-{platform}")
