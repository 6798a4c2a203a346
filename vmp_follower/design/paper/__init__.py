"""The paper's results: polytopes of gains, closed-form conditions, and its chain."""
