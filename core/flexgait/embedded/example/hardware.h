/* What the loop needs of a robot's driver. The arrays are ordered as flexgait.h says. */

/* Bring the joints to this pose, on flat feet. */
void hardware_open(const double *pose);
void hardware_read(double *sample);
void hardware_drive(const double *torques);
void hardware_close(void);
