"""Compiling: the decorators, the cache, the interpreter and the compile workers.

It knows no kernel.
"""
