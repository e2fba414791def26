"""The functions behind `import holebeam`."""
