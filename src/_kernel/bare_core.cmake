# Writes bare_core.pyx: the core in one file, with enums that Python cannot see. It then has no type of Python's.
file(READ "${CMAKE_CURRENT_LIST_DIR}/core.pyx" text)
string(REGEX MATCHALL "[a-z_/]+\\.pxi" parts "${text}")
foreach(part ${parts})
  file(READ "${CMAKE_CURRENT_LIST_DIR}/${part}" code)
  string(REPLACE "include \"${part}\"" "${code}" text "${text}")
endforeach()
string(REPLACE "cpdef enum" "cdef enum" text "${text}")
file(WRITE bare_core.pyx "${text}")
