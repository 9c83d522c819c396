<?xml version="1.0"?>
<!-- A made-up biped of 30 kg, with legs of 0.56 m. With every joint at zero it stands upright. -->
<robot name="biped">
  <link name="pelvis">
    <inertial>
      <origin xyz="0 0 0.03"/>
      <mass value="5"/>
      <inertia ixx="0.03" iyy="0.0142" izz="0.0322" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="waist" type="revolute">
    <parent link="pelvis"/>
    <child link="chest"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1" upper="1" effort="40" velocity="8"/>
  </joint>
  <link name="chest">
    <inertial>
      <origin xyz="0 0 0.13"/>
      <mass value="11.5"/>
      <inertia ixx="0.151" iyy="0.111" izz="0.0893" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="neck" type="revolute">
    <parent link="chest"/>
    <child link="head"/>
    <origin xyz="0 0 0.3"/>
    <axis xyz="0 0 1"/>
    <limit lower="-1" upper="1" effort="5" velocity="8"/>
  </joint>
  <link name="head">
    <inertial>
      <origin xyz="0.01 0 0.07"/>
      <mass value="1.5"/>
      <inertia ixx="0.00425" iyy="0.00425" izz="0.0036" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="left_hip_pitch" type="revolute">
    <parent link="pelvis"/>
    <child link="left_hip"/>
    <origin xyz="0 0.08 -0.04"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="0.7" effort="70" velocity="8"/>
  </joint>
  <link name="left_hip">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.6"/>
      <inertia ixx="0.00049" iyy="0.00049" izz="0.00049" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="left_hip_roll" type="revolute">
    <parent link="left_hip"/>
    <child link="left_upper_thigh"/>
    <origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.5" upper="0.5" effort="70" velocity="8"/>
  </joint>
  <link name="left_upper_thigh">
    <inertial>
      <origin xyz="0 0 -0.03"/>
      <mass value="0.7"/>
      <inertia ixx="0.000659" iyy="0.000659" izz="0.000572" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="left_hip_yaw" type="revolute">
    <parent link="left_upper_thigh"/>
    <child link="left_thigh"/>
    <origin xyz="0 0 -0.08"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.6" upper="0.6" effort="40" velocity="8"/>
  </joint>
  <link name="left_thigh">
    <inertial>
      <origin xyz="0 0 -0.09"/>
      <mass value="2.0"/>
      <inertia ixx="0.00773" iyy="0.00773" izz="0.00213" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="left_knee" type="revolute">
    <parent link="left_thigh"/>
    <child link="left_shank"/>
    <origin xyz="0 0 -0.2"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="2.3" effort="80" velocity="8"/>
  </joint>
  <link name="left_shank">
    <inertial>
      <origin xyz="0 0 -0.11"/>
      <mass value="1.6"/>
      <inertia ixx="0.0111" iyy="0.0111" izz="0.00131" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="left_ankle_pitch" type="revolute">
    <parent link="left_shank"/>
    <child link="left_ankle"/>
    <origin xyz="0 0 -0.28"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.9" upper="0.7" effort="60" velocity="8"/>
  </joint>
  <link name="left_ankle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.4"/>
      <inertia ixx="0.000167" iyy="0.000167" izz="0.000167" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="left_ankle_roll" type="revolute">
    <parent link="left_ankle"/>
    <child link="left_foot"/>
    <origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.5" upper="0.5" effort="40" velocity="8"/>
  </joint>
  <link name="left_foot">
    <inertial>
      <origin xyz="0.02 0 -0.04"/>
      <mass value="0.7"/>
      <inertia ixx="0.000677" iyy="0.00243" izz="0.00292" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>

  <joint name="right_hip_pitch" type="revolute">
    <parent link="pelvis"/>
    <child link="right_hip"/>
    <origin xyz="0 -0.08 -0.04"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="0.7" effort="70" velocity="8"/>
  </joint>
  <link name="right_hip">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.6"/>
      <inertia ixx="0.00049" iyy="0.00049" izz="0.00049" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="right_hip_roll" type="revolute">
    <parent link="right_hip"/>
    <child link="right_upper_thigh"/>
    <origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.5" upper="0.5" effort="70" velocity="8"/>
  </joint>
  <link name="right_upper_thigh">
    <inertial>
      <origin xyz="0 0 -0.03"/>
      <mass value="0.7"/>
      <inertia ixx="0.000659" iyy="0.000659" izz="0.000572" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="right_hip_yaw" type="revolute">
    <parent link="right_upper_thigh"/>
    <child link="right_thigh"/>
    <origin xyz="0 0 -0.08"/>
    <axis xyz="0 0 1"/>
    <limit lower="-0.6" upper="0.6" effort="40" velocity="8"/>
  </joint>
  <link name="right_thigh">
    <inertial>
      <origin xyz="0 0 -0.09"/>
      <mass value="2.0"/>
      <inertia ixx="0.00773" iyy="0.00773" izz="0.00213" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="right_knee" type="revolute">
    <parent link="right_thigh"/>
    <child link="right_shank"/>
    <origin xyz="0 0 -0.2"/>
    <axis xyz="0 1 0"/>
    <limit lower="0" upper="2.3" effort="80" velocity="8"/>
  </joint>
  <link name="right_shank">
    <inertial>
      <origin xyz="0 0 -0.11"/>
      <mass value="1.6"/>
      <inertia ixx="0.0111" iyy="0.0111" izz="0.00131" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="right_ankle_pitch" type="revolute">
    <parent link="right_shank"/>
    <child link="right_ankle"/>
    <origin xyz="0 0 -0.28"/>
    <axis xyz="0 1 0"/>
    <limit lower="-0.9" upper="0.7" effort="60" velocity="8"/>
  </joint>
  <link name="right_ankle">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.4"/>
      <inertia ixx="0.000167" iyy="0.000167" izz="0.000167" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <joint name="right_ankle_roll" type="revolute">
    <parent link="right_ankle"/>
    <child link="right_foot"/>
    <origin xyz="0 0 0"/>
    <axis xyz="1 0 0"/>
    <limit lower="-0.5" upper="0.5" effort="40" velocity="8"/>
  </joint>
  <link name="right_foot">
    <inertial>
      <origin xyz="0.02 0 -0.04"/>
      <mass value="0.7"/>
      <inertia ixx="0.000677" iyy="0.00243" izz="0.00292" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
</robot>
