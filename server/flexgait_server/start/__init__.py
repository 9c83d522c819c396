"""Starting a session on the simulator, on a robot or on a stored session."""
