// Prefix sums across a GROUPED work-group. Every work-item must make each call.

// Returns the sum of `value` over the work-items before this one, and the sum over all in `total`.
// On return scratch[i] is the inclusive sum up to work-item i, until the next call.
INLINE uint group_scan(uint value, local uint *scratch, uint *total) {
    const uint lane = get_local_id(0);
    barrier(CLK_LOCAL_MEM_FENCE); // The previous call's sums may still be in use.
    scratch[lane] = value;
    barrier(CLK_LOCAL_MEM_FENCE);
    uint sum = value;
    for (uint stride = 1; stride < GROUP; stride *= 2) {
        sum += lane >= stride ? scratch[lane - stride] : 0;
        barrier(CLK_LOCAL_MEM_FENCE);
        scratch[lane] = sum;
        barrier(CLK_LOCAL_MEM_FENCE);
    }
    *total = scratch[GROUP - 1];
    return sum - value;
}

// After a group_scan of item counts, returns the work-item that brought item number `item`, which
// must be below the total. This is how uneven work is dealt out evenly.
INLINE uint scan_owner(local const uint *scratch, uint item) {
    uint owner = 0;
    for (uint stride = GROUP / 2; stride > 0; stride /= 2)
        owner += scratch[owner + stride - 1] <= item ? stride : 0;
    return owner;
}
