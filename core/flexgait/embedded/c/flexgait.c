/* The entry points. They only copy to and from the state: the kernels decide everything. */
#include "inside.h"

static char *block_of(const void *state) { return ((State *)state)->block; }

static int copy_out(const void *state, void *to, size_t at, size_t bytes) {
    int refusal = refusal_of(state, to);
    if (!refusal) memcpy(to, block_of(state) + at, bytes);
    return refusal;
}

size_t flexgait_state_size(void) { return sizeof(State); }

void flexgait_init(void *state) {
    if (is_aligned(state)) memcpy(state, flexgait_first_state, sizeof(State));
}

void flexgait_first_pose(const void *state, double *pose) {
    (void)state;
    copy_out(flexgait_first_state, pose, AT_FIRST_POSE, FLEXGAIT_JOINTS * sizeof(double));
}

int flexgait_step(void *state, const double *sample, double *torques, double *row) {
    int refusal = refusal_of(state, torques ? sample : NULL);
    if (refusal) {
        if (torques) memset(torques, 0, FLEXGAIT_JOINTS * sizeof(double));
        return -refusal;
    }
    char *block = block_of(state);
    int64_t unused, mode;
    bool ran = flexgait_call_calibrate(block, &unused);
    memcpy(block + AT_SAMPLE, sample, FLEXGAIT_SAMPLE_COLUMNS * sizeof(double));
    ran &= flexgait_call_tick(block, &unused);
    for (size_t joint = 0; joint < FLEXGAIT_JOINTS; joint++)
        memcpy(torques + joint, block + AT_TORQUES + joint * TORQUE_STRIDE, sizeof(double));
    if (row) memcpy(row, block + AT_ROW, FLEXGAIT_ROW_COLUMNS * sizeof(double));
    memcpy(&mode, block + AT_MODE, sizeof mode);
    return ran ? (int)mode : -FLEXGAIT_REFUSED_BROKEN;
}

int flexgait_ask(void *state, int64_t verb, int64_t number, const double *values, size_t count,
                 int64_t answer[2]) {
    answer[0] = refusal_of(state, count ? (const void *)values : state);
    answer[1] = 0;
    if (!answer[0] && !flexgait_call_ask(block_of(state), answer, verb, number, values, (int64_t)count))
        answer[0] = FLEXGAIT_REFUSED_BROKEN;
    return (int)answer[0];
}

static int ask(void *state, int verb, int64_t number, const double *values, size_t count) {
    int64_t answer[2];
    return flexgait_ask(state, verb, number, values, count, answer);
}

int flexgait_request_motions(void *state, const flexgait_motion *motions, size_t count) {
    double numbers[3 * FLEXGAIT_MOST_MOTIONS];
    int refusal = refusal_of(state, motions);
    if (refusal) return refusal;
    if (count > FLEXGAIT_MOST_MOTIONS) return FLEXGAIT_REFUSED_TOO_MANY;
    for (size_t index = 0; index < count; index++) {
        numbers[3 * index] = motions[index].kind;
        numbers[3 * index + 1] = motions[index].amount;
        numbers[3 * index + 2] = motions[index].seconds;
    }
    return ask(state, VERB_MOTIONS, 0, numbers, 3 * count);
}

int flexgait_cancel_motions(void *state) { return ask(state, VERB_CANCEL, 0, NULL, 0); }
int flexgait_pause(void *state) { return ask(state, VERB_PAUSE, 0, NULL, 0); }
int flexgait_resume(void *state) { return ask(state, VERB_RESUME, 0, NULL, 0); }
int flexgait_request_stop(void *state) { return ask(state, VERB_STOP, 0, NULL, 0); }
int flexgait_set_active(void *state, bool active) { return ask(state, VERB_TRAINING, active, NULL, 0); }
int flexgait_set_assist_as_needed(void *state, bool on) { return ask(state, VERB_AS_NEEDED, on, NULL, 0); }
int flexgait_use_compensation(void *state, bool on) { return ask(state, VERB_COMPENSATION, on, NULL, 0); }

int flexgait_apply_tuning(void *state, const double *values, size_t count, int64_t version) {
    return ask(state, VERB_TUNING, version, values, count);
}

enum { BOTH_SIDES = 3 };

int flexgait_set_assistance(void *state, double left, double right) {
    return ask(state, VERB_ASSISTANCE, BOTH_SIDES, (double[]){left, right}, 2);
}

int flexgait_set_resistance(void *state, double left, double right) {
    return ask(state, VERB_RESISTANCE, BOTH_SIDES, (double[]){left, right}, 2);
}

const char *flexgait_explain(int refusal) {
    return refusal >= 0 && refusal < REFUSALS ? flexgait_sentences[refusal] : "There is no such refusal.";
}

int flexgait_get_status(void *state, flexgait_status *status) {
    int64_t unused;
    if (is_stamped(state)) flexgait_call_report(block_of(state), &unused);
    return copy_out(state, status, AT_STATUS, sizeof *status);
}

int flexgait_get_motions(void *state, flexgait_motion *motions, size_t most) {
    flexgait_status status;
    int refusal = flexgait_get_status(state, motions ? &status : NULL);
    for (size_t index = 0; !refusal && index < most && index < (size_t)status.motions_left; index++) {
        double numbers[3];
        memcpy(numbers, block_of(state) + AT_MOTIONS + index * sizeof numbers, sizeof numbers);
        motions[index] = (flexgait_motion){(int)numbers[0], numbers[1], numbers[2]};
    }
    return refusal;
}

int flexgait_get_tuning(const void *state, double *values) {
    return copy_out(state, values, AT_TUNING, FLEXGAIT_TUNING_KEYS * sizeof(double));
}

int flexgait_get_health(const void *state, int *conditions) {
    double codes[FLEXGAIT_SENSORS];
    int refusal = copy_out(state, conditions ? codes : NULL, AT_CONDITIONS, sizeof codes);
    for (size_t index = 0; !refusal && index < FLEXGAIT_SENSORS; index++) conditions[index] = (int)codes[index];
    return refusal;
}

int flexgait_get_calibration(const void *state, flexgait_imu *imus) {
    return copy_out(state, imus, AT_ALIGNED, FLEXGAIT_IMUS * sizeof *imus);
}
