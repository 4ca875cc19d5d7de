// Comparing floats by their bits, which also works for float64 on a device that lacks it. Pass the
// buffer as `weights.view(np.int32)` or `weights.view(np.int64)`.
//
// Each function returns an integer that orders as the float does. Both zeros give 0, and the
// negation of the result reverses the order. NaN is beyond the infinity of its sign.

INLINE int order_of_float(int bits) {
    return bits < 0 ? -(bits & INT_MAX) : bits;
}

INLINE long order_of_double(long bits) {
    return bits < 0 ? -(bits & LONG_MAX) : bits;
}
