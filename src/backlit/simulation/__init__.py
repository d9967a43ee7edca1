"""Running a model: stimuli, the event loop, timelines and the search for rare runs."""
