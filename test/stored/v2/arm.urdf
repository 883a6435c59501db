<robot name="fork" version="1.1">
  <link name="base">
    <collision>
      <origin xyz="0.7 -0.4 0"/>
      <geometry><capsule radius="0.05" length="0.4"/></geometry>
    </collision>
  </link>
  <link name="upper">
    <collision>
      <origin xyz="0.5 0 0"/>
      <geometry><box size="0.9 0.1 0.1"/></geometry>
    </collision>
  </link>
  <link name="fork">
    <collision><geometry><mesh filename="fork.obj"/></geometry></collision>
  </link>
  <joint name="shoulder" type="continuous">
    <parent link="base"/><child link="upper"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="wrist" type="continuous">
    <parent link="upper"/><child link="fork"/><origin xyz="1 0 0"/><axis xyz="0 0 1"/>
  </joint>
</robot>
