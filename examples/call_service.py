"""Ask a running node for the tolerance of the paper's GP50 pose."""

import math
import sys

import rclpy

from jte_ros.srv import ComputeTolerance


def main() -> int:
    """Call the service once, and print the answer."""
    rclpy.init()
    node = rclpy.create_node("jte_example")
    client = node.create_client(ComputeTolerance, "jte/compute_tolerance")
    if not client.wait_for_service(timeout_sec=30):
        sys.exit("the node jte is not running")

    request = ComputeTolerance.Request()
    request.reference.position = [math.radians(angle) for angle in (9, 0, -9, -9, -9, -9)]
    call = client.call_async(request)
    rclpy.spin_until_future_complete(node, call, timeout_sec=30)
    response = call.result()
    rclpy.shutdown()
    if response is None:
        sys.exit("the node jte did not answer")

    print(response.message)
    if response.success:
        nlp = response.nlp
        print(f"by {response.method} in {1e3 * response.seconds:.0f} ms")
        if nlp.runs:
            print(
                f"the NLP took it from {nlp.start:.6f} rad in {nlp.iterations} iterations, over "
                f"{nlp.coverage:.0%} of the box; its least minor is {nlp.least_minor:.1e}"
            )
        print(f"a real collision lies at {response.upper_bound:.6f} rad")
    for name, lower, upper in zip(response.joint_names, response.lower, response.upper):
        print(f"  {name}: {lower:+.6f} to {upper:+.6f}")
    return 0 if response.success else 1


if __name__ == "__main__":
    sys.exit(main())
