"""What pyproject.toml cannot say: the packages with tables/ as one more, and the optional kernel."""

import platform
from pathlib import Path

from setuptools import Extension, find_packages, setup

# The kernel's exact sums and products need every operation rounded as it is written.
FLAGS = [
    "-std=c++17",
    "-O3",  # a user's CXXFLAGS replace Python's own, and would leave it unoptimised
    "-fno-fast-math",
    "-ffp-contract=off",
    "-fno-math-errno",
    "-fno-signed-zeros",
    "-fno-trapping-math",
    "-fno-tree-vectorize",
    "-fvisibility=hidden",
    "-g0",
]
# A user's flags reach the linker too. Given -Ofast, -ffast-math or -funsafe-math-optimizations, it adds code
# that turns on flush-to-zero in every process that loads the module. These come later and cancel all three.
LINK_FLAGS = ["-O3", "-fno-fast-math", "-fno-unsafe-math-optimizations"]


def kernel(name: str, *flags: str) -> Extension:
    return Extension(
        f"refimpl.kernel.{name}",
        ["refimpl/kernel/module.cpp"],
        depends=sorted(map(str, Path("refimpl/kernel").rglob("*.hpp"))),
        define_macros=[("MODULE_INIT", f"PyInit_{name}")],
        extra_compile_args=[*FLAGS, *flags],
        extra_link_args=LINK_FLAGS,
        optional=True,  # without a compiler the install succeeds, and every result is the same
    )


# Not every x86-64 processor has FMA, so there the import chooses between two builds.
has_two_builds = platform.machine().lower() in ("x86_64", "amd64")
setup(
    packages=[*find_packages(include=["refimpl*"]), "refimpl.tables"],
    package_dir={"refimpl.tables": "tables"},
    ext_modules=[kernel("_portable"), *[kernel("_fma", "-mfma")] * has_two_builds],
)
