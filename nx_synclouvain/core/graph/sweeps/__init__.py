"""Local moving, in sweeps of blocks.

A sweep cuts the active nodes into blocks, and deals the blocks to a few waves. Each block runs
sequential Louvain. It sees its own moves at once, and those of other blocks after the wave.
"""
