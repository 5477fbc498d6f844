# A function's tables as bytes. The same `transfer` functions count the bytes, write them and read them.
#
# The bytes are not trusted. Every count and index passes through `transfer_int`, which takes its limits. A double may
# be anything, since the kernel clips one before it makes an index of it. After the first fault nothing more is
# transferred: a count is then 0, and so no loop runs.
#
# The kernel's structs are const, and writing never changes them, since threads may be using them. Reading casts the
# const away, in memory that it has just allocated. An argument `pointer` is the address of a pointer of any type.

cdef enum:
    MOST_ROWS = 65536   # the limit of a count that no array of the kernel bounds; no fluid comes near it

# The start of each piece of memory that reading has allocated.
cdef struct Allocation:
    Allocation* next

cdef struct Stream:
    bint is_reading
    char* data      # on a cache line, and all zeros before writing; NULL for counting
    size_t size, position
    bint has_fault, lacks_memory
    Allocation* allocations


cdef inline bint require(Stream* stream, bint condition) noexcept nogil:
    """Returns whether all is well so far."""
    stream.has_fault |= not condition
    return not stream.has_fault


cdef inline bint has_read(const Stream* stream) noexcept nogil:
    """Whether values have been read without a fault, so that the members which follow from them are to be set."""
    return stream.is_reading and not stream.has_fault


cdef void transfer_bytes(Stream* stream, const void* value, size_t size) noexcept nogil:
    if not require(stream, stream.data == NULL or size <= stream.size - stream.position):
        return
    if stream.is_reading:
        memcpy(<void*>value, stream.data + stream.position, size)
    elif stream.data != NULL and size:
        memcpy(stream.data + stream.position, value, size)
    stream.position += size


cdef int transfer_int(Stream* stream, const int* value, int low, int high) noexcept nogil:
    """Returns the value, or 0 after a fault."""
    cdef int found = value[0]
    transfer_bytes(stream, &found, sizeof(int))
    if not require(stream, low <= found <= high):
        return 0
    if stream.is_reading:
        (<int*>value)[0] = found
    return found


cdef inline bint transfer_flag(Stream* stream, const bint* value) noexcept nogil:
    return transfer_int(stream, <const int*>value, 0, 1)


cdef inline bint transfer_presence(Stream* stream, bint is_present) noexcept nogil:
    """Returns whether an optional part follows. Reading ignores the argument."""
    return transfer_flag(stream, &is_present)


cdef inline void transfer_doubles(Stream* stream, const double* first, const double* last) noexcept nogil:
    """These two members of a struct, and those between them. Only doubles may stand there, as nothing is checked."""
    transfer_bytes(stream, first, <const char*>last - <const char*>first + sizeof(double))


cdef void* allocated(Stream* stream, size_t size) noexcept nogil:
    """Zeros that start on a cache line, or NULL after a fault."""
    cdef Allocation* piece = NULL
    if not stream.has_fault:
        piece = <Allocation*>calloc(sizeof(Allocation) + CACHE_LINE + size, 1)
    if piece == NULL:
        stream.lacks_memory |= not stream.has_fault
        stream.has_fault = True
        return NULL
    piece.next, stream.allocations = stream.allocations, piece
    return <char*>(piece + 1) + (CACHE_LINE - <size_t>(piece + 1) % CACHE_LINE)


cdef void free_allocations(Allocation* piece) noexcept nogil:
    cdef Allocation* following
    while piece != NULL:
        following = piece.next
        free(piece)
        piece = following


cdef int allocate_rows(Stream* stream, const void* pointer, int count, size_t size) noexcept nogil:
    """When reading, points the variable at `pointer` to new rows. Returns their count, or 0 after a fault."""
    cdef void* rows
    if stream.is_reading:
        rows = allocated(stream, count * size)
        memcpy(<void*>pointer, &rows, sizeof(void*))
    return 0 if stream.has_fault else count


cdef inline int allocate_counted(
    Stream* stream, const void* pointer, const int* count, int most, size_t size
) noexcept nogil:
    """As `allocate_rows`, after the count itself."""
    return allocate_rows(stream, pointer, transfer_int(stream, count, 0, most), size)


cdef bint transfer_array(Stream* stream, const void* pointer, uint64_t count, size_t size) noexcept nogil:
    """An array that is the same in every build. Reading points the variable at `pointer` into the stream's data."""
    cdef const char* rows
    cdef size_t start = (stream.position + CACHE_LINE - 1) // CACHE_LINE * CACHE_LINE
    if not require(stream, stream.data == NULL or (start <= stream.size and count <= (stream.size - start) // size)):
        return False
    stream.position = start
    if stream.is_reading:
        rows = stream.data + start
        memcpy(<void*>pointer, &rows, sizeof(void*))
        stream.position += count * size
    else:
        memcpy(&rows, pointer, sizeof(void*))
        transfer_bytes(stream, rows, count * size)
    return True
