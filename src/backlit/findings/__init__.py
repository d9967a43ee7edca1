"""Where a datasheet contradicts itself, is silent or hides a hazard, with the evidence."""
