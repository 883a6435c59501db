cmake_minimum_required(VERSION 3.19)
project(control_msgs)
set(dependencies action_msgs builtin_interfaces std_msgs trajectory_msgs)
include(../interfaces.cmake)
