// A whole search on one work-item, as relax.cl describes. Each has buffers of its own.
#pragma clgraph repeat

// The host passes the size of one search's part of each buffer.
#define OPS_SEARCH_PARAMETERS                                                                      \
    ops_request_t request, global const arc_t *offsets, global const uint *targets,                \
        global const char *arc_weights, global char *states, ulong state_size, global uint *lists, \
        ulong list_size, global uint *bitsets, ulong bitset_size
#define OPS_SEARCH                                                                                 \
    {.request = request,                                                                           \
     .offsets = offsets,                                                                           \
     .targets = targets,                                                                           \
     .weights = arc_weights,                                                                       \
     .lists = lists + get_global_id(0) * list_size,                                                \
     .bitsets = bitsets + get_global_id(0) * bitset_size,                                          \
     .state = (global ops_state_t *)(states + get_global_id(0) * state_size),                      \
     .cores = 1}
#define ops_work_done(search) ((search)->state->visited + (search)->state->added)

INLINE void OWN(begin)(ops_run_t *search, global OPS_KEY *keys, uint source FUNCTION_PARAMETERS) {
    search->request.only_source = source;
    if (search->reached) {
        search->reached[0] = 1;
        search->reached[1] = source;
    }
    OPS_NAME(_begin)(search, true);
}

// Runs until the frontier is empty again, and returns false once the pile is empty too.
INLINE bool OWN(settle_more)(const ops_run_t *run, global OPS_KEY *keys,
                             OPS_KEY *settled FUNCTION_PARAMETERS) {
    global const ops_state_t *state = run->state;
    while (state->phase != OPS_DONE) {
        ops_deal_step(run, 1);
        OPS_NAME(_take_chunks)(true, OPS_SAME_CONTEXT);
        OPS_NAME(_plan)(OPS_SAME_CONTEXT);
        if (state->phase == OPS_SPLIT && state->has_floor) {
            *settled = OPS_AS_KEY(state->floor);
            return true;
        }
    }
    return false;
}
