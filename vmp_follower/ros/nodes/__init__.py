"""One module an executable."""
