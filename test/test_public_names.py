"""The public surface changes only on purpose."""

import jte_ros


def test_released_names_remain():
    released = """
        Box CertificateError Cone Cylinder HalfPlane InvalidInputError JteError Mesh Obstacle Point
        Prism Problem Result Robot SegmentResult Sphere Status Trajectory TrajectoryResult Verified
        compute compute_trajectory load_problem load_robot load_trajectory pose save_certificate
        verify_certificate
        Attachment Contacts RepairResult Solver repair_trajectory
        ConstraintResult NearPair NlpReport compute_constraint symbolic_pose
        Margin Add Attach Detach Move Program Remove Gap MoveResult ProgramResult compute_program
        load_program save_certificates verify_program save_report
        save_junit Collision TightestPlace Guard GuardResult
        Recording load_recording ReviewResult review_recording
        LinkPair PairsResult compute_pairs save_srdf
    """
    assert set(released.split()) == set(jte_ros.__all__) <= set(dir(jte_ros))
    assert all(getattr(jte_ros, name).__name__ == name for name in jte_ros.__all__)
    assert not hasattr(jte_ros, "stages_of")
