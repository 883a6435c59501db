"""Finding the files that a robot names, and their packages."""

import pytest

from jte_ros import InvalidInputError, load_problem, load_robot
from jte_ros.readers.packages import Packages
from support import meshes
from support.problems import pendulum

ARM = pendulum('<mesh filename="package://parts/a.stl"/>')


def package(folder, name="parts"):
    folder.mkdir(parents=True, exist_ok=True)
    manifest = f"<package><!-- <name>old</name> -->\n<name>\n{name}\n</name></package>"
    (folder / "package.xml").write_text(manifest)
    meshes.save(folder / "a.stl", *meshes.box((1, 1, 1)))
    return folder


def has_mesh(robot):
    return "a.stl" in [source.name for source in robot.sources]


@pytest.mark.parametrize(
    "address",
    [
        "my parts/a.stl",
        "package://my parts/a.stl",
        "package://my parts//a.stl",
        "file://{0}/my parts/a.stl",
        "file://{0}/my%20parts/a.stl",
    ],
)
def test_mesh_addresses(tmp_path, address):
    package(tmp_path / "my parts")
    (tmp_path / "arm.urdf").write_text(pendulum(f'<mesh filename="{address.format(tmp_path)}"/>'))
    assert has_mesh(load_robot(tmp_path / "arm.urdf", package_paths=[tmp_path]))


def test_order_of_the_places(tmp_path, monkeypatch):
    given, ament, legacy, near = (
        package(tmp_path / folder / "parts")
        for folder in ("given", "ament/share", "legacy", "near")
    )
    (tmp_path / "ament/share/ament_index/resource_index/packages/parts").mkdir(parents=True)

    def found(*folders):
        return Packages(folders).asked_by(tmp_path / "near/arm.urdf").find("parts")

    assert found() == near
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(legacy.parent))
    assert found() == legacy
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "ament"))
    assert (found(), found(given.parent)) == (ament, given)


@pytest.mark.parametrize("place", ["Checkout", "a/b/c/d/Checkout", "parts/parts", "."])
def test_package_is_found_by_its_manifest_at_any_depth(tmp_path, place):
    folder = package(tmp_path / place)
    assert Packages([tmp_path]).find("parts") == folder


def test_search_passes_over_what_colcon_does_and_survives_a_loop(tmp_path):
    for place in (".hidden/p", "install/share/p", "src/other/test/p"):
        package(tmp_path / place)
    package(tmp_path / "src/other", "other")
    (tmp_path / "install/COLCON_IGNORE").touch()
    (tmp_path / "src/loop").symlink_to(tmp_path)
    folder = package(tmp_path / "src/deep/down/p")
    assert Packages([tmp_path]).find("parts") == folder


def test_two_packages_of_one_name_are_refused(tmp_path):
    old, new = package(tmp_path / "old"), package(tmp_path / "new")
    with pytest.raises(InvalidInputError, match=f"both {new} and {old}"):
        Packages([tmp_path]).find("parts")
    assert Packages([old, tmp_path]).find("parts") == old


@pytest.mark.parametrize(
    "urdf, place",
    [
        ("Parts/urdf/deep", "Parts"),
        (".", "vendor/robots/Parts"),
        ("cell/urdf", "Parts"),
        ("repository/arm/urdf", "repository/more/Parts"),
        ("src/a/b/arm/urdf", "src/c/d/Parts"),
    ],
)
def test_package_is_found_above_or_beside_the_urdf(tmp_path, urdf, place):
    package(tmp_path / place)
    (tmp_path / urdf).mkdir(parents=True, exist_ok=True)
    if "arm" in urdf:
        package((tmp_path / urdf).parent, "arm")
    (tmp_path / urdf / "arm.urdf").write_text(ARM)
    assert has_mesh(load_robot(tmp_path / urdf / "arm.urdf"))


def test_problem_file_finds_checkouts_beside_it(tmp_path):
    package(tmp_path / "two/deep/Parts")
    (package(tmp_path / "one/deep/Arm", "arm") / "arm.urdf").write_text(ARM)
    (tmp_path / "cell.yaml").write_text("robot: package://arm/arm.urdf")
    assert has_mesh(load_problem(tmp_path / "cell.yaml").robot)


def test_package_deep_in_an_unrelated_folder_is_not_taken(tmp_path):
    package(tmp_path / "backup/2019/Parts", "stale")
    with pytest.raises(InvalidInputError, match="package 'stale' is not in"):
        Packages([]).asked_by(tmp_path / "cell/arm.urdf").find("stale")
