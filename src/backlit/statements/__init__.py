"""Each property as a short claim over named terms, with its numbers: what an engineer audits."""
