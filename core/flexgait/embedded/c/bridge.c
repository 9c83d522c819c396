/* Both ends of the bridge: a ring of rows, and a slot for one request and its answer.
 *
 * The loop overwrites the oldest row whether or not it was read. The slot belongs to one end at a time, as
 * `turn` says, and a request counts only once it is whole. So the far end may die at any instruction.
 */
#include "inside.h"

#include <stdatomic.h>

_Static_assert(ATOMIC_LLONG_LOCK_FREE == 2, "two processes share these counters");

enum { FREE, ASKED, TAKEN, ANSWERED, CLOSED };
enum { MOST_VALUES = 3 * FLEXGAIT_MOST_MOTIONS + FLEXGAIT_TUNING_KEYS };

typedef struct {
    int64_t verb, number;
    uint64_t count;
    double values[MOST_VALUES];
} Request;

typedef struct {
    int64_t verdict[2]; /* as `flexgait_ask` gives it */
    int64_t rows;       /* that were published by then */
    State state;
} Answer;

typedef struct {
    uint64_t stamp;
    atomic_llong rows, turn;
    Request request;
    Answer answer, last;
    double ring[RING_ROWS][FLEXGAIT_ROW_COLUMNS];
} Bridge;

static bool pass_turn(Bridge *bridge, long long from, long long to) {
    return atomic_compare_exchange_strong(&bridge->turn, &from, to);
}

static void finish(Answer *answer, Bridge *bridge, const void *state) {
    answer->rows = atomic_load(&bridge->rows);
    memcpy(&answer->state, state, sizeof(State));
}

/* ---- The loop's end ---- */

size_t flexgait_bridge_size(void) { return sizeof(Bridge); }

void flexgait_bridge_init(void *memory) {
    if (!is_aligned(memory)) return;
    memset(memory, 0, sizeof(Bridge));
    atomic_thread_fence(memory_order_release);
    ((Bridge *)memory)->stamp = ~flexgait_first_state[0];
}

static bool is_bridge(const void *memory) {
    return is_aligned(memory) && ((const Bridge *)memory)->stamp == ~flexgait_first_state[0];
}

int flexgait_bridge_serve(void *memory, void *state, const double *row) {
    Bridge *bridge = memory;
    int refusal = refusal_of(state, is_bridge(memory) ? row : NULL);
    if (refusal) return refusal;
    if (row[MODE_COLUMN] >= FLEXGAIT_MODE_STANDING) { /* a log begins once the IMUs are calibrated */
        uint64_t rows = atomic_load(&bridge->rows);
        atomic_thread_fence(memory_order_release);
        memcpy(bridge->ring[rows % RING_ROWS], row, sizeof bridge->ring[0]);
        atomic_store(&bridge->rows, rows + 1);
    }
    if (pass_turn(bridge, ASKED, TAKEN)) {
        Request request = bridge->request; /* so that nothing changes between its check and its use */
        const double *values = request.count <= MOST_VALUES ? request.values : NULL;
        flexgait_ask(state, request.verb, request.number, values, request.count, bridge->answer.verdict);
        finish(&bridge->answer, bridge, state);
        atomic_store(&bridge->turn, ANSWERED);
    }
    return FLEXGAIT_OK;
}

int flexgait_bridge_close(void *memory, const void *state) {
    Bridge *bridge = memory;
    int refusal = refusal_of(state, is_bridge(memory) ? memory : NULL);
    if (refusal) return refusal;
    bridge->last.verdict[0] = FLEXGAIT_REFUSED_STOPPED;
    finish(&bridge->last, bridge, state);
    atomic_store(&bridge->turn, CLOSED);
    return FLEXGAIT_OK;
}

/* ---- The far end, which only Python's `Bridge` calls ---- */

bool flexgait_bridge_fits(const void *memory) { return is_bridge(memory); }

/* Call off a request that the loop has not taken. False while the loop is at one. */
bool flexgait_bridge_withdraw(Bridge *bridge) {
    return pass_turn(bridge, ASKED, FREE) || pass_turn(bridge, ANSWERED, FREE) ||
           atomic_load(&bridge->turn) == FREE || atomic_load(&bridge->turn) == CLOSED;
}

/* False if the slot is not free yet. */
bool flexgait_bridge_post(Bridge *bridge, int64_t verb, int64_t number, const double *values, size_t count) {
    if (count > MOST_VALUES || !flexgait_bridge_withdraw(bridge)) return false;
    bridge->request.verb = verb;
    bridge->request.number = number;
    bridge->request.count = count;
    memcpy(bridge->request.values, values, count * sizeof(double));
    pass_turn(bridge, FREE, ASKED);
    return true;
}

/* `told` gets the refusal, the motion at fault, the number of rows, and whether the loop has ended. */
bool flexgait_bridge_collect(Bridge *bridge, int64_t told[4], void *state) {
    long long turn = atomic_load(&bridge->turn);
    if (turn != ANSWERED && turn != CLOSED) return false;
    const Answer *answer = turn == CLOSED ? &bridge->last : &bridge->answer;
    memcpy(told, answer->verdict, sizeof answer->verdict);
    told[2] = answer->rows;
    told[3] = turn == CLOSED;
    memcpy(state, &answer->state, sizeof(State));
    return true;
}

/* Gives the number of the oldest row that the loop cannot have overwritten meanwhile. */
int64_t flexgait_bridge_read(Bridge *bridge, int64_t first, int64_t count, double (*rows)[FLEXGAIT_ROW_COLUMNS]) {
    for (int64_t index = 0; index < count; index++)
        memcpy(rows[index], bridge->ring[(first + index) % RING_ROWS], sizeof rows[0]);
    atomic_thread_fence(memory_order_acquire);
    return atomic_load(&bridge->rows) + 1 - RING_ROWS;
}
