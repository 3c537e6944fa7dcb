<?xml version="1.0"?>
<robot name="pendulum">
  <link name="base"/>
  <link name="arm">
    <inertial>
      <origin xyz="0 0 -0.3"/>
      <mass value="2"/>
      <inertia ixx="0.06" ixy="0" ixz="0" iyy="0.06" iyz="0" izz="0.01"/>
    </inertial>
  </link>
  <link name="hand"/>
  <joint name="swing" type="revolute">
    <parent link="base"/>
    <child link="arm"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2" upper="2" effort="50" velocity="5"/>
    <dynamics damping="0.2"/>
  </joint>
  <joint name="grip" type="prismatic">
    <parent link="arm"/>
    <child link="hand"/>
    <origin xyz="0 0 -0.6"/>
  </joint>
</robot>
