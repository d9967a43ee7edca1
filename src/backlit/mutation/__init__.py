"""Plants faults in a model mechanically, to measure what the proofs and the vectors catch."""
