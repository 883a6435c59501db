"""Packaging for pip. It runs the same CMake projects as colcon does."""

import os
import shutil
import subprocess
import sys
import sysconfig
from importlib.util import find_spec
from pathlib import Path
from xml.etree import ElementTree

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

LIBRARIES = [
    "matplotlib>=3.5",
    "numpy>=1.21",
    "plotly>=5.4",  # Only for its plotly.js, which a report inlines.
    "PyYAML",
    "scipy>=1.8",
    "sympy>=1.9",
    "tqdm",
    "urdfdom-py>=1.2.1.post1",  # urdf_parser_py. Its 1.2.1 does not declare that it needs lxml.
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
NO_COMPILER = (
    "jte_ros has a small C++ kernel, so installing it from source needs a C++17 compiler "
    "and Python's headers (Debian, Ubuntu: apt install g++ python3-dev; "
    "macOS: xcode-select --install). A wheel needs neither."
)


def _has_compiler() -> bool:
    """Whether CMake will find a compiler, and the headers that the kernel includes."""
    names = os.environ.get("CXX", "").split()[:1] or ["c++", "g++", "clang++"]
    header = Path(sysconfig.get_path("include"), "Python.h")
    return any(map(shutil.which, names)) and header.exists()


class BuildWithCMake(build_ext):
    """Builds the kernel, and where ROS is at hand, the interfaces with their shared files."""

    def run(self) -> None:
        """Build, and add the results to the wheel."""
        if os.name == "posix" and not _has_compiler():
            sys.exit(NO_COMPILER)
        shutil.rmtree(self.build_temp, ignore_errors=True)
        package = Path("." if self.editable_mode else self.build_lib, "jte_ros").resolve()
        self._cmake("kernel", package, {"JTE_STRICT": os.environ.get("JTE_STRICT", "OFF")})
        if with_ros and not self.editable_mode:  # For an editable install, scripts/setup does this.
            self._add_interfaces(package)

    def get_outputs(self) -> list[str]:
        """No file is named after the placeholder extension."""
        return []

    get_output_mapping = dict

    def _add_interfaces(self, package: Path) -> None:
        ros, prefix = (
            Path(find_spec("rosidl_adapter").origin).parents[4],
            Path(self.build_temp, "prefix").resolve(),
        )
        libraries = [ros / "lib", *ros.glob("lib/*/*/*.libs")]
        self._cmake(
            ".",
            prefix,
            {
                "BUILD_TESTING": "OFF",
                "CMAKE_BUILD_TYPE": "MinSizeRel",
                "CMAKE_PREFIX_PATH": ros,
                "JTE_INSTALL_SOURCES": "OFF",
            },
            AMENT_PREFIX_PATH=str(ros),
            LD_LIBRARY_PATH=os.pathsep.join(map(str, libraries)),
        )
        (generated,) = prefix.glob("lib/python*/site-packages/jte_ros")
        skipped = shutil.ignore_patterns("*.c", "__pycache__")
        (generated / "__init__.py").unlink()
        shutil.copytree(generated, package, ignore=skipped, dirs_exist_ok=True)
        for pattern in ("lib/*.so", "lib/jte_ros/*", "share/**/*"):
            for file in prefix.glob(pattern):
                if file.is_file() and file.suffix != ".cmake":
                    folder = file.parent.relative_to(prefix)
                    self.distribution.data_files.append((str(folder), [str(file)]))

    def _cmake(
        self, source: str, prefix: Path, settings: dict[str, object], **variables: str
    ) -> None:
        folder = Path(self.build_temp, "cmake", Path(source).resolve().name)
        settings = {
            "CMAKE_INSTALL_PREFIX": prefix,
            "Python3_EXECUTABLE": sys.executable,
            **settings,
        }
        definitions = [f"-D{name}={value}" for name, value in settings.items()]
        generator = ["-G", "Ninja"] if os.name == "posix" else []
        for arguments in (
            ["-S", source, "-B", folder, *generator, *definitions],
            ["--build", folder, "--config", "Release", "--target", "install"],
        ):
            subprocess.run(["cmake", *arguments], check=True, env=os.environ | variables)


# pyproject.toml brings the ROS wheels to the build only where they exist.
wanted = sys.platform == "linux" and os.environ.get("JTE_WITHOUT_ROS") != "1"
with_ros = wanted and find_spec("rosidl_adapter") is not None
setup(
    cmdclass={"build_ext": BuildWithCMake},
    data_files=[],
    ext_modules=[Extension("jte_ros._kernel", sources=[])],
    install_requires=LIBRARIES + ROS_AT_RUN_TIME if with_ros else LIBRARIES,
    version=ElementTree.parse(Path(__file__).with_name("package.xml")).findtext("version"),
)
