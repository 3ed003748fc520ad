"""Line sources for street-scale models."""
