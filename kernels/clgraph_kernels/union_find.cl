// Disjoint sets that many work-items may join at once. `parents` starts with each element as its
// own parent. A parent always comes before its child, so a set's root is its first element,
// whatever the order of the joins.
//
// Only a root gets a parent from another tree, and that takes an atomic. Every other write replaces
// an ancestor by an ancestor, so a stale read only costs more steps. A variant that uses this file
// lists "stale-ancestor" among its `harmless_races`.

INLINE uint parent_of(global const uint *parents, uint element) {
    return parents[element]; // harmless race: stale-ancestor
}

// Halves the path on the way up. While others join sets, the answer may be out of date.
INLINE uint find_root(global uint *parents, uint element) {
    for (uint parent; (parent = parent_of(parents, element)) != element;) {
        const uint above = parent_of(parents, parent);
        if (above != parent)
            parents[element] = above; // harmless race: stale-ancestor
        element = above;
    }
    return element;
}

// Returns whether it was this call that made the two sets one. If the caller is `alone`, nobody
// else is joining sets.
INLINE bool join_sets(global uint *parents, uint one, uint other, bool alone) {
    one = parent_of(parents, one);
    other = parent_of(parents, other);
    while (one != other) {
        one = find_root(parents, one);
        other = find_root(parents, other);
        const uint later = max(one, other), earlier = min(one, other);
        if (alone)
            parents[later] = earlier;
        if (alone || one == other)
            return one != other;
        other = atomic_cmpxchg(&parents[later], later, earlier);
        if (other == later)
            return true;
        one = earlier;
    }
    return false;
}

// Makes the root the element's parent, while nobody joins sets. Others may pass through this
// element meanwhile, and each write shortens their way.
INLINE void point_at_root(uint element, global uint *parents) {
    uint ancestor = parent_of(parents, parent_of(parents, element));
    for (uint below = UINT_MAX; ancestor != below;) {
        parents[element] = below = ancestor; // harmless race: stale-ancestor
        ancestor = parent_of(parents, ancestor);
    }
}
