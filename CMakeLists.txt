cmake_minimum_required(VERSION 3.19)
project(jte_ros)

option(JTE_INSTALL_SOURCES "Install the Python sources and the kernel (off where pip does)" ON)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)
set(message_packages geometry_msgs sensor_msgs shape_msgs std_msgs trajectory_msgs)
foreach(package IN LISTS message_packages)
  find_package(${package} REQUIRED)
endforeach()
include(cmake/mend_ros_wheels.cmake)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/BodyPoint.msg
  msg/GateReport.msg
  msg/JointWeight.msg
  msg/NlpReport.msg
  msg/Status.msg
  msg/Tolerance.msg
  srv/ComputeTolerance.srv
  srv/ComputeTrajectoryTolerance.srv
  srv/RepairTrajectory.srv
  DEPENDENCIES ${message_packages})

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)
install(FILES jte_ros/data/gp50.urdf jte_ros/data/gp50.srdf DESTINATION share/${PROJECT_NAME}/urdf)
install(PROGRAMS scripts/jte_node DESTINATION lib/${PROJECT_NAME})

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  ament_add_pytest_test(pytest test TIMEOUT 1800 WORKING_DIRECTORY ${CMAKE_BINARY_DIR})
endif()

if(JTE_INSTALL_SOURCES)
  set(JTE_KERNEL_DESTINATION ${PYTHON_INSTALL_DIR}/${PROJECT_NAME} CACHE STRING "" FORCE)
  add_subdirectory(kernel)
  install(PROGRAMS scripts/jte DESTINATION bin)
  install(PROGRAMS scripts/jte DESTINATION lib/${PROJECT_NAME})
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# ament_python_install_package clashes with rosidl, which installs a package of the same name.
# ament_package() adds rosidl's rules, so ours come after it and our __init__.py wins.
if(JTE_INSTALL_SOURCES)
  install(DIRECTORY jte_ros DESTINATION ${PYTHON_INSTALL_DIR}
    PATTERN __pycache__ EXCLUDE PATTERN *.so EXCLUDE)
endif()
