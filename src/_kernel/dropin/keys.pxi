# CoolProp's keys, pairs and phases, parsed once by _dropin/keys.py.

cpdef enum Kind:
    OTHER           # CoolProp's to answer
    TEMPERATURE
    PRESSURE
    DENSITY
    ENTHALPY
    ENTROPY
    ENERGY
    QUALITY
    MASS_QUALITY
    GIBBS
    HELMHOLTZ
    CP0
    PHASE
    SURFACE_TENSION
    MOLAR_MASS
    CONSTANT
    CP              # from here on, those of one phase only
    CV
    Z
    SPEED_OF_SOUND
    COMPRESSIBILITY
    EXPANSIVITY
    ISENTROPIC_EXPONENT
    CONDUCTIVITY    # and from here on, transport
    VISCOSITY
    PRANDTL

cpdef enum Form:
    PLAIN
    PARTIAL_DERIVATIVE
    SATURATION_DERIVATIVE

# With CoolProp's numbers.
cpdef enum Label:
    LIQUID
    SUPERCRITICAL
    SUPERCRITICAL_GAS
    SUPERCRITICAL_LIQUID
    CRITICAL_POINT
    GAS
    TWOPHASE
    UNKNOWN
    NOT_IMPOSED

cdef enum:
    MOST_KEYS = 128
    MOST_PAIRS = 128

cdef struct Key:
    int kind
    bint is_molar

# `first` and `second` are in the kernel's order.
cdef struct Pairing:
    bint is_served, is_swapped
    int pair
    Key first, second

# By CoolProp's numbers.
cdef Key KEYS[MOST_KEYS]
cdef Pairing PAIRS[MOST_PAIRS]
cdef unsigned char PAIR_OF[MOST_KEYS][MOST_KEYS]    # a pair's number, or 0
cdef bint IS_REVERSED[MOST_KEYS][MOST_KEYS]

cdef const Pairing* ON_LINE[2]  # (p, Q) and (T, Q)
cdef int NUMBER_OF_P_Q, NUMBER_OF_P_T, NUMBER_OF_RHO_T


cdef inline Key key_of(int kind, bint is_molar) noexcept:
    cdef Key key
    key.kind, key.is_molar = kind, is_molar
    return key


cdef inline bint is_quality(Key key) noexcept:
    return key.kind == QUALITY or key.kind == MASS_QUALITY


cdef inline bint has_own_model(int kind) noexcept:
    """Whether ours may stand in for CoolProp's, even at a state that CoolProp finds."""
    return kind >= CONDUCTIVITY or kind == SURFACE_TENSION


cdef int checked(int number, int limit) except -1:
    if not 0 <= number < limit:
        raise ValueError(f"CoolProp has more keys or pairs than the {limit} that there is room for")
    return number


def define_key(int number, int kind, bint is_molar):
    KEYS[checked(number, MOST_KEYS)] = key_of(kind, is_molar)


def define_pair(int number, int one, int other, int pair, bint is_swapped):
    """CoolProp's pair `number` takes the keys `one` and `other`; the kernel's `pair` may take them swapped."""
    global NUMBER_OF_P_Q, NUMBER_OF_P_T, NUMBER_OF_RHO_T
    cdef Pairing* pairing = &PAIRS[checked(number, MOST_PAIRS)]
    one, other = checked(one, MOST_KEYS), checked(other, MOST_KEYS)
    pairing.is_served, pairing.is_swapped, pairing.pair = True, is_swapped, pair
    pairing.first, pairing.second = KEYS[other if is_swapped else one], KEYS[one if is_swapped else other]
    PAIR_OF[one][other] = PAIR_OF[other][one] = number
    IS_REVERSED[other][one] = True
    if pairing.second.kind == QUALITY:
        ON_LINE[pairing.first.kind == TEMPERATURE] = pairing
        NUMBER_OF_P_Q = number if pairing.first.kind == PRESSURE else NUMBER_OF_P_Q
    if pairing.first.kind == TEMPERATURE and pairing.second.kind == DENSITY and not pairing.second.is_molar:
        NUMBER_OF_RHO_T = number
    if pairing.first.kind == TEMPERATURE and pairing.second.kind == PRESSURE:
        NUMBER_OF_P_T = number


@cython.final
cdef class Output:
    """The first argument of PropsSI, as numbers of keys."""
    cdef int form, of, by, constant

    def __init__(self, int form, int of, int by=0, int constant=0):
        self.form, self.of = form, checked(of, MOST_KEYS)
        self.by, self.constant = checked(by, MOST_KEYS), checked(constant, MOST_KEYS)

    cdef inline bint is_constant(self) noexcept:
        return self.form == PLAIN and (KEYS[self.of].kind == CONSTANT or KEYS[self.of].kind == MOLAR_MASS)


@cython.final
cdef class Input:
    """The name of an input, with the phase that it imposes. Key 0 is none."""
    cdef int key, imposed

    def __init__(self, int key, int imposed):
        self.key, self.imposed = checked(key, MOST_KEYS), imposed
