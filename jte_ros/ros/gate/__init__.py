"""The gate on ROS. `jte_ros.guard` decides, and this only carries its events and orders.

`carrier` runs the state machine on a thread of its own. `worlds` describes the node's inputs to it,
and `jobs` has the threads that prove. `streams` has the topics of streamed commands. `actions` has,
for each controller, the `server` that callers see and the client of the real `controller`; `goals`
and `reports` convert their messages.
"""
