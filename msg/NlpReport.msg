# What the sum-of-squares program did. All is zero or empty unless it set the tolerance.
uint32 runs                # of SciPy's solver, over all pairs, vertices and cells
uint32 iterations          # over all those runs

# The rest is about the one program that set the tolerance.
float64 start              # [rad] the feasible size of box at which the solver began
string[] joint_names
float64[] multipliers      # [m] one for each of those joints
float64 least_minor        # [m] of the Gram matrix's leading minors, each over the one before it
float64 coverage           # the share of the box's volume that it proves; 1 unless the box was split
