"""What each datasheet says, as TOML: one folder per datasheet."""
