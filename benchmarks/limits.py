"""The cost of `run --find`, as whole processes beside the plain run: python -m benchmarks.limits"""
