# The smallest program still faults: nothing is in memory when it starts.
#
# Look for the fetch of the very first instruction. The directory entry is empty, so the walk
# stops after one read. The kernel reads the page from the executable, and the fetch runs again.
.include "pagewalk.inc"

_start:
    print "Hello, virtual memory!\n"
    exit
