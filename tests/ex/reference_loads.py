"""Loads the FieldML documents that are named in the reference library, which Zinc exports.

The reference looks for imports in the working directory. Prints each document's number of errors.
"""

import ctypes
import importlib.metadata
import sys

package = importlib.metadata.distribution("cmlibs.zinc")
reference = ctypes.CDLL(str(package.locate_file("cmlibs/zinc/libzinc.so.4")))
for name in sys.argv[1:]:
    session = reference.Fieldml_CreateFromFile(name.encode())
    print(name, reference.Fieldml_GetErrorCount(session))
