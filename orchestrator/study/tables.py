"""The released import path of the table reader. New programs use `holebeam.read_table`."""

from orchestrator.tables.files import Table, read_table, table_text, write_table

__all__ = ["Table", "read_table", "table_text", "write_table"]
