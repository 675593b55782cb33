"""Runs or cases side by side: what `coupling-fea compare` works out, writes and draws."""
