"""Lay other layers onto the roads: surveys, speeds, an agency's traffic lines, signals."""

from roaddust.network.attach.apply import attach_layer
from roaddust.network.attach.signals import attach_signals

__all__ = ["attach_layer", "attach_signals"]
