<robot name="placer">
  <link name="base"/>
  <link name="arm"/>
  <link name="hand"><collision><geometry><box size="0.1 0.04 0.04"/></geometry></collision></link>
  <joint name="swing" type="continuous">
    <parent link="base"/><child link="arm"/><axis xyz="0 0 1"/>
  </joint>
  <joint name="tilt" type="continuous">
    <parent link="arm"/><child link="hand"/><origin xyz="0.5 0 0"/><axis xyz="0 1 0"/>
  </joint>
</robot>
