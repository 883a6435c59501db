"""The gate on ROS. `jte_ros.guard` decides, and this only carries its events and orders.

`carrier` runs the state machine on a thread of its own. For each controller, `server` is the action
that callers see, and `controller` calls the real one. `goals` and `reports` convert the messages,
`worlds` describes the node's inputs, and `jobs` has the threads that prove.
"""
