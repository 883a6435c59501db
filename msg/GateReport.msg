# What became of one goal that was sent to the gate.
uint8 FAILED=0     # the controller was absent, rejected or aborted the goal, hung or died
uint8 SUCCEEDED=1  # the controller finished it, and the arm stayed in its tube and reached the goal
uint8 REFUSED=2    # it was not proved, and the controller never heard of it
uint8 STOPPED=3    # the gate cancelled it
uint8 CANCELLED=4  # a cancel from elsewhere ended it
uint8 PREEMPTED=5  # a newer goal took its place

std_msgs/Header header     # when the goal ended
string controller
uint8 outcome
string message             # the report in words, as it is logged
string[] warnings
bool forwarded             # whether the goal was sent to the controller

float64 required           # [rad] gate.required
float64 tolerance          # [rad] proved for the whole path; 0 if nothing was
float64 tightest_time      # [s] from the start of the run; nan if unknown
string limiting_body
string limiting_obstacle

bool repaired              # whether the path that was sent is a repaired one
float64 repair_deviation   # [rad or m] the most that the repair moved any joint

float64 deviation          # [rad] the arm's largest distance from the path, at whatever time
float64 delay              # [s] the most that the arm was behind the path's timing
float64 seconds            # [s] from the goal's arrival until it was forwarded, or ended without

bool enforced              # false if gate.mode was report
string would_have          # then, what enforcing would have done: "refused: …", "repaired: …",
                           # "stopped: …" or "failed: …"; empty if nothing
float64 suggested_required # [rad] from the deviations of the runs so far; 0 until there are three
