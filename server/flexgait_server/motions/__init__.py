"""Moving a patient, on the simulator or on a robot: motions, pauses, and the kind of training."""
