<?xml version="1.0"?>
<!-- The paper's planar arm: two links of 1 m. It measures both angles from the world's x axis,
     so a mimic joint takes the shoulder's turn back out at the elbow. -->
<robot name="two_link">
  <link name="base"/>
  <link name="upper_arm"/>
  <link name="elbow"/>
  <link name="forearm"/>
  <link name="tip"/>
  <joint name="x1" type="continuous">
    <parent link="base"/>
    <child link="upper_arm"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="undo_x1" type="continuous">
    <parent link="upper_arm"/>
    <child link="elbow"/>
    <origin xyz="1 0 0"/>
    <axis xyz="0 0 1"/>
    <mimic joint="x1" multiplier="-1"/>
  </joint>
  <joint name="x2" type="continuous">
    <parent link="elbow"/>
    <child link="forearm"/>
    <axis xyz="0 0 1"/>
  </joint>
  <joint name="forearm-tip" type="fixed">
    <parent link="forearm"/>
    <child link="tip"/>
    <origin xyz="1 0 0"/>
  </joint>
</robot>
