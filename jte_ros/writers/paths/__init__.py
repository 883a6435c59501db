"""Writing a path in the form of the file that an older one came from, or else as a `plain` table.

`template` chooses the form. `table` writes tables. `messages` puts the path into ROS messages,
which `documents` prints as YAML or JSON, and `rostopic` as a table. Each returns warnings that name
what it could not keep. Nothing here is trusted: what it writes is read back, and proved as read.
"""
