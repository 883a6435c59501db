cmake_minimum_required(VERSION 3.19)
project(object_recognition_msgs)
set(dependencies)
include(../interfaces.cmake)
