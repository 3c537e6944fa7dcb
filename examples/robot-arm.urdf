<?xml version="1.0"?>
<!-- A seven-joint arm with a reach of 0.9 m, made up for Trimtab's examples. It is no real product. -->
<robot name="seven_joint_arm">
  <link name="base"/>

  <joint name="base_yaw" type="revolute">
    <parent link="base"/>
    <child link="shoulder"/>
    <origin xyz="0 0 0.16" rpy="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="160" velocity="2.2"/>
    <dynamics damping="1.2"/>
  </joint>
  <link name="shoulder">
    <inertial>
      <origin xyz="0 0.02 0.11" rpy="0 0 0"/>
      <mass value="4.2"/>
      <inertia ixx="0.036" ixy="0" ixz="0" iyy="0.033" iyz="0.003" izz="0.016"/>
    </inertial>
  </link>

  <joint name="shoulder_pitch" type="revolute">
    <parent link="shoulder"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.19" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.0" upper="2.0" effort="160" velocity="2.2"/>
    <dynamics damping="1.2"/>
  </joint>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0.002 -0.08 0.03" rpy="0 0 0"/>
      <mass value="3.8"/>
      <inertia ixx="0.034" ixy="0.001" ixz="0" iyy="0.013" iyz="0.004" izz="0.032"/>
    </inertial>
  </link>

  <joint name="arm_roll" type="revolute">
    <parent link="upper_arm"/>
    <child link="elbow"/>
    <origin xyz="0 -0.2 0" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="90" velocity="2.4"/>
    <dynamics damping="0.8"/>
  </joint>
  <link name="elbow">
    <inertial>
      <origin xyz="0.02 0.025 0.13" rpy="0 0 0"/>
      <mass value="3.1"/>
      <inertia ixx="0.027" ixy="-0.001" ixz="-0.003" iyy="0.026" iyz="-0.004" izz="0.009"/>
    </inertial>
  </link>

  <joint name="elbow_pitch" type="revolute">
    <parent link="elbow"/>
    <child link="forearm"/>
    <origin xyz="0.04 0 0.2" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.4" upper="2.4" effort="90" velocity="2.4"/>
    <dynamics damping="0.8"/>
  </joint>
  <link name="forearm">
    <inertial>
      <origin xyz="-0.025 0.07 0.03" rpy="0 0 0"/>
      <mass value="2.6"/>
      <inertia ixx="0.018" ixy="0.002" ixz="0" iyy="0.007" iyz="0.002" izz="0.017"/>
    </inertial>
  </link>

  <joint name="forearm_roll" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="-0.04 0.18 0" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.9" upper="2.9" effort="40" velocity="3"/>
    <dynamics damping="0.4"/>
  </joint>
  <link name="wrist">
    <inertial>
      <origin xyz="0 0.02 0.09" rpy="0 0 0"/>
      <mass value="1.9"/>
      <inertia ixx="0.013" ixy="0" ixz="0" iyy="0.012" iyz="-0.002" izz="0.004"/>
    </inertial>
  </link>

  <joint name="wrist_pitch" type="revolute">
    <parent link="wrist"/>
    <child link="knuckle"/>
    <origin xyz="0 0 0.2" rpy="1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.1" upper="2.1" effort="40" velocity="3"/>
    <dynamics damping="0.3"/>
  </joint>
  <link name="knuckle">
    <inertial>
      <origin xyz="0.012 0.02 0.004" rpy="0 0 0"/>
      <mass value="1.5"/>
      <inertia ixx="0.005" ixy="-0.0004" ixz="0" iyy="0.0035" iyz="0.0002" izz="0.0046"/>
    </inertial>
  </link>

  <joint name="wrist_roll" type="revolute">
    <parent link="knuckle"/>
    <child link="flange"/>
    <origin xyz="0.03 0.09 0" rpy="-1.5707963267948966 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.0" upper="3.0" effort="20" velocity="3"/>
    <dynamics damping="0.1"/>
  </joint>
  <link name="flange">
    <inertial>
      <origin xyz="0 0 0.02" rpy="0 0 0"/>
      <mass value="0.5"/>
      <inertia ixx="0.0007" ixy="0" ixz="0" iyy="0.0007" iyz="0" izz="0.001"/>
    </inertial>
  </link>

  <joint name="tool_mount" type="fixed">
    <parent link="flange"/>
    <child link="gripper"/>
    <origin xyz="0 0 0.05" rpy="0 0 0.5"/>
  </joint>
  <link name="gripper">
    <inertial>
      <origin xyz="0.005 0 0.04" rpy="0 0 0"/>
      <mass value="0.8"/>
      <inertia ixx="0.0014" ixy="0" ixz="0" iyy="0.003" iyz="0" izz="0.0036"/>
    </inertial>
  </link>
</robot>
