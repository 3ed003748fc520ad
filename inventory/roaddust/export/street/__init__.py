"""Line sources for street-scale models. `links` and `hours` hold what their writers share."""
