"""From files to model values. Whatever cannot be read is an InvalidInputError."""
