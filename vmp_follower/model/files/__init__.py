"""Reading and writing scenarios and designs."""
