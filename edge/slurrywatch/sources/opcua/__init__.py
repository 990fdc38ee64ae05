"""OPC UA, by batched reads."""
