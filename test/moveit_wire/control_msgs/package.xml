<?xml version="1.0"?>
<package format="3">
  <name>control_msgs</name>
  <version>0.0.0</version>
  <description>Wire-compatible types for the tests of jte_ros.</description>
  <maintainer email="maintainers@jte-ros.example">The jte_ros maintainers</maintainer>
  <license>MIT</license>
  <depend>action_msgs</depend>
  <member_of_group>rosidl_interface_packages</member_of_group>
  <export><build_type>ament_cmake</build_type></export>
</package>
