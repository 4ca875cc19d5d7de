// Atomic operations on floats, which OpenCL 1.2 lacks. Each returns the value that was there
// before.
//
//     float atomic_add_float(global float *address, float amount)
//     float atomic_min_float(global float *address, float offer)
//
// `atomic_add_double` and `atomic_min_double` exist where the device has float64 and 64-bit
// atomics, and ATOMIC_DOUBLES is then defined. The order of the additions varies between runs, so
// the last bits of a sum do too. The minimum is undefined for NaN.

// It compares bits and not floats, so that it also ends if the sum is NaN.
INLINE float atomic_add_float(global float *address, float amount) {
    uint held = *(volatile global uint *)address, expected; // harmless race: first-guess
    do {
        expected = held;
        held = atomic_cmpxchg((global uint *)address, held, as_uint(as_float(held) + amount));
    } while (held != expected);
    return as_float(held);
}

// Positive floats are ordered like their bits, and negative ones in reverse.
INLINE float atomic_min_float(global float *address, float offer) {
    if (as_int(offer) >= 0)
        return as_float(atomic_min((global int *)address, as_int(offer)));
    return as_float(atomic_max((global uint *)address, as_uint(offer)));
}

#if defined(cl_khr_fp64) && defined(cl_khr_int64_base_atomics)
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#pragma OPENCL EXTENSION cl_khr_int64_base_atomics : enable
#define ATOMIC_DOUBLES 1

INLINE double atomic_add_double(global double *address, double amount) {
    ulong held = *(volatile global ulong *)address, expected; // harmless race: first-guess
    do {
        expected = held;
        held = atom_cmpxchg((global ulong *)address, held, as_ulong(as_double(held) + amount));
    } while (held != expected);
    return as_double(held);
}

INLINE double atomic_min_double(global double *address, double offer) {
    ulong held = *(volatile global ulong *)address; // harmless race: first-guess
    for (ulong expected = ~held; offer < as_double(held) && held != expected;) {
        expected = held;
        held = atom_cmpxchg((global ulong *)address, held, as_ulong(offer));
    }
    return as_double(held);
}
#endif
