# For a real robot, put your own driver in place of simulated_robot.c, and drop MuJoCo.
include mujoco.mk
CFLAGS = -O2 -Wall -Wextra

loop: loop.c hardware.h simulated_robot.c simulated_model.h ../flexgait.h ../libflexgait.a
	$(CC) $(CFLAGS) -I.. -I$(MUJOCO)/include -o $@ loop.c simulated_robot.c ../libflexgait.a \
		$(MUJOCO_LIBRARY) -Xlinker -rpath -Xlinker $(MUJOCO) -lm
