"""What `icestrand play` does. docs/playing.md is the manual."""
