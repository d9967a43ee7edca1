"""What each chip does: one module or package per datasheet, and the blocks that they share."""
