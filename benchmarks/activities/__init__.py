"""How well activities, paths and falls are told from the sensors, against the truth of a simulation."""
