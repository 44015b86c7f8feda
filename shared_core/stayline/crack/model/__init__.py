"""Linear elastic fracture mechanics, in metres, MPa and MPa sqrt(m).

A `Crack`, a `Paris` law and a `Load` make a `Detail`, which grows the crack at any point of standard normal space. A
`Study` samples it, and concludes with a `Prognosis`: the probability of failure by any age, given the inspections, and
the age at which it reaches a target.
"""
