"""The released import path of the .frd reader. New programs use `holebeam.FrdFile`."""

from orchestrator.ccx.frd.file import Block, Elements, FrdError, FrdFile, NodalResult

__all__ = ["Block", "Elements", "FrdError", "FrdFile", "NodalResult"]
