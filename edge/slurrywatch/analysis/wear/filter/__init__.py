"""A Kalman filter for each rival history of a group of pumps. docs/wear-model.md gives the equations."""
