/* What the library's own files share. `layout.h` and `robot.c` are written for each export. */
#include "flexgait.h"
#include "layout.h"

#include <string.h>

/* The stamp tells a state of this very library from any other memory. */
typedef struct {
    uint64_t stamp;
    char block[FLEXGAIT_STATE_SIZE - sizeof(uint64_t)];
} State;

#pragma GCC visibility push(hidden)
extern const uint64_t flexgait_first_state[FLEXGAIT_STATE_SIZE / sizeof(uint64_t)];
extern const char *const flexgait_sentences[REFUSALS];

/* The kernels that Python's `Controller` calls. Each gives false where Python would raise. */
bool flexgait_call_calibrate(char *block, void *result);
bool flexgait_call_tick(char *block, void *result);
bool flexgait_call_report(char *block, void *result);
bool flexgait_call_ask(char *block, void *result, int64_t verb, int64_t number, const double *values,
                       int64_t count);
#pragma GCC visibility pop

/* Any request. `answer` gets the refusal, and the place of the motion at fault. Python's `Bridge` calls it. */
int flexgait_ask(void *state, int64_t verb, int64_t number, const double *values, size_t count,
                 int64_t answer[2]);

static inline bool is_aligned(const void *memory) { return memory && (uintptr_t)memory % sizeof(double) == 0; }

static inline bool is_stamped(const void *memory) {
    return is_aligned(memory) && *(const uint64_t *)memory == flexgait_first_state[0];
}

/* Of a call that needs a state and an array. */
static inline int refusal_of(const void *state, const void *array) {
    return !is_stamped(state) ? FLEXGAIT_REFUSED_UNINITIALISED : array ? FLEXGAIT_OK : FLEXGAIT_REFUSED_INVALID;
}
