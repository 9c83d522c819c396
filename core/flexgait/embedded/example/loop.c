/* A robot's 1 kHz loop. It has only ever driven a simulated robot.
 *
 * Limits, a watchdog, the emergency stop and a real-time priority are yours to add.
 */
#include "flexgait.h"
#include "hardware.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

static const char USAGE[] = "Usage: loop [-s STEPS] [-b FILE] [-f]\n"
                            "  -s  Ask it to stop after so many steps. Ctrl-C asks at once.\n"
                            "  -b  Share a bridge with relay.py in this file, such as /dev/shm/flexgait.\n"
                            "  -f  Run as fast as possible, and not in real time.\n";

static double state[FLEXGAIT_STATE_SIZE / sizeof(double)];
static volatile sig_atomic_t interrupted;

static void interrupt(int number) { interrupted = number; }

/* The file must be new, and only its owner may use it: whoever can write to it can move the robot. */
static void *open_bridge(const char *path) {
    int file = open(path, O_RDWR | O_CREAT | O_EXCL, 0600);
    void *bridge = MAP_FAILED;
    if (file >= 0 && posix_fallocate(file, 0, flexgait_bridge_size()) == 0)
        bridge = mmap(NULL, flexgait_bridge_size(), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (bridge == MAP_FAILED) {
        perror(path);
        fputs("The bridge needs a new file. If a loop that was killed has left this one, delete it.\n", stderr);
        exit(1);
    }
    close(file);
    flexgait_bridge_init(bridge);
    return bridge;
}

static void await_tick(struct timespec *due) {
    due->tv_nsec += 1000000;
    due->tv_sec += due->tv_nsec / 1000000000;
    due->tv_nsec %= 1000000000;
    clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, due, NULL);
}

/* Gives the program's exit status. */
static int tell_outcome(const flexgait_status *status) {
    int conditions[FLEXGAIT_SENSORS], failed = 0;
    flexgait_get_health(state, conditions);
    for (int sensor = 0; sensor < FLEXGAIT_SENSORS; sensor++)
        if (conditions[sensor] >= FLEXGAIT_CONDITION_MISSING)
            failed = printf("%s has failed.\n", flexgait_sensors[sensor]);
    printf("%lld steps, %s.\n", (long long)status->steps_done, status->fell ? "and then a fall" : "with no fall");
    return status->fell || failed;
}

int main(int count, char **words) {
    const char *path = NULL;
    long steps = -1;
    bool fast = false, understood = true;
    char *end;
    for (int option; (option = getopt(count, words, "s:b:f")) != -1;) {
        if (option == 's') understood &= (steps = strtol(optarg, &end, 10)) >= 0 && end != optarg && !*end;
        else if (option == 'b') path = optarg;
        else if (option == 'f') fast = true;
        else understood = false;
    }
    if (!understood || optind < count) return fputs(USAGE, stderr), 2;
    signal(SIGINT, interrupt);
    signal(SIGTERM, interrupt);

    double pose[FLEXGAIT_JOINTS], torques[FLEXGAIT_JOINTS];
    double sample[FLEXGAIT_SAMPLE_COLUMNS], row[FLEXGAIT_ROW_COLUMNS];
    flexgait_status status;
    void *bridge = path ? open_bridge(path) : NULL;
    flexgait_init(state);
    flexgait_first_pose(state, pose);
    hardware_open(pose);

    struct timespec due;
    clock_gettime(CLOCK_MONOTONIC, &due);
    do {
        hardware_read(sample);
        int mode = flexgait_step(state, sample, torques, row);
        if (mode < 0) return fprintf(stderr, "%s\n", flexgait_explain(-mode)), 1;
        hardware_drive(torques);
        if (bridge) flexgait_bridge_serve(bridge, state, row);

        flexgait_get_status(state, &status);
        bool waits_in_vain = !bridge && (mode == FLEXGAIT_MODE_HALTED || !status.motions_left);
        if (interrupted || waits_in_vain || (steps >= 0 && status.steps_done >= steps)) flexgait_request_stop(state);
        if (!fast) await_tick(&due);
    } while (status.rested_s < 2);

    if (bridge) {
        flexgait_bridge_close(bridge, state);
        unlink(path);
    }
    hardware_close();
    return tell_outcome(&status);
}
