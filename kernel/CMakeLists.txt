# The module jte_ros._kernel. colcon adds this folder to the package, and pip builds it alone.
cmake_minimum_required(VERSION 3.19)
project(jte_kernel CXX)

set(JTE_KERNEL_DESTINATION . CACHE STRING "Where to install the module, below the prefix")
option(JTE_STRICT "Treat the compiler's warnings as errors" OFF)

find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
# pybind11 comes from pip or from the system.
execute_process(COMMAND ${Python3_EXECUTABLE} -m pybind11 --cmakedir
  OUTPUT_VARIABLE pybind11_from_pip OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(pybind11 CONFIG REQUIRED HINTS "${pybind11_from_pip}")

Python3_add_library(_kernel MODULE WITH_SOABI module.cpp)
target_include_directories(_kernel PRIVATE .)
target_link_libraries(_kernel PRIVATE pybind11::headers)
target_compile_features(_kernel PRIVATE cxx_std_17)
set_target_properties(_kernel PROPERTIES CXX_VISIBILITY_PRESET hidden)

# A plain colcon build sets no build type, and must still optimise. Nothing here may reorder
# arithmetic, as -ffast-math would: the allowance for rounding relies on that.
if(MSVC)
  target_compile_options(_kernel PRIVATE /utf-8 /bigobj $<$<CONFIG:>:/O2>)
else()
  target_compile_options(_kernel PRIVATE -fno-math-errno $<$<CONFIG:>:-O3>
    -Wall -Wextra -Wpedantic -Wshadow $<$<BOOL:${JTE_STRICT}>:-Werror>)
endif()

install(TARGETS _kernel LIBRARY DESTINATION ${JTE_KERNEL_DESTINATION})
