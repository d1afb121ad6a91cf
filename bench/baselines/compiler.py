"""Builds a baseline that is written in C++."""

import ctypes
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path


@cache
def library(name, architecture="native"):
    """Compile NAME.cpp of this folder for a processor, as `-march` names it, and load it."""
    with tempfile.TemporaryDirectory() as folder:
        built, source = Path(folder, f"{name}.so"), Path(__file__).with_name(f"{name}.cpp")
        flags = ["-O3", f"-march={architecture}", "-std=c++17", "-shared", "-fPIC"]
        compiler = os.environ.get("CXX", "c++").split()
        subprocess.run([*compiler, *flags, source, "-o", built], check=True)
        return ctypes.CDLL(str(built))
