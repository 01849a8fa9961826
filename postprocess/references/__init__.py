"""The cases that a case is compared with: its base fluid, the plain tube, and the case with other physics or models.

A reference is a function from a case to another case, and a rule for its flow. `planning` lists those that a study
needs, and `matching` finds the flow at which a reference has the case's velocity or pumping power.
"""
