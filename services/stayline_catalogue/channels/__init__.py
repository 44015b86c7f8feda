"""Live channels: sensors whose cycles are counted as their batches arrive, in whatever order."""
