"""What the readers, the writers and the recordings all stand on."""
