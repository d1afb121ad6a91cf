"""Compiles the kernels in mfsn/_core.

MFSN_OPENMP=0 builds without threads. MFSN_BOUNDS_CHECK=1 checks every array index.
"""

import multiprocessing
import os
import tomllib
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = Path("mfsn/_core")
BOUNDS_CHECK = os.environ.get("MFSN_BOUNDS_CHECK") == "1"
THREADS = os.environ.get("MFSN_OPENMP") != "0"
# Each kind of build has its own folder, so that none picks up the objects of another.
BUILD = Path("build", f"{'checked' if BOUNDS_CHECK else 'fast'}{'' if THREADS else '-serial'}")
RUNTIME = "mfsn._core._runtime"  # Cython's support code, compiled once for all kernels

DIRECTIVES = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["tool"]["mfsn"]["cython"]
DIRECTIVES |= {"boundscheck": BOUNDS_CHECK, "initializedcheck": BOUNDS_CHECK}


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or os.cpu_count()

    def run(self) -> None:
        if self.inplace:  # an editable install would compile afresh, in a temporary folder
            self.build_lib, self.build_temp = (str(BUILD / part) for part in ("lib", "temp"))
        super().run()

    def build_extensions(self) -> None:
        self.translate()
        if self.compiler.compiler_type == "msvc":
            flags, runtime_flags, link_flags = ["/O2", "/std:c++17"], [], []
        else:
            # Fused multiply-add would make results depend on the processor.
            flags = ["-O3", "-g0", "-std=c++17", "-ffp-contract=off"]
            flags += ["-fno-math-errno", "-fno-trapping-math"]  # these change no result
            runtime_flags = ["-O1", "-g0"]  # no inner loop runs there
            link_flags = ["-pthread"]
        for extension in self.extensions:
            extension.extra_compile_args = runtime_flags if extension.name == RUNTIME else flags
            extension.extra_link_args = link_flags
        super().build_extensions()

    def translate(self) -> None:
        """To C++. Doing it here spares the commands that compile nothing, such as sdist."""
        BUILD.mkdir(parents=True, exist_ok=True)
        translated = cythonize(
            [*kernels(), Extension(RUNTIME, [(BUILD / "_runtime.c").as_posix()])],
            build_dir=BUILD.as_posix(),
            compiler_directives=DIRECTIVES,
            shared_utility_qualified_name=RUNTIME,
            nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
        )
        by_name = {extension.name: extension for extension in translated}
        for extension in self.extensions:
            twin = by_name[extension.name]
            extension.sources, extension.depends = twin.sources, twin.depends
            extension.include_dirs = twin.include_dirs


def kernel(source: Path) -> Extension:
    return Extension(
        f"mfsn._core.{source.parent.name}.kernel",
        [source.as_posix()],
        language="c++",
        include_dirs=[(CORE / "common").as_posix(), source.parent.as_posix()],
        depends=[header.as_posix() for header in CORE.glob("*/*.h")],
        define_macros=[("_USE_MATH_DEFINES", "")]  # without it, Windows has no M_PI or its like
        + [("MFSN_THREADS", f"{THREADS:d}"), ("MFSN_BOUNDS_CHECK", f"{BOUNDS_CHECK:d}")]
        + [("_GLIBCXX_ASSERTIONS", "1")] * BOUNDS_CHECK,
    )


def kernels() -> list[Extension]:
    return [kernel(source) for source in sorted(CORE.glob("*/kernel.pyx"))]


setup(
    cmdclass={"build_ext": BuildKernels},
    options={"build": {"build_base": BUILD.as_posix()}},
    ext_modules=[*kernels(), Extension(RUNTIME, [])],
)
