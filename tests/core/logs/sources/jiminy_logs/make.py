"""Writes this folder's logs with Jiminy 1.8.13, and what Jiminy itself reads back from them.

Run it in this folder, in an environment that has `jiminy_py` and not `pin`.
"""

import gzip
import json
from pathlib import Path

import jiminy_py.core as jiminy
import numpy as np

MASS = """<inertial><origin xyz="0 0 -0.2"/><mass value="1"/>
<inertia ixx="0.01" iyy="0.01" izz="0.01" ixy="0" ixz="0" iyz="0"/></inertial>"""
Path("leg.urdf").write_text(f"""<robot name="leg"><link name="thigh">{MASS}</link>
<link name="shank">{MASS}</link><joint name="knee" type="revolute"><parent link="thigh"/><child link="shank"/>
<axis xyz="0 1 0"/><limit lower="-2" upper="2" effort="50" velocity="50"/></joint></robot>""")
robot = jiminy.Robot()
robot.initialize("leg.urdf", False)
robot.attach_motor(motor := jiminy.SimpleMotor("knee"))
motor.initialize("knee")
robot.attach_sensor(encoder := jiminy.EncoderSensor("knee"))
encoder.initialize(motor_name="knee")
for sensor in (jiminy.ImuSensor("shank"), jiminy.ForceSensor("sole")):
    robot.attach_sensor(sensor)
    sensor.initialize("shank")

engine = jiminy.Engine()
engine.add_robot(robot)
options = engine.get_options()
options["stepper"] |= {"sensorsUpdatePeriod": 0.01, "controllerUpdatePeriod": 0.01}
engine.set_options(options)
engine.simulate(0.1, np.array([0.4]), np.array([0.0]))
engine.write_log("leg.data", format="binary")
engine.write_log("leg.hdf5", format="hdf5")

variables = jiminy.Engine.read_log("leg.data")["variables"]
Path("leg.json").write_text(json.dumps({name: values.tolist() for name, values in variables.items()}))
Path("leg.hdf5.gz").write_bytes(gzip.compress(Path("leg.hdf5").read_bytes()))
for scratch in ("leg.urdf", "leg.hdf5"):
    Path(scratch).unlink()
