"""The figures. Matplotlib is slow to import, so only `--plot` imports them."""
