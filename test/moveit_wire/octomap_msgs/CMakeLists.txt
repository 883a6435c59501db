cmake_minimum_required(VERSION 3.19)
project(octomap_msgs)
set(dependencies geometry_msgs std_msgs)
include(../interfaces.cmake)
