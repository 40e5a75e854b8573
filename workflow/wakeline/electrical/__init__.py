"""Networks, routes and cable sizes, shared by the cables and redundancy stages."""
