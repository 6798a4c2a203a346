"""Pictures, the page, and the answers in it."""
