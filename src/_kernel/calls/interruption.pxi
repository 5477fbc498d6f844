# Ctrl-C, while the kernel runs without the GIL.

from thermcond._basics.interruption import check as check_for_interruption

cdef extern from * nogil:
    """
    #include <chrono>
    static double seconds() {
        return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
    }
    """
    double seconds()

# Python is asked after so many seconds. Taking the GIL from a busy thread costs a tenth of that.
cdef const double TIME_SLICE = 0.05

cdef struct Interruption:
    double next_look    # 0 until the clock is first read
    bint has_error
    void* errors        # a list, which the caller keeps alive


cdef bint has_seen_error(void* polled) noexcept nogil:
    cdef Interruption* interruption = <Interruption*>polled
    cdef double now = seconds()
    if interruption.next_look == 0.0:
        interruption.next_look = now + TIME_SLICE
    if now > interruption.next_look and not interruption.has_error:
        look_for_error(interruption)
        interruption.next_look = seconds() + TIME_SLICE
    return interruption.has_error


cdef void look_for_error(Interruption* interruption) noexcept with gil:
    try:
        check_for_interruption()
    except BaseException as error:
        interruption.has_error = True
        (<list>interruption.errors).append(error)
