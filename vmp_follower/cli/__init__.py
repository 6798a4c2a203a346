"""The vmp command."""
