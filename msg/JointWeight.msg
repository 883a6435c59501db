# The joint may deviate by weight * tolerance. A weight of 0 holds it.
string joint
float64 weight
