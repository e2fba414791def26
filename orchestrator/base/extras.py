"""The optional packages. holebeam is not on PyPI, so our advice names the packages themselves."""

import sys

EXTRAS = {
    "cluster": ["cryptography>=42", "distributed>=2024.1", "dask-jobqueue>=0.9"],
    "paraview": ["ccx2paraview[vtk]>=3.2"],
}


def install_advice(extra: str) -> str:
    """Name this very Python, which may not be the one on the user's path."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    packages = " ".join(f'"{package}"' for package in EXTRAS[extra])
    return f"Run: {python} -m pip install {packages}"
