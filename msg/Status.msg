# Why a tolerance was, or was not, proved. Only CERTIFIED and NO_OBSTACLES carry one.
uint8 UNDECIDED=0       # nothing was proved, and no collision of the reference was found
uint8 CERTIFIED=1       # the tolerance is proved
uint8 NO_OBSTACLES=2    # nothing to check against: the tolerance is max_tolerance, not a finding
uint8 IN_COLLISION=3    # the reference itself breaks the margin
uint8 INVALID=4         # the request, a parameter or the robot description is wrong
uint8 NO_STATE=5        # a joint state is missing or stale
uint8 SCENE_UNUSABLE=6  # the planning scene has not arrived, or holds something unreadable
uint8 BUSY=7            # too many requests are waiting
uint8 code
