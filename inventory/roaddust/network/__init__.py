"""From a file of roads to one table of segments that has every input of the model."""
