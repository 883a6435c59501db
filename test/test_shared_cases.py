"""The cases in ../shared, whose collisions were found with Pinocchio and Coal."""

import json

import pytest

import jte_ros
from support.places import ROBOT_DATA, SHARED, needs_robot_data, needs_shared

EXPECTED = (
    json.loads((SHARED / "cases/expected.json").read_text()) if SHARED.is_dir() else {"all": {}}
)


@needs_shared
@needs_robot_data
@pytest.mark.parametrize("name", EXPECTED)
def test_case_is_safe_tight_and_verified(name, method, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(ROBOT_DATA))
    result = jte_ros.compute(jte_ros.load_problem(SHARED / f"cases/{name}.json"), method=method)
    assert result.method == method
    assert 0.99 < result.tolerance / EXPECTED[name]["collides_at"] < 1
    assert result.clearance == pytest.approx(EXPECTED[name]["clearance"], abs=1e-5)
    jte_ros.save_certificate(result, tmp_path / "proof.json")
    assert jte_ros.verify_certificate(tmp_path / "proof.json").tolerance == result.tolerance
