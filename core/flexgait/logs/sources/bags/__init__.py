"""Files of messages on topics: MCAP, and ROS 1 and ROS 2 bags.

`rosbags` decodes the messages. Each container's module says why it does not leave the container to a library.
"""
