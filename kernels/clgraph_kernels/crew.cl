// A crew runs many short parallel steps in one launch of a SERIAL kernel, one work-item per core.
// Between steps one member, the leader, works alone to plan the next:
//
//     for (member_t me = crew_join(crew); crew_next(crew, &me);) {
//         if (me.working)
//             ... take tasks until none is left ...
//         if (crew_finish(crew, &me))
//             ... plan, and then crew_open(crew, &me, threads) or crew_dismiss(crew, &me) ...
//     }
//
// Nobody waits for a work-item that has not started. A member that finds a step open joins it, the
// step ends when the last one inside runs out of tasks, and that one leads. So the launch finishes
// even if the driver runs its work-items one after another.
//
// Members see each other's writes only because a processor's caches are coherent. On any other
// device, launch one work-item. `crew_t` starts as zeros, and is zeros again when the launch ends,
// apart from what `schedule.cl` measures.

// Keeps what different cores write on different cache lines. Apple's hold 128 bytes.
#define LINE_WORDS 32

// The barrier is one word. From the low bits up, it counts the members that are inside the step,
// the threads that may join it, and the steps.
#define MOST_MEMBERS 1023u
#define CREW_ONE_THREAD (MOST_MEMBERS + 1)
#define ONE_STEP (CREW_ONE_THREAD * CREW_ONE_THREAD)
#define DISMISSED (~MOST_MEMBERS)
#define ONE_SEAT CREW_ONE_THREAD // Its released name.

typedef struct {
    union {
        uint barrier_word;
        uint door; // Its released name.
    };
    uint ping; // The number of the leader's last probe, and in its low bits who should answer.
    uint padding[LINE_WORDS - 2];
    uint arrivals, departures, steps;
    uint pong;       // The last ping that was answered.
    uint round_trip; // How long that took, in reads from the nearest cache. Zero means unknown.
    uint work_until_probe;
    uint more_padding[LINE_WORDS - 6];
} crew_t;

typedef struct {
    bool leading; // The leader skips the barrier.
    bool working; // There is a step to work on. The first leader has none.
    bool alone;   // No other member can be in this step.
    uint step;
    uint answered; // The last ping that it answered.
} member_t;

// OpenCL 1.2's atomics order nothing but themselves.
#if defined(DEVICE_CPU) && defined(__clang__)
#define CREW_FENCE() __atomic_thread_fence(__ATOMIC_ACQ_REL)
#else
#define CREW_FENCE() mem_fence(CLK_GLOBAL_MEM_FENCE)
#endif

INLINE member_t crew_join(global crew_t *crew) {
    return (member_t){.leading = atomic_inc(&crew->arrivals) == 0, .alone = true};
}

// Waits briefly with a chain of slow instructions, which leaves a shared core to its other thread.
INLINE void idle(void) {
    volatile float seed = 2;
    seed = native_sqrt(native_sqrt(native_sqrt(native_sqrt(seed))));
}

// Waits for a step to join, and returns false once the crew is dismissed.
INLINE bool crew_next(global crew_t *crew, member_t *me) {
    while (!me->leading) {
        const uint word = *(volatile global uint *)&crew->barrier_word, step = word / ONE_STEP;
        if (word == DISMISSED) {
            if (atomic_inc(&crew->departures) == get_global_size(0) - 1) {
                crew->barrier_word = crew->arrivals = crew->departures = 0;
                crew->steps = crew->work_until_probe = 0;
            }
            return false;
        }
        const bool is_open = word & MOST_MEMBERS;
        const bool may_join = get_global_id(0) < word % ONE_STEP / CREW_ONE_THREAD;
        if (!is_open || !may_join || (me->working && step == me->step)) {
            // The leader may be timing a round trip, for `schedule.cl`.
            const uint ping = *(volatile global uint *)&crew->ping;
            if (ping != me->answered && ping % CREW_ONE_THREAD == get_global_id(0))
                *(volatile global uint *)&crew->pong = me->answered = ping;
            idle();
        } else if (atomic_cmpxchg(&crew->barrier_word, word, word + 1) == word) {
            CREW_FENCE();
            *me = (member_t){.working = true, .step = step, .answered = me->answered};
            break;
        }
    }
    return true;
}

// Leaves the step, and tells whether this member is the last to, and so leads.
INLINE bool crew_finish(global crew_t *crew, member_t *me) {
    if (!me->alone) {
        CREW_FENCE();
        me->leading = (atomic_dec(&crew->barrier_word) & MOST_MEMBERS) == 1;
        CREW_FENCE();
    }
    return me->leading;
}

// The leader starts a step, which the work-items numbered below `threads` may join.
INLINE void crew_open(global crew_t *crew, member_t *me, uint threads) {
    threads = min(threads, min((uint)get_global_size(0), MOST_MEMBERS - 1));
    me->working = true;
    me->alone = threads <= 1;
    if (!me->alone) {
        const uint word = ++crew->steps * ONE_STEP + threads * CREW_ONE_THREAD + 1;
        me->step = word / ONE_STEP;
        CREW_FENCE();
        *(volatile global uint *)&crew->barrier_word = word;
    }
}

INLINE void crew_dismiss(global crew_t *crew, member_t *me) {
    me->leading = false;
    CREW_FENCE();
    *(volatile global uint *)&crew->barrier_word = DISMISSED;
}
