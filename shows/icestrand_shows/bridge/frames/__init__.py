"""From a sender's channels to whole frames, alike for every protocol."""
