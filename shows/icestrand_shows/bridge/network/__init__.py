"""The sockets: opening them, joining multicast groups, and reading what arrives."""
