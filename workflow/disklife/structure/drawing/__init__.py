"""A disk's whole section, from rows of points or a CAD file, and changes to its shape."""
