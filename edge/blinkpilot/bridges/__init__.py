"""Processes that pass what the wearer does on to other equipment. None of them can arm or drive."""
