"""Runs Structured Text: blark parses it, and its tree is translated into Python.

Only what plc/ needs of the language is here, and anything else is an error. So is what matiec
refuses: `//` comments, implicit conversions, arithmetic on a WORD, bit access, arrays of function
blocks, and named constants as array bounds.
"""
