"""Recordings of a motion, of any length, and the trajectories within bags.

Each form is read into `samples`, which keeps each publisher's joints apart, and `merge` puts those
on one line of times. `texts` tells the forms of text apart: `tables`, the messages of `states`,
`echo_csv` and `json_lines`. `bags` chooses a topic and reads it through `storage`, with the help of
`definitions`, `shortcut` and `cut_mcap`.
"""
