"""A result as one HTML file, which opens offline.

`contents` turns any result into rows and a verdict. From those, `document` and `assumptions` make
the text, which needs no script, and `scene` and `timeline` make the data that the scripts in
`assets/` draw. `save` puts it all together.
"""
