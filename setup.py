"""Builds the C library with make, and puts it and the gallery into the Python package."""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import Any

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

try:
    from setuptools.command.bdist_wheel import bdist_wheel  # type: ignore
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel  # type: ignore


class BuildWithMake(build_ext):
    def run(self) -> None:
        if subprocess.run(["tools/deps", "-n", "build"]).returncode != 0:
            sys.exit("error: building catvm's C library needs the above; install them first")
        in_place: Any = self.inplace  # as for `pip install -e`
        package = Path("tools/python" if in_place else self.build_lib, "catvm")
        command = ["make", "-s", f"-j{os.cpu_count() or 1}", "python-data"]
        subprocess.run(command, env=os.environ | {"PACKAGE": str(package)}, check=True)


class WheelForAnyPython(bdist_wheel):  # type: ignore
    """The library is tied to the platform, but uses nothing of Python's."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


setup(
    version=re.findall(r'#define CATVM_VERSION "(.*)"', Path("api/catvm.h").read_text())[0],
    ext_modules=[Extension("catvm.libcatvm", sources=[])],
    cmdclass={"build_ext": BuildWithMake, "bdist_wheel": WheelForAnyPython},
    options={"build": {"build_base": "build/setuptools"}},
)
