"""The model on each segment, the hourly factors, and their product on the grid."""
