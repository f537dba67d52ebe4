"""What goes over the wire. docs/4-internals/protocol.md is the specification."""
