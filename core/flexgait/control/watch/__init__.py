"""The watch on the sensors: each is judged in every tick. See docs/methods/sensor-health.md."""
