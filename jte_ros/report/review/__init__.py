"""What the review of a recording has found, as `results`, and as `text` and `json_keys`.

The results lie here, below `jte_ros.review`, so that `save_report` can take them.
"""
