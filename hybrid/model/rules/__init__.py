"""The rules on which items may share a bin, one to a file. `catalogue` lists them."""
