/* A simulated robot: MuJoCo, with noisy sensors that are one tick late. Nothing holds it up but its feet. */
#include "flexgait.h"
#include "hardware.h"
#include "simulated_model.h"

#include <mujoco/mujoco.h>
#include <stdio.h>
#include <stdlib.h>

static mjModel *model;
static mjData *data;

void hardware_open(const double *pose) {
    char error[1000] = "";
    mjSpec *spec = mj_parseXMLString(MODEL, NULL, error, sizeof error);
    if (!spec || !(model = mj_compile(spec, NULL))) {
        fprintf(stderr, "MuJoCo cannot load the robot. %s\n", spec ? mjs_getError(spec) : error);
        exit(1);
    }
    mj_deleteSpec(spec);
    data = mj_makeData(model);
    for (int joint = 0; joint < FLEXGAIT_JOINTS; joint++)
        data->qpos[model->jnt_qposadr[mj_name2id(model, mjOBJ_JOINT, flexgait_joints[joint])]] = pose[joint];
    mj_forward(model, data);
}

void hardware_read(double *sample) {
    *sample++ = data->time;
    for (int sensor = 0; sensor < model->nsensor; sensor++)
        for (int axis = 0; axis < model->sensor_dim[sensor]; axis++)
            *sample++ = data->sensordata[model->sensor_adr[sensor] + axis] +
                        model->sensor_noise[sensor] * mju_standardNormal(NULL);
}

void hardware_drive(const double *torques) {
    mju_copy(data->ctrl, torques, FLEXGAIT_JOINTS);
    mj_step(model, data);
}

void hardware_close(void) {
    const double *end = data->qpos, *start = model->qpos0;
    printf("The simulated robot moved %.6f m forward, %.6f m left and %.6f m up.\n", end[0] - start[0],
           end[1] - start[1], end[2] - start[2]);
    mj_deleteData(data);
    mj_deleteModel(model);
}
