"""From a file and plain values to what the commands and the page both show.

Reading a subject is quick, and refuses bad input. The sampling waits until its answer is asked for.
"""
