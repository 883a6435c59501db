"""A result as one HTML file, which opens offline.

`contents` turns any result into rows and a verdict. From those, `document` and `assumptions` make
the text, which needs no script, and `scene` and `timeline` make the data that the scripts in
`assets/` draw. A review has its own contents and data in `recording`, and its own text in
`review`. `save` puts it all together.
"""
