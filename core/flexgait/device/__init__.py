"""A robot's link to a Flexgait server. See docs/engineer/live-robot.md."""

from flexgait.device.link import DeviceLink
from flexgait.device.protocol import LinkError, Welcome

__all__ = ["DeviceLink", "LinkError", "Welcome"]
