"""Online decisions on numbers and times: the same code in a node and in a simulation."""
