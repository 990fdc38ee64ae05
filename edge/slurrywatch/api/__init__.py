"""What the Python API adds to the services: Python values in, and data frames and a folder of files out."""
