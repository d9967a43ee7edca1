"""All that a proof trusts beyond the model: its step as formulas, and the check of a certificate."""
