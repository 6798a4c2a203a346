"""What the nodes share: messages, parameters and spinning."""
