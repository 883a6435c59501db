"""Point clouds and octomaps, as the cubes that they occupy."""
