<?xml version="1.0"?>
<!-- Yaskawa GP50. The kinematics are the maker's. The primitives enclose the collision meshes of
     Yaskawa's motoman_gp50_support, so this model is a little larger than that one. -->
<robot name="gp50">
  <material name="blue"><color rgba="0.13 0.25 0.75 1"/></material>
  <material name="steel"><color rgba="0.7 0.7 0.72 1"/></material>

  <link name="base_link">
    <visual>
      <origin xyz="-0.339 -0.001 0.14"/>
      <geometry><box size="0.15 0.38 0.278"/></geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="-0.022 -0.001 0.156"/>
      <geometry><cylinder radius="0.308" length="0.314"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="-0.339 -0.001 0.14"/>
      <geometry><box size="0.15 0.38 0.278"/></geometry>
    </collision>
    <collision>
      <origin xyz="-0.022 -0.001 0.156"/>
      <geometry><cylinder radius="0.308" length="0.314"/></geometry>
    </collision>
  </link>

  <link name="link_1">
    <visual>
      <origin xyz="0.021 -0.046 -0.073"/>
      <geometry><cylinder radius="0.348" length="0.486"/></geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.125 -0.009 0.17" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.122" length="0.168"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="0.021 -0.046 -0.073"/>
      <geometry><cylinder radius="0.348" length="0.486"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.125 -0.009 0.17" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.122" length="0.168"/></geometry>
    </collision>
  </link>

  <link name="link_2">
    <visual>
      <origin xyz="0.001 -0.187 0.016" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.187" length="0.258"/></geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.001 -0.171 0.412"/>
      <geometry><cylinder radius="0.179" length="0.63"/></geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.001 -0.218 0.827" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.169" length="0.246"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="0.001 -0.187 0.016" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.187" length="0.258"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.001 -0.171 0.412"/>
      <geometry><cylinder radius="0.179" length="0.63"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.001 -0.218 0.827" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.169" length="0.246"/></geometry>
    </collision>
  </link>

  <link name="link_3">
    <visual>
      <origin xyz="0.144 -0.284 0.109" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.233" length="0.13"/></geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.083 -0.009 0.121" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.308" length="0.426"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="0.144 -0.284 0.109" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.233" length="0.13"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.083 -0.009 0.121" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.308" length="0.426"/></geometry>
    </collision>
  </link>

  <link name="link_4">
    <visual>
      <origin xyz="0.62 -0.026 0" rpy="0 1.5707963267948966 0"/>
      <geometry><cylinder radius="0.101" length="0.604"/></geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.995 -0.035 0.001" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.109" length="0.166"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="0.62 -0.026 0" rpy="0 1.5707963267948966 0"/>
      <geometry><cylinder radius="0.101" length="0.604"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.995 -0.035 0.001" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.109" length="0.166"/></geometry>
    </collision>
  </link>

  <link name="link_5">
    <visual>
      <origin xyz="0.021 -0.015 -0.001" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.114" length="0.228"/></geometry>
      <material name="blue"/>
    </visual>
    <visual>
      <origin xyz="0.134 0 0.001" rpy="0 1.5707963267948966 0"/>
      <geometry><cylinder radius="0.102" length="0.06"/></geometry>
      <material name="blue"/>
    </visual>
    <collision>
      <origin xyz="0.021 -0.015 -0.001" rpy="1.5707963267948966 0 0"/>
      <geometry><cylinder radius="0.114" length="0.228"/></geometry>
    </collision>
    <collision>
      <origin xyz="0.134 0 0.001" rpy="0 1.5707963267948966 0"/>
      <geometry><cylinder radius="0.102" length="0.06"/></geometry>
    </collision>
  </link>

  <link name="link_6">
    <visual>
      <origin xyz="0.167 0 0" rpy="0 1.5707963267948966 0"/>
      <geometry><cylinder radius="0.057" length="0.018"/></geometry>
      <material name="steel"/>
    </visual>
    <collision>
      <origin xyz="0.167 0 0" rpy="0 1.5707963267948966 0"/>
      <geometry><cylinder radius="0.057" length="0.018"/></geometry>
    </collision>
  </link>

  <link name="flange"/>
  <link name="tool0"/>
  <link name="paper_tool"/>

  <joint name="joint_1" type="revolute">
    <parent link="base_link"/>
    <child link="link_1"/>
    <origin xyz="0 0 0.54"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.14159265" upper="3.14159265" velocity="3.14159265" effort="0"/>
  </joint>

  <joint name="joint_2" type="revolute">
    <parent link="link_1"/>
    <child link="link_2"/>
    <origin xyz="0.145 0 0"/>
    <axis xyz="0 1 0"/>
    <limit lower="-1.57079633" upper="2.35619449" velocity="3.10668607" effort="0"/>
  </joint>

  <joint name="joint_3" type="revolute">
    <parent link="link_2"/>
    <child link="link_3"/>
    <origin xyz="0 0 0.87"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-1.39626340" upper="3.59537826" velocity="3.10668607" effort="0"/>
  </joint>

  <joint name="joint_4" type="revolute">
    <parent link="link_3"/>
    <child link="link_4"/>
    <origin xyz="0 0 0.21"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-6.28318531" upper="6.28318531" velocity="4.36332313" effort="0"/>
  </joint>

  <joint name="joint_5" type="revolute">
    <parent link="link_4"/>
    <child link="link_5"/>
    <origin xyz="1.025 0 0"/>
    <axis xyz="0 -1 0"/>
    <limit lower="-2.18166156" upper="2.18166156" velocity="4.36332313" effort="0"/>
  </joint>

  <joint name="joint_6" type="revolute">
    <parent link="link_5"/>
    <child link="link_6"/>
    <origin xyz="0 0 0"/>
    <axis xyz="-1 0 0"/>
    <limit lower="-6.28318531" upper="6.28318531" velocity="6.28318531" effort="0"/>
  </joint>

  <joint name="joint_6-flange" type="fixed">
    <parent link="link_6"/>
    <child link="flange"/>
    <origin xyz="0.175 0 0"/>
  </joint>

  <joint name="flange-tool0" type="fixed">
    <parent link="flange"/>
    <child link="tool0"/>
    <origin rpy="3.141592653589793 -1.5707963267948966 0"/>
  </joint>

  <!-- The tool point of arXiv 2104.08896, as its authors' public code places it. -->
  <joint name="tool0-paper_tool" type="fixed">
    <parent link="tool0"/>
    <child link="paper_tool"/>
    <origin xyz="-0.073912 -0.074794 0.46376"/>
  </joint>
</robot>
