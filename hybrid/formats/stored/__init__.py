"""The files that the package writes and reads back: instances and plans."""
