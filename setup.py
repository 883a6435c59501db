"""Packaging for pip. colcon uses CMakeLists.txt, and so does this file for the ROS interfaces."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

LIBRARIES = [
    "matplotlib>=3.5",
    "numpy>=1.21",
    "PyYAML",
    "scipy>=1.8",
    "sympy>=1.9",
    "tqdm",
    "xacro",
]
ROS_AT_RUN_TIME = [
    "ros-rclpy[fastrtps]==9.1.2",
    "ros-diagnostic-msgs==5.5.1",
    "ros-sensor-msgs==5.5.1",
    "ros-shape-msgs==5.5.1",
    "ros-trajectory-msgs==5.5.1",
    "ros-visualization-msgs==5.5.1",
]


class BuildInterfaces(build_ext):
    """Runs the CMake project and ships its Python modules, libraries and shared files."""

    def run(self) -> None:
        """Build, and add the results to the wheel. For an editable install, scripts/setup does."""
        if self.editable_mode:
            return
        prefix = Path(self.build_temp, "prefix").resolve()
        self._install_into(prefix)
        (generated,) = prefix.glob("lib/python*/site-packages/jte_ros")
        skipped = shutil.ignore_patterns("*.c", "__pycache__")
        (generated / "__init__.py").unlink()
        target = Path(self.build_lib, "jte_ros")
        shutil.copytree(generated, target, ignore=skipped, dirs_exist_ok=True)
        for pattern in ("lib/*.so", "lib/jte_ros/*", "share/**/*"):
            for file in prefix.glob(pattern):
                if file.is_file() and file.suffix != ".cmake":
                    folder = file.parent.relative_to(prefix)
                    self.distribution.data_files.append((str(folder), [str(file)]))

    def get_outputs(self) -> list[str]:
        """No file is named after the placeholder extension."""
        return []

    get_output_mapping = dict

    def _install_into(self, prefix: Path) -> None:
        ros = Path(find_spec("rosidl_adapter").origin).parents[4]
        folder = Path(self.build_temp, "cmake")
        shutil.rmtree(self.build_temp, ignore_errors=True)
        environment = {
            **os.environ,
            "AMENT_PREFIX_PATH": str(ros),
            "LD_LIBRARY_PATH": os.pathsep.join(
                map(str, [ros / "lib", *ros.glob("lib/*/*/*.libs")])
            ),
        }
        settings = {
            "BUILD_TESTING": "OFF",
            "CMAKE_BUILD_TYPE": "MinSizeRel",
            "CMAKE_INSTALL_PREFIX": prefix,
            "CMAKE_PREFIX_PATH": ros,
            "JTE_INSTALL_SOURCES": "OFF",
            "Python3_EXECUTABLE": sys.executable,
        }
        definitions = [f"-D{name}={value}" for name, value in settings.items()]
        for arguments in (
            ["-S", ".", "-B", folder, "-G", "Ninja", *definitions],
            ["--build", folder, "--target", "install"],
        ):
            subprocess.run(["cmake", *arguments], check=True, env=environment)


# pyproject.toml brings the ROS wheels to the build only where they exist.
wanted = sys.platform == "linux" and os.environ.get("JTE_WITHOUT_ROS") != "1"
with_ros = wanted and find_spec("rosidl_adapter") and shutil.which("c++")
setup(
    cmdclass={"build_ext": BuildInterfaces},
    data_files=[],
    ext_modules=[Extension("jte_ros.interfaces", sources=[])] if with_ros else [],
    install_requires=LIBRARIES + ROS_AT_RUN_TIME if with_ros else LIBRARIES,
)
