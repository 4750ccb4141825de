cmake_minimum_required(VERSION 3.21)
project(murarp_planner)

option(MURARP_INTERFACES_ONLY "Build only what rclpy needs of the interfaces, for an install made by pip" OFF)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(rosidl_default_generators REQUIRED)

set(interface_dependencies action_msgs builtin_interfaces geometry_msgs std_msgs)
foreach(dependency ${interface_dependencies})
  find_package(${dependency} REQUIRED)
endforeach()

# ROS built as Python wheels exports include folders of the machine that made the wheels, and CMake refuses those.
get_directory_property(python_targets IMPORTED_TARGETS)
list(FILTER python_targets INCLUDE REGEX "__rosidl_generator_py$")
foreach(target ${python_targets})
  get_property(folders TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  list(FILTER folders EXCLUDE REGEX "^/opt/python/cp")
  set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES ${folders})
endforeach()

if(MURARP_INTERFACES_ONLY)
  list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "_cpp:")
  set(CMAKE_INSTALL_RPATH "$ORIGIN;$ORIGIN/../../..")
endif()

file(GLOB interfaces RELATIVE "${PROJECT_SOURCE_DIR}" CONFIGURE_DEPENDS msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${interface_dependencies})

# CMake refuses to export a folder inside the sources, and NumPy's headers are there when a clone holds its .venv.
set(python_target ${PROJECT_NAME}__rosidl_generator_py)
get_property(folders TARGET ${python_target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
list(TRANSFORM folders REPLACE "^.*/site-packages/.*$" "$<BUILD_INTERFACE:\\0>")
set_property(TARGET ${python_target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES ${folders})

if(MURARP_INTERFACES_ONLY)
  # A user is waiting. The generated files are small and their headers large, so they compile sooner together.
  get_directory_property(generated_targets BUILDSYSTEM_TARGETS)
  list(FILTER generated_targets INCLUDE REGEX "__rosidl_(typesupport_.*|generator_py)$")
  set_target_properties(${generated_targets} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

if(MURARP_INTERFACES_ONLY)
  return()
endif()

# ament_python_install_package would clash with the generated package of the same name. The sources go beside the
# generated modules instead. They are installed last, so that their __init__.py replaces the generated, empty one.
set(python_package "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
if(NOT AMENT_CMAKE_SYMLINK_INSTALL)
  # A copy is skipped when the file in its place has the same time. Links need no help, and are made before this runs.
  install(CODE "file(REMOVE \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${python_package}/__init__.py\")")
endif()
set(no_bytecode PATTERN __pycache__ EXCLUDE PATTERN *.pyc EXCLUDE)  # a symlink install matches only files
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION "${python_package}" ${no_bytecode})
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} ${no_bytecode})

# The command runs with the Python that built it, which may be a virtual environment that holds Numba.
find_package(Python3 REQUIRED COMPONENTS Interpreter)
set(command "${PROJECT_BINARY_DIR}/murarp")
file(CONFIGURE OUTPUT "${command}" @ONLY CONTENT [[
#!@Python3_EXECUTABLE@
import sys

from murarp_planner.cli.main import main

sys.exit(main())
]])
# A symlink install sets no permissions.
file(CHMOD "${command}"
  PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE
)
install(PROGRAMS "${command}" DESTINATION bin)
install(PROGRAMS "${command}" DESTINATION lib/${PROJECT_NAME})

# The tests of what a workspace adds, and of the planner's core, need nothing but package.xml's dependencies.
if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  foreach(path launch model validation ros/test_conversion.py ros/test_node.py)
    get_filename_component(name ${path} NAME_WE)
    ament_add_pytest_test(${name} test/${path}
      # Import the installed package rather than the sources, and leave those as they are.
      ENV PYTEST_ADDOPTS=--override-ini=pythonpath= PYTHONDONTWRITEBYTECODE=1
      WORKING_DIRECTORY "${PROJECT_BINARY_DIR}"
      TIMEOUT 1200  # s; the first plan may have to compile the planner
    )
  endforeach()
endif()
