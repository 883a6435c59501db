# The tolerance of one joint state (from the monitor) or of one trajectory segment.
std_msgs/Header header    # the joint state's time; empty for a segment
bool success              # true only when the tolerance is proved
Status status
string message
float64 tolerance         # [rad] 0 unless success
float64 upper_bound       # [rad] distance to a real violation; inf when none was found
string limiting_body
string limiting_obstacle
