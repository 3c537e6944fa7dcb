<!-- A two-link arm in a vertical plane. Angles are measured from the horizontal, and the second from the first link. -->
<mujoco model="two-link arm">
  <option timestep="0.001" integrator="RK4" gravity="0 0 -9.81"/>
  <worldbody>
    <body name="upper">
      <joint name="shoulder" type="hinge" axis="0 -1 0" damping="0.4"/>
      <inertial pos="0.25 0 0" mass="2" diaginertia="0.001 0.045 0.045"/>
      <body name="lower" pos="0.5 0 0">
        <joint name="elbow" type="hinge" axis="0 -1 0" damping="0.2"/>
        <inertial pos="0.2 0 0" mass="1.5" diaginertia="0.001 0.025 0.025"/>
      </body>
    </body>
  </worldbody>
</mujoco>
