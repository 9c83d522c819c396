"""What people write down: notes, observations and outcome scores."""
