"""Reading and writing files. `reader` is the way in, and each folder has one job."""
