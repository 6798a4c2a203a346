"""What follower_node costs beside a bare rclpy node."""
